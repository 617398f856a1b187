"""What operators tell the twin. Each entry is journaled, and takes effect, in one transaction."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import datetime

from connectors.store import Store
from connectors.store.batches import StoredAction, StoredBatch
from connectors.store.journal import READINGS
from connectors.store.readings import Sample
from twin.errors import InputError, NotFoundError
from twin.estimation.estimator import Estimator
from twin.plant.actions import Action
from twin.plant.batch import Batch
from twin.plant.config import Plant
from twin.plant.observations import Reading
from twin.plant.units import DAY, MINUTE
from twin.service.alarms import AlarmPanel
from twin.service.horizon import LONGEST_COAST, horizon
from twin.service.journal_reader import Samples, store_samples
from twin.service.setup import Setup
from twin.service.transitions import BATCH_ENDED

log = logging.getLogger(__name__)

CLOCK_SKEW = 10 * MINUTE  # by which an entry's time may lie ahead of ours
START_AHEAD = 31 * DAY  # a batch may be announced this long before it is loaded


class Desk:
    def __init__(
        self, plant: Plant, store: Store, clock: Callable[[], float], panel: AlarmPanel
    ) -> None:
        self._plant = plant
        self._store = store
        self._clock = clock
        self._panel = panel

    def start_batch(self, batch: Batch, *, end_previous: bool = False) -> StoredBatch:
        """Register a batch. Repeating this is harmless, and corrects a batch that still runs.

        One that started before another of its reactor is history, and is registered as ended.
        """
        reactor, start = self._plant.reactor_named(batch.reactor), batch.start.timestamp()
        Estimator(reactor, batch)  # refuses what cannot be modelled
        self._refuse_future("The batch's start", start, START_AHEAD)
        with self._store.transaction():
            others = self._store.batches.of(batch.reactor)
            if same := next((other for other in others if other.start == start), None):
                self._correct(same, batch)
                return same
            if self._store.batches.find(batch.reactor, batch.label):
                raise InputError(f"{batch.reactor} has a batch {batch.label}. Give another name.")
            if earlier := [other for other in others if other.start < start]:
                self._make_way(earlier[-1], start, end_previous)
            stored = self._store.batches.add(batch.reactor, batch.label, start)
            self._register(stored, batch)
            if later := [other.start for other in others if other.start > start]:
                stored = self._end(stored, min(later[0], start + batch.duration))
        log.info("%s: batch %s registered", batch.reactor, batch.label)
        return stored

    def end_batch(self, reactor: str, time: float | None = None) -> StoredBatch:
        """End the running batch: now, or with its last reading if that is long past."""
        with self._store.transaction():
            batch, now = self.running_batch(reactor), self._clock()
            if time is None:
                last = horizon(self._store, batch, self._plant.reactor_named(reactor), now)
                time = last if now - last > LONGEST_COAST else now
            self._refuse_future("The end", time)
            if time < batch.start:
                raise InputError(
                    f"Batch {batch.label} starts at {self._local(batch.start)}, so it cannot end "
                    f"at {self._local(time)}. Give a later time, or discard the batch."
                )
            return self._end(batch, time)

    def discard_batch(self, reactor: str) -> StoredBatch:
        """Take back a running batch that was entered by mistake. Its readings stay."""
        with self._store.transaction():
            batch = self.running_batch(reactor)
            self._journal("batch_discard", reactor, {"batch": batch.label})
            self._panel.clear_all(reactor, "The batch was discarded.")
            self._store.results.remove_from(batch, batch.start)
            self._store.results.put_forecast(batch, None)
            self._store.batches.delete(batch)
        log.info("%s: batch %s discarded", reactor, batch.label)
        return batch

    def add_readings(self, reactor: str, readings: Iterable[Reading]) -> int:
        """Enter lab results or history, and return how many were new or corrected an old value."""
        readings = list(readings)
        self._check_sensors(reactor, {reading.sensor for reading in readings})
        self._refuse_future("A reading's time", max(readings).time if readings else 0.0)
        with self._store.transaction():
            at = self._store.readings.between
            new = [
                r for r in readings if at(reactor, r.sensor, r.time, r.time) != [(r.time, r.value)]
            ]
            return self._put(reactor, new) if new else 0

    def withdraw_reading(self, reactor: str, sensor: str, time: float) -> None:
        self._check_sensors(reactor, {sensor})
        with self._store.transaction():
            if not self._store.readings.between(reactor, sensor, time, time):
                raise NotFoundError(f"{sensor} has no reading at {self._local(time)}.")
            self._put(reactor, [(time, sensor, None)])

    def record_action(self, reactor: str, action: Action) -> StoredAction:
        """Record what was done. The same action at the same time is recorded once."""
        time, document = action.time.timestamp(), action.model_dump(mode="json", exclude_unset=True)
        self._plant.reactor_named(reactor)
        self._refuse_future("The action's time", time)
        with self._store.transaction():
            if not any(b.start <= time <= (b.end or time) for b in self._store.batches.of(reactor)):
                raise InputError(
                    f"{reactor} held no batch at {self._local(time)}. Check the time, or start "
                    "the batch first."
                )
            for known in self._store.actions.between(reactor, time, time):
                if known.document == document:
                    return known
            stored = StoredAction(self._journal("action", reactor, document), time, document)
            self._store.actions.add(reactor, stored)
            self._store.batches.mark_dirty(reactor, time, time)
        return stored

    def withdraw_action(self, reactor: str, action_id: int) -> None:
        with self._store.transaction():
            action = next(
                (a for a in self._store.actions.between(reactor) if a.id == action_id), None
            )
            if action is None:
                raise NotFoundError(f"{reactor} has no action number {action_id}.")
            self._journal("action_withdrawn", reactor, {"action": action_id})
            self._store.actions.remove(action)
            self._store.batches.mark_dirty(reactor, action.time, action.time)

    def running_batch(self, reactor: str) -> StoredBatch:
        self._plant.reactor_named(reactor)
        if batch := self._store.batches.running(reactor):
            return batch
        raise NotFoundError(f"{reactor} has no running batch. Start one first.")

    def _correct(self, stored: StoredBatch, batch: Batch) -> None:
        if Setup.load(self._store, stored).batch == batch:
            return
        if stored.end is None:
            self._register(stored, batch)
        else:
            log.warning("%s: batch %s has ended and stays as it was", stored.reactor, stored.label)

    def _register(self, stored: StoredBatch, batch: Batch) -> None:
        self._journal("batch", batch.reactor, batch.model_dump(mode="json", exclude_unset=True))
        Setup.of(self._plant, batch).save(self._store, stored)

    def _make_way(self, previous: StoredBatch, start: float, may_end_it: bool) -> None:
        """An end is often entered after the next load went in. The load then sets the end."""
        if previous.end is None and (not may_end_it or start > self._clock() + CLOCK_SKEW):
            raise InputError(
                f"{previous.reactor} is still running batch {previous.label}. End it first: "
                f"`leachtwin batch end {previous.reactor}`."
            )
        if previous.end is None or previous.end > start:
            self._end(previous, start)

    def _end(self, batch: StoredBatch, time: float) -> StoredBatch:
        self._journal("batch_end", batch.reactor, {"batch": batch.label, "time": time})
        self._store.batches.set_end(batch, time)
        self._panel.clear_all(batch.reactor, BATCH_ENDED, batch.label)
        log.info("%s: batch %s ended at %s", batch.reactor, batch.label, self._local(time))
        return batch._replace(end=time)

    def _put(self, reactor: str, rows: Sequence[tuple[float, str, float | None]]) -> int:
        entry = self._journal(READINGS, reactor, rows)
        samples: Samples = defaultdict(list)
        for time, sensor, value in rows:
            samples[reactor, sensor].append(Sample(time, value, entry))
        return store_samples(self._store, self._plant, samples)

    def _journal(self, kind: str, reactor: str, document: object) -> int:
        return self._store.journal.record(kind, self._clock(), reactor, document)

    def _check_sensors(self, reactor: str, names: set[str]) -> None:
        sensors = self._plant.reactor_named(reactor).sensors
        if unknown := sorted(names - sensors.keys()):
            raise NotFoundError(
                f"{reactor} has no sensor {unknown[0]!r}. It has {', '.join(sensors) or 'none'}; "
                "add others to the plant file."
            )

    def _refuse_future(self, what: str, time: float, allowed: float = CLOCK_SKEW) -> None:
        if time > self._clock() + allowed:
            raise InputError(
                f"{what}, {self._local(time)}, is in the future: it is now "
                f"{self._local(self._clock())}. Check the date and the time zone."
            )

    def _local(self, time: float) -> str:
        return f"{datetime.fromtimestamp(time, self._plant.zone):%Y-%m-%d %H:%M}"
