"""Measures the figures in docs/calibration.md, and writes them into that page.

Run from the top of a checkout: python -m benchmarks.workbench ../shared
"""

import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from tests.support import known_batches
from twin.analysis.calibration.criterion import Criterion
from twin.analysis.calibration.findings import rms_miss
from twin.analysis.calibration.fitting import Calibration, calibrate
from twin.analysis.calibration.space import axis_for
from twin.analysis.calibration.trials import Trial
from twin.analysis.recording import Recording, running_total
from twin.cli.calibrate import USUAL_PARAMETERS
from twin.estimation.estimator import Estimator
from twin.plant.config import load_plant
from twin.plant.sensors import Measures
from twin.plant.units import DAY
from twin.service.recordings import read_recording

PAGE = Path(__file__).parents[1] / "docs" / "calibration.md"
REPEATS = 20
WATER = ("soaking", "dry_pores", "pore_growth")

Rows = Iterator[Sequence[str]]


def fit(
    recordings: Sequence[Recording],
    names: Sequence[str],
    sensors: Sequence[str] = (),
    share: float = 0.75,
    starts: int = 3,
) -> Calibration:
    criterion = Criterion.LEAST_SQUARES
    trials = [Trial(recording, criterion, sensors, share) for recording in recordings]
    return calibrate(trials, [axis_for(name) for name in names], criterion, starts)


def recovery() -> Rows:
    yield "Parameter", "Truth over default", "Median error", "Truth within the interval"
    groups = (
        ({"degradable": 0.8, "hydrolysis_fast": 0.7, "inoculum": 2}, ["methane", "vfa"]),
        ({"soaking": 0.6, "dry_pores": 3, "pore_growth": 2}, ["tank"]),
    )
    for factors, sensors in groups:
        truth = known_batches.off_default(**factors)
        records = (known_batches.recording(truth, 28, 0.05, seed) for seed in range(REPEATS))
        fits = [fit([record], list(truth), sensors, starts=2).estimates for record in records]
        for (name, true), estimates in zip(truth.items(), zip(*fits, strict=True), strict=True):
            error = np.median([abs(estimate.value / true - 1) for estimate in estimates])
            within = sum(estimate.low <= true <= estimate.high for estimate in estimates)
            yield f"`{name}`", f"{factors[name]}", f"{100 * error:.1f} %", f"{within} of {REPEATS}"


def bottles(shared: Path) -> Rows:
    yield (
        "Fitted on",
        "Forecast of",
        "Days 3 to 10, before",
        "Days 3 to 10, after",
        "At loading, before",
        "At loading, after",
    )
    names = ("cell1", "cell2", "cell3")
    records = {name: _read(shared / "real" / "bottles" / name) for name in names}
    rows = []
    for third in names:
        others = [name for name in names if name != third]
        values = fit([records[name] for name in others], USUAL_PARAMETERS, share=1).values
        before, after = (_forecast_errors(records[third], given) for given in ({}, values))
        rows.append([np.mean(before[3:]), np.mean(after[3:]), before[0], after[0]])
        yield " and ".join(others), third, *(f"{error:.1f} %" for error in rows[-1])
    yield "Mean", "", *(f"{error:.1f} %" for error in np.mean(rows, axis=0))


def _forecast_errors(record: Recording, parameters: Mapping[str, float]) -> list[float]:
    """On days 0 to 10, the filter's error in the next seven days' methane, in % of all methane."""
    times, methane = running_total(record.observations("methane"))
    estimator = Estimator(
        record.reactor.model_copy(update={"parameters": parameters}), record.batch
    )
    belief, errors = estimator.start(), []
    for step in record.until(10).intervals:
        belief = estimator.advance(belief, step)
        if (step.end - record.start) % DAY == 0:
            now, later = np.interp([step.end, step.end + 7 * DAY], times, methane)
            expected = estimator.describe(belief)["methane_next_7d"]
            errors.append(100 * abs(expected - (later - now)) / methane[-1])
    return errors


def water(shared: Path) -> Rows:
    """Every fourth bench case, on its scale alone."""
    yield "Part of each batch", "Miss before", "Miss after", "Batches improved"
    misses: dict[bool, list[list[float]]] = {True: [], False: []}
    for folder in sorted((shared / "bench" / "cases").iterdir())[::4]:
        record = _read(folder)
        scales = record.reactor.sensors_of(Measures.TANK_MASS, Measures.BED_MASS)
        if not scales:
            continue
        (outcome,) = fit([record], WATER, scales[:1], starts=2).outcomes
        tonnes = sum(solid.mass for solid in record.batch.solids) / 1000
        for part, found in misses.items():
            found.append([rms_miss(c, part) / tonnes for c in (*outcome.before, *outcome.after)])
    for part, name in ((True, "Days 0 to 21, fitted"), (False, "Days 21 to 28, not fitted")):
        before, after = np.array(misses[part]).T
        medians = (f"{np.median(values):.1f} kg/t" for values in (before, after))
        yield name, *medians, f"{np.sum(after < before)} of {before.size}"


def _read(folder: Path) -> Recording:
    plant = load_plant(folder / "plant.toml")
    return read_recording(plant, folder / "batch.toml", [folder / "sensors.csv"])[0]


def write_table(name: str, rows: Rows) -> None:
    """In place of the table that follows the page's comment with that name."""
    header, *body = rows
    table = "".join(f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *body))
    print(table)
    place = rf"(<!-- measured: {name} -->\n)(\|.*\n)*"
    PAGE.write_text(re.sub(place, lambda found: found[1] + table, PAGE.read_text()))


if __name__ == "__main__":
    write_table("recovery", recovery())
    if len(sys.argv) > 1:
        write_table("bottles", bottles(Path(sys.argv[1])))
        write_table("water", water(Path(sys.argv[1])))
