"""Notices a backlog coming in, so that the twin does not act on half of it."""

import time
from collections.abc import Iterable
from math import inf

from twin.plant.units import MINUTE

SETTLE = 5.0  # s of quiet after which a backlog counts as complete
LATE = 5 * MINUTE
FASTER_THAN_LIFE = 10  # a sender that only lags sends a minute's readings in a minute
LONGEST_HOLD = 30.0  # s that estimates wait for a backlog to end


class BacklogGauge:
    """Estimates wait a moment, to save work. Alarms wait to the end, lest they tell old news."""

    def __init__(self, settle: float = SETTLE) -> None:
        self._settle = settle
        self._previous: dict[tuple[str, str], tuple[float, float]] = {}
        self._began: dict[str, float] = {}
        self._last_seen: dict[str, float] = {}
        self._expected = time.monotonic()
        self.being_decoded_again: frozenset[str] = frozenset()

    def expect(self) -> None:
        """A backlog may follow for any reactor, as it does on connecting to the broker."""
        self._expected = time.monotonic()

    def observe(self, reactor: str, sensor: str, readings: Iterable[tuple[float, float]]) -> None:
        """Take note of when each of a sensor's readings was measured and received."""
        previous = self._previous.get((reactor, sensor))
        is_backlog = False
        for measured, received in readings:
            if previous and received - measured > LATE:
                covered, taken = abs(measured - previous[0]), abs(received - previous[1])
                is_backlog |= covered > FASTER_THAN_LIFE * taken
            previous = self._previous[reactor, sensor] = measured, received
        if is_backlog:
            if self._quiet_for(reactor) > self._settle:
                self._began[reactor] = time.monotonic()
            self._last_seen[reactor] = time.monotonic()

    def holds_estimates(self, reactor: str) -> bool:
        if reactor in self.being_decoded_again:
            return True
        is_flowing = self._quiet_for(reactor) < self._settle / 10
        return is_flowing and time.monotonic() - self._began.get(reactor, -inf) < LONGEST_HOLD

    def holds_alarms(self, reactor: str) -> bool:
        return min(self._quiet_for(reactor), time.monotonic() - self._expected) < self._settle

    def _quiet_for(self, reactor: str) -> float:
        return time.monotonic() - self._last_seen.get(reactor, -inf)
