"""docs/model.md says what the code does."""

import re
from pathlib import Path

from twin.model.parameters import PARAMETERS
from twin.plant.feedstocks import FEEDSTOCKS

PAGE = (Path(__file__).parents[2] / "docs" / "model.md").read_text()


def parameter_rows():
    return [
        f"| `{name}` | {p.default:g} | {p.unit} | {p.lower:g} to {p.upper:g} | {p.meaning} "
        f"| {p.source} |"
        for name, p in PARAMETERS.items()
    ]


def feedstock_rows():
    return [
        f"| `{name}` | {100 * f.total_solids:g} | {100 * f.volatile_solids:g} "
        f"| {1000 * f.methane_potential:g} ± {100 * f.variety:g} % | {100 * f.fast:g} | {f.vfa:g} "
        f"| {f.methanogens:g} | {f.density:g} |"
        for name, f in FEEDSTOCKS.items()
    ]


def rows_under(heading, columns):
    section = PAGE.split(f"## {heading}\n")[1].split("\n## ")[0]
    rows = re.findall(r"^\| `.*", section, re.MULTILINE)
    return [row for row in rows if row.count("|") == columns + 1]


def test_the_tables_hold_the_defaults():
    assert rows_under("Parameters", 6) == parameter_rows()
    assert rows_under("Feedstocks", 8) == feedstock_rows()


def test_every_default_is_within_its_range():
    assert all(p.lower <= p.default <= p.upper for p in PARAMETERS.values())
