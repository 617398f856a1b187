"""Runs every query of the dashboards on a real InfluxDB that the service has filled."""

import json
import re

import pytest

from tests.support.rig import BATCH, Rig, changed_plant, day, pilot_readings
from tests.support.servers import InfluxDB, wait_until
from twin.resources import shipped
from twin.service import influx_feed
from twin.service.runtime import serve

BOARDS = {p.stem: json.loads(p.read_text("utf-8")) for p in shipped("dashboards").glob("*.json")}
PLANT_NAME = "Smith's farm (north/east)"
NOW = day(2)
UNITS = {"h": 3600, "d": 86400}


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    """Two days of the pilot batch, with its pump silent for the last twelve hours."""
    folder = tmp_path_factory.mktemp("dashboards")
    with InfluxDB(folder) as influx, pytest.MonkeyPatch.context() as patch:
        patch.setattr(influx_feed, "HEALTH_PERIOD", 0.0)
        settings = {"name": PLANT_NAME, "influxdb": {"url": influx.url, "database": "leachtwin"}}
        rig = Rig(folder / "data", changed_plant(lambda document: document.update(settings)))
        rig.desk.start_batch(BATCH)
        rig.live_until(
            1.9, [r for r in pilot_readings(2) if r.sensor != "pump" or r.time < day(1.5)]
        )
        with serve(rig.engine, embedded_port=0):
            wait_until(lambda: influx.query("SELECT * FROM health"), "a health point")
            rig.now = NOW
            wait_until(lambda: len(influx.query("SELECT * FROM health")) > 1, "another")
            wait_until(lambda: not rig.store.outbox.waiting(), "everything to be written")
        rig.close()
        yield influx


def expand(query, board, chosen):
    """The query as Grafana sends it, for the dashboard's own period."""
    since, until = (milliseconds(board["time"][end]) for end in ("from", "to"))
    macros = {"timeFilter": f"time >= {since}ms and time <= {until}ms", "__interval": "15m"}
    return re.sub(r"\$(\w+)", lambda match: (macros | chosen)[match[1]], query)


def milliseconds(relative):
    amount, unit = re.fullmatch(r"now(?:([-+]\d+)([hd]))?", relative).groups()
    return round(1000 * (NOW + (int(amount) * UNITS[unit] if amount else 0)))


def choose(database, board):
    """Each variable as a regular expression: all its values where it allows that, or the first."""
    chosen = {}
    for variable in board["templating"]["list"]:
        values = [row["value"] for row in database.query(expand(variable["query"], board, chosen))]
        assert values, variable["query"]
        escaped = [re.sub(r"[\\^$*+?.()|[\]{}/]", r"\\\g<0>", value) for value in values]
        chosen[variable["name"]] = f"({'|'.join(escaped)})" if variable.get("multi") else escaped[0]
    return chosen


def filled_columns(database, query):
    """A misspelt field is no error to InfluxDB: it gives no rows, or a column of nulls."""
    rows = database.query(query)
    assert rows, query
    for column in rows[0]:
        assert any(row[column] is not None for row in rows), f"{column} in {query}"
    return set(rows[0])


@pytest.mark.parametrize("name", sorted(BOARDS))
def test_every_query_has_data_and_every_style_its_series(database, name):
    board = BOARDS[name]
    chosen = choose(database, board)
    for panel in (panel for panel in board["panels"] if panel["type"] != "row"):
        columns = {"Time"}
        for target in panel["targets"]:
            columns |= filled_columns(database, expand(target["query"], board, chosen))
        for transformation in panel.get("transformations", ()):
            renamed = transformation["options"].get("renameByName", {})
            assert renamed.keys() <= columns, panel["title"]
            columns |= set(renamed.values())
        styled = {style["matcher"]["options"] for style in panel["fieldConfig"]["overrides"]}
        assert styled <= columns, panel["title"]


def test_alerts_are_annotated(database):
    board = BOARDS["reactor"]
    (target,) = (annotation["target"] for annotation in board["annotations"]["list"])
    rows = database.query(expand(target["query"], board, choose(database, board)))
    texts = {row[target["tagsColumn"]]: row[target["textColumn"]] for row in rows}
    assert '"pump" has sent nothing' in texts["sensor"]


def test_the_overview_shows_the_newest_estimate(database):
    board = BOARDS["plant"]
    query = board["panels"][0]["targets"][0]["query"]
    (shown,) = database.query(expand(query, board, choose(database, board)))
    newest = database.query("SELECT * FROM estimate")[-1]
    assert shown.items() <= newest.items()


def test_a_misspelt_field_is_noticed(database):
    with pytest.raises(AssertionError, match="vfa_imobile in"):
        filled_columns(database, 'SELECT "methane", "vfa_imobile" FROM "estimate"')
