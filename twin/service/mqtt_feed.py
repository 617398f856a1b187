"""Publishes each reactor's newest estimate, and every entry of the alarm log, as retained JSON."""

import json
import time
from collections.abc import Mapping
from datetime import datetime

from connectors.store import Store
from connectors.store.alarms import LogEntry
from connectors.store.results import Estimate
from twin.plant.config import Plant
from twin.plant.connections import MqttSettings
from twin.service.ingest import Ingest

CURSOR = "mqtt_feed"  # the note with the last entry of the alarm log that the broker has
ENTRIES_AT_A_TIME = 200
PATIENCE = 5.0  # seconds to wait for the broker's acknowledgements

Newest = tuple[str, Estimate] | None  # a running batch's label and estimate


class MqttFeed:
    """Call `run_once` about every second. What the broker did not acknowledge is sent again."""

    def __init__(self, plant: Plant, store: Store, ingest: Ingest) -> None:
        self._plant, self._store, self._ingest = plant, store, ingest
        self._prefix = (plant.mqtt or MqttSettings()).prefix
        self._published: dict[str, Newest] = {}
        self._connection = self._session = 0

    def run_once(self) -> None:
        if self._ingest.subscribed:
            self._restore_standing_alarms()
            self._publish_alarm_log()
            self._publish_estimates()

    def _restore_standing_alarms(self) -> None:
        """A broker that has forgotten our session has forgotten what it retained, too."""
        session = self._ingest.new_sessions
        if session == self._session:
            return
        alarms, cursor = self._store.alarms, self._store.note(CURSOR, 0)
        newest = [entry for alarm in alarms.standing() for entry in alarms.log_of(alarm)[-1:]]
        if self._deliver([self._alarm_message(entry) for entry in newest if entry.id <= cursor]):
            self._session = session

    def _publish_alarm_log(self) -> None:
        entries = self._store.alarms.log_after(self._store.note(CURSOR, 0), ENTRIES_AT_A_TIME)
        if entries and self._deliver([self._alarm_message(entry) for entry in entries]):
            self._store.put_note(CURSOR, entries[-1].id)

    def _publish_estimates(self) -> None:
        if self._connection != self._ingest.connections:  # the broker may have forgotten them
            self._connection, self._published = self._ingest.connections, {}
        changed = {
            reactor: newest
            for reactor, newest in self._newest().items()
            if reactor not in self._published or self._published[reactor] != newest
        }
        if self._deliver([self._estimate_message(*item) for item in changed.items()]):
            self._published |= changed

    def _newest(self) -> dict[str, Newest]:
        newest: dict[str, Newest] = dict.fromkeys(self._plant.reactors)
        for batch in self._store.batches.open():
            if batch.end is None and (estimate := self._store.results.latest(batch)):
                is_configured = batch.reactor in self._plant.reactors
                newest[batch.reactor] = (batch.label, estimate) if is_configured else None
        return newest

    def _estimate_message(self, reactor: str, newest: Newest) -> tuple[str, str]:
        topic = f"{self._prefix}/{reactor}/estimate"
        if newest is None:
            return topic, ""  # takes the retained estimate of an ended batch away
        batch, estimate = newest
        return topic, self._document(estimate.time, reactor, batch, estimate.values)

    def _alarm_message(self, entry: LogEntry) -> tuple[str, str]:
        alarm = entry.alarm
        stands = {"raised": True, "reminded": True, "cleared": False}
        fields = {
            "id": entry.id,
            "alert": alarm.name,
            "event": entry.event,
            "state": "raised" if stands.get(entry.event, alarm.cleared is None) else "cleared",
            "severity": entry.severity,
            "message": entry.message,
        }
        topic = f"{self._prefix}/{alarm.reactor}/alert/{alarm.name}"
        return topic, self._document(entry.time, alarm.reactor, alarm.batch, fields)

    def _document(self, when: float, reactor: str, batch: str, fields: Mapping[str, object]) -> str:
        moment = datetime.fromtimestamp(when, self._plant.zone).isoformat(timespec="seconds")
        head = {"time": moment, "plant": self._plant.name, "reactor": reactor, "batch": batch}
        return json.dumps({**head, **fields})

    def _deliver(self, messages: list[tuple[str, str]]) -> bool:
        receipts = [self._ingest.publish(*message, retain=True) for message in messages]
        deadline = time.monotonic() + PATIENCE
        return all(receipt.wait(max(deadline - time.monotonic(), 0)) for receipt in receipts)
