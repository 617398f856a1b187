"""Keeps one batch's stored results in step with its stored inputs."""

from collections import deque
from collections.abc import Mapping
from math import inf

from connectors.store import Store
from connectors.store.batches import StoredBatch
from connectors.store.results import AlertEvent, Estimate
from twin.alerts.watch import Alert
from twin.plant.intervals import Inputs
from twin.plant.units import HOUR
from twin.service import outlook
from twin.service.archive import actions_of, readings_of
from twin.service.checkpoints import CheckpointKeeper
from twin.service.setup import Setup
from twin.service.tracker import State, Tracker
from twin.service.transitions import BATCH_ENDED, transitions

STEPS_AT_A_TIME = 96  # then other batches have their turn
STATES_IN_MEMORY = 3  # so that a reading a few minutes late needs no checkpoint
FORECAST_EVERY = HOUR


class LiveBatch:
    def __init__(self, store: Store, stored: StoredBatch) -> None:
        self._store = store
        self._stored = stored
        self.setup = Setup.load(store, stored)
        self.timeline = self.setup.timeline
        self.tracker = Tracker(self.setup)
        self._checkpoints = CheckpointKeeper(store, stored, self.timeline)
        self._recent = deque([self._resume()], maxlen=STATES_IN_MEMORY)
        self._forecast_due = -inf
        self.is_concluded = False
        self.alerts: Mapping[str, Alert] = {}  # that stand, as worded with the last forecast
        self.present: State | None = None  # as last concluded; other threads may read it

    @property
    def state(self) -> State:
        return self._recent[-1]

    @property
    def time(self) -> float:
        return self.timeline.end_of(self.state.step)

    def go_back_before(self, time: float) -> None:
        """Forget every state that `time` is part of. Their checkpoints must be gone already."""
        if time > self.time:
            return
        sound = [state for state in self._recent if self.timeline.end_of(state.step) < time]
        if not sound:
            self._forecast_due = -inf
        self._recent = deque(sound or [self._resume()], maxlen=STATES_IN_MEMORY)
        self.is_concluded = False

    def advance_toward(self, last_step: int) -> None:
        """Compute and store some more steps. If one fails, those before it are stored."""
        state = self.state
        first, last = state.step + 1, min(last_step, state.step + STEPS_AT_A_TIME)
        inputs = self._inputs(first, last)
        states: list[State] = []
        estimates: list[Estimate] = []
        events: list[AlertEvent] = []
        try:
            while state.step < last:
                before = state.watch.active
                state, estimate = self.tracker.advance(state, inputs)
                since, time = self.timeline.bounds(state.step)
                states.append(state)
                estimates.append(Estimate(time, estimate))
                events += transitions(before, state.watch.active, since, time)
                if inputs.actions(state.step):
                    self._forecast_due = -inf
        finally:
            if states:
                self._save(states, estimates, events, last_step)

    def conclude(self, end: float | None) -> None:
        """With the newest step stored: take back what lies beyond it, and look ahead."""
        store, stored, estimator = self._store, self._stored, self.tracker.estimator
        forecast = None
        has_news = _identities(self.alerts) != _identities(self.state.watch.active)
        if end is None and (has_news or self.time >= self._forecast_due):
            forecast = estimator.forecast(self.state.belief)
            self.alerts = self.tracker.restate(self.state)
        with store.transaction():
            store.results.remove_from(stored, self.time + 1)
            if end is not None:
                store.results.put_forecast(stored, None)
                self._clear_alerts(max(end, self.time + 1))
            elif forecast:
                store.results.put_forecast(stored, forecast._asdict())
            outlook.save_summary(store, stored, estimator.assess(self.state.belief), forecast)
        if forecast:
            self._forecast_due = (
                self.time + FORECAST_EVERY - (self.time - stored.start) % FORECAST_EVERY
            )
        self.present, self.is_concluded = self.state, True

    def _resume(self) -> State:
        return self._checkpoints.newest() or self.tracker.start()

    def _inputs(self, first: int, last: int) -> Inputs:
        # A second's margin, so that only Inputs decides which step a boundary belongs to.
        since = self.timeline.end_of(first - 1) - 1 if first else -inf
        until = self.timeline.end_of(last) + 1
        return Inputs(
            self.setup.reactor,
            self.timeline,
            readings_of(self._store, self.setup, since, until),
            actions_of(self._store, self.setup, since, until),
        )

    def _save(
        self, states: list[State], estimates: list[Estimate], events: list[AlertEvent], goal: int
    ) -> None:
        store, stored = self._store, self._stored
        plan = self.tracker.estimator.forecast(states[0].belief) if states[0].step == 0 else None
        with store.transaction():
            store.results.put_estimates(stored, estimates)
            store.results.replace_alerts(stored, self.time + 1, estimates[-1].time, events)
            self._checkpoints.save(
                [s for s in states if self._checkpoints.wants(s.step, goal)], goal
            )
            if plan:
                outlook.save_plan(store, stored, plan)
        self._recent.extend(states)
        self.is_concluded = False

    def _clear_alerts(self, time: float) -> None:
        events = [
            AlertEvent(time, name, "cleared", alert.severity, BATCH_ENDED)
            for name, alert in self.state.watch.active.items()
        ]
        self._store.results.replace_alerts(self._stored, time, time, events)


def _identities(alerts: Mapping[str, Alert]) -> set[tuple[str, float, str]]:
    return {(alert.name, alert.time, alert.severity) for alert in alerts.values()}
