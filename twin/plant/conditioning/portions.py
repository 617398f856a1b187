"""Gas meters that report portions: the gas of each interval, or of each tip."""

from collections.abc import Sequence
from typing import NamedTuple

from twin.plant.conditioning.samples import Sample
from twin.plant.units import HOUR

GAP = 2.5  # times the usual interval
LONGEST_LOGGING_INTERVAL = 6 * HOUR  # a meter that is read more rarely is read by hand


class Tally(NamedTuple):
    time: float  # up to which gas is booked
    interval: float = 0.0  # between the last two readings
    portion: float = 0.0  # the last one
    unbooked: float = 0.0  # reported at the same instant as the last reading
    first: Sample | None = None  # waits for the second reading to show how long an interval is


Outcome = tuple[Tally, Sequence[Sample]]


class Portions(NamedTuple):
    start: float
    at_intervals: bool  # tips come when they will, so a pause between them is no gap

    def take(self, tally: Tally | None, sample: Sample) -> Outcome:
        if tally is None:
            return self._begin(sample)
        if tally.first is None or sample.time <= tally.first.time:
            return self._book(tally, sample)
        rhythm = Tally(self.start, sample.time - tally.first.time, sample.value, tally.unbooked)
        tally, released = self._book(rhythm, tally.first)
        tally, following = self._book(tally, sample)
        return tally, [*released, *following]

    def _begin(self, sample: Sample) -> Outcome:
        time, portion, _ = sample
        if time <= self.start:
            return Tally(time), [Sample(time, 0.0, time)]  # gas from before the batch
        if self.at_intervals and time - self.start > HOUR:  # it may have been connected late
            return Tally(time, first=sample), ()
        return Tally(time, portion=portion), [Sample(time, portion, self.start)]

    def _book(self, tally: Tally, sample: Sample) -> Outcome:
        time, portion, _ = sample
        if time <= tally.time:
            return tally._replace(unbooked=tally.unbooked + portion), ()
        after = Tally(time, time - tally.time, portion)
        gas = portion + tally.unbooked
        if self.at_intervals and _follows_lost_reports(tally, sample):
            since = time - tally.interval
            return after, [Sample(since, 0.0, since), Sample(time, gas, since)]
        return after, [Sample(time, gas, tally.time)]


def _follows_lost_reports(tally: Tally, sample: Sample) -> bool:
    """After a gap, a logger reports its last interval only, while a gas bag holds it all.

    The portion is taken for whichever it is nearer to in ratio.
    """
    if not 0 < tally.interval < LONGEST_LOGGING_INTERVAL:
        return False
    intervals = (sample.time - tally.time) / tally.interval
    return intervals > GAP and sample.value <= tally.portion * intervals**0.5
