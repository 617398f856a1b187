"""Writes what a data folder holds as CSV files, a page at a time. The twin may be running."""

import heapq
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from functools import partial
from itertools import count, groupby
from math import inf, nextafter
from pathlib import Path
from typing import NamedTuple, TypeVar

from connectors.spreadsheet import Cell, write_csv
from connectors.store import Store
from connectors.store.batches import StoredBatch
from twin.errors import InputError
from twin.estimation.results import FIELDS
from twin.plant.actions import Action
from twin.plant.documents import validate
from twin.plant.intervals import CARRIED_OVER, CARRY_OVER_LIMIT
from twin.plant.observations import Reading
from twin.plant.spelling import suggest
from twin.plant.units import DAY
from twin.service.archive import choose_batch, stored_plant
from twin.service.setup import Setup

PAGE = 2000  # rows read from the store at a time

Row = Sequence[Cell]
Timed = TypeVar("Timed", bound=tuple[float, object])


class Table(NamedTuple):
    header: Sequence[str]
    rows: Iterator[Row]


class Export:
    """Everything in a store, or only one reactor's share, or only one batch's."""

    def __init__(self, store: Store, reactor: str | None = None, label: str | None = None) -> None:
        self._store = store
        self._plant = stored_plant(store)
        self._only = None if label is None else choose_batch(store, reactor, label)
        self._reactors = self._reactors_named(self._only.reactor if self._only else reactor)
        batches = [self._only] if self._only else store.batches.all()
        self._batches = [batch for batch in batches if batch.reactor in self._reactors]

    def write(
        self, folder: Path, semicolons: bool, progress: Callable[[float], None]
    ) -> dict[Path, int]:
        """Returns the files, each with its number of rows."""
        parts_done = count(1)

        def step() -> None:
            progress(next(parts_done) / (len(tables) + len(self._batches)))

        tables = {f"readings-{reactor}": self._readings(reactor) for reactor in self._reactors}
        tables |= {
            "estimates": Table(["time", "reactor", "batch", "day", *FIELDS], self._estimates(step)),
            "alerts": Table(
                ["time", "reactor", "batch", "alert", "state", "severity", "message"],
                self._alerts(),
            ),
            "actions": Table(
                ["time", "reactor", "action", "mass", "volume", "vfa", "alkalinity", "note"],
                self._actions(),
            ),
        }
        folder.mkdir(parents=True, exist_ok=True)
        written = {}
        for name, table in tables.items():
            path = folder / f"{name}.csv"
            written[path] = write_csv(path, *table, semicolons=semicolons)
            step()
        return written

    def _reactors_named(self, name: str | None) -> list[str]:
        """A reactor that has left the plant file keeps its records."""
        recorded = [reactor for reactor, _ in self._store.readings.series()]
        loaded = [batch.reactor for batch in self._store.batches.all()]
        known = list(dict.fromkeys([*self._plant.reactors, *recorded, *loaded]))
        if name is not None and name not in known:
            raise InputError(f"The plant has no reactor {name!r}. {suggest(name, known)}")
        return known if name is None else [name]

    def _readings(self, reactor: str) -> Table:
        """In the layout of a log file, so that `replay` and `history` take it back."""
        settings = self._plant.reactors.get(reactor)
        if self._only:
            settings = Setup.load(self._store, self._only).reactor
        sensors = settings.sensors if settings else {}
        recorded = [sensor for owner, sensor in self._store.readings.series() if owner == reactor]
        columns = {name: name for name in [*sensors, *recorded]}
        columns |= {name: sensor.column for name, sensor in sensors.items() if sensor.column}
        carried = settings.sensors_of(*CARRIED_OVER) if settings else []
        series = [self._series(reactor, name, name in carried) for name in columns]
        return Table(["time", *columns.values()], self._side_by_side(series, list(columns)))

    def _series(self, reactor: str, sensor: str, is_carried_over: bool) -> Iterator[Reading]:
        readings = self._store.readings
        since, until = self._span()
        last = readings.latest(reactor, sensor, since) if is_carried_over else None
        if last and last[0] >= since - CARRY_OVER_LIMIT:
            since = last[0]
        for time, value in _paged(partial(readings.between, reactor, sensor), since, until):
            yield Reading(time, sensor, value)

    def _side_by_side(self, series: list[Iterator[Reading]], sensors: list[str]) -> Iterator[Row]:
        for time, readings in groupby(heapq.merge(*series), key=lambda reading: reading.time):
            values = {reading.sensor: reading.value for reading in readings}
            yield [self._iso(time), *map(values.get, sensors)]

    def _estimates(self, after_each_batch: Callable[[], None]) -> Iterator[Row]:
        for batch in self._batches:
            for time, values in _paged(partial(self._store.results.estimates, batch), -inf, inf):
                day = round((time - batch.start) / DAY, 5)
                numbers = [float(f"{values[n]:.10g}") if n in values else None for n in FIELDS]
                yield [*self._place(time, batch), day, *numbers]
            after_each_batch()

    def _alerts(self) -> Iterator[Row]:
        for batch in self._batches:
            for event in self._store.results.alerts(batch):
                yield [*self._place(event.time, batch), *event[1:]]

    def _actions(self) -> Iterator[Row]:
        for reactor in self._reactors:
            for stored in self._store.actions.between(reactor, *self._span()):
                action = validate(Action, stored.document, f"action {stored.id}")
                amounts = action.mass, action.volume, action.vfa, action.alkalinity
                yield [self._iso(stored.time), reactor, action.kind, *amounts, action.note]

    def _span(self) -> tuple[float, float]:
        return (self._only.start, self._only.end or inf) if self._only else (-inf, inf)

    def _place(self, time: float, batch: StoredBatch) -> Row:
        return self._iso(time), batch.reactor, batch.label

    def _iso(self, time: float) -> str:
        return datetime.fromtimestamp(time, self._plant.zone).isoformat()


def _paged(
    read: Callable[[float, float, int], Sequence[Timed]], since: float, until: float
) -> Iterator[Timed]:
    while page := read(since, until, PAGE):
        yield from page
        since = nextafter(page[-1][0], inf)
