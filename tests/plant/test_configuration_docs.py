"""The manual keeps up with the keys, and its examples with the readers."""

import re
from pathlib import Path
from typing import get_args

import pytest

from tests.support.log_files import plant_with
from twin.plant.batch import Batch, Leachate, Solid
from twin.plant.config import Plant, Reactor
from twin.plant.documents import Section
from twin.plant.feedstocks import FEEDSTOCKS
from twin.plant.units import dimension_of
from twin.service.logs import read_logs

DOCS = Path(__file__).parents[2] / "docs"
REFERENCE = (DOCS / "configuration.md").read_text("utf-8")
LINKED = set(re.findall(r"\]\(([\w-]+\.md)", REFERENCE))


def sections_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, Section):
        yield annotation
        inner = [field.annotation for field in annotation.model_fields.values()]
    else:
        inner = get_args(annotation)
    for each in inner:
        yield from sections_in(each)


def keys_missing_from(page, section):
    """A key counts as described in `code`, as a line of an example, or in a table's heading."""
    return [
        key
        for key in section.model_fields
        if not re.search(rf"`{key}`|^{key} = |^\[\w+\.{key}\.", page, re.MULTILINE)
    ]


@pytest.mark.parametrize("section", dict.fromkeys([*sections_in(Plant), *sections_in(Batch)]))
def test_one_page_describes_every_key_of_a_table(section):
    pages = [REFERENCE]
    if section not in (Plant, Reactor, Batch, Solid, Leachate):
        pages = [page.read_text("utf-8") for page in DOCS.iterdir() if page.name in LINKED]
    assert min((keys_missing_from(page, section) for page in pages), key=len) == []


def test_every_feedstock_is_listed():
    assert [kind for kind in FEEDSTOCKS if f"`{kind}`" not in REFERENCE] == []


def test_every_listed_unit_is_known():
    table = REFERENCE[REFERENCE.index("| Of | Units |") : REFERENCE.index("## Times")]
    units = re.findall("`(.+?)`", table)
    assert len(units) > 50
    assert [unit for unit in units if not dimension_of(unit)] == []


def test_the_summary_shown_is_the_one_printed(tmp_path, monkeypatch):
    page = (DOCS / "log-files.md").read_text("utf-8")
    _, lab, summary = re.findall(r"```(?:csv|text)\n(.*?)```", page, re.DOTALL)
    monkeypatch.chdir(tmp_path)
    Path("lab.csv").write_text(lab)
    assert read_logs([Path("lab.csv")], plant_with(), "r1").summary == summary.splitlines()
