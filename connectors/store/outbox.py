"""Spans of stored rows that changed and have yet to be copied to the time-series database.

A span says where to look, not what to send, so the reader always sends the current rows. Spans
that start on the same day merge while they wait: a long outage leaves a short list.
"""

from typing import Literal, NamedTuple

from connectors.store.database import Database

Kind = Literal["reading", "estimate", "forecast", "alert"]


class Span(NamedTuple):
    id: int
    kind: Kind
    reactor: str
    name: str  # the sensor for readings, else the batch's label
    since: float  # both ends included
    until: float
    removed: bool  # rows were taken away: delete the span in the copy, then write what is there


class Outbox:
    def __init__(self, database: Database) -> None:
        self._db = database

    def add(
        self, kind: Kind, reactor: str, name: str, since: float, until: float, removed: bool = False
    ) -> None:
        self._db.write(
            """INSERT INTO outbox (kind, reactor, name, since, until, removed, day)
            VALUES (?, ?, ?, ?, ?, ?, ?)
            ON CONFLICT (kind, reactor, name, removed, day) WHERE NOT claimed DO UPDATE
            SET since = min(since, excluded.since), until = max(until, excluded.until)""",
            *(kind, reactor, name, since, until, removed, since // 86400),
        )

    def claim(self, limit: int) -> list[Span]:
        """The oldest spans. They come again, also after a restart, until they are `done`."""
        oldest = "SELECT id FROM outbox ORDER BY id LIMIT ?"
        if not self._db.rows(oldest, 1):
            return []
        with self._db.transaction():
            self._db.write(f"UPDATE outbox SET claimed = 1 WHERE id IN ({oldest})", limit)
            rows = self._db.rows(
                """SELECT id, kind, reactor, name, since, until, removed
                FROM outbox ORDER BY id LIMIT ?""",
                limit,
            )
        return list(map(Span._make, rows))

    def shorten(self, span: Span, since: float) -> None:
        """Note that any deletion, and everything before `since`, has reached the copy."""
        self._db.write("UPDATE outbox SET since = ?, removed = 0 WHERE id = ?", since, span.id)

    def done(self, spans: list[Span]) -> None:
        self._db.write_many("DELETE FROM outbox WHERE id = ?", [(span.id,) for span in spans])

    def clear(self) -> None:
        self._db.write("DELETE FROM outbox")

    def waiting(self) -> int:
        return self._db.value("SELECT count(*) FROM outbox")

    def oldest_time(self) -> float | None:
        return self._db.value("SELECT min(since) FROM outbox")
