"""Gathers a batch's record from the store, for its report."""

from collections.abc import Mapping, Sequence

import numpy as np

from connectors.store import Store
from connectors.store.batches import StoredBatch
from connectors.store.results import AlertEvent
from twin.analysis.report_record import Curves, Episode, Record
from twin.errors import InputError
from twin.plant.intervals import intervals
from twin.plant.units import DAY
from twin.service import outlook
from twin.service.archive import actions_of, readings_of, stored_plant
from twin.service.setup import Setup


def record_of(store: Store, stored: StoredBatch) -> Record:
    estimates = store.results.estimates(stored)
    if not estimates:
        raise InputError(
            f"Batch {stored.label} of {stored.reactor} has no estimates yet. Let `leachtwin run`"
            " work on it first, or name another batch with --batch."
        )
    setup, until = Setup.load(store, stored), estimates[-1].time
    steps = intervals(setup.reactor, setup.timeline, until, readings_of(store, setup, until=until))
    columns = {name: [row[name] for _, row in estimates] for name in estimates[-1].values}
    forecast, plan = outlook.load_forecast(store, stored), outlook.load_plan(store, stored)
    summary = outlook.load_summary(store, stored)
    return Record(
        plant=stored_plant(store).name,
        timezone=setup.timezone,
        reactor=setup.reactor,
        batch=setup.batch,
        end=stored.end,
        failure=stored.failure,
        estimates=_curves(stored, [time for time, _ in estimates], columns),
        forecast=forecast and _curves(stored, forecast.times, forecast.curves),
        plan=plan and _curves(stored, plan.times, {"methane": plan.methane}),
        assessment=summary and summary.assessment,
        observations=[observation for step in steps for observation in step.observations],
        episodes=_episodes(store.results.alerts(stored)),
        actions=actions_of(store, setup, until=stored.end),
    )


def _curves(
    batch: StoredBatch, times: Sequence[float], columns: Mapping[str, Sequence[float]]
) -> Curves:
    days = (np.array(times) - batch.start) / DAY
    return Curves(days, {name: np.array(column) for name, column in columns.items()})


def _episodes(events: Sequence[AlertEvent]) -> list[Episode]:
    episodes = []
    next_event: dict[str, float] = {}
    for time, name, state, severity, message in reversed(events):
        if state == "raised":
            episodes.append(Episode(name, severity, message, time, next_event.get(name)))
        next_event[name] = time
    return episodes[::-1]
