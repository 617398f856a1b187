# Each target sets up what it needs.
PYTHON ?= python3
BIN := .venv/bin
# Or else each of the many processes that tests and benchmarks start would compile the source anew.
unexport PYTHONDONTWRITEBYTECODE
PIP := $(BIN)/python -m pip --disable-pip-version-check install --quiet --constraint constraints.txt

.PHONY: demo test lint bench servers

demo: .venv/has-product
	$(BIN)/leachtwin demo $(ARGS)

# More workers than cores, since system tests spend much of their time waiting for servers.
test: lint servers
	$(BIN)/pytest --numprocesses 4 --dist worksteal --quiet $(ARGS)

lint: .venv/has-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-logo
	$(BIN)/mypy

bench: .venv/has-test servers
	$(BIN)/python -m benchmarks.speed $(ARGS)

# Each is a command and the Debian package that brings it.
servers:
	@.ci/need mosquitto:mosquitto influxd:influxdb chromium:chromium openssl:openssl \
		systemd-analyze:systemd docker-compose:docker-compose faketime:faketime git:git

.venv/has-pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "leachtwin needs Python 3.11 or later. Name one: make PYTHON=python3.11" >&2; exit 1; }
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null || .ci/need ensurepip:python3-venv
	$(PYTHON) -m venv .venv
	@touch $@

.venv/has-product: .venv/has-pip pyproject.toml constraints.txt
	@echo "Installing leachtwin into .venv, which takes a minute or two."
	$(PIP) --editable .
	@touch $@

.venv/has-test: .venv/has-pip pyproject.toml constraints.txt
	$(PIP) --editable '.[test]'
	@touch $@ .venv/has-product
