"""What holds for every page: commands use real options, and links and file names lead somewhere."""

import importlib
import re
import shlex
from pathlib import Path

import pytest
import typer

from twin.cli.main import COMMANDS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def command_lines(text):
    """Lines of shell blocks and inline code that call a command with something after it."""
    blocks = "".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL)).replace("\\\n", "")
    lines = re.findall(r"^(?:\S*/)?leachtwin (.+)", blocks, re.MULTILINE)
    lines += re.findall(r"`leachtwin ([a-z]+ [^`]+)`", text)
    return [shlex.split(line, comments=True) for line in lines]


def unknown_options(name, *words):
    command = typer.main.get_command(importlib.import_module(f"twin.cli.{name}").app)
    if hasattr(command, "commands"):
        command = command.commands[words[0]]
    known = {flag for option in command.params for flag in (*option.opts, *option.secondary_opts)}
    return {word for word in words if word.startswith("--")} - known - {"--help"}


def anchors_of(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_commands_use_real_options(page):
    lines = command_lines(page.read_text())
    assert [(line, unknown) for line in lines if (unknown := unknown_options(*line))] == []


@each_page
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors_of(target), f"{path}#{anchor}"


@each_page
def test_named_source_files_exist(page):
    folders = "twin|connectors|tests|benchmarks|dashboards|config|tools"
    paths = re.findall(rf"`((?:{folders})/[\w/.]*)`", page.read_text())
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_readme_lists_every_page_and_the_manual_every_command():
    readme, manual = PAGES[0].read_text(), (ROOT / "docs" / "commands.md").read_text()
    assert [page.name for page in PAGES[1:] if f"{page.name})" not in readme] == []
    assert [name for name in COMMANDS if f"`leachtwin {name}" not in manual] == []
