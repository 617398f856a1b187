"""Follows the journal and turns its MQTT messages into stored readings."""

import threading
from collections import defaultdict
from collections.abc import Sequence

from connectors.store import Store
from connectors.store.journal import MQTT, Entry
from connectors.store.readings import Sample
from twin.plant.config import Plant
from twin.plant.intervals import CARRIED_OVER, CARRY_OVER_LIMIT
from twin.service.backlog import BacklogGauge
from twin.service.decoding import Decoder, Refusal
from twin.service.reconfiguration import SecondReading
from twin.service.refusals import RefusalLog

ENTRIES_AT_A_TIME = 2000
CURSOR = "decoded"  # the note that holds the last entry decoded

Samples = dict[tuple[str, str], list[Sample]]  # by reactor and sensor


def store_samples(store: Store, plant: Plant, samples: Samples) -> int:
    """Store readings, and mark the batches that they change. Returns how many were new."""
    new = 0
    for (reactor, sensor), series in samples.items():
        if times := store.readings.put(reactor, sensor, series):
            is_carried = plant.reactors[reactor].sensors[sensor].measures in CARRIED_OVER
            reach = CARRY_OVER_LIMIT if is_carried else 0.0
            store.batches.mark_dirty(reactor, min(times), max(times) + reach)
            new += len(times)
    return new


class JournalReader:
    def __init__(self, plant: Plant, store: Store, backlog: BacklogGauge) -> None:
        self._plant = plant
        self._store = store
        self._backlog = backlog
        self._decoder = Decoder(plant)
        self._refusals = RefusalLog(store)
        self._reading = threading.Lock()
        self._again = SecondReading.load(store)
        backlog.being_decoded_again = self._again.reactors
        self.subscriptions = self._decoder.subscriptions

    def run_once(self) -> bool:
        """Decode some more entries. Returns whether more may be waiting."""
        with self._reading:
            return self._read_new() | self._read_again()

    def waiting(self) -> int:
        return self._store.journal.last_id() - self._store.note(CURSOR, 0)

    def _read_new(self) -> bool:
        entries = self._store.journal.after(self._store.note(CURSOR, 0), ENTRIES_AT_A_TIME)
        if not entries:
            return False
        samples, refusals = self._decode(entries)
        received = {entry.id: entry.received for entry in entries}
        for (reactor, sensor), series in samples.items():
            self._backlog.observe(reactor, sensor, ((s.time, received[s.entry]) for s in series))
        with self._store.transaction():
            store_samples(self._store, self._plant, samples)
            self._refusals.add(refusals)
            self._store.put_note(CURSOR, entries[-1].id)
        return len(entries) == ENTRIES_AT_A_TIME

    def _read_again(self) -> bool:
        """Apply changed sensor settings to messages that came before the change."""
        if not self._again.reactors:
            return False
        entries = self._store.journal.after(self._again.after, ENTRIES_AT_A_TIME)
        samples = {
            key: [sample for sample in series if self._again.covers(*key, sample.time)]
            for key, series in self._decode(entries)[0].items()
        }
        again = self._again.past(entries)
        with self._store.transaction():
            store_samples(self._store, self._plant, samples)
            again.save(self._store)
        self._again = again
        self._backlog.being_decoded_again = again.reactors
        return True

    def _decode(self, entries: Sequence[Entry]) -> tuple[Samples, list[tuple[Entry, Refusal]]]:
        samples: Samples = defaultdict(list)
        refusals = []
        for entry in entries:
            if entry.kind != MQTT:
                continue  # it took effect when it was entered
            decoded = self._decoder.decode(
                entry.topic, entry.payload, entry.received, entry.retained
            )
            for reactor, (time, sensor, value) in decoded.readings:
                samples[reactor, sensor].append(Sample(time, value, entry.id))
            refusals += [(entry, refusal) for refusal in decoded.refusals]
        return samples, refusals
