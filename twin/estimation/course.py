"""A whole batch of the unfiltered model in one go, for those who run it again and again.

How the batch was operated is worked out once. Each run with other parameters is then compiled
code from one action to the next.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from twin.estimation.drive import Driver
from twin.estimation.loading import Load, load
from twin.estimation.operations import apply, pieces
from twin.model.compiler import compiled
from twin.model.constants import Array, Constants
from twin.model.integrator import LONGEST_STEP, PUMPED, TEMPERATURE, integrate
from twin.model.outputs import OUTPUTS, observe
from twin.model.parameters import PARAMETERS
from twin.plant.batch import Batch
from twin.plant.config import Reactor
from twin.plant.observations import Interval

_OUTPUTS = len(OUTPUTS)


class Course:
    """`times` holds the batch's start, the end of every step, and the further `stops`."""

    def __init__(
        self,
        reactor: Reactor,
        batch: Batch,
        intervals: Iterable[Interval],
        stops: Iterable[float] = (),
    ) -> None:
        self._reactor, self._batch = reactor, batch
        start, loaded = batch.start.timestamp(), self._load({})
        driver = Driver(reactor, loaded, start)
        drive, spells = driver.start(), []
        parts = list(_cut(intervals, sorted(set(stops))))
        for part in parts:
            drive, spell = driver.advance(drive, part.observations, part.end)
            spells.append(spell)
        self._schedule = np.array(spells)
        self._actions = {row + 1: part.actions for row, part in enumerate(parts) if part.actions}
        self.times = np.array([part.end for part in parts])
        self.temperatures = self._schedule[:, TEMPERATURE]
        self.pumped = self._schedule[:, PUMPED] * (loaded.stirring is None)  # m3/d
        self.parameters = {name: float(loaded.constants[name][0]) for name in PARAMETERS}

    def run(self, changes: Mapping[str, float]) -> Array:
        """A row of OUTPUTS for each of `times`, with these parameters in place of the reactor's."""
        loaded = self._load(changes)
        amounts, constants = loaded.state[None].copy(), loaded.constants
        rows = []
        for first, last in pairwise(sorted({0, *self._actions, len(self._schedule)})):
            rows.append(_trace(amounts, constants, self._schedule[first:last]))
            for action in self._actions.get(last, ()):
                apply(amounts, action, constants)
            rows[-1][-1] = observe(amounts, constants, self.temperatures[last - 1])[0]
        return np.concatenate(rows)

    def _load(self, changes: Mapping[str, float]) -> Load:
        parameters = self._reactor.parameters | dict(changes)
        return load(self._reactor.model_copy(update={"parameters": parameters}), self._batch)


def _cut(intervals: Iterable[Interval], stops: Sequence[float]) -> Iterator[Interval]:
    for interval in intervals:
        for start, end, observations, actions in pieces(interval):
            for stop in stops[bisect_right(stops, start) : bisect_left(stops, end)]:
                taken = bisect_right(observations, stop, key=lambda seen: seen.time)
                yield Interval(start, stop, observations[:taken])
                start, observations = stop, observations[taken:]
            yield Interval(start, end, observations, actions)


@compiled
def _trace(amounts: Array, constants: Constants, schedule: Array) -> Array:
    outputs = np.empty((len(schedule), _OUTPUTS))
    for row in range(len(schedule)):
        integrate(amounts, constants, schedule[row : row + 1], LONGEST_STEP)
        observed = observe(amounts, constants, schedule[row, TEMPERATURE])
        for column in range(_OUTPUTS):
            outputs[row, column] = observed[0, column]
    return outputs
