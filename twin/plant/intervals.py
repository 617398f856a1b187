"""Cuts a batch's time into steps, and sorts what happened into them."""

from collections import defaultdict
from collections.abc import Iterable
from math import ceil, floor
from typing import NamedTuple

from twin.plant.actions import Action
from twin.plant.conditioning import Conditioner
from twin.plant.config import Reactor
from twin.plant.observations import Interval, Reading
from twin.plant.sensors import Measures
from twin.plant.units import DAY

# A pump that reports only its changes may have said its last word before the batch began.
CARRIED_OVER = (Measures.PUMP_STATE, Measures.PUMP_FLOW)
CARRY_OVER_LIMIT = DAY
_ROUNDING = 1e-9  # of a step


class Timeline(NamedTuple):
    """Step 0 is the start itself. Each later step includes its end but not its beginning."""

    start: float
    step: float

    def end_of(self, index: int) -> float:
        return self.start + index * self.step

    def step_holding(self, time: float) -> int:
        return max(0, ceil((time - self.start) / self.step - _ROUNDING))

    def last_step_by(self, time: float) -> int:
        """The last step that is complete at `time`; negative before the start."""
        return floor((time - self.start) / self.step + _ROUNDING)

    def bounds(self, index: int) -> tuple[float, float]:
        return self.end_of(max(0, index - 1)), self.end_of(index)


class Inputs:
    """A batch's readings and actions, by step. The order in which they are added is irrelevant."""

    def __init__(
        self,
        reactor: Reactor,
        timeline: Timeline,
        readings: Iterable[Reading] = (),
        actions: Iterable[Action] = (),
    ) -> None:
        self._timeline = timeline
        self._carried = set(reactor.sensors_of(*CARRIED_OVER))
        self._readings: dict[int, dict[tuple[float, str], Reading]] = defaultdict(dict)
        self._actions: dict[int, list[Action]] = defaultdict(list)
        for reading in readings:
            self.add(reading)
        for action in actions:
            self._actions[timeline.step_holding(action.time.timestamp())].append(action)

    def bears_on_batch(self, reading: Reading) -> bool:
        reach = CARRY_OVER_LIMIT if reading.sensor in self._carried else 0.0
        return reading.time >= self._timeline.start - reach

    def add(self, reading: Reading) -> None:
        """A second value for the same sensor and time replaces the first."""
        if self.bears_on_batch(reading):
            self._readings[self._timeline.step_holding(reading.time)][reading[:2]] = reading

    def readings(self, index: int) -> list[Reading]:
        readings = sorted(self._readings.get(index, {}).values())
        if index > 0:
            return readings
        newest = {reading.sensor: reading for reading in readings}
        return sorted(reading._replace(time=self._timeline.start) for reading in newest.values())

    def actions(self, index: int) -> tuple[Action, ...]:
        return tuple(self._actions.get(index, ()))


def intervals(
    reactor: Reactor,
    timeline: Timeline,
    until: float,
    readings: Iterable[Reading],
    actions: Iterable[Action] = (),
) -> list[Interval]:
    """Every step that is complete at `until`, with its checked observations."""
    inputs = Inputs(reactor, timeline, readings, actions)
    conditioner = Conditioner(reactor, timeline.start)
    memory = conditioner.start()
    steps = []
    for index in range(timeline.last_step_by(until) + 1):
        start, end = timeline.bounds(index)
        memory, observations = conditioner.condition(memory, inputs.readings(index), end)
        steps.append(Interval(start, end, observations, inputs.actions(index)))
    return steps
