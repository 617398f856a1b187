"""A batch's curves for plotting, thinned to a given number of points however long the span."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby, pairwise
from math import ceil, inf
from statistics import fmean

import numpy as np

from connectors.store import Store
from connectors.store.batches import StoredBatch
from twin.estimation.results import SOUR_PH
from twin.plant.actions import Action
from twin.plant.conditioning import Conditioner
from twin.plant.documents import validate
from twin.plant.observations import Observation, Reading
from twin.plant.sensors import COUNTERS, Measures
from twin.plant.units import DAY
from twin.service import outlook
from twin.service.setup import Setup
from twin.web import answers
from twin.web.wording import tell_action, title

# The estimated curve with which each kind of measurement compares.
_CURVE_OF = {
    Measures.GAS_VOLUME: "gas_flow",
    Measures.GAS_FLOW: "gas_flow",
    Measures.METHANE_VOLUME: "methane_flow",
    Measures.METHANE_FRACTION: "methane_fraction",
    Measures.TEMPERATURE: "temperature",
    Measures.PH: "ph_tank",
    Measures.VFA: "vfa_tank",
    Measures.ALKALINITY: "alkalinity_tank",
}
_METER_CONDITIONS = (Measures.GAS_TEMPERATURE, Measures.GAS_PRESSURE)
MOST_READINGS = 5000  # of one sensor; beyond that, one is taken for each point


def series(
    store: Store, batch: StoredBatch, since: float, until: float, points: int, names: Sequence[str]
) -> answers.Series:
    """The estimates called `names`, and what was measured, between `since` and `until`."""
    setup = Setup.load(store, batch)
    latest = store.results.latest(batch, until)
    edges = _edges(setup, since, latest.time if latest else batch.start, points)
    forecast, plan = outlook.load_forecast(store, batch), outlook.load_plan(store, batch)
    limits = setup.reactor.limits
    return answers.Series(
        estimate=_estimates(store, batch, edges, names),
        forecast=curves(forecast.times, forecast.curves) if forecast else None,
        plan=curves(plan.times, {"methane": plan.methane}) if plan else None,
        measured=list(_measured(store, batch, setup, edges, min(until, batch.end or inf))),
        events=sorted(_events(store, batch, setup), key=lambda event: event.time),
        limits={
            "vfa_immobile": [limits.vfa],
            "ph_immobile": [SOUR_PH],
            "temperature": [limits.temperature_min, limits.temperature_max],
        },
    )


def curves(times: Iterable[float], values: Mapping[str, Iterable[float]]) -> answers.Curves:
    rounded = {name: _rounded(curve) for name, curve in values.items()}
    return answers.Curves(times=list(times), curves=rounded)


def _rounded(values: Iterable[float]) -> list[float]:
    """Five digits are more than a plot shows, and a third of the bytes."""
    return [float(f"{value:.5g}") for value in values]


def _edges(setup: Setup, since: float, until: float, points: int) -> list[float]:
    """Ends of steps, evenly spaced. The first and the last step each make a point of their own."""
    timeline = setup.timeline
    first, last = timeline.step_holding(max(since, timeline.start)), timeline.last_step_by(until)
    stride = max(1, ceil((last - first) / (points - 3)))
    steps = {first - 1, *range(first, last, stride), last - 1, last} if first <= last else set()
    return [timeline.end_of(step) for step in sorted(steps)]


def _estimates(
    store: Store, batch: StoredBatch, edges: list[float], names: Sequence[str]
) -> answers.Curves:
    """Means, since a sample of every few steps would beat against the pump's rhythm."""
    times, rows = [], []
    for begin, end in pairwise(edges):
        if found := store.results.estimates(batch, begin + 1, end + 1):
            times.append(fmean([estimate.time for estimate in found]))
            names = [name for name in names if name in found[0].values]
            rows.append({name: sum(e.values[name] for e in found) / len(found) for name in names})
    return curves(times, {name: [row[name] for row in rows] for name in names})


def _measured(
    store: Store, batch: StoredBatch, setup: Setup, edges: list[float], until: float
) -> Iterator[answers.Measured]:
    if not edges:
        return
    since, reactor = max(edges[0], batch.start), setup.reactor
    readings = sorted(
        Reading(time, name, value)
        for name in reactor.sensors_of(*_CURVE_OF, *_METER_CONDITIONS)
        for time, value in _readings(store, setup, name, (since, until), edges)
    )
    conditioner = Conditioner(reactor, since)
    _, observations = conditioner.condition(conditioner.start(), readings, until)
    for name in reactor.sensors_of(*_CURVE_OF):
        own = [observation for observation in observations if observation.sensor == name]
        if found := list(_points(own, edges)):
            yield answers.Measured(
                sensor=name,
                curve=_CURVE_OF[reactor.sensors[name].measures],
                times=[time for time, _ in found],
                values=_rounded(value for _, value in found),
            )


def _readings(
    store: Store, setup: Setup, sensor: str, span: tuple[float, float], edges: list[float]
) -> list[tuple[float, float]]:
    reactor = setup.batch.reactor
    is_portioned = setup.reactor.sensors[sensor].counts != "total"  # then every reading counts
    found = store.readings.between(reactor, sensor, *span, -1 if is_portioned else MOST_READINGS)
    if is_portioned or len(found) < MOST_READINGS:
        return found
    sampled = {store.readings.latest(reactor, sensor, edge) for edge in edges}
    return [reading for reading in sampled if reading and reading[0] >= span[0]]


def _points(observations: list[Observation], edges: list[float]) -> Iterator[tuple[float, float]]:
    """One for each span between edges. A counter gives its mean flow, per day."""
    spans = np.searchsorted(edges, [observation.time for observation in observations]).tolist()
    for _, pairs in groupby(zip(spans, observations, strict=True), key=lambda pair: pair[0]):
        group = [observation for _, observation in pairs]
        if group[0].measures not in COUNTERS:
            yield fmean([o.time for o in group]), fmean([o.value for o in group])
        elif counted := sum(o.time - (o.since or o.time) for o in group):
            yield group[-1].time - counted / 2, sum(o.value for o in group) / counted * DAY


def _events(store: Store, batch: StoredBatch, setup: Setup) -> Iterator[answers.Event]:
    for alert in store.results.alerts(batch):
        if alert.state == "raised":
            text = title(alert.name, alert.severity)
            yield answers.Event(time=alert.time, kind=alert.severity, text=text)
    for action in actions(store, batch, setup):
        text = ": ".join(filter(None, (action.text, action.note)))
        yield answers.Event(time=action.time.timestamp(), kind="action", text=text)


def actions(store: Store, batch: StoredBatch, setup: Setup) -> list[answers.Action]:
    """Newest first."""
    stored = store.actions.between(batch.reactor, batch.start, batch.end or inf)
    return [
        tell_action(number, validate(Action, document, f"action {number}"), setup.zone)
        for number, _, document in reversed(stored)
    ]
