"""Scores the alerts on the simulated bench: faults found in time, and quiet on healthy batches.

    python benchmarks/alerts.py ../shared/bench/cases build/bench   # what score.py --run wrote
    python benchmarks/alerts.py ../shared/bench/cases               # seconds; no filter

Without the filter there is no `vfa_high`, no `souring` and no sensor at odds, but the rules are
timed. The exit status is 1 if a target is missed.
"""

import argparse
import csv
import json
import time
from collections import Counter
from datetime import datetime
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

from twin.alerts.watch import Alert, Evidence, Watch
from twin.estimation.results import FIELDS, Assessment, Remedy
from twin.plant.batch import load_batch
from twin.plant.config import load_plant
from twin.plant.intervals import Inputs, Timeline, intervals
from twin.plant.units import DAY, HOUR
from twin.service.logs import read_logs

# The alert that each story must raise, and within how many hours.
TARGETS = {"pump_failure": ("pump_stopped", 6), "heating_failure": ("temperature", 12)}
HEALTHY_PH = 6.7  # as score.py has it: the bed's pH is always above this


class Case(NamedTuple):
    name: str
    story: str
    fault_day: float | None
    glitches: bool
    healthy: bool
    raised: list[tuple[str, float]]  # alert, and days into the batch


def read_case(folder: Path, raised: list[tuple[str, float]]) -> Case:
    truth, course = json.loads((folder / "truth.json").read_text()), _rows(folder / "truth.csv")
    start = datetime.fromisoformat(course[0]["time"]).timestamp()
    healthy = min(float(row["ph_immobile"]) for row in course) > HEALTHY_PH
    days = [(name, (moment - start) / DAY) for name, moment in raised]
    return Case(folder.name, truth["story"], truth["fault_day"], truth["glitches"], healthy, days)


def raised_in_replay(results: Path) -> list[tuple[str, float]]:
    return [
        (row["alert"], datetime.fromisoformat(row["time"]).timestamp())
        for row in _rows(results / "alerts.csv")
        if row["state"] == "raised"
    ]


def raised_without_filter(folder: Path) -> tuple[list[tuple[str, float]], float]:
    """The alerts, and the processor time that the rules took per step."""
    plant = load_plant(folder / "plant.toml")
    batch = load_batch(folder / "batch.toml", plant)
    reactor, timeline = plant.reactors[batch.reactor], Timeline(batch.start.timestamp(), plant.step)
    logs = read_logs([folder / "sensors.csv"], plant, batch.reactor)
    readings = [logged.reading for logged in logs.readings]
    inputs = Inputs(reactor, timeline, readings)
    calm, trusting = dict.fromkeys(FIELDS, 0.0), Assessment("good", "", {}, 0)
    steps = [
        Evidence(interval, inputs.readings(index), calm, trusting, lambda: Remedy(None, 0.0, ""))
        for index, interval in enumerate(intervals(reactor, timeline, readings[-1].time, readings))
    ]
    watch = Watch(reactor, batch, plant.zone)
    alerts: set[Alert] = set()
    state, began = watch.start(), time.process_time()
    for evidence in steps:
        state = watch.review(state, evidence)
        alerts.update(state.active.values())
    per_step = (time.process_time() - began) / len(steps)
    return [(alert.name, alert.time) for alert in sorted(alerts)], per_step


def report_fault(cases: list[Case], story: str) -> bool:
    alert, allowed = TARGETS[story]
    delays = []
    for case in (case for case in cases if case.story == story and case.fault_day is not None):
        first = min((day for name, day in case.raised if name == alert), default=float("inf"))
        delays.append((first - (case.fault_day or 0.0)) * DAY / HOUR)
    in_time = sum(0 <= delay <= allowed for delay in delays)
    elsewhere = sum(alert in dict(case.raised) for case in cases if case.story != story)
    spread = f" ({min(delays):.1f} to {max(delays):.1f} h)" if delays else ""
    print(
        f"{alert}: {in_time} of {len(delays)} within {allowed} h{spread}, "
        f"and in {elsewhere} of {len(cases) - len(delays)} other batches"
    )
    return in_time == len(delays) and not elsewhere


def report_quiet(title: str, cases: list[Case]) -> bool:
    if not cases:
        return True
    average = mean(len(case.raised) for case in cases)
    names = Counter(name for case in cases for name, _ in case.raised)
    print(f"{title}: {average:.2f} alerts a batch over {len(cases)} batches {dict(names)}")
    return average <= 1


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cases", type=Path)
    parser.add_argument("results", type=Path, nargs="?")
    arguments = parser.parse_args()
    cases, costs = [], []
    for truth in sorted(arguments.cases.glob("*/truth.json")):
        if arguments.results:
            raised = raised_in_replay(arguments.results / truth.parent.name)
        else:
            raised, cost = raised_without_filter(truth.parent)
            costs.append(cost)
        cases.append(case := read_case(truth.parent, raised))
        alerts = ", ".join(f"{name} on day {day:.1f}" for name, day in case.raised)
        print(f"{case.name} {case.story:16}{'healthy' if case.healthy else '':8}{alerts}")
    if not cases:
        parser.error(f"no cases in {arguments.cases}")

    healthy = [case for case in cases if case.healthy]
    met = [report_fault(cases, story) for story in TARGETS]
    met.append(report_quiet("healthy, sound sensors", [c for c in healthy if not c.glitches]))
    report_quiet("healthy, any sensors", healthy)
    if costs:
        print(f"all rules: {median(costs) * 1e6:.0f} µs a step (median over batches)")
    return 0 if all(met) else 1


def _rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


if __name__ == "__main__":
    raise SystemExit(main())
