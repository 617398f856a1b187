"""Drops what is older than the plant's retention, so that the disk does not fill."""

from connectors.store import Store
from connectors.store.batches import Phase
from twin.plant.config import Plant
from twin.plant.intervals import CARRY_OVER_LIMIT
from twin.plant.units import DAY, HOUR
from twin.service.journal_reader import CURSOR

# So that a clock that is set years ahead for a while costs hours of the oldest data, not all.
MOST_AT_A_TIME = 2 * HOUR
THINNED_TO = DAY


def expire(store: Store, plant: Plant, now: float) -> None:
    """Old messages and readings go. An old batch keeps its alerts and one estimate a day."""
    if plant.influxdb is None:
        with store.transaction():
            store.outbox.clear()
            store.put_note("influxdb", None)  # a database that is named later gets everything
    oldest = store.journal.oldest_message()
    if oldest is None:
        return
    cutoff = min(now - plant.retention, oldest + MOST_AT_A_TIME, store.outbox.oldest_time() or now)
    for batch in store.batches.open():
        if batch.reactor in plant.reactors:
            cutoff = min(cutoff, batch.start - CARRY_OVER_LIMIT)
    last_entry = min(store.journal.last_before(cutoff), store.note(CURSOR, 0))
    if cutoff <= oldest or not last_entry:
        return
    with store.transaction():
        for reactor, sensor in store.readings.series():
            if span := store.readings.expire(reactor, sensor, cutoff, last_entry):
                _seal(store, reactor, *span)
        store.journal.drop_messages(cutoff, last_entry)


def _seal(store: Store, reactor: str, since: float, until: float) -> None:
    """A batch that has lost readings must never be computed again."""
    for batch in store.batches.of(reactor):
        is_touched = batch.start <= until and since <= (batch.end or since)
        if batch.phase == Phase.CLOSED and is_touched:
            store.batches.seal(batch)
            store.results.thin(batch, THINNED_TO)
