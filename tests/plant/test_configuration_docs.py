"""The manual keeps up with the keys, and its examples with the readers."""

import re
from pathlib import Path
from typing import get_args

import pytest

from tests.support.log_files import plant_with
from twin.plant.batch import Batch
from twin.plant.config import Plant
from twin.plant.documents import Section
from twin.plant.feedstocks import FEEDSTOCKS
from twin.plant.units import dimension_of
from twin.service.logs import read_logs

DOCS = Path(__file__).parents[2] / "docs"
REFERENCE = (DOCS / "configuration.md").read_text("utf-8")
# The row of a key that holds a table links the page that describes it.
PAGE_OF = dict(re.findall(r"^\| `(\w+)` \|.*?\]\(([\w-]+\.md)", REFERENCE, re.MULTILINE))


def sections_in(annotation, page="configuration.md"):
    """Each model below `annotation`, with the page that should describe its keys."""
    if isinstance(annotation, type) and issubclass(annotation, Section):
        yield annotation, page
        for key, field in annotation.model_fields.items():
            yield from sections_in(field.annotation, PAGE_OF.get(key, page))
    else:
        for inner in get_args(annotation):
            yield from sections_in(inner, page)


@pytest.mark.parametrize(("section", "page"), dict(sections_in(Plant | Batch)).items())
def test_every_key_is_described(section, page):
    """As `code`, as a line of an example, or in the heading of an example's table."""
    text = (DOCS / page).read_text("utf-8")
    forms = r"(?m)`{0}`|^{0} = |^\[\w+\.{0}\."
    assert [key for key in section.model_fields if not re.search(forms.format(key), text)] == []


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
