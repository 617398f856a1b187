"""How fast a backlog at Mosquitto reaches the journal, beside paho receiving it and doing nothing.

Run from the top of a checkout: python -m benchmarks.ingest_rate
"""

import json
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from connectors.store import Store
from tests.support.servers import HOST, Mosquitto, wait_until
from twin.plant.config import load_plant
from twin.plant.connections import MqttSettings
from twin.service.ingest import Ingest

PLANT = Path(__file__).parents[1] / "tests" / "data" / "pilot" / "plant.toml"
TOPICS = "leachtwin/r1/+"
MESSAGES, ROUNDS = 20_000, 3

# Subscribes within its block, and yields a function that tells how many messages it has had.
Receiver = Callable[[Mosquitto], AbstractContextManager[Callable[[], int]]]


@contextmanager
def paho_alone(broker: Mosquitto) -> Iterator[Callable[[], int]]:
    received, subscribed = [], []
    client = Client(CallbackAPIVersion.VERSION2, "baseline", clean_session=False)
    client.on_connect = lambda *_: client.subscribe(TOPICS, qos=1)
    client.on_subscribe = lambda *_: subscribed.append(True)
    client.on_message = lambda *_: received.append(None)
    client.connect(HOST, broker.port)
    client.loop_start()
    wait_until(lambda: subscribed)
    yield received.__len__
    client.disconnect()
    client.loop_stop()


@contextmanager
def into_journal(broker: Mosquitto) -> Iterator[Callable[[], int]]:
    plant = load_plant(PLANT).model_copy(update={"mqtt": MqttSettings(port=broker.port)})
    with (
        Store(broker.folder / "store", owner=True) as store,
        Ingest(plant, store, [TOPICS], time.time) as ingest,
    ):
        wait_until(lambda: ingest.subscribed)
        yield lambda: ingest.stored


def rate_of(receiver: Receiver, **broker_options: int) -> float:
    """Messages a second. The backlog is queued beforehand, so that no sender sets the pace."""
    with (
        tempfile.TemporaryDirectory() as folder,
        Mosquitto(Path(folder), **broker_options) as broker,
    ):
        with receiver(broker):
            pass
        with broker.client() as plant:
            plant.publish_all(
                ("leachtwin/r1/gas", json.dumps({"time": 1_772_438_400 + n, "value": n / 7}))
                for n in range(MESSAGES)
            )
        with receiver(broker) as count:
            started, before = time.perf_counter(), count()
            while count() < MESSAGES and time.perf_counter() < started + 120:
                time.sleep(0.01)
            return (count() - before) / (time.perf_counter() - started)


def measure() -> dict[str, float]:
    """Medians, with the shipped configuration and with the default of 20 messages in flight."""
    figures = {}
    for suffix, options in (("", {}), ("_20_in_flight", {"max_inflight_messages": 20})):
        rounds = [
            (rate_of(paho_alone, **options), rate_of(into_journal, **options))
            for _ in range(ROUNDS)
        ]
        baseline, ingest = map(statistics.median, zip(*rounds, strict=True))
        figures[f"paho_per_s{suffix}"] = baseline
        figures[f"ingest_per_s{suffix}"] = ingest
        figures[f"ratio{suffix}"] = ingest / baseline
    return figures


if __name__ == "__main__":
    for name, figure in measure().items():
        print(f"{name}: {figure:.2f}")
