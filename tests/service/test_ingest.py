import sqlite3
import time
from pathlib import Path
from unittest.mock import DEFAULT, Mock

import pytest

from connectors.broker import EmbeddedBroker
from connectors.intake import MAX_PAYLOAD
from connectors.mqtt import Session
from connectors.store import Store
from tests.support.mqtt_clients import Publisher
from tests.support.servers import Mosquitto, wait_until
from twin.plant.config import load_plant
from twin.plant.connections import MqttSettings
from twin.service import ingest as ingest_module
from twin.service.ingest import Ingest

PILOT = load_plant(Path(__file__).parents[1] / "data" / "pilot" / "plant.toml")
GAS = "leachtwin/r1/gas"
DISK_FULL = sqlite3.OperationalError("database or disk is full")


@pytest.fixture
def broker(tmp_path):
    with Mosquitto(tmp_path) as broker:
        yield broker


@pytest.fixture
def store(tmp_path):
    with Store(tmp_path / "data", owner=True) as store:
        yield store


def ingest_from(broker, store, topic=GAS):
    plant = PILOT.model_copy(update={"mqtt": MqttSettings(port=broker.port)})
    return Ingest(plant, store, [topic], time.time)


def payloads(store):
    return [entry.payload for entry in store.journal.after(0, -1)]


def test_a_backlog_is_journaled_in_order_and_in_groups(broker, store):
    with ingest_from(broker, store) as ingest:
        wait_until(lambda: ingest.subscribed)
    with broker.client() as plant:
        plant.publish_all((GAS, number) for number in range(3000))
    store.journal.append = Mock(wraps=store.journal.append)
    with ingest_from(broker, store) as ingest:
        wait_until(lambda: ingest.stored == 3000)
    assert payloads(store) == [b"%d" % number for number in range(3000)]
    assert store.journal.append.call_count < 300


def test_redeliveries_are_not_journaled_twice_but_equal_readings_are(broker, store, monkeypatch):
    with monkeypatch.context() as crash:  # between the commit and the acknowledgement
        crash.setattr(Session, "acknowledge", lambda *_: None)
        with ingest_from(broker, store) as ingest, broker.client() as plant:
            wait_until(lambda: ingest.subscribed)
            plant.publish_all([(GAS, "1")] * 3)
            wait_until(lambda: ingest.stored == 3)
    with ingest_from(broker, store) as ingest:
        broker.publish(GAS, "1")
        wait_until(lambda: ingest.stored)
    assert payloads(store) == [b"1"] * 4


def test_nothing_is_acknowledged_that_was_not_stored(broker, store, monkeypatch):
    with monkeypatch.context() as full_disk:
        full_disk.setattr(store.journal, "append", Mock(side_effect=DISK_FULL))
        with ingest_from(broker, store) as ingest:
            wait_until(lambda: ingest.subscribed)
            broker.publish(GAS, "1")
            wait_until(lambda: "make room" in (ingest.problem or ""))
    with ingest_from(broker, store) as ingest:
        wait_until(lambda: ingest.stored)
    assert payloads(store) == [b"1"]


def test_it_leaves_the_broker_while_the_disk_stays_full_and_returns(broker, store, monkeypatch):
    monkeypatch.setattr(ingest_module, "PATIENCE", 0)
    with ingest_from(broker, store) as ingest, broker.client() as plant:
        wait_until(lambda: ingest.subscribed)
        with monkeypatch.context() as full_disk:
            full_disk.setattr(store.journal, "append", Mock(side_effect=DISK_FULL))
            plant.publish(GAS, "1")
            wait_until(lambda: " disconnected." in broker.log)
            plant.publish_all([(GAS, "2")], qos=0)
        wait_until(lambda: ingest.stored == 2)
        assert ingest.problem is None
    assert payloads(store) == [b"1", b"2"]


def test_an_unexpected_error_does_not_end_the_thread(broker, store, monkeypatch):
    append = store.journal.append
    store.journal.append = Mock(wraps=append, side_effect=[ZeroDivisionError(), DEFAULT])
    monkeypatch.setattr(ingest_module, "PATIENCE", 0)
    with ingest_from(broker, store) as ingest:
        wait_until(lambda: ingest.subscribed)
        broker.publish(GAS, "1")
        wait_until(lambda: ingest.stored)
    assert payloads(store) == [b"1"]


def test_rubbish_is_journaled_and_an_oversized_payload_is_counted(broker, store, caplog):
    with ingest_from(broker, store) as ingest, broker.client() as plant:
        wait_until(lambda: ingest.subscribed)
        plant.publish_all([(GAS, b"1" * (MAX_PAYLOAD + 1))] * 2 + [(GAS, b"\xff{"), (GAS, b"")])
        wait_until(lambda: ingest.stored == 2)
    assert payloads(store) == [b"\xff{", b""]
    assert [(tally.reason, tally.times) for tally in store.readings.refusals()] == [
        ("too_large", 2)
    ]
    assert caplog.text.count("larger than 1024 KiB") == 1


def test_a_topic_that_left_the_plant_file_stops_coming(broker, store):
    with ingest_from(broker, store, "noisy/#") as ingest:
        wait_until(lambda: ingest.subscribed)
    with ingest_from(broker, store) as ingest:
        wait_until(lambda: ingest.publish("test/synchronise", "", retain=False).wait(90))
        broker.publish("noisy/camera", "0")
        broker.publish(GAS, "1")
        wait_until(lambda: ingest.stored)
    assert payloads(store) == [b"1"]


def test_the_embedded_broker_moves_off_a_taken_port(store, caplog):
    with (
        EmbeddedBroker(0) as other,
        Ingest(PILOT, store, [GAS], time.time, other.port) as ingest,
        Publisher(ingest.port) as plant,
    ):
        wait_until(lambda: ingest.subscribed)
        plant.publish(GAS, "1")
        wait_until(lambda: ingest.stored)
    assert f"uses port {ingest.port}" in caplog.text
    assert payloads(store) == [b"1"]
