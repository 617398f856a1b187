"""Runs the twin over recorded logs, and shows what an operator would have seen at each moment."""

import csv
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from connectors.store.results import AlertEvent, Estimate
from twin.errors import InputError
from twin.estimation.results import FIELDS
from twin.plant.intervals import Inputs
from twin.plant.observations import Reading
from twin.plant.units import DAY
from twin.service.logs import LoggedReading
from twin.service.setup import LONGEST_BATCH, Setup
from twin.service.tracker import State, Tracker
from twin.service.transitions import transitions


class Moment(NamedTuple):
    estimate: Estimate
    events: list[AlertEvent]
    state: State


class Replay:
    def __init__(self, setup: Setup, logged: Sequence[LoggedReading]) -> None:
        self.setup = setup
        self.tracker = Tracker(setup)
        self._logged = logged
        self.steps = setup.timeline.last_step_by(self._last_reading()) + 1

    def moments(self) -> Iterator[Moment]:
        """One for each step. A late reading changes the present, not the moments already given."""
        timeline = self.setup.timeline
        inputs = Inputs(self.setup.reactor, timeline)
        arrivals = self._arrivals(inputs)
        rewinds = {
            step: earliest
            for step, readings in arrivals.items()
            if (earliest := timeline.step_holding(min(readings).time)) < step
        }
        # States are kept only where a late reading will need one.
        wanted = Counter(rewinds.values())
        saved: dict[int, State] = {}

        state = self.tracker.start()
        for step in range(self.steps):
            before = state.watch.active
            for reading in arrivals.get(step, ()):
                inputs.add(reading)
            if step in rewinds:
                state = saved.pop(rewinds[step])
                wanted[rewinds[step]] -= 1
            while state.step < step:
                if wanted[state.step + 1]:
                    saved[state.step + 1] = state
                outcome = self.tracker.advance(state, inputs)
                state = outcome.state
            since, time = timeline.bounds(step)
            events = transitions(before, state.watch.active, since, time)
            yield Moment(Estimate(time, outcome.estimate), events, state)

    def _arrivals(self, inputs: Inputs) -> dict[int, list[Reading]]:
        """Readings by the step in which they became known."""
        step_holding = self.setup.timeline.step_holding
        arrivals = defaultdict(list)
        for reading, reported in sorted(self._logged, key=lambda logged: logged.reported):
            if inputs.bears_on_batch(reading):
                arrivals[step_holding(max(reported, reading.time))].append(reading)
        return arrivals

    def _last_reading(self) -> float:
        start = self.setup.timeline.start
        times = [logged.reading.time for logged in self._logged] or [start]
        if not any(start <= time <= start + LONGEST_BATCH for time in times):
            raise InputError(
                f"The logs run from {_iso(min(times))} to {_iso(max(times))}, but the batch starts "
                f"at {_iso(start)}. Check `start` in the batch file and the dates in the logs."
            )
        if max(times) > start + LONGEST_BATCH:
            raise InputError(
                f"The logs have a reading at {_iso(max(times))}, more than "
                f"{LONGEST_BATCH / DAY:.0f} days into the batch. Correct that date, or cut the "
                "logs at the end of the batch."
            )
        return max(times)


def write_replay(
    replay: Replay, folder: Path, report_progress: Callable[[float], None]
) -> tuple[Estimate, list[AlertEvent]]:
    """Write estimates.csv and alerts.csv. Returns the last estimate and all alert events."""
    reactor = replay.setup.batch.reactor
    events = []
    folder.mkdir(parents=True, exist_ok=True)
    with (
        (folder / "estimates.csv").open("w", newline="", encoding="utf-8") as estimates_file,
        (folder / "alerts.csv").open("w", newline="", encoding="utf-8") as alerts_file,
    ):
        estimates, alerts = csv.writer(estimates_file), csv.writer(alerts_file)
        estimates.writerow(["time", "reactor", *FIELDS])
        alerts.writerow(["time", "reactor", "alert", "state", "severity", "message"])
        for step, moment in enumerate(replay.moments(), 1):
            time, values = _iso(moment.estimate.time), moment.estimate.values
            estimates.writerow([time, reactor, *[f"{values[name]:.10g}" for name in FIELDS]])
            alerts.writerows([time, reactor, *event[1:]] for event in moment.events)
            events += moment.events
            report_progress(step / replay.steps)
    return moment.estimate, events


def _iso(time: float) -> str:
    return datetime.fromtimestamp(time, UTC).isoformat()
