"""The tick: brings every open batch up to date, each in turn."""

import logging
import sqlite3
import threading
import time
from collections.abc import Callable

from connectors.store import Store
from connectors.store.batches import StoredBatch
from twin.alerts.watch import Alert
from twin.plant.config import Plant
from twin.service.alarms import AlarmPanel
from twin.service.backlog import BacklogGauge
from twin.service.horizon import ceiling, horizon
from twin.service.live_batch import LiveBatch

log = logging.getLogger(__name__)

RETRY_AFTER = 900.0  # s between attempts at a batch that failed


class Twins:
    def __init__(
        self,
        plant: Plant,
        store: Store,
        clock: Callable[[], float],
        panel: AlarmPanel,
        backlog: BacklogGauge,
    ) -> None:
        self._plant = plant
        self._store = store
        self._clock = clock
        self._panel = panel
        self._backlog = backlog
        self._live: dict[int, LiveBatch] = {}
        self._unannounced: set[int] = set()
        self._retry_at: dict[int, float] = {}
        self._ticking = threading.Lock()
        self.stopping = threading.Event()
        self.last_progress = time.monotonic()
        self.tick_seconds = 0.0  # of the last tick that had work to do

    def live(self, batch: StoredBatch) -> LiveBatch | None:
        return self._live.get(batch.id)

    def tick(self) -> None:
        with self._ticking:
            began = time.monotonic()
            while self._take_turns():
                self.tick_seconds = time.monotonic() - began

    def _take_turns(self) -> bool:
        """Give each batch one turn. Returns whether any had work to do."""
        batches = [
            batch
            for batch in self._store.batches.open()
            if batch.end is not None or batch.reactor in self._plant.reactors
        ]
        for gone in self._live.keys() - {batch.id for batch in batches}:
            del self._live[gone]
        self.last_progress = time.monotonic()
        worked = False
        for batch in batches:
            if self.stopping.is_set():
                return False
            worked |= self._guarded_turn(batch)
            self.last_progress = time.monotonic()
        return worked

    def _guarded_turn(self, batch: StoredBatch) -> bool:
        if self._backlog.holds_estimates(batch.reactor):
            return False
        if time.monotonic() < self._retry_at.get(batch.id, 0.0) and not self._is_mended(batch):
            return False
        self._retry_at.pop(batch.id, None)
        try:
            return self._turn(batch)
        except sqlite3.IntegrityError:
            return True  # the batch was discarded meanwhile
        except sqlite3.Error:
            self._live.pop(batch.id, None)
            raise  # the store is in trouble, not this batch
        except Exception as error:
            self._fail(batch, error)
            return False

    def _is_mended(self, batch: StoredBatch) -> bool:
        """Whether input has changed up to the step at which a batch failed."""
        live = self._live.get(batch.id)
        failed_at = live.time + live.timeline.step if live else batch.start
        return batch.dirty_from is not None and batch.dirty_from <= failed_at

    def _turn(self, batch: StoredBatch) -> bool:
        now = self._clock()
        live = self._live.get(batch.id)
        if live is None or self._needs_attention(batch, live, now):
            live = self._absorb_changes(batch)
            until = horizon(self._store, batch, live.setup.reactor, now)
            last_step = live.timeline.last_step_by(until)
            if live.state.step < last_step:
                live.advance_toward(last_step)
                if live.state.step < last_step:
                    return True
            if live.state.step >= 0 and (batch.end is not None or not live.is_concluded):
                self._conclude(batch, live)
                return True
        if batch.id in self._unannounced and not self._backlog.holds_alarms(batch.reactor):
            self._panel.show(batch, live.alerts, live.time)
            self._unannounced.discard(batch.id)
        return False

    @staticmethod
    def _needs_attention(batch: StoredBatch, live: LiveBatch, now: float) -> bool:
        is_overtaken = batch.dirty_from is not None and batch.dirty_from <= live.time
        is_due = live.timeline.last_step_by(ceiling(batch, now)) > live.state.step
        return is_overtaken or is_due or batch.end is not None or not live.is_concluded

    def _absorb_changes(self, batch: StoredBatch) -> LiveBatch:
        """Go back before the earliest input that has changed."""
        since = self._store.batches.take_dirty(batch)
        live = self._live.get(batch.id)
        if live and since > batch.start:
            live.go_back_before(since)
        else:
            self._live.pop(batch.id, None)  # its settings may have changed too
            live = self._live[batch.id] = LiveBatch(self._store, batch)
        return live

    def _conclude(self, batch: StoredBatch, live: LiveBatch) -> None:
        live.conclude(batch.end)
        if batch.failure:
            self._store.batches.set_failure(batch, None)
        if batch.end is None:
            self._unannounced.add(batch.id)
        else:
            self._store.batches.close(batch)

    def _fail(self, batch: StoredBatch, error: Exception) -> None:
        self._retry_at[batch.id] = time.monotonic() + RETRY_AFTER
        self._unannounced.discard(batch.id)
        failure = f"{type(error).__name__}: {error}"
        if failure != batch.failure:
            log.exception("%s: the estimate of batch %s has failed", batch.reactor, batch.label)
            self._store.batches.set_failure(batch, failure)
        if batch.end is None:
            message = (
                f"The twin cannot estimate this batch ({failure}), so it cannot warn of souring. "
                "Readings are still recorded. Check the batch's figures and the sensors' units, "
                "and rely on lab samples meanwhile."
            )
            alert = Alert(self._clock(), "twin_failed", "critical", message)
            self._panel.add(batch, alert)
