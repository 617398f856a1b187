"""Learns how long it usually takes for something to happen again."""

from typing import NamedTuple

from twin.plant.units import DAY, MINUTE

DAYS_REMEMBERED = 7
GAPS_TO_LEARN = 3
TIME_TO_LEARN = 10 * MINUTE  # so that one burst of messages is not taken for a rhythm


class Rhythm(NamedTuple):
    """The usual gap is the second longest of each recent day's longest.

    So a pause that comes every night is usual, and a single outage is not.
    """

    usual: float | None = None  # None until enough gaps were seen
    longest: tuple[float, ...] = ()  # by day, newest last
    day_ends: float = float("-inf")
    gaps: int = 0  # counted until there are enough

    def after(self, gap: float, time: float) -> "Rhythm":
        """It happened again at `time`, after `gap`."""
        usual, longest, day_ends, gaps = self
        if gap <= 0 or (usual is not None and time < day_ends and gap <= longest[-1]):
            return self
        if time < day_ends:
            longest = (*longest[:-1], max(gap, longest[-1]))
        else:
            longest, day_ends = (*longest[1 - DAYS_REMEMBERED :], gap), time + DAY
        gaps = min(gaps + 1, GAPS_TO_LEARN)
        watched_enough = len(longest) > 1 or time >= day_ends - DAY + TIME_TO_LEARN
        if gaps == GAPS_TO_LEARN and watched_enough:
            usual = sorted(longest)[-2 if len(longest) > 2 else -1]
        return Rhythm(usual, longest, day_ends, gaps)
