"""What an ensemble says: the week's outlook in each estimate, and a whole batch's forecast."""

from math import isclose
from typing import NamedTuple

import numpy as np

from twin.estimation.bands import quantiles
from twin.estimation.ensemble import Course
from twin.estimation.results import SOUR_PH, Forecast
from twin.model.constants import Array
from twin.plant.units import DAY, HOUR

WEEK = 7 * DAY
GRID = 2 * HOUR  # of a forecast, counted from the batch's start
OUTLOOK_GRID = 6 * HOUR
OUTLOOK_TIMES = np.arange(0, WEEK + 2.5 * OUTLOOK_GRID, OUTLOOK_GRID)
CURVES = (
    *("vfa_immobile", "vfa_mobile", "vfa_tank", "ph_immobile", "ph_tank"),
    *("methane", "methane_flow", "gas_flow", "water_immobile", "water_mobile", "water_tank"),
)
SUFFIXES = ("", "_low", "_high")


class Premises(NamedTuple):
    """What an outlook rests on."""

    ph: float
    methane_flow: float
    pumped: float
    temperature: float

    def are_like(self, other: "Premises") -> bool:
        return (
            abs(self.ph - other.ph) < 0.1
            and isclose(self.methane_flow, other.methane_flow, rel_tol=0.25)
            and isclose(self.pumped, other.pumped, rel_tol=0.25)
            and abs(self.temperature - other.temperature) < 2
        )


class Outlook(NamedTuple):
    made: float
    premises: Premises
    souring_probability: float  # within a week
    methane: tuple[tuple[float, ...], ...]  # in the week from each of the first few OUTLOOK_TIMES

    def methane_at(self, time: float) -> list[float]:
        """The coming week's methane and its band."""
        row, share = divmod((time - self.made) / OUTLOOK_GRID, 1)
        if row >= len(self.methane) - 1:
            return list(self.methane[-1])
        pairs = zip(self.methane[int(row)], self.methane[int(row) + 1], strict=True)
        return [earlier + share * (later - earlier) for earlier, later in pairs]


def outlook_of(course: Course, premises: Premises) -> Outlook:
    """From a course over OUTLOOK_TIMES."""
    methane, week = course.of("methane"), round(WEEK / OUTLOOK_GRID)
    coming = _banded(methane[week:] - methane[:-week], course)
    rows = tuple(tuple(row) for row in coming.tolist())
    return Outlook(float(course.times[0]), premises, course.souring_probability(), rows)


def forecast_times(start: float, now: float, end: float) -> Array:
    """`now`, then the grid up to the batch's planned `end` and for at least a week."""
    first, last = (now - start) // GRID + 1, -(-(max(end, now + WEEK) - start) // GRID)
    return np.concatenate([[now], start + GRID * np.arange(first, last + 1)])


def forecast_of(course: Course, unload_below: float) -> Forecast:
    curves = {
        name + suffix: tuple(column.tolist())
        for name in CURVES
        for suffix, column in zip(SUFFIXES, _banded(course.of(name)[1:], course).T, strict=True)
    }
    times, drawn = course.times, course.members.weights > 0
    is_sour = course.of("ph_immobile")[:, drawn] < SOUR_PH
    onsets = times[is_sour.argmax(axis=0)][is_sour.any(axis=0)]
    unloading = _falls_below(times, course.of("methane_flow")[:, drawn], unload_below)
    usual, earliest, latest = (
        float(time) if time < np.inf else None
        for time in np.quantile(unloading, [0.5, 0.05, 0.95], method="nearest")
    )
    return Forecast(
        made=float(times[0]),
        times=tuple(times[1:].tolist()),
        curves=curves,
        souring_probability=course.souring_probability(),
        sours_at=float(np.median(onsets)) if len(onsets) else None,
        unload_at=usual,
        unload_earliest=earliest,
        unload_latest=latest,
    )


def _falls_below(times: Array, flows: Array, limit: float) -> Array:
    """For each member, from when on its flow stays under `limit`; infinite if it never does."""
    highest_to_come = np.maximum.accumulate(flows[::-1])[::-1]
    return np.append(times, np.inf)[(highest_to_come >= limit).sum(axis=0)]


def _banded(values: Array, course: Course) -> Array:
    """By time: the centre, then the band. The hypotheses' means give a centre free of chance."""
    central, weights = course.members.central, course.members.weights
    bands = quantiles(values[:, len(central) :], weights[len(central) :])
    centre = quantiles(values[:, : len(central)], central)[:, 0]
    return np.column_stack(
        [centre, np.minimum(bands[:, 1], centre), np.maximum(bands[:, 2], centre)]
    )
