"""The operator's side of alerts, after ISA-18.2: raise, remind, acknowledge, shelve, clear."""

import logging
from collections.abc import Callable, Mapping
from typing import Any

from connectors.store import Store
from connectors.store.alarms import Alarm, Event
from connectors.store.batches import StoredBatch
from twin.alerts.watch import Alert
from twin.errors import InputError, NotFoundError
from twin.plant.config import Plant
from twin.plant.units import DAY
from twin.service.transitions import cleared_message, is_news

log = logging.getLogger(__name__)

LONGEST_SHELVING = 14 * DAY


class AlarmPanel:
    def __init__(self, plant: Plant, store: Store, clock: Callable[[], float]) -> None:
        self._plant = plant
        self._store = store
        self._clock = clock

    def show(self, batch: StoredBatch, active: Mapping[str, Alert], time: float) -> None:
        """Make a running batch's alarms agree with the alerts that stand at `time`."""
        if not active and not self._store.alarms.standing(batch.reactor):
            return
        with self._store.transaction():
            running = self._store.batches.running(batch.reactor)
            if running is None or running.id != batch.id:
                return
            standing = {alarm.name: alarm for alarm in self._store.alarms.standing(batch.reactor)}
            for name in sorted(standing.keys() - active.keys()):
                self._clear(standing[name], cleared_message(name))
            for name, alert in active.items():
                alarm = standing.get(name)
                if alarm is None or is_news(alert, alarm.severity, alarm.confirmed):
                    self._raise(batch, alert, time, alarm)
                else:
                    self._store.alarms.save(alarm._replace(confirmed=time, message=alert.message))

    def add(self, batch: StoredBatch, alert: Alert) -> None:
        """Raise one alarm, unless it stands already, and leave the others as they are."""
        with self._store.transaction():
            if all(a.name != alert.name for a in self._store.alarms.standing(batch.reactor)):
                self._raise(batch, alert, alert.time, None)

    def clear_all(self, reactor: str, reason: str, batch: str | None = None) -> None:
        with self._store.transaction():
            for alarm in self._store.alarms.standing(reactor):
                if batch in (None, alarm.batch):
                    self._clear(alarm, reason)

    def acknowledge(self, alarm_id: int, note: str = "") -> Alarm:
        """The operator has seen it, so reminders stop."""
        with self._store.transaction():
            alarm = self._find(alarm_id)
            if alarm.acknowledged is not None:
                return alarm
            self._journal("acknowledge", alarm, note=note)
            return self._change(alarm._replace(acknowledged=self._clock()), "acknowledged", note)

    def shelve(self, alarm_id: int, duration: float, note: str = "") -> Alarm:
        """Silence this kind of alarm on its reactor for `duration` seconds. 0 ends a shelving."""
        if not 0 <= duration <= LONGEST_SHELVING:
            raise InputError(
                f"An alert can be shelved for up to {LONGEST_SHELVING / DAY:.0f} days."
            )
        with self._store.transaction():
            alarm = self._find(alarm_id)
            self._journal("shelve", alarm, duration=duration, note=note)
            if not duration:
                return self._change(alarm._replace(shelved_until=None), "unshelved", note)
            until = self._clock() + duration
            return self._change(alarm._replace(shelved_until=until), "shelved", note)

    def remind(self) -> None:
        """Repeat what nobody has acknowledged, and bring back what has been shelved long enough."""
        if any(map(self._due, self._store.alarms.standing())):
            with self._store.transaction():
                for alarm in self._store.alarms.standing():
                    self._remind_of(alarm)

    def _due(self, alarm: Alarm) -> bool:
        if alarm.shelved_until is not None:
            return self._clock() >= alarm.shelved_until
        wait = self._plant.reactors[alarm.reactor].limits.remind_after
        return alarm.acknowledged is None and self._clock() - alarm.told >= wait

    def _remind_of(self, alarm: Alarm) -> None:
        if not self._due(alarm):
            return
        if alarm.shelved_until is not None:
            alarm = alarm._replace(shelved_until=None, acknowledged=None)
            self._change(alarm, "unshelved", "Its time on the shelf is over.")
        self._change(alarm._replace(told=self._clock()), "reminded", alarm.message)

    def _raise(self, batch: StoredBatch, alert: Alert, time: float, standing: Alarm | None) -> None:
        alarm = Alarm(
            id=standing.id if standing else 0,
            reactor=batch.reactor,
            batch=batch.label,
            name=alert.name,
            severity=alert.severity,
            message=alert.message,
            raised=standing.raised if standing else alert.time,
            confirmed=time,
            told=self._clock(),
            shelved_until=self._shelving_for(batch, alert),
        )
        self._change(alarm, "raised", alert.message)
        log.warning("%s: %s raised: %s", alarm.reactor, alarm.name, alarm.message)

    def _shelving_for(self, batch: StoredBatch, alert: Alert) -> float | None:
        """A shelving outlasts its alarm clearing and coming back, but not its getting worse."""
        history = self._store.alarms.history(batch.reactor, limit=100)
        last = next((a for a in history if (a.batch, a.name) == (batch.label, alert.name)), None)
        if last is None or (last.shelved_until or 0.0) <= self._clock():
            return None
        return None if is_news(alert, last.severity, alert.time) else last.shelved_until

    def _clear(self, alarm: Alarm, reason: str) -> None:
        self._change(alarm._replace(cleared=self._clock()), "cleared", reason)
        log.info("%s: %s cleared: %s", alarm.reactor, alarm.name, reason)

    def _change(self, alarm: Alarm, event: Event, message: str) -> Alarm:
        alarm = self._store.alarms.save(alarm)
        self._store.alarms.log(alarm, self._clock(), event, message)
        return alarm

    def _find(self, alarm_id: int) -> Alarm:
        if alarm := self._store.alarms.get(alarm_id):
            return alarm
        raise NotFoundError(f"There is no alert number {alarm_id}.")

    def _journal(self, kind: str, alarm: Alarm, **details: Any) -> None:
        self._store.journal.record(
            kind, self._clock(), alarm.reactor, {"alarm": alarm.id, **details}
        )
