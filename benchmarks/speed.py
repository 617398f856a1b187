"""Every speed and memory figure, beside its baseline and target. Run it on a quiet machine.

make bench                 all of them, in about 15 minutes
make bench ARGS="year"     only those named
"""

import importlib
import logging
import multiprocessing
import os
import sys
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

Figures = Mapping[str, float]


class Row(NamedTuple):
    what: str
    text: str  # a format for the figures
    target: str = ""
    is_met: Callable[[Figures], bool] | None = None


ROWS = {
    "filter_speed": [
        Row(
            "Filter steps over 28 days, beside the same with solve_ivp",
            "{twin_s:.2f} s against {same_s:.0f} s",
            "50 times faster",
            lambda f: f["same_s"] >= 50 * f["twin_s"],
        ),
        Row("Beside the thrifty and the plainest filter", "{thrifty_s:.0f} s, {plainest_s:.0f} s"),
        Row("The ensemble outlook over those days", "{outlook_s:.2f} s"),
    ],
    "commands": [
        Row(
            "`replay` of 28 days, whole process",
            "{replay_s:.1f} s, {replay_mb:.0f} MB",
            "5 s, 400 MB",
            lambda f: f["replay_s"] <= 5 and f["replay_mb"] <= 400,
        ),
        Row(
            "The same as a first run, compiling",
            "{first_run_s:.0f} s",
            "40 s",
            lambda f: f["first_run_s"] <= 40,
        ),
        Row(
            "`--help`",
            "{help_s:.2f} s; Python alone {bare_python_s:.2f} s",
            "0.3 s",
            lambda f: f["help_s"] <= 0.3,
        ),
    ],
    "simulation_speed": [
        Row(
            "Simulation of 28 days, beside bsm2-python's ADM1",
            "{twin_s:.3f} s against {adm1_s:.2f} s ({adm1_one_call_s:.3f} s with constant inputs)",
            "10 times faster",
            lambda f: f["adm1_s"] >= 10 * f["twin_s"],
        )
    ],
    "ingest_rate": [
        Row(
            "Ingest at QoS 1, beside paho doing nothing",
            "{ratio:.0%} of its rate",
            "70%",
            lambda f: f["ratio"] >= 0.7,
        )
    ],
    "fleet": [
        Row(
            "500 live reactors",
            "{cores:.2f} cores, {mb:.0f} MB, at {messages_per_s:.0f} messages/s",
            "1 core, 1 GB, at 300 messages/s",
            lambda f: f["cores"] < 1 and f["mb"] < 1000 and f["messages_per_s"] > 295,
        ),
        Row(
            "Their longest wait for an estimate",
            "{longest_tick_delay_s:.1f} s",
            "no tick late: under 10 s",
            lambda f: f["longest_tick_delay_s"] < 10,
        ),
        Row(
            "Their plant view",
            "median {page_median_ms:.0f} ms, slowest {page_slowest_ms:.0f} ms",
            "200 ms",
            lambda f: f["page_slowest_ms"] <= 200,
        ),
    ],
    "year": [
        Row(
            "A lab result three weeks late",
            "{late_lab_s:.1f} s",
            "3 s",
            lambda f: f["late_lab_s"] <= 3,
        ),
        Row(
            "Restart with a year of journal",
            "{restart_s:.1f} s",
            "10 s",
            lambda f: f["restart_s"] <= 10,
        ),
        Row(
            "Memory after 2 and 12 months",
            "{mb_after_2_months:.0f} MB, {mb_after_12_months:.0f} MB",
            "flat: within 5%",
            lambda f: f["mb_after_12_months"] <= 1.05 * f["mb_after_2_months"],
        ),
        Row("Disk for a reactor-year", "{disk_mb:.0f} MB, with {messages:,.0f} messages"),
    ],
    "growth": [
        Row(
            "Cost of ten times the reactors; of ten times the days",
            "{reactors_40_over_4:.1f} times; {days_280_over_28:.1f} times",
            "in proportion: under 12",
            lambda f: max(f.values()) < 12,
        )
    ],
}


def measure(name: str) -> Figures:
    logging.disable(logging.WARNING)  # the simulated batches raise alarms
    return importlib.import_module(f"benchmarks.{name}").measure()


def main(names: list[str]) -> int:
    if unknown := set(names) - ROWS.keys():
        sys.exit(f"No benchmark {', '.join(unknown)}. Choose from: {', '.join(ROWS)}")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command line does
    print("| Work | Measured | Target |\n|---|---|---|", flush=True)
    missed = 0
    for name in names or ROWS:
        # A process each, so that none inherits another's memory or warmed caches.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            figures = process.submit(measure, name).result()
        for row in ROWS[name]:
            is_missed = row.is_met is not None and not row.is_met(figures)
            verdict = " **missed**" if is_missed else ""
            print(
                f"| {row.what} | {row.text.format(**figures)} | {row.target}{verdict} |", flush=True
            )
            missed += is_missed
    return min(missed, 1)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
