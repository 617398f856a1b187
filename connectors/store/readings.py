"""Decoded readings, one for each sensor and time, and a tally of what could not be decoded."""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from connectors.store.database import Database
from connectors.store.journal import MQTT
from connectors.store.outbox import Outbox

_SERIES = "series = (SELECT id FROM series WHERE reactor = ? AND sensor = ?)"
_SELECT = f"SELECT time, value FROM readings WHERE {_SERIES} AND value IS NOT NULL"


class Sample(NamedTuple):
    time: float
    value: float | None  # None withdraws the reading at that time
    entry: int  # of the journal


class Refused(NamedTuple):
    """How often input was refused for one reason, and the last occasion."""

    reactor: str  # empty where the message belongs to no reactor, or no sensor
    sensor: str
    reason: str
    times: int
    time: float
    detail: str


class Readings:
    def __init__(self, database: Database, outbox: Outbox) -> None:
        self._db = database
        self._outbox = outbox

    def put(self, reactor: str, sensor: str, samples: Sequence[Sample]) -> list[float]:
        """Store samples and return the times at which anything changed.

        For one time, the later journal entry wins. A repeat changes nothing.
        """
        with self._db.transaction():
            series = self._series_id(reactor, sensor)
            changed = [sample for sample in samples if self._put(series, sample)]
            for sample in changed:
                if sample.value is None:
                    self._outbox.add("reading", reactor, sensor, sample.time, sample.time, True)
            if times := [sample.time for sample in changed]:
                self._outbox.add("reading", reactor, sensor, min(times), max(times))
        return times

    def between(
        self, reactor: str, sensor: str, since: float = -inf, until: float = inf, limit: int = -1
    ) -> list[tuple[float, float]]:
        """Times and values in order, both ends included."""
        query = f"{_SELECT} AND time BETWEEN ? AND ? ORDER BY time LIMIT ?"
        return self._db.rows(query, reactor, sensor, since, until, limit)

    def latest(self, reactor: str, sensor: str, until: float = inf) -> tuple[float, float] | None:
        query = f"{_SELECT} AND time <= ? ORDER BY time DESC LIMIT 1"
        return next(iter(self._db.rows(query, reactor, sensor, until)), None)

    def series(self) -> list[tuple[str, str]]:
        """Every reactor and sensor that has had a reading."""
        return self._db.rows("SELECT reactor, sensor FROM series ORDER BY reactor, sensor")

    def remove_decoded(self, reactor: str, sensor: str, after: float) -> None:
        """Take back later readings whose MQTT messages are still there to be decoded again."""
        where = "time > ? AND (SELECT kind FROM journal WHERE id = entry) = ?"
        with self._db.transaction():
            if span := self._delete(where, reactor, sensor, after, MQTT):
                self._outbox.add("reading", reactor, sensor, *span, removed=True)

    def expire(
        self, reactor: str, sensor: str, before: float, last_entry: int
    ) -> tuple[float, float] | None:
        """Drop old readings here, but not from the time-series database. Returns their span."""
        return self._delete("time < ? AND entry <= ?", reactor, sensor, before, last_entry)

    def count_refusals(self, refusals: Sequence[Refused]) -> None:
        self._db.write_many(
            """INSERT INTO refusals VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE
            SET count = count + excluded.count, time = excluded.time, detail = excluded.detail""",
            refusals,
        )

    def refusals(self) -> list[Refused]:
        return list(map(Refused._make, self._db.rows("SELECT * FROM refusals")))

    def _delete(self, where: str, *arguments: object) -> tuple[float, float] | None:
        rows = f"FROM readings WHERE {_SERIES} AND {where}"
        [(since, until)] = self._db.rows(f"SELECT min(time), max(time) {rows}", *arguments)
        self._db.write(f"DELETE {rows}", *arguments)
        return None if since is None else (since, until)

    def _series_id(self, reactor: str, sensor: str) -> int:
        query = "SELECT id FROM series WHERE reactor = ? AND sensor = ?"
        insert = "INSERT INTO series (reactor, sensor) VALUES (?, ?)"
        known = self._db.value(query, reactor, sensor)
        return known or self._db.write(insert, reactor, sensor).lastrowid or 0

    def _put(self, series: int, sample: Sample) -> bool:
        cursor = self._db.write(
            """INSERT INTO readings VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE
            SET value = excluded.value, entry = excluded.entry
            WHERE excluded.entry >= entry AND excluded.value IS NOT value""",
            series,
            *sample,
        )
        return cursor.rowcount > 0
