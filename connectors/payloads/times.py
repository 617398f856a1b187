"""Reads the time that a payload gives, and judges it by the time of arrival."""

import math
from datetime import UTC, datetime, tzinfo
from typing import NamedTuple

from connectors.payloads.faults import PayloadError, Reason, quoted

# Clocks that nobody has set count from 1970, 1980 or 2000.
CLOCK_IS_SET = datetime(2010, 1, 1, tzinfo=UTC).timestamp()
SKEW = 300.0  # seconds by which two sound clocks may differ
# Our own clock may be the one that is hours behind. A reading that is kept waits for its time.
FURTHEST_AHEAD = 12 * 3600.0
# Seconds since 1970 stay below this until the year 5138, and finer units passed it in 1973.
LARGEST_SECONDS = 1e11


class TimeReader(NamedTuple):
    zone: tzinfo  # of times without an offset
    pattern: str | None = None  # as for strptime

    def read(self, sent: object, received: float) -> float | None:
        """Seconds since 1970, or None if the sender's clock is not set. Raises PayloadError."""
        try:
            time = self._parse(sent, received)
        except (ValueError, OverflowError):
            raise PayloadError(
                Reason.BAD_TIME,
                f"{quoted(sent)} is no time: set `time_format`, `time_path` or `ignore_time`",
            ) from None
        if time > received + FURTHEST_AHEAD:
            raise PayloadError(
                Reason.FUTURE,
                f"{quoted(sent)} lies {(time - received) / 86400:.1f} days ahead:"
                " check the clocks of the sender and of this computer, or set `ignore_time`",
            )
        return time if time >= CLOCK_IS_SET else None

    def _parse(self, sent: object, received: float) -> float:
        text = str(sent).strip()
        if self.pattern:
            moment = datetime.strptime(text, self.pattern)  # noqa: DTZ007 (the zone comes next)
        elif text[4:5] == "-":
            moment = datetime.fromisoformat(text)
        else:
            return _epoch_seconds(float(text))
        return moment.timestamp() if moment.tzinfo else self._settle(moment, received)

    def _settle(self, local: datetime, received: float) -> float:
        """When clocks go back an hour comes twice: take the later one that has already been."""
        first = local.replace(tzinfo=self.zone).timestamp()
        second = local.replace(tzinfo=self.zone, fold=1).timestamp()
        return second if first < second <= received + SKEW else first


def _epoch_seconds(count: float) -> float:
    if not math.isfinite(count):
        raise ValueError(count)
    for per_second in (1, 1e3, 1e6):
        if count < LARGEST_SECONDS * per_second:
            return count / per_second
    return count / 1e9
