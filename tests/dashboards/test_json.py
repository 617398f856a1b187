import json

import pytest

from tests.support.grafana_schema import violations
from tools.dashboards import files
from twin.resources import shipped

TEXTS = {path.name: path.read_text("utf-8") for path in shipped("dashboards").glob("*.json")}


def test_the_files_are_what_the_generator_writes():
    assert files() == TEXTS, "run: python -m tools.dashboards"


@pytest.mark.parametrize("name", sorted(TEXTS))
def test_it_follows_grafanas_schema(name):
    assert violations(json.loads(TEXTS[name])) == []


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ('"gridPos"', '"gridPosition"'),
        ('"h": 4', '"h": "4"'),
        ('"type": "timeseries"', '"type": "graph"'),
        ('"placement": "bottom"', '"placement": "below"'),
        ('"custom.fillBelowTo"', '"custom.fillBelow"'),
        ('"celsius"', '"degC"'),
        ('"refresh": 1', '"refresh": 7'),
    ],
)
def test_the_schema_check_finds_mistakes(right, wrong):
    assert violations(json.loads(TEXTS["reactor.json"].replace(right, wrong, 1)))


@pytest.mark.parametrize("name", sorted(TEXTS))
def test_every_panel_has_a_unit_and_the_fixed_data_source(name):
    board = json.loads(TEXTS[name])
    panels = [panel for panel in board["panels"] if panel["type"] != "row"]
    assert all(panel["fieldConfig"]["defaults"]["unit"] for panel in panels)
    users = [*panels, *board["templating"]["list"], *board["annotations"]["list"]]
    assert {user["datasource"]["uid"] for user in users} == {"leachtwin"}
