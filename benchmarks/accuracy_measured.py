"""Replays measured bottles and solid-state runs."""

import csv
import re
from collections import defaultdict
from datetime import UTC, datetime
from pathlib import Path
from statistics import mean
from typing import NamedTuple

import numpy as np

from benchmarks.accuracy_bench import replay_of
from twin.plant.batch import Batch
from twin.plant.config import Reactor
from twin.plant.observations import Reading
from twin.plant.units import DAY, HOUR
from twin.service.logs import LoggedReading
from twin.service.replay import Replay
from twin.service.setup import Setup

FORECAST_DAYS = range(3, 11)

# The solid-state data give neither loading nor temperature. These give about the gas measured,
# which keeps coming for eleven weeks.
ASSUMED_REACTOR = {
    "gas_space": "150 mL",
    "temperature": "37 degC",
    "pump_flow": "0.2 L/h",
    "parameters": {"hydrolysis_fast": 0.02, "hydrolysis_slow": 0.005},
    "sensors": {
        "gas": {"measures": "gas_volume", "unit": "mL", "counts": "interval", "wet": True},
        "ch4": {"measures": "methane_fraction", "unit": "%"},
        "pump": {"measures": "pump_state"},
    },
}
ASSUMED_BATCH = {
    "reactor": "r1",
    "start": datetime(2024, 1, 1, tzinfo=UTC),
    "duration": "75 d",
    "solids": [{"kind": "grass_silage", "mass": "30 g"}, {"kind": "cattle_manure", "mass": "70 g"}],
    "leachate": {"volume": "100 mL"},
}
AIR_BELOW, FLUSHED_ABOVE = 25.0, 45.0  # % of methane: a reading is air after an earlier one above


class Bottle(NamedTuple):
    final_error: float  # this and the next are in % of the final methane
    forecast_score: float


class Run(NamedTuple):
    days: float
    is_sound: bool  # all estimates are finite and not negative
    methane_ratio: float | None  # estimated over measured, where the gas was measured
    at_air: list[tuple[float, float]]  # the reading, and the lowest estimate in 3 days, in %


def estimates_of(replay: Replay) -> dict[str, np.ndarray]:
    rows = [moment.estimate.values for moment in replay.moments()]
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def bottle(folder: Path, step: float = HOUR / 4) -> Bottle:
    estimates = estimates_of(replay_of(folder, step=step))
    with (folder / "sensors.csv").open() as file:
        hourly = [float(row["methane"]) / 1e6 for row in csv.DictReader(file)]
    misses = (
        estimates["methane_next_7d"][round(day * DAY / step)]
        - (hourly[24 * (day + 7)] - hourly[24 * day])
        for day in FORECAST_DAYS
    )
    final = hourly[-1]
    score = 100 * mean(map(abs, misses)) / final
    return Bottle(100 * abs(estimates["methane"][-1] / final - 1), score)


def solid_state_runs(path: Path) -> dict[tuple[str, str], list[dict[str, str]]]:
    runs = defaultdict(list)
    with path.open() as file:
        for row in csv.DictReader(file):
            runs[row["percolation"], row["reactor"]].append(row)
    return runs


def solid_state(rows: list[dict[str, str]]) -> Run:
    batch = Batch.model_validate(ASSUMED_BATCH)
    reactor, start = Reactor.model_validate(ASSUMED_REACTOR), batch.start.timestamp()
    gas, methane = (
        [(float(row["day"]), float(row[column])) for row in rows if row[column] != "NA"]
        for column in ("biogas_yield_ml", "methane_pct")
    )
    days = max(day for day, _ in gas + methane)
    series = {"gas": gas, "ch4": methane, "pump": _pump(rows[0]["percolation"], days)}
    readings = [
        Reading(start + day * DAY, name, value) for name in series for day, value in series[name]
    ]
    logged = [LoggedReading(reading, reading.time) for reading in sorted(readings)]
    setup = Setup(batch=batch, reactor=reactor, step=3 * HOUR, timezone="UTC")
    estimates = estimates_of(Replay(setup, logged))

    is_sound = all(np.isfinite(row).all() and row.min() >= 0 for row in estimates.values())
    ratio = None
    if len(gas) > len(rows) / 3:
        ratio = estimates["methane"][-1] / _measured_methane(gas, methane)
    fraction = 100 * estimates["methane_fraction"]
    flushed = next((day for day, value in methane if value > FLUSHED_ABOVE), days)
    at_air = [
        (value, fraction[round(8 * day) :][:24].min())
        for day, value in methane
        if day > flushed and value < AIR_BELOW
    ]
    return Run(days, is_sound, ratio, at_air)


def _measured_methane(gas: list[tuple[float, float]], methane: list[tuple[float, float]]) -> float:
    """In Nm3: each interval's gas, dry and normal, times the analyser's reading nearest to it."""
    days, volumes = np.array(gas).T
    return float(0.91e-6 * volumes @ np.interp(days, *np.array(methane).T) / 100)


def _pump(schedule: str, days: float) -> list[tuple[float, float]]:
    """By day, from words such as "3.5 hours off, 0.5 hours on"."""
    hours = [float(number) for number in re.findall(r"[\d.]+", schedule)]
    if not hours:
        return [(0.0, float(schedule.startswith("Continual")))]
    starts = np.arange(0, days - 1, sum(hours) / 24).tolist()
    return [switch for day in starts for switch in ((day, 1.0), (day + hours[1] / 24, 0.0))]
