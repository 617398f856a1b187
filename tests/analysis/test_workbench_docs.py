"""The workbench's pages, run as they are written."""

import re
import shlex
import tomllib
from pathlib import Path

import pytest

from twin.plant.parameter_files import read_parameters

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)


@pytest.fixture(autouse=True)
def rig(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plant, batch, _ = blocks("calibration.md", "toml")
    Path("plant.toml").write_text(plant)
    Path("batch.toml").write_text(batch)


def test_the_worked_calibration_gives_what_the_page_says(leachtwin):
    (commands,) = blocks("calibration.md", "sh")
    for line in commands.splitlines():
        status, said, error = leachtwin(*shlex.split(line)[1:])
        assert status == 0, error
    (promised,) = blocks("calibration.md", "text")
    expected = tomllib.loads(promised)["parameters"]
    assert read_parameters(Path("manure.toml")) == pytest.approx(expected, rel=0.01)
    assert "predict better" in said


def test_the_python_example_runs(capsys):
    (example,) = blocks("python-api.md", "python")
    exec(example, {})
    assert capsys.readouterr().out.startswith("28.0 ")
