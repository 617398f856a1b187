"""The append-only record of everything that the twin was told."""

import json
from bisect import bisect_left
from collections.abc import Iterable
from math import inf
from typing import NamedTuple

from connectors.store.database import Database

MQTT = "mqtt"
READINGS = "readings"  # entered or imported


class Message(NamedTuple):
    received: float
    topic: str
    payload: bytes
    retained: bool = False
    packet_id: int = 0


class Entry(NamedTuple):
    """An MQTT message, or an event of another kind with a reactor as topic and JSON as payload."""

    id: int
    kind: str
    received: float
    topic: str
    payload: bytes
    retained: bool
    packet_id: int


_SELECT = "SELECT id, kind, received, topic, payload, retained, packet_id FROM journal"
_RECEIVED = "SELECT received FROM journal"
_BULK = f"kind IN ('{MQTT}', '{READINGS}')"
_INSERT = "INSERT INTO journal (kind, received, topic, payload, retained, packet_id)"


class Journal:
    def __init__(self, database: Database) -> None:
        self._db = database

    def append(self, messages: Iterable[Message]) -> None:
        """One commit for all of them. Raises sqlite3.Error, with none stored, if it fails."""
        self._db.write_many(f"{_INSERT} VALUES ('{MQTT}', ?, ?, ?, ?, ?)", messages)

    def record(self, kind: str, received: float, reactor: str, document: object) -> int:
        """Append an event and return its id."""
        payload = json.dumps(document).encode()
        statement = f"{_INSERT} VALUES (?, ?, ?, ?, 0, 0)"
        return self._db.write(statement, kind, received, reactor, payload).lastrowid or 0

    def after(self, entry: int, limit: int) -> list[Entry]:
        rows = self._db.rows(f"{_SELECT} WHERE id > ? ORDER BY id LIMIT ?", entry, limit)
        return list(map(Entry._make, rows))

    def newest(self, limit: int) -> list[Entry]:
        """The last entries, newest first."""
        return list(map(Entry._make, self._db.rows(f"{_SELECT} ORDER BY id DESC LIMIT ?", limit)))

    def last_id(self) -> int:
        return self._db.value("SELECT seq FROM sqlite_sequence WHERE name = 'journal'") or 0

    def last_before(self, time: float) -> int:
        """The id up to which entries were received before `time`, by bisection."""

        def received_from(entry: int) -> float:
            following = self._db.value(f"{_RECEIVED} WHERE id >= ? ORDER BY id LIMIT 1", entry)
            return inf if following is None else following

        return bisect_left(range(1, self.last_id() + 1), time, key=received_from)

    def oldest_message(self) -> float | None:
        """When the first entry that `drop_messages` could drop was received."""
        return self._db.value(f"{_RECEIVED} WHERE {_BULK} ORDER BY id LIMIT 1")

    def drop_messages(self, before: float, last: int) -> None:
        """Drop old messages and entered readings. Other events are few, and stay."""
        self._db.write(
            f"DELETE FROM journal WHERE id <= ? AND received < ? AND {_BULK}", last, before
        )
