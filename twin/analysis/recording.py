"""A batch as it was recorded, or as it is planned."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self

import numpy as np

from twin.model.published.interface import Array
from twin.plant.batch import Batch
from twin.plant.config import Reactor
from twin.plant.intervals import Timeline, intervals
from twin.plant.observations import Interval, Observation, Reading
from twin.plant.sensors import Measures, Sensor
from twin.plant.units import DAY


class Recording(NamedTuple):
    name: str
    reactor: Reactor
    batch: Batch
    intervals: Sequence[Interval]

    @property
    def start(self) -> float:
        return self.batch.start.timestamp()

    @property
    def days(self) -> float:
        return (self.intervals[-1].end - self.start) / DAY

    def until(self, day: float) -> Self:
        """Up to the end of the step that holds `day`."""
        end = self.start + day * DAY
        return self._replace(intervals=[step for step in self.intervals if step.start < end])

    def observations(self, sensor: str) -> list[Observation]:
        seen = (observation for step in self.intervals for observation in step.observations)
        return sorted((o for o in seen if o.sensor == sensor), key=lambda o: o.time)


def planned(
    reactor: Reactor, batch: Batch, step: float, days: float, rhythm: tuple[float, float] | None
) -> Recording:
    """A batch whose pump runs for `rhythm[0]` seconds in every `rhythm[1]`, if that is known."""
    timeline = Timeline(batch.start.timestamp(), step)
    until = timeline.end_of(timeline.step_holding(timeline.start + days * DAY))
    readings = []
    if rhythm:
        running, period = rhythm
        readings = [Reading(timeline.start, "pump", float(running > 0))]
        if 0 < running < period:
            starts = np.arange(timeline.start, until, period).tolist()
            readings += [Reading(time, "pump", 1.0) for time in starts]
            readings += [Reading(time + running, "pump", 0.0) for time in starts]
    sensors = {"pump": Sensor(measures=Measures.PUMP_STATE)} if rhythm else {}
    reactor = reactor.model_copy(update={"sensors": sensors})
    return Recording(batch.label, reactor, batch, intervals(reactor, timeline, until, readings))


def running_total(increments: Iterable[Observation]) -> tuple[Array, Array]:
    """The times of a counter's increments, and the gas counted by then."""
    times, amounts = np.reshape([(o.time, o.value) for o in increments], (-1, 2)).T
    return times, np.cumsum(amounts)
