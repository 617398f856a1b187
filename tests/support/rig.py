"""The engine on a data folder with a clock that tests set, and the pilot batch to feed it."""

import csv
import json
from datetime import UTC, datetime
from functools import cache
from pathlib import Path

from connectors.store import Store
from connectors.store.journal import Message
from twin.plant.batch import load_batch
from twin.plant.config import Plant, load_plant
from twin.plant.documents import read_toml, validate
from twin.plant.observations import Reading
from twin.plant.units import DAY
from twin.service.engine import Engine

PILOT = Path(__file__).parents[1] / "data" / "pilot"
PLANT = load_plant(PILOT / "plant.toml")
BATCH = load_batch(PILOT / "batch.toml", PLANT)
START = BATCH.start.timestamp()


def day(number):
    return START + number * DAY


def moment(time):
    return datetime.fromtimestamp(time, UTC)


@cache
def _pilot_readings():
    readings = []
    for name in ("sensors.csv", "lab.csv"):
        with (PILOT / name).open() as file:
            for row in csv.DictReader(file):
                time = datetime.fromisoformat(row.pop("time")).timestamp()
                row.pop("reported", None)
                readings += [Reading(time, key, float(text)) for key, text in row.items() if text]
    return sorted(readings)


def pilot_readings(until_day, since_day=-1):
    return [r for r in _pilot_readings() if day(since_day) < r.time <= day(until_day)]


def changed_plant(change):
    """The pilot plant after `change` has edited its TOML document."""
    document = read_toml(PILOT / "plant.toml")
    change(document)
    return validate(Plant, document, "plant.toml")


class Rig:
    def __init__(self, folder, plant=PLANT, now=START, settle=0.0):
        self.folder, self.now, self._settle = folder, now, settle
        self._open(plant)

    def _open(self, plant):
        self.store = Store(self.folder, owner=True)
        self.engine = Engine(plant, self.store, lambda: self.now, self._settle)
        self.desk, self.panel = self.engine.desk, self.engine.panel

    def restart(self, plant=None):
        self.close()
        self._open(plant or self.engine.plant)

    def close(self):
        self.store.close()

    def receive(self, topic, payload):
        self.store.journal.append([Message(self.now, topic, payload)])

    def send(self, readings, reactor="r1"):
        self.store.journal.append(
            Message(
                self.now,
                f"leachtwin/{reactor}/{sensor}",
                json.dumps({"time": moment(time).isoformat(), "value": value}).encode(),
            )
            for time, sensor, value in readings
        )

    def live_until(self, until_day, readings=(), reactor="r1"):
        """Move the clock to just after that day, deliver the readings, and let the twin work."""
        self.now = day(until_day) + 60
        self.send(readings, reactor)
        self.engine.catch_up()

    def batch(self, reactor="r1"):
        return self.store.batches.of(reactor)[-1]

    def estimates(self, reactor="r1"):
        return self.store.results.estimates(self.batch(reactor))

    def alerts(self, reactor="r1"):
        return self.store.results.alerts(self.batch(reactor))

    def alarm_events(self):
        return [(entry.alarm.name, entry.event) for entry in self.store.alarms.log_after(0)]
