"""Reads the time that a payload gives, and judges it by the time of arrival."""

import re
from datetime import UTC, datetime, tzinfo
from typing import NamedTuple

from connectors.payloads.faults import PayloadError, Reason, quoted
from connectors.timestamps import from_epoch, parse_datetime

# Clocks that nobody has set count from 1970, 1980 or 2000.
CLOCK_IS_SET = datetime(2010, 1, 1, tzinfo=UTC).timestamp()
SKEW = 300.0  # seconds by which two sound clocks may differ
# Our own clock may be the one that is hours behind. A reading that is kept waits for its time.
FURTHEST_AHEAD = 12 * 3600.0

_EPOCH = re.compile(r"-?[0-9]+(\.[0-9]+)?([eE]\+?[0-9]+)?")
# Guessing the order of day and month would work until the month's end, and fail from the 1st on.
_DAY_OR_MONTH_FIRST = re.compile(r"[0-9]{1,2}[-/][0-9]")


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
        elif _EPOCH.fullmatch(text):
            return from_epoch(float(text))
        elif _DAY_OR_MONTH_FIRST.match(text):
            raise ValueError(text)
        else:
            moment = parse_datetime(text)
        return moment.timestamp() if moment.tzinfo else self._settle(moment, received)

    def _settle(self, local: datetime, received: float) -> float:
        """When clocks go back an hour comes twice: take the later one that has already been."""
        first = local.replace(tzinfo=self.zone).timestamp()
        second = local.replace(tzinfo=self.zone, fold=1).timestamp()
        return second if first < second <= received + SKEW else first
