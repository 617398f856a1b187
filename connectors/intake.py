"""Limits on what is taken from a broker. They lie far above what plants send."""

from enum import StrEnum

MAX_PAYLOAD = 1024 * 1024  # bytes
# A topic may send BURST messages at any speed, and earns RATE more each second. The burst holds a
# gateway's backlog of one message every 10 s for a batch of 100 days.
BURST = 1_000_000
RATE = 100.0
MAX_TOPICS = 50_000  # further topics share one allowance, which bounds the memory used here


class Refused(StrEnum):
    TOO_LARGE = "too_large"
    TOO_FAST = "too_fast"


class Intake:
    """A token bucket for each topic, so that a flood uses up only its own topic's allowance."""

    def __init__(self, burst: int = BURST, rate: float = RATE) -> None:
        self._burst, self._rate = burst, rate
        self._allowances: dict[int | None, tuple[float, float]] = {}  # messages left, and when

    def refusal(self, topic: str, size: int, now: float) -> Refused | None:
        """Why a message must be refused, if it must. `now` is from a monotonic clock."""
        if size > MAX_PAYLOAD:
            return Refused.TOO_LARGE
        key: int | None = hash(topic)
        if key not in self._allowances and len(self._allowances) >= MAX_TOPICS:
            key = None
        left, then = self._allowances.get(key, (self._burst, now))
        left = min(self._burst, left + (now - then) * self._rate)
        if left < 1:
            return Refused.TOO_FAST
        self._allowances[key] = (left - 1, now)
        return None
