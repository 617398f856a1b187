"""Checks for scales and level gauges: leaning is dropped, tares are undone, real water passes."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from twin.plant.conditioning.samples import Sample
from twin.plant.units import DAY, HOUR, MINUTE

# Shares of the load by which it may always change from one reading to the next. Leaning only adds
# weight, whereas a pump takes up to a quarter of a pilot's tank within ten minutes.
ORDINARY_FALL = 0.4
ORDINARY_RISE = 0.02
SWING_MARGIN = 2.0  # a step is a jump when it is this many times the largest recent step
SWING_GROWTH = 4.0  # the most that one jump widens the swing by
SWING_HALF_LIFE = 3 * DAY
LONGEST_LEAN = 15 * MINUTE
EMPTY = 0.05  # share of the load that may be left on the display after a tare


class Weighing(NamedTuple):
    time: float
    shown: float  # the last reading that was accepted
    tare: float = 0.0  # what tares have taken off the display
    swing: float = 0.0  # the largest recent step
    last_tare: Sample | None = None  # when, and how much
    held: tuple[Sample, ...] = ()  # the readings since a jump, at most one a minute

    def is_large(self, step: float) -> bool:
        share = ORDINARY_FALL if step < 0 else ORDINARY_RISE
        return abs(step) > share * abs(self.shown + self.tare)


Outcome = tuple[Weighing, Sequence[Sample]]


class Scale(NamedTuple):
    can_be_tared: bool  # a level that drops to zero and stays there is an empty tank

    def take(self, weighing: Weighing | None, sample: Sample) -> Outcome:
        if weighing is None:
            return Weighing(sample.time, sample.value), [sample]
        if not weighing.held:
            return self._follow(weighing, sample)
        first = weighing.held[0]
        if abs(sample.value - weighing.shown) < abs(first.value - weighing.shown) / 2:
            return self._follow(
                weighing._replace(swing=_swing_after_jump(weighing), held=()), sample
            )
        if sample.time - first.time >= LONGEST_LEAN:
            weighing, released = self._accept_jump(weighing)
            weighing, following = self._follow(weighing, sample)
            return weighing, [*released, *following]
        if sample.time - weighing.held[-1].time >= MINUTE:
            return weighing._replace(held=(*weighing.held, sample)), ()
        return weighing, ()

    def _follow(self, weighing: Weighing, sample: Sample) -> Outcome:
        step = sample.value - weighing.shown
        is_unusual = abs(step) > SWING_MARGIN * weighing.swing
        if is_unusual and (weighing.is_large(step) or self._is_tare(weighing, sample)):
            return weighing._replace(held=(sample,)), ()
        faded = weighing.swing * 0.5 ** ((sample.time - weighing.time) / SWING_HALF_LIFE)
        swing, tare = max(faded, abs(step)), weighing.tare
        after = Weighing(sample.time, sample.value, tare, swing, weighing.last_tare)
        return after, [Sample(sample.time, sample.value + tare)]

    def _is_tare(self, weighing: Weighing, sample: Sample) -> bool:
        """Whether the display went to zero at one stroke."""
        return (
            abs(sample.value) <= max(weighing.swing, EMPTY * abs(weighing.shown))
            and abs(sample.value - weighing.shown) > SWING_MARGIN * weighing.swing
            and self.can_be_tared
        )

    def _accept_jump(self, weighing: Weighing) -> Outcome:
        first, *others = weighing.held
        jump = first.value - weighing.shown
        tare, last_tare = weighing.tare, weighing.last_tare
        if last_tare and _undoes(last_tare, first.time, jump):
            tare, last_tare = tare - last_tare.value, None
        elif self._is_tare(weighing, first) and first.time - weighing.time <= HOUR:
            tare, last_tare = tare - jump, Sample(first.time, -jump)
        latest = weighing.held[-1]
        steps = (abs(later.value - earlier.value) for earlier, later in pairwise(weighing.held))
        swing = max([_swing_after_jump(weighing), *steps])
        return Weighing(latest.time, latest.value, tare, swing, last_tare), [
            Sample(first.time, first.value + tare, since=first.time),
            *(Sample(other.time, other.value + tare) for other in others),
        ]


def _swing_after_jump(weighing: Weighing) -> float:
    """A jump that a pump could have made widens the swing, and is ordinary after a few repeats."""
    landing = weighing.held[0].value
    jump = landing - weighing.shown
    is_heavy_lean = jump > ORDINARY_FALL * abs(weighing.shown + weighing.tare)
    if is_heavy_lean or abs(landing) <= EMPTY * abs(weighing.shown):
        return weighing.swing
    return max(weighing.swing, min(abs(jump), SWING_GROWTH * weighing.swing))


def _undoes(tare: Sample, time: float, jump: float) -> bool:
    """The load is back: the scale had dropped out, or the tank was emptied and filled again."""
    return time - tare.time <= DAY and abs(jump - tare.value) <= abs(tare.value) / 4
