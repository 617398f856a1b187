"""Alerts as the operator met them, and what was done about each. Late data never rewrites these."""

from typing import Literal, NamedTuple

from connectors.store.database import Database

Event = Literal["raised", "reminded", "acknowledged", "shelved", "unshelved", "cleared"]


class Alarm(NamedTuple):
    id: int
    reactor: str
    batch: str  # its label
    name: str
    severity: str
    message: str
    raised: float  # when the condition began, on the batch's time line
    confirmed: float  # the newest estimate at which it still stood
    told: float  # when the operator was last told or reminded
    acknowledged: float | None = None
    shelved_until: float | None = None
    cleared: float | None = None


class LogEntry(NamedTuple):
    id: int
    time: float
    event: Event
    severity: str
    message: str  # the alert's text at the time, or the operator's note
    alarm: Alarm  # as it is now


_LOG = """SELECT log.id, time, event, log.severity, log.message, alarms.*
    FROM alarm_log AS log JOIN alarms ON alarms.id = alarm"""


class Alarms:
    def __init__(self, database: Database) -> None:
        self._db = database

    def save(self, alarm: Alarm) -> Alarm:
        """Store an alarm as it now is. One with id 0 is new, and comes back with its id."""
        columns = Alarm._fields[1:]
        changes = ", ".join(f"{column} = excluded.{column}" for column in columns)
        places = ", ".join("?" * len(alarm))
        cursor = self._db.write(
            f"INSERT INTO alarms VALUES ({places}) ON CONFLICT DO UPDATE SET {changes}",
            alarm.id or None,
            *alarm[1:],
        )
        return alarm._replace(id=alarm.id or cursor.lastrowid or 0)

    def log(self, alarm: Alarm, time: float, event: Event, message: str) -> None:
        self._db.write(
            "INSERT INTO alarm_log (alarm, time, event, severity, message) VALUES (?, ?, ?, ?, ?)",
            *(alarm.id, time, event, alarm.severity, message),
        )

    def get(self, alarm: int) -> Alarm | None:
        return next(iter(self._select("id = ?", alarm)), None)

    def standing(self, reactor: str | None = None) -> list[Alarm]:
        if reactor is None:
            return self._select("cleared IS NULL")
        return self._select("cleared IS NULL AND reactor = ?", reactor)

    def history(self, reactor: str, limit: int = -1) -> list[Alarm]:
        """Newest first."""
        return self._select("reactor = ? ORDER BY id DESC LIMIT ?", reactor, limit)

    def log_after(self, entry: int, limit: int = -1) -> list[LogEntry]:
        return self._select_log("log.id > ? ORDER BY log.id LIMIT ?", entry, limit)

    def log_of(self, alarm: Alarm) -> list[LogEntry]:
        return self._select_log("alarm = ? ORDER BY log.id", alarm.id)

    def last_log_id(self) -> int:
        return self._db.value("SELECT max(id) FROM alarm_log") or 0

    def _select(self, where: str, *arguments: object) -> list[Alarm]:
        rows = self._db.rows(f"SELECT * FROM alarms WHERE {where}", *arguments)
        return list(map(Alarm._make, rows))

    def _select_log(self, where: str, *arguments: object) -> list[LogEntry]:
        rows = self._db.rows(f"{_LOG} WHERE {where}", *arguments)
        return [LogEntry._make((*row[:5], Alarm._make(row[5:]))) for row in rows]
