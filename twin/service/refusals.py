"""Counts and logs messages that gave no reading. The messages themselves stay in the journal."""

import logging
import time
from collections.abc import Sequence
from math import inf

from connectors.store import Store
from connectors.store.journal import Entry
from connectors.store.readings import Refused
from twin.service.decoding import Refusal

log = logging.getLogger(__name__)

LOG_EVERY = 600.0  # s between log lines for one sensor and reason


class RefusalLog:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._logged: dict[tuple[str, str, str], float] = {}

    def add(self, refusals: Sequence[tuple[Entry, Refusal]]) -> None:
        tally: dict[tuple[str, str, str], Refused] = {}
        for entry, refusal in refusals:
            key = (refusal.reactor or "", refusal.sensor or "", refusal.reason)
            times = tally[key].times + 1 if key in tally else 1
            tally[key] = Refused(*key, times, entry.received, refusal.detail)
            if time.monotonic() - self._logged.get(key, -inf) >= LOG_EVERY:
                self._logged[key] = time.monotonic()
                log.warning(
                    "Refused a message on %.200r (%s, journal entry %d): %s",
                    *(entry.topic, refusal.reason, entry.id, refusal.detail),
                )
        self._store.readings.count_refusals(list(tally.values()))
