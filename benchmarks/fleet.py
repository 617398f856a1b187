"""Many live reactors in one `leachtwin run`, each with six sensors that report every 10 s.

The batches start evenly over an hour, so every minute has its share of steps and of hourly
forecasts. They are young, which is when forecasts reach furthest and cost most.
"""

import statistics
import tempfile
import threading
import time
from pathlib import Path

import numpy as np

from benchmarks import harness
from connectors.store import Store
from tests.support.rig import START, pilot_readings
from tests.support.servers import InfluxDB, Mosquitto, free_port, wait_until
from twin.plant.config import load_plant
from twin.plant.units import HOUR
from twin.service.horizon import GRACE
from twin.service.runtime import open_engine

PERIOD = 10.0  # s between a sensor's readings
AGE = 3 * HOUR
SENSORS = ("gas", "temperature", "pump", "tank", "ch4", "co2")
COURSE = {
    sensor: np.array([(r.time - START, r.value) for r in pilot_readings(1) if r.sensor == sensor]).T
    for sensor in SENSORS
}


def measure(reactors: int = 500, seconds: float = 180.0) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as name:
        folder, port = Path(name), free_port()
        with Mosquitto(folder) as broker, InfluxDB(folder) as database:
            plant_file = harness.write_plant(folder, reactors, broker.port, port)
            with plant_file.open("a") as file:
                file.write(f'[influxdb]\nurl = "{database.url}"\ndatabase = "leachtwin"\n')
            starts = _load_reactors(plant_file, folder / "data")
            with (
                harness.running(plant_file, folder / "data", port) as service,
                Store(folder / "data") as store,
            ):
                wait_until(lambda: max(_delays(store)) < 1, "the history", timeout=900, pause=1)
                wait_until(lambda: store.outbox.waiting() < 10, "InfluxDB", timeout=900, pause=1)
                return _watch(service, store, broker, starts, seconds)


def _load_reactors(plant_file: Path, data: Path) -> dict[str, float]:
    plant, now = load_plant(plant_file), round(time.time())
    spacing = HOUR / len(plant.reactors)
    starts = {name: round(now - AGE - n * spacing) for n, name in enumerate(plant.reactors)}
    with open_engine(plant, data) as engine:
        for name, start in starts.items():
            engine.desk.start_batch(harness.pilot_batch(name, start))
            history = [r for r in pilot_readings(1) if r.time - START < now - start]
            engine.store.journal.append(harness.messages_of(name, history, start - START))
        engine.decode()
    return starts


def _delays(store: Store) -> list[float]:
    """For each batch, how long its next estimate has been due."""
    newest = [(batch, store.results.latest(batch)) for batch in store.batches.open()]
    return [time.time() - (last.time + 900 + GRACE if last else b.start) for b, last in newest]


def _publish(broker: Mosquitto, starts: dict[str, float], until: float) -> None:
    """A second's worth at a time, since each call waits for the broker's acknowledgements."""
    reactors, groups = list(starts.items()), round(PERIOD)
    with broker.client() as publisher:
        for second, due in enumerate(np.arange(time.time(), until)):
            time.sleep(max(0.0, due - time.time()))
            publisher.publish_all(
                (f"leachtwin/{name}/{sensor}", _value(sensor, due - start))
                for name, start in reactors[second % groups :: groups]
                for sensor in SENSORS
            )


def _value(sensor: str, age: float) -> str:
    times, values = COURSE[sensor]
    if sensor == "pump":
        return str(values[np.searchsorted(times, age) - 1])
    return f"{np.interp(age, times, values):.4f}"


def _watch(
    service: harness.Running, store: Store, broker: Mosquitto, starts: dict[str, float], span: float
) -> dict[str, float]:
    began, cpu, entries = time.time(), service.cpu_seconds(), store.journal.last_id()
    sender = threading.Thread(target=_publish, args=(broker, starts, began + span))
    sender.start()
    delays, answers = [], []
    while sender.is_alive():
        delays.append(max(_delays(store)))
        answers.append(service.page.get("/api/plant").raise_for_status().elapsed.total_seconds())
        sender.join(5.0)
    elapsed = time.time() - began
    return {
        "messages_per_s": (store.journal.last_id() - entries) / elapsed,
        "cores": (service.cpu_seconds() - cpu) / elapsed,
        "mb": harness.resident_megabytes(service.pid, "VmHWM"),
        "longest_tick_delay_s": max(0.0, *delays),
        "page_median_ms": 1000 * statistics.median(answers),
        "page_slowest_ms": 1000 * max(answers),
    }
