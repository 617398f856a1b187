"""Takes one sensor's values, with their times, out of a parsed payload."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from connectors.payloads.faults import PayloadError, Reason, quoted
from connectors.payloads.paths import Indexes, Match, Step, find
from connectors.payloads.times import TimeReader
from connectors.payloads.values import ValueReader, spelling

TIME_KEYS = ("time", "Time", "timestamp", "Timestamp", "ts", "t", "last_seen")
QUALITY_KEYS = ("q", "quality", "Quality")
GOOD = frozenset({"true", "1", "good", "ok", "192"})  # 192 is "good" in classic OPC
_PLAINLY_BAD = ("false", "bad", "uncertain")

Around = Sequence[dict[str, Any]]


class Value(NamedTuple):
    time: float | None  # None where the payload gives no usable time
    number: float


class Extractor(NamedTuple):
    """Time and quality are looked for beside the value first, then further out."""

    values: ValueReader
    times: TimeReader | None  # None ignores the payload's times
    path: tuple[Step, ...] = ()  # empty: the whole payload, or its key "value"
    time_path: tuple[Step, ...] = ()  # empty: one of TIME_KEYS
    quality_path: tuple[Step, ...] = ()  # empty: one of QUALITY_KEYS
    good: frozenset[str] = frozenset()

    def matches(self, document: Any, indexes: Indexes) -> list[Match]:
        if self.path:
            return find(document, self.path, indexes)
        if isinstance(document, dict):
            return [(document["value"], (document,))] if "value" in document else []
        if isinstance(document, list):
            return find(document, ("value",), indexes)
        return [(document, ())]

    def read(self, match: Match, received: float, indexes: Indexes) -> Value:
        """Raises PayloadError."""
        sent, around = match
        if not around:
            return Value(None, self.values.read(sent))
        self._check_quality(around, indexes)
        number = self.values.read(sent)
        return Value(self._time(around, received, indexes), number)

    def _time(self, around: Around, received: float, indexes: Indexes) -> float | None:
        if self.times is None:
            return None
        if self.time_path:
            sent = _nearest(around, self.time_path, indexes)
            if sent is None:
                raise PayloadError(Reason.BAD_TIME, "the payload has nothing at `time_path`")
        else:
            sent = self._nearest_key(around, TIME_KEYS)
        return None if sent is None else self.times.read(sent, received)

    def _check_quality(self, around: Around, indexes: Indexes) -> None:
        if self.quality_path:
            flag = _nearest(around, self.quality_path, indexes)
        else:
            flag = self._nearest_key(around, QUALITY_KEYS)
        if flag is None:  # some gateways only say so when something is wrong
            return
        if self.quality_path or self.good:
            is_good = spelling(flag) in (self.good or GOOD)
        else:  # an unannounced "q" may as well be a flow
            is_good = not spelling(flag).startswith(_PLAINLY_BAD)
        if not is_good:
            detail = f"the sender flags it as {quoted(flag)}: check the device, or set `good`"
            raise PayloadError(Reason.BAD_QUALITY, detail)

    def _nearest_key(self, around: Around, keys: Iterable[str]) -> Any:
        for scope in around:
            for key in keys:
                if key in scope and key not in self.path:
                    return scope[key]
        return None


def _nearest(around: Around, path: tuple[Step, ...], indexes: Indexes) -> Any:
    for scope in around:
        if matches := find(scope, path, indexes):
            return matches[0][0]
    return None
