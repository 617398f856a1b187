"""Compares what the twin made of each batch with the simulation's truth, after the event."""

from typing import NamedTuple

from connectors.store.batches import StoredBatch
from twin.estimation.results import SOUR_PH
from twin.plant.units import HOUR
from twin.service.demo.show import Demo


class Review(NamedTuple):
    batch: StoredBatch
    until: float
    methane: float  # Nm3, as estimated
    true_methane: float
    vfa_error: float  # g/L in the bed: the largest of the hourly errors
    warned: float | None  # when `souring` was first raised
    soured: float | None  # when the bed's true pH first fell under the limit


def review(demo: Demo, batch: StoredBatch) -> Review | None:
    """None for a batch that has no estimates."""
    results = demo.service.engine.store.results
    every = max(1, round(HOUR / demo.service.engine.plant.step))
    estimates = results.estimates(batch)[::-every][::-1]
    if not estimates:
        return None
    box, errors, soured = demo.box_of(batch), [], None
    for time, estimate in estimates:
        box.readings_until(time)
        truth = box.truth()
        errors.append(abs(estimate["vfa_immobile"] - truth["vfa_immobile"]))
        if soured is None and truth["ph_immobile"] < SOUR_PH:
            soured = time
    warned = next((e.time for e in results.alerts(batch) if e.name == "souring"), None)
    return Review(batch, time, estimate["methane"], truth["methane"], max(errors), warned, soured)
