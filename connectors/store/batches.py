"""Batches, the JSON documents kept with each, and operator actions."""

import json
from enum import StrEnum
from math import inf
from typing import Any, NamedTuple

from connectors.store.database import Database


class Phase(StrEnum):
    OPEN = "open"  # running, or ended with results still to be brought up to date
    CLOSED = "closed"  # ended and up to date; late data opens it again
    SEALED = "sealed"  # its readings have expired, so its results are final


class StoredBatch(NamedTuple):
    id: int
    reactor: str
    label: str
    start: float
    end: float | None  # None while it runs
    phase: str
    dirty_from: float | None  # the earliest time for which input has changed
    failure: str | None  # why its results have stopped


class StoredAction(NamedTuple):
    id: int  # its journal entry
    time: float
    document: dict[str, Any]


class Batches:
    def __init__(self, database: Database) -> None:
        self._db = database

    def add(self, reactor: str, label: str, start: float) -> StoredBatch:
        cursor = self._db.write(
            "INSERT INTO batches (reactor, label, start, phase) VALUES (?, ?, ?, ?)",
            *(reactor, label, start, Phase.OPEN),
        )
        return self._select("id = ?", cursor.lastrowid)[0]

    def all(self) -> list[StoredBatch]:
        """In order of reactor and start, as are the other lists."""
        return self._select("true")

    def of(self, reactor: str) -> list[StoredBatch]:
        return self._select("reactor = ?", reactor)

    def open(self) -> list[StoredBatch]:
        return self._select("phase = ?", Phase.OPEN)

    def running(self, reactor: str) -> StoredBatch | None:
        return next(iter(self._select("reactor = ? AND end IS NULL", reactor)), None)

    def find(self, reactor: str, label: str) -> StoredBatch | None:
        return next(iter(self._select("reactor = ? AND label = ?", reactor, label)), None)

    def get(self, batch: int) -> StoredBatch | None:
        return next(iter(self._select("id = ?", batch)), None)

    def set_end(self, batch: StoredBatch, end: float) -> None:
        with self._db.transaction():
            self._db.write("UPDATE batches SET end = ? WHERE id = ?", end, batch.id)
            self._mark("id = ?2", end, batch.id)

    def seal(self, batch: StoredBatch) -> None:
        self._db.write("UPDATE batches SET phase = ? WHERE id = ?", Phase.SEALED, batch.id)

    def set_failure(self, batch: StoredBatch, failure: str | None) -> None:
        self._db.write("UPDATE batches SET failure = ? WHERE id = ?", failure, batch.id)

    def mark_dirty(self, reactor: str, since: float, until: float = inf) -> None:
        """Note that a reactor's input changed somewhere in this span of time."""
        where = "reactor = ?2 AND start <= ?3 AND (end IS NULL OR end >= ?1)"
        self._mark(where, since, reactor, until)

    def restart(self, batch: StoredBatch) -> None:
        """Note that everything about a batch must be computed again."""
        self._mark("id = ?2", batch.start, batch.id)

    def take_dirty(self, batch: StoredBatch) -> float:
        """The earliest time for which input has changed since the last call, or infinity.

        The checkpoints from that time on go with the mark, so a crash cannot forget the change.
        """
        query = "SELECT dirty_from FROM batches WHERE id = ?"
        if self._db.value(query, batch.id) is None:
            return inf
        with self._db.transaction():
            since = self._db.value(query, batch.id)
            self._db.write("UPDATE batches SET dirty_from = NULL WHERE id = ?", batch.id)
            self._db.write("DELETE FROM checkpoints WHERE batch = ? AND time >= ?", batch.id, since)
        return inf if since is None else since

    def close(self, batch: StoredBatch) -> None:
        """Put an ended batch to rest, unless its end or input has changed meanwhile."""
        statement = "UPDATE batches SET phase = ? WHERE id = ? AND end = ? AND dirty_from IS NULL"
        with self._db.transaction():
            if self._db.write(statement, Phase.CLOSED, batch.id, batch.end).rowcount:
                self._db.write("DELETE FROM checkpoints WHERE batch = ?", batch.id)

    def delete(self, batch: StoredBatch) -> None:
        self._db.write("DELETE FROM batches WHERE id = ?", batch.id)

    def document(self, batch: StoredBatch, name: str) -> Any:
        """The document of that name, or None."""
        query = "SELECT body FROM documents WHERE batch = ? AND name = ?"
        return json.loads(self._db.value(query, batch.id, name) or "null")

    def put_document(self, batch: StoredBatch, name: str, document: object) -> None:
        statement = "INSERT OR REPLACE INTO documents VALUES (?, ?, ?)"
        self._db.write(statement, batch.id, name, json.dumps(document))

    def _mark(self, where: str, since: float, *arguments: object) -> None:
        self._db.write(
            f"""UPDATE batches SET phase = '{Phase.OPEN}', dirty_from = max(?1, start)
            WHERE {where} AND phase != '{Phase.SEALED}'
            AND (dirty_from IS NULL OR dirty_from > ?1)""",
            since,
            *arguments,
        )

    def _select(self, where: str, *arguments: object) -> list[StoredBatch]:
        query = f"SELECT * FROM batches WHERE {where} ORDER BY reactor, start"
        return list(map(StoredBatch._make, self._db.rows(query, *arguments)))


class Actions:
    def __init__(self, database: Database) -> None:
        self._db = database

    def add(self, reactor: str, action: StoredAction) -> None:
        statement = "INSERT INTO actions VALUES (?, ?, ?, ?)"
        self._db.write(statement, action.id, reactor, action.time, json.dumps(action.document))

    def remove(self, action: StoredAction) -> None:
        self._db.write("DELETE FROM actions WHERE id = ?", action.id)

    def between(self, reactor: str, since: float = -inf, until: float = inf) -> list[StoredAction]:
        """In order of time, whatever the order in which they were entered."""
        rows = self._db.rows(
            """SELECT id, time, document FROM actions
            WHERE reactor = ? AND time BETWEEN ? AND ? ORDER BY time, document""",
            *(reactor, since, until),
        )
        return [StoredAction(entry, time, json.loads(body)) for entry, time, body in rows]
