"""How one batch stands, from what the store holds of it."""

from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from connectors.store import Store
from connectors.store.batches import StoredBatch
from connectors.store.results import Estimate
from twin.plant.batch import Batch
from twin.plant.config import Reactor
from twin.service import outlook
from twin.service.setup import Setup
from twin.web import answers
from twin.web.wording import local, title

# The most that each size takes, in kg of solids and m2 of floor.
_BOTTLE_LOAD, _PILOT_LOAD = 1.0, 500.0
_PILOT_FLOOR = 2.0


class Expectation:
    """The methane that was forecast when a batch was loaded."""

    def __init__(self, store: Store, stored: StoredBatch) -> None:
        plan = outlook.load_plan(store, stored)
        self._curve = np.array([plan.times, plan.methane]) if plan else None

    def by(self, time: float) -> float | None:
        """Past the forecast's end, its last value."""
        return None if self._curve is None else float(np.interp(time, *self._curve))


class Standing(NamedTuple):
    estimate: Estimate
    summary: outlook.Summary
    progress: answers.Progress


def standing(
    store: Store, stored: StoredBatch, setup: Setup, expected: Expectation, zone: ZoneInfo
) -> Standing | None:
    """None until the batch has first been brought up to date."""
    estimate, summary = store.results.latest(stored), outlook.load_summary(store, stored)
    if estimate is None or summary is None:
        return None
    values = estimate.values

    def band(name: str) -> answers.Band:
        low, high = values[f"{name}_low"], values[f"{name}_high"]
        return answers.Band(value=values[name], low=low, high=high)

    progress = answers.Progress(
        time=local(estimate.time, zone),
        vfa=band("vfa_immobile"),
        vfa_limit=setup.reactor.limits.vfa,
        ph=band("ph_immobile"),
        methane=band("methane"),
        methane_expected=expected.by(estimate.time),
        methane_at_end=summary.methane_at_end,
        souring_probability=values["souring_probability"],
        sours_at=local(summary.sours_at, zone),
        unload_at=local(summary.unload_at, zone),
        unload_earliest=local(summary.unload_earliest, zone),
        unload_latest=local(summary.unload_latest, zone),
        grade=summary.assessment.grade,
    )
    return Standing(estimate, summary, progress)


def tell_batch(stored: StoredBatch, batch: Batch, zone: ZoneInfo) -> answers.Batch:
    return answers.Batch(
        reactor=stored.reactor,
        label=stored.label,
        start=local(stored.start, zone),
        end=local(stored.end, zone),
        planned_end=local(stored.start + batch.duration, zone),
    )


def batch_result(
    store: Store, stored: StoredBatch, batch: Batch, zone: ZoneInfo
) -> answers.BatchResult:
    latest = store.results.latest(stored)
    raised = [event for event in store.results.alerts(stored) if event.state == "raised"]
    return answers.BatchResult(
        **dict(tell_batch(stored, batch, zone)),
        load=batch.model_dump(mode="json", exclude_unset=True, exclude_none=True),
        mass=_mass(batch),
        methane=latest.values["methane"] if latest else None,
        methane_expected=Expectation(store, stored).by(latest.time) if latest else None,
        alerts=list(dict.fromkeys(title(event.name, event.severity) for event in raised)),
    )


def size_of(reactor: Reactor, batch: Batch | None) -> answers.Size:
    if batch:
        mass = _mass(batch)
        return "bottle" if mass <= _BOTTLE_LOAD else "pilot" if mass <= _PILOT_LOAD else "box"
    if reactor.floor_area and reactor.floor_area > _PILOT_FLOOR:
        return "box"
    return "pilot" if reactor.pump_flow else "bottle"


def _mass(batch: Batch) -> float:
    return sum(solid.mass for solid in batch.solids)
