import logging
import os
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

from twin.cli.main import main

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command line does
settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of reference data beside the checkout. Tests that need it skip without it."""
    folder = Path(__file__).parents[2] / "shared"
    if not (folder / "bench").is_dir():
        pytest.skip("no ../shared folder with the bench and measured data")
    return folder


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def leachtwin(capsys, monkeypatch):
    """Runs the command line in this process."""
    monkeypatch.setenv("COLUMNS", "200")

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return Outcome(status, *capsys.readouterr())

    yield run
    for package in ("twin", "connectors"):  # a command sets their levels for its whole process
        logging.getLogger(package).setLevel(logging.NOTSET)
