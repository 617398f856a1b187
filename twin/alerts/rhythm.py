"""Learns how long it usually takes for something to happen again."""

from typing import NamedTuple

from twin.plant.units import DAY

DAYS_REMEMBERED = 7
GAPS_TO_LEARN = 3


class Rhythm(NamedTuple):
    """The usual gap is the second longest of each recent day's longest.

    So a pause that comes every night is usual, and a single outage is not.
    """

    last: float | None = None  # when it last happened
    usual: float | None = None  # None until enough gaps were seen
    gaps: int = 0
    longest: tuple[float, ...] = ()  # by day, newest last
    day_ends: float = float("-inf")

    def after(self, gap: float, time: float) -> "Rhythm":
        """It happened again at `time`, after `gap`."""
        _, usual, gaps, longest, day_ends = self
        if time >= day_ends:
            longest, day_ends = (*longest[1 - DAYS_REMEMBERED :], gap), time + DAY
        elif gap > longest[-1]:
            longest = (*longest[:-1], gap)
        elif usual is not None:
            return Rhythm(time, usual, gaps + 1, longest, day_ends)
        if gaps + 1 >= GAPS_TO_LEARN:
            usual = sorted(longest)[-2 if len(longest) > 2 else -1]
        return Rhythm(time, usual, gaps + 1, longest, day_ends)

    def through(self, times: list[float]) -> "Rhythm":
        """It happened at each of `times`, which are in order."""
        if not times:
            return self
        previous, gap = times[0] if self.last is None else self.last, 0.0
        for time in times:
            if time - previous > gap:
                gap = time - previous
            previous = time
        return self.after(gap, previous) if gap else self._replace(last=previous)
