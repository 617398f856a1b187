"""Applies a changed plant file to the store: running batches follow it, ended ones do not."""

import logging
from collections.abc import Sequence
from typing import Any, NamedTuple, Self

from connectors.store import Store
from connectors.store.journal import Entry
from twin.plant.config import Plant
from twin.plant.units import DAY
from twin.service.alarms import AlarmPanel
from twin.service.archive import save_plant
from twin.service.setup import Setup

log = logging.getLogger(__name__)

CLOCK_SLACK = 2 * DAY  # by which a message may arrive before the time that it states


class SecondReading(NamedTuple):
    """The part of the journal that has yet to be decoded again, for sensors that changed."""

    after: int
    until: int
    floors: dict[str, dict[str, float]]  # by reactor and sensor: readings up to then are kept

    @classmethod
    def load(cls, store: Store) -> Self:
        return cls(*store.note("second_reading", (0, 0, {})))

    def save(self, store: Store) -> None:
        store.put_note("second_reading", self)

    @property
    def reactors(self) -> frozenset[str]:
        return frozenset(self.floors)

    def covers(self, reactor: str, sensor: str, time: float) -> bool:
        return time > self.floors.get(reactor, {}).get(sensor, time)

    def past(self, entries: Sequence[Entry]) -> "SecondReading":
        if entries and entries[-1].id < self.until:
            return self._replace(after=entries[-1].id)
        return SecondReading(0, 0, {})


def reconfigure(store: Store, plant: Plant, panel: AlarmPanel) -> None:
    with store.transaction():
        before = store.note("plant")
        save_plant(store, plant)
        if before is not None and before != (after := store.note("plant")):
            log.info("The plant file has changed; running batches that it affects are recomputed")
            _plan_second_reading(store, before, after)
        for batch in store.batches.open():
            if batch.end is None and batch.reactor in plant.reactors:
                Setup.of(plant, Setup.load(store, batch).batch).save(store, batch)
        for reactor in {alarm.reactor for alarm in store.alarms.standing()} - set(plant.reactors):
            panel.clear_all(reactor, "The reactor is no longer in the plant file.")


def _plan_second_reading(store: Store, before: dict[str, Any], after: dict[str, Any]) -> None:
    """Readings that the new settings cannot give are kept: a sensor may have been replaced.

    The exception is a changed way of reading times, which would leave each reading there twice.
    """
    floors = SecondReading.load(store).floors
    old_sensors = _sensor_settings(before)
    for (reactor, sensor), settings in _sensor_settings(after).items():
        old = old_sensors.get((reactor, sensor))
        if settings == old:
            continue
        floor = max((b.end for b in store.batches.of(reactor) if b.end is not None), default=0.0)
        floors.setdefault(reactor, {})[sensor] = floor
        if old and old.get("topic") == settings.get("topic") and _timing(old) != _timing(settings):
            store.readings.remove_decoded(reactor, sensor, after=floor)
    if floors:
        earliest = min(min(sensors.values()) for sensors in floors.values())
        first = store.journal.last_before(earliest - CLOCK_SLACK)
        SecondReading(first, store.journal.last_id(), floors).save(store)


def _sensor_settings(plant: dict[str, Any]) -> dict[tuple[str, str], dict[str, Any]]:
    return {
        (reactor, sensor): {"timezone": plant.get("timezone"), **settings}
        for reactor, table in plant["reactors"].items()
        for sensor, settings in table.get("sensors", {}).items()
    }


def _timing(settings: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in settings.items() if "time" in key or "epoch" in key}
