import re
import time

import pytest
import tzlocal

from twin.cli.init import Example
from twin.plant.batch import load_batch
from twin.plant.config import load_plant
from twin.resources import shipped


@pytest.mark.parametrize("example", [example.value for example in Example])
def test_what_init_writes_is_valid_with_its_optional_settings_too(leachtwin, tmp_path, example):
    folder = tmp_path / "new" / "plant"
    assert leachtwin("init", folder, "--example", example).status == 0
    plant, batch = folder / "plant.toml", folder / "batch.toml"
    assert leachtwin("check", plant, "--batch", batch).status == 0

    for path in (plant, batch):
        path.write_text(re.sub(r"(?m)^#(?=\S)", "", path.read_text()))
    assert load_batch(batch, load_plant(plant)).solids


def test_every_shipped_example_is_offered():
    assert {path.parent.name for path in shipped("config").glob("*/plant.toml")} == set(Example)


def test_the_batch_starts_now_in_the_computers_zone(leachtwin, tmp_path, monkeypatch):
    monkeypatch.setattr(tzlocal, "get_localzone_name", lambda: "Asia/Kolkata")
    monkeypatch.chdir(tmp_path)
    before = time.time()
    assert "leachtwin check plant.toml --batch batch.toml" in leachtwin("init").out
    plant = load_plant(tmp_path / "plant.toml")
    assert plant.timezone == "Asia/Kolkata"
    assert before - 60 < load_batch(tmp_path / "batch.toml", plant).start.timestamp() <= time.time()


def test_init_overwrites_nothing(leachtwin, tmp_path):
    batch = tmp_path / "batch.toml"
    batch.write_text("mine")
    for folder, cause in [(tmp_path, "batch.toml exists"), (batch, "is a file")]:
        outcome = leachtwin("init", folder)
        assert outcome.status == 2
        assert cause in outcome.err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
