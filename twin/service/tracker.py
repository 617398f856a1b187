"""One step of the twin, from readings to estimate and alerts. Replay and live service share it."""

from collections.abc import Mapping, Sequence
from math import isfinite
from typing import NamedTuple

from twin.alerts.watch import Alert, Evidence, Watch, WatchState
from twin.estimation.estimator import Belief, Estimator
from twin.plant.conditioning import Conditioner, Memory
from twin.plant.intervals import Inputs
from twin.plant.observations import Interval, Reading
from twin.service.setup import Setup


class State(NamedTuple):
    """All that the twin knows of a batch after a step. To go back is to resume an old one."""

    step: int  # -1 before the first
    memory: Memory
    belief: Belief
    watch: WatchState


class Outcome(NamedTuple):
    state: State
    estimate: Mapping[str, float]


class Tracker:
    def __init__(self, setup: Setup) -> None:
        self.timeline = setup.timeline
        self.estimator = Estimator(setup.reactor, setup.batch)
        self._conditioner = Conditioner(setup.reactor, self.timeline.start)
        self._watch = Watch(setup.reactor, setup.batch, setup.zone)

    def start(self) -> State:
        return State(-1, self._conditioner.start(), self.estimator.start(), self._watch.start())

    def advance(self, state: State, inputs: Inputs) -> Outcome:
        step = state.step + 1
        start, end = self.timeline.bounds(step)
        readings = inputs.readings(step)

        memory, observations = self._conditioner.condition(state.memory, readings, end)
        interval = Interval(start, end, observations, inputs.actions(step))
        belief = self.estimator.advance(state.belief, interval)
        estimate = self.estimator.describe(belief)
        if not all(map(isfinite, estimate.values())):
            raise ArithmeticError("the estimate is not finite")
        watch = self._watch.review(
            state.watch, self._evidence(belief, interval, readings, estimate)
        )
        return Outcome(State(step, memory, belief, watch), estimate)

    def restate(self, state: State) -> Mapping[str, Alert]:
        """The standing alerts with present figures and advice. This costs a remedy's search."""
        now = self.timeline.end_of(state.step)
        estimate = self.estimator.describe(state.belief)
        evidence = self._evidence(state.belief, Interval(now, now), (), estimate)
        return self._watch.restate(state.watch, evidence)

    def _evidence(
        self,
        belief: Belief,
        interval: Interval,
        readings: Sequence[Reading],
        estimate: Mapping[str, float],
    ) -> Evidence:
        assessment = self.estimator.assess(belief)
        return Evidence(
            interval, readings, estimate, assessment, lambda: self.estimator.remedy(belief)
        )
