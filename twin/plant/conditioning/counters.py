"""Turns a running gas counter into increments, through resets, wraps and false readings.

Values are the numbers as sent, since it is they that wrap at 16 or 32 bits.
"""

from collections.abc import Sequence
from typing import NamedTuple

from twin.plant.conditioning.samples import Sample
from twin.plant.units import HOUR

# Multiples of the recent rate. Measured bottles at most treble theirs from one hour to the next.
SURGE = 5.0  # a faster rise waits for the next reading to confirm it
IMPOSSIBLE = 100.0  # a faster one is not gas even if it lasts: the counter was set or replaced
FIRST_RISE = 0.05  # share of the total that may be added unconfirmed while no rate is known
PATIENCE = 4  # readings to wait for a counter that has jumped to move on
RATE_MEMORY = HOUR
WRAPS = (2.0**16, 2.0**32)


class Count(NamedTuple):
    time: float  # of the last reading that was accepted
    total: float
    moved: float  # when the total last rose
    rate: float = 0.0  # per second; 0 until it has risen
    tick: float = 0.0  # the smallest rise so far, taken as the counter's resolution
    former: float | None = None  # the total before a reset, for as long as it may come back
    held: tuple[Sample, ...] = ()

    def allowance(self, time: float) -> float:
        """The largest rise by `time` that needs no confirmation."""
        if not self.rate:
            return FIRST_RISE * abs(self.total)
        return SURGE * (self.rate * (time - self.time) + self.tick)


Outcome = tuple[Count, Sequence[Sample]]


class RunningTotal:
    def take(self, count: Count | None, sample: Sample) -> Outcome:
        if count is None:
            first = Count(sample.time, sample.value, moved=sample.time)
            return first, [Sample(sample.time, 0.0, sample.time)]
        if sample.time <= (count.held[-1].time if count.held else count.time):
            return count, ()
        if not count.held:
            return _follow(count, sample)
        settle = _settle_fall if count.held[0].value < count.total else _settle_leap
        settled = settle(count, sample)
        if settled is None:
            return count._replace(held=(*count.held, sample)), ()
        count, released = settled
        count, following = _follow(count._replace(held=()), sample)
        return count, [*released, *following]


def _follow(count: Count, sample: Sample) -> Outcome:
    rise = sample.value - count.total
    if 0 <= rise <= count.allowance(sample.time):
        return _book(count, sample, rise)
    return count._replace(held=(sample,)), ()


def _book(count: Count, sample: Sample, rise: float) -> Outcome:
    """Accept `sample` as the new total, reached by `rise` of gas."""
    time = sample.time
    increment = [Sample(time, rise, count.time)]
    if rise <= 0:
        return count._replace(time=time, total=sample.value), increment
    span = time - count.moved
    weight = span / (span + RATE_MEMORY) if count.rate else 1.0
    rate = count.rate + weight * (rise / span - count.rate)
    return Count(time, sample.value, time, rate, min(rise, count.tick or rise)), increment


def _start_afresh(count: Count, time: float, total: float) -> Outcome:
    return count._replace(time=time, total=total, moved=time), [Sample(time, 0.0, time)]


def _rate_between(earlier: Sample, later: Sample) -> float:
    return max(later.value - earlier.value, 0.0) / (later.time - earlier.time)


def _settle_leap(count: Count, sample: Sample) -> Outcome | None:
    """What a sudden rise was, in the light of `sample`; None if that is still open."""
    leap, *others = count.held
    latest = count.held[-1]
    if sample.value < latest.value:
        return count, ()  # a false spike
    is_doubtful = sample.value == latest.value or _is_impossible(count, leap, count.rate)
    if is_doubtful and len(count.held) < PATIENCE:
        return None
    if count.former is not None and leap.value >= count.former:  # the zeros before were false
        count, increments = _book(count, leap, leap.value - count.former)
    elif _is_impossible(count, leap, max(count.rate, _rate_between(leap, sample))):
        count, increments = _start_afresh(count, leap.time, leap.value)
    else:
        count, increments = _book(count, leap, leap.value - count.total)
    for other in others:
        count, increment = _book(count, other, other.value - count.total)
        increments = [*increments, *increment]
    return count, increments


def _is_impossible(count: Count, leap: Sample, rate: float) -> bool:
    """A gateway may have repeated an old value, so the time counts from the last movement."""
    usual_rise = rate * (leap.time - count.moved) + count.tick
    return rate > 0 and leap.value - count.total > IMPOSSIBLE * usual_rise


def _settle_fall(count: Count, sample: Sample) -> Outcome | None:
    """What a fall was, in the light of `sample`; None if that is still open."""
    bottom = count.held[-1]
    if _has_come_back(count, sample):
        return count, ()  # a false zero
    if sample.value <= bottom.value and len(count.held) < PATIENCE:
        return None  # a reset that is smeared over several rows, or false zeros in a row
    rate_after = _rate_between(bottom, sample)
    if (rise := _rise_through_wrap(count, bottom, rate_after)) is not None:
        return _book(count, bottom, rise)
    if count.total - bottom.value <= min(count.allowance(bottom.time), count.total / 2):
        # Jitter or a little gas drawn back: nothing counts until the old total is passed.
        return _book(count, Sample(bottom.time, count.total), 0.0)
    return _restart(count, bottom, rate_after or count.rate)


def _has_come_back(count: Count, sample: Sample) -> bool:
    """A small total is soon passed by a counter that restarted. The recent rate tells which."""
    if sample.value < count.total:
        return False
    as_restart, as_return = sample.value, sample.value - count.total
    expected = count.rate * (sample.time - count.time)
    return abs(as_return - expected) <= abs(as_restart - expected)


def _rise_through_wrap(count: Count, sample: Sample, rate_after: float) -> float | None:
    expected = max(count.rate, rate_after) * (sample.time - count.time)
    if count.total % 1 == 0 and sample.value % 1 == 0:
        for modulus in WRAPS:
            rise = sample.value + modulus - count.total
            if count.total < modulus and 0 < rise <= 2 * (expected + count.tick):
                return rise
    return None


def _restart(count: Count, bottom: Sample, rate: float) -> Outcome:
    """Keep what was counted since a reset. The gas just before it is lost.

    The moment of the reset is not reported, so it is worked out from the rate.
    """
    former = count.total
    counted_from_zero = 0 < bottom.value <= 2 * rate * (bottom.time - count.time)
    reset = max(bottom.time - bottom.value / rate, count.time) if counted_from_zero else bottom.time
    if reset >= bottom.time:
        return _start_afresh(count._replace(former=former), bottom.time, bottom.value)
    count, fresh_start = _start_afresh(count, reset, 0.0)
    count, increment = _book(count, bottom, bottom.value)
    return count, [*fresh_start, *increment]
