"""A whole batch through real servers, with TLS, passwords and a client certificate."""

import csv
import json
from datetime import datetime
from math import isclose

import pytest

from tests.support.certificates import Certificates
from tests.support.mqtt_clients import Subscriber
from tests.support.servers import wait_until
from tests.support.site import PILOT, Site, as_messages, readings_in

SENSORS, LAB = readings_in("sensors.csv"), readings_in("lab.csv")
SLOW = {"timeout": 200, "pause": 0.5}


def milliseconds(text):
    return round(datetime.fromisoformat(text).timestamp() * 1000)


@pytest.fixture
def replayed(tmp_path, leachtwin):
    """Estimates and alerts of a replay that knows each lab result from its sample's time on."""
    lab = tmp_path / "lab.csv"
    rows = [line.split(",") for line in (PILOT / "lab.csv").read_text().splitlines()]
    lab.write_text("\n".join(",".join([time, *values]) for time, _reported, *values in rows))
    files = (PILOT / "plant.toml", PILOT / "sensors.csv", lab, "--batch", PILOT / "batch.toml")
    assert leachtwin("replay", *files, "--out", tmp_path).status == 0
    return [
        list(csv.DictReader((tmp_path / name).read_text(encoding="utf-8-sig").splitlines()))
        for name in ("estimates.csv", "alerts.csv")
    ]


def agrees(live, row):
    """To the ten digits that a replay writes."""
    numbers = {name: float(row[name]) for name in row if name not in ("time", "reactor")}
    return live["time"] == milliseconds(row["time"]) and all(
        isclose(live[name], number, rel_tol=1e-9) for name, number in numbers.items()
    )


def test_a_backlog_with_late_lab_results_gives_what_a_replay_gives(tmp_path, replayed):
    estimates, alerts = replayed
    with (
        Site(tmp_path, Certificates(tmp_path)) as site,
        site.broker.client(Subscriber, "leachtwin/r1/estimate") as onlooker,
    ):

        def newest():
            return site.database.query("SELECT * FROM estimate ORDER BY time DESC LIMIT 1")[0]

        def is_published(methane):
            documents = [json.loads(message.payload or "{}") for message in onlooker.messages]
            return methane in [document.get("methane") for document in documents]

        site.start()
        wait_until(lambda: site.rows("estimate"))
        site.send(as_messages(SENSORS))
        wait_until(lambda: newest()["time"] == milliseconds(estimates[-1]["time"]), **SLOW)
        assert not agrees(newest(), estimates[-1])
        site.send(as_messages(LAB))
        wait_until(lambda: agrees(newest(), estimates[-1]), "the lab to take effect", **SLOW)
        site.await_rest(len(SENSORS + LAB))
        outcome = site.outcome()
        wait_until(lambda: is_published(outcome.estimates[-1]["methane"]))
        made = {outcome.estimates[-1]["time"] / 1000}
        wait_until(lambda: {point["made"] for point in site.rows("forecast")} == made)
        shown = "".join(site.get(path).text for path in ("/", "/healthz", "/metrics"))
        site.stop()

    assert site.journal() == as_messages(SENSORS + LAB)
    assert outcome.readings == sorted((s, milliseconds(t), float(v)) for t, s, v in SENSORS + LAB)
    pairs = zip(outcome.estimates, estimates, strict=True)
    assert [row["time"] for live, row in pairs if not agrees(live, row)] == []
    told = [(milliseconds(a["time"]), a["alert"], a["state"], a["message"]) for a in alerts]
    assert {(a["time"], a["alert"], a["state"], a["message"]) for a in outcome.alerts} == set(told)
    assert "souring" in {alert["alert"] for alert in outcome.alerts}

    stored = b"".join(path.read_bytes() for path in site.data.iterdir())
    assert "s3cret" not in site.log + shown
    assert b"s3cret" not in stored
    assert "Traceback" not in site.log
