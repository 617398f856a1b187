"""Checks for probes and gas analysers: one odd reading between two that agree is dropped."""

from collections.abc import Sequence
from typing import NamedTuple

from twin.plant.conditioning.samples import Sample
from twin.plant.units import DAY, HOUR

# Air dilutes the sample. Real gas does not lose a third of a component and win it back at once.
COLLAPSE_RATIO = 2 / 3
SMALLEST_COLLAPSE = 0.05
# A repeated value is a new measurement only after a pause, or once it has stood for very long.
ANALYSER_PAUSE = 3 * HOUR
LONGEST_REPEAT = DAY


class Trace(NamedTuple):
    accepted: Sample
    held: Sample | None = None


class Probe(NamedTuple):
    """A temperature or pH. Readings far apart, as when taken by hand, are never doubted."""

    largest_step: float

    def take(self, trace: Trace | None, sample: Sample) -> tuple[Trace, Sequence[Sample]]:
        if trace is None:
            return Trace(sample), [sample]
        accepted, held = trace
        if held is None and self._jumps(accepted, sample):
            return Trace(accepted, sample), ()
        if held is None or abs(sample.value - accepted.value) <= self.largest_step:
            return Trace(sample), [sample]
        return Trace(sample), [held, sample]

    def _jumps(self, earlier: Sample, later: Sample) -> bool:
        is_soon = later.time - earlier.time <= HOUR
        return is_soon and abs(later.value - earlier.value) > self.largest_step


class Analysis(NamedTuple):
    heard: float  # when the analyser last reported
    latest: Sample  # its last measurement, at the time it was first reported
    before_collapse: float | None = None  # set while `latest` waits for the next measurement


class Analyser:
    """A share of methane or CO2. A low start and a fall that lasts both pass."""

    def take(self, analysis: Analysis | None, sample: Sample) -> tuple[Analysis, Sequence[Sample]]:
        if analysis is None:
            return Analysis(sample.time, sample), [sample]
        if _repeats(analysis, sample):
            return analysis._replace(heard=sample.time), ()
        level, released = analysis.latest.value, []
        if analysis.before_collapse is not None:
            if _collapses(sample.value, analysis.latest.value):
                level = analysis.before_collapse
            else:
                released.append(analysis.latest)
        if _collapses(level, sample.value):
            return Analysis(sample.time, sample, level), released
        return Analysis(sample.time, sample), [*released, sample]


def _repeats(analysis: Analysis, sample: Sample) -> bool:
    return (
        sample.value == analysis.latest.value
        and sample.time - analysis.heard < ANALYSER_PAUSE
        and sample.time - analysis.latest.time < LONGEST_REPEAT
    )


def _collapses(level: float, value: float) -> bool:
    return value < COLLAPSE_RATIO * level and level - value > SMALLEST_COLLAPSE
