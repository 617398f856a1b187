"""What the twin computed for each batch: the best current history, rewritten by late data."""

import json
import struct
from collections.abc import Mapping, Sequence
from functools import cache
from math import inf
from typing import Any, NamedTuple

from connectors.store.batches import Batches, StoredBatch
from connectors.store.database import Database
from connectors.store.outbox import Outbox


class Estimate(NamedTuple):
    time: float
    values: Mapping[str, float]


class AlertEvent(NamedTuple):
    time: float
    name: str
    state: str  # raised or cleared
    severity: str
    message: str


_ESTIMATES = """SELECT time, names, numbers FROM estimates JOIN layouts ON layouts.id = layout
    WHERE batch = ? AND time BETWEEN ? AND ?"""


class Results:
    def __init__(self, database: Database, batches: Batches, outbox: Outbox) -> None:
        self._db = database
        self._batches = batches
        self._outbox = outbox

    def estimates(
        self, batch: StoredBatch, since: float = -inf, until: float = inf, limit: int = -1
    ) -> list[Estimate]:
        """In order of time, both ends included."""
        rows = self._db.rows(f"{_ESTIMATES} ORDER BY time LIMIT ?", batch.id, since, until, limit)
        return [_unpack(*row) for row in rows]

    def latest(self, batch: StoredBatch, until: float = inf) -> Estimate | None:
        rows = self._db.rows(f"{_ESTIMATES} ORDER BY time DESC LIMIT 1", batch.id, -inf, until)
        return _unpack(*rows[0]) if rows else None

    def put_estimates(self, batch: StoredBatch, estimates: Sequence[Estimate]) -> None:
        """Store estimates that are in order of time and have the same names."""
        names = tuple(estimates[0].values)
        pack = struct.Struct(f"<{len(names)}d").pack
        with self._db.transaction():
            layout = self._layout_id(names)
            self._db.write_many(
                "INSERT OR REPLACE INTO estimates VALUES (?, ?, ?, ?)",
                [(batch.id, time, layout, pack(*map(row.get, names))) for time, row in estimates],
            )
            since, until = estimates[0].time, estimates[-1].time
            self._outbox.add("estimate", batch.reactor, batch.label, since, until)

    def alerts(
        self, batch: StoredBatch, since: float = -inf, until: float = inf
    ) -> list[AlertEvent]:
        rows = self._db.rows(
            """SELECT time, name, state, severity, message FROM alerts
            WHERE batch = ? AND time BETWEEN ? AND ? ORDER BY time, name""",
            *(batch.id, since, until),
        )
        return list(map(AlertEvent._make, rows))

    def replace_alerts(
        self, batch: StoredBatch, since: float, until: float, events: Sequence[AlertEvent]
    ) -> None:
        """Make `events` the only alert events from `since` to `until`."""
        with self._db.transaction():
            old = self.alerts(batch, since, until)
            if set(old) == set(events):
                return
            statement = "DELETE FROM alerts WHERE batch = ? AND time BETWEEN ? AND ?"
            self._db.write(statement, batch.id, since, until)
            rows = [(batch.id, *event) for event in events]
            self._db.write_many("INSERT INTO alerts VALUES (?, ?, ?, ?, ?, ?)", rows)
            times = [event.time for event in (*old, *events)]
            gone = {(e.time, e.name) for e in old} - {(e.time, e.name) for e in events}
            self._outbox.add(
                "alert", batch.reactor, batch.label, min(times), max(times), removed=bool(gone)
            )

    def forecast(self, batch: StoredBatch) -> dict[str, Any] | None:
        """The newest forecast: `times`, `curves` by name, and its other figures."""
        return self._batches.document(batch, "forecast")

    def put_forecast(self, batch: StoredBatch, forecast: Mapping[str, Any] | None) -> None:
        """Replace the forecast, or with None withdraw it."""
        with self._db.transaction():
            old = (self.forecast(batch) or {}).get("times", ())
            new = (forecast or {}).get("times", ())
            self._batches.put_document(batch, "forecast", forecast)
            if gone := set(old) - set(new):
                self._outbox.add("forecast", batch.reactor, batch.label, min(gone), max(gone), True)
            if new:
                self._outbox.add("forecast", batch.reactor, batch.label, new[0], new[-1])

    def remove_from(self, batch: StoredBatch, since: float) -> None:
        """Take back estimates and alert events from `since` on."""
        where = "WHERE batch = ? AND time >= ?"
        with self._db.transaction():
            until = self._db.value(f"SELECT max(time) FROM estimates {where}", batch.id, since)
            if until is not None:
                self._db.write(f"DELETE FROM estimates {where}", batch.id, since)
                self._outbox.add("estimate", batch.reactor, batch.label, since, until, True)
            self.replace_alerts(batch, since, inf, ())

    def thin(self, batch: StoredBatch, period: float) -> None:
        """Keep the last estimate of each period here, and all in the time-series database."""
        self._db.write(
            """DELETE FROM estimates WHERE batch = ?1 AND time > ?2 AND time NOT IN (
                SELECT max(time) FROM estimates WHERE batch = ?1
                GROUP BY CAST((time - ?2 - 1) / ?3 AS INTEGER))""",
            *(batch.id, batch.start, period),
        )

    def _layout_id(self, names: tuple[str, ...]) -> int:
        text = json.dumps(names)
        self._db.write("INSERT OR IGNORE INTO layouts (names) VALUES (?)", text)
        return self._db.value("SELECT id FROM layouts WHERE names = ?", text)


_names_in = cache(json.loads)


def _unpack(time: float, layout: str, numbers: bytes) -> Estimate:
    names = _names_in(layout)
    return Estimate(time, dict(zip(names, struct.unpack(f"<{len(names)}d", numbers), strict=True)))


class Checkpoints:
    """Saved states to resume from. They only save time: any of them can be computed again."""

    def __init__(self, database: Database) -> None:
        self._db = database

    def put(self, batch: StoredBatch, time: float, body: bytes) -> None:
        self._db.write("INSERT OR REPLACE INTO checkpoints VALUES (?, ?, ?)", batch.id, time, body)

    def get(self, batch: StoredBatch, time: float) -> bytes:
        query = "SELECT CAST(body AS BLOB) FROM checkpoints WHERE batch = ? AND time = ?"
        return self._db.value(query, batch.id, time)

    def times(self, batch: StoredBatch) -> list[float]:
        query = "SELECT time FROM checkpoints WHERE batch = ? ORDER BY time"
        return [time for (time,) in self._db.rows(query, batch.id)]

    def drop(self, batch: StoredBatch, time: float) -> None:
        self._db.write("DELETE FROM checkpoints WHERE batch = ? AND time = ?", batch.id, time)
