import json
import time
from pathlib import Path

import pytest

from connectors.store import Store
from connectors.store.alarms import Alarm
from connectors.store.results import Estimate
from tests.support.mqtt_clients import Subscriber
from tests.support.servers import Mosquitto, wait_until
from twin.plant.config import load_plant
from twin.plant.connections import MqttSettings
from twin.service.ingest import Ingest
from twin.service.mqtt_feed import CURSOR, MqttFeed

PILOT = load_plant(Path(__file__).parents[1] / "data" / "pilot" / "plant.toml")
START = 1_772_438_400.0
ESTIMATE, SOURING = "farm/r1/estimate", "farm/r1/alert/souring"


@pytest.fixture
def broker(tmp_path):
    with Mosquitto(tmp_path) as broker:
        yield broker


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "data", owner=True) as store:
        yield store


@pytest.fixture
def new_feed(broker, store):
    plant = PILOT.model_copy(update={"mqtt": MqttSettings(port=broker.port, prefix="farm")})
    with Ingest(plant, store, [], time.time) as ingest:
        yield lambda: MqttFeed(plant, store, ingest)


def feed_until(feed, onlooker, topic, number):
    """The first `number` messages on a topic, as documents."""

    def have_come():
        feed.run_once()
        return len(onlooker.payloads(topic)) >= number

    wait_until(have_come, f"{number} messages on {topic}")
    return [json.loads(payload or "null") for payload in onlooker.payloads(topic)]


def test_the_newest_estimate_is_retained_while_its_batch_runs(broker, store, new_feed):
    feed = new_feed()
    batch = store.batches.add("r1", "spring", START)
    store.results.put_estimates(batch, [Estimate(START + t, {"methane": t}) for t in (0.0, 900.0)])
    expected = {
        "time": "2026-03-02T09:15:00+01:00",
        "plant": "Pilot reactor",
        "reactor": "r1",
        "batch": "spring",
        "methane": 900.0,
    }
    with broker.client(Subscriber, "farm/#") as onlooker:
        assert feed_until(feed, onlooker, ESTIMATE, 1) == [expected]

    broker.restart(forget=True)
    with broker.client(Subscriber, "farm/#") as onlooker:
        assert feed_until(feed, onlooker, ESTIMATE, 1) == [expected]
    with broker.client(Subscriber, "farm/#") as latecomer:
        assert feed_until(feed, latecomer, ESTIMATE, 1) == [expected]
        store.results.put_estimates(batch, [Estimate(START + 900, {"methane": 1.0})])
        assert feed_until(feed, latecomer, ESTIMATE, 2)[1]["methane"] == 1.0
        store.batches.set_end(batch, START + 1000)
        assert feed_until(feed, latecomer, ESTIMATE, 3)[2] is None


def test_the_alarm_log_goes_out_once_across_an_outage(broker, store, new_feed):
    alarm = store.alarms.save(Alarm(0, "r1", "spring", "souring", "critical", "Dose", *[START] * 3))
    feed = new_feed()
    broker.stop()
    store.alarms.log(alarm, START, "raised", "Dose")
    feed.run_once()
    broker.start()
    with broker.client(Subscriber, "farm/#") as onlooker:
        feed_until(feed, onlooker, SOURING, 1)
        store.alarms.log(alarm, START + 1, "acknowledged", "")
        feed_until(feed, onlooker, SOURING, 2)
        store.alarms.log(store.alarms.save(alarm._replace(cleared=START)), START + 2, "cleared", "")
        entries = feed_until(feed, onlooker, SOURING, 3)
    assert [(entry["event"], entry["state"]) for entry in entries] == [
        ("raised", "raised"),
        ("acknowledged", "raised"),
        ("cleared", "cleared"),
    ]
    assert (entries[0]["severity"], entries[0]["message"]) == ("critical", "Dose")


def test_a_standing_alarm_is_restored_to_a_broker_that_forgot_it(broker, store, new_feed):
    alarm = store.alarms.save(Alarm(0, "r1", "spring", "souring", "critical", "Dose", *[START] * 3))
    store.alarms.log(alarm, START, "raised", "Dose")
    feed = new_feed()
    wait_until(lambda: feed.run_once() or store.note(CURSOR))
    broker.restart(forget=True)
    with broker.client(Subscriber, "farm/#") as onlooker:
        assert feed_until(feed, onlooker, SOURING, 1)[0]["state"] == "raised"
