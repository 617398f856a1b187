"""Measures the twin's accuracy and writes docs/accuracy.md.

Run from the top of a checkout: python -m benchmarks.accuracy ../shared
"""

import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial
from pathlib import Path
from statistics import mean, median

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from benchmarks import accuracy_bench as bench
from benchmarks import accuracy_measured as measured
from benchmarks.accuracy_bench import Score
from twin.estimation.warmup import warm_up
from twin.plant.units import HOUR

PAGE = Path(__file__).parents[1] / "docs" / "accuracy.md"
TEMPLATE = Path(__file__).with_name("accuracy_page.md")

FIGURES = {
    "Error of the bed's VFA, g/L": "{vfa_error:.2f}",
    "Error of the mobile VFA, g/L": "{mobile_error:.2f}",
    "Hours inside the 90 % band, %": "{coverage:.0f}",
    "Width of that band, g/L": "{band_width:.2f}",
    "Error of final methane, %": "{methane_error:.1f}",
    "Error of the 7-day forecast, %": "{forecast_error:.1f}",
    "Sour batches warned in time": "{warned_in_time} of {sour}",
    "Median lead, h": "{lead:.0f}",
    "False alarms in healthy batches": "{false_alarms} of {healthy}",
}
LAB_PRACTICE = {
    "Error of the bed's VFA, g/L": "{vfa_error_lab:.2f}",
    "Error of the 7-day forecast, %": "{forecast_error_flat:.0f}",
    "Sour batches warned in time": "{warned_in_time_lab} of {sour}",
    "Median lead, h": "{lead_lab:.0f}",
    "False alarms in healthy batches": "{false_alarms_lab} of {healthy}",
}
SENSOR_SETS = {"basic": "Basic", "analyser": "With analyser", "analyser_ph": "With analyser and pH"}
LEFT_OUT = {
    "Basic, no lab": ("ch4", "co2", "ph", "vfa", "alkalinity"),
    "Basic": ("ch4", "co2", "ph"),
    "With analyser": ("ph",),
    "With pH": ("ch4", "co2"),
    "With both": (),
}


def table(head: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    head = list(head)
    lines = (" | ".join(cells) for cells in (head, ["---"] * len(head), *rows))
    return "\n".join(f"| {line} |" for line in lines)


def figures(folder: Path, groups: Mapping[str, Sequence[Score]], with_lab: bool = False) -> str:
    summaries = [bench.summary(folder, scores) for scores in groups.values()]
    rows = [
        [name, *(form.format(**summary) for summary in summaries)]
        + [LAB_PRACTICE.get(name, "").format(**summaries[0])] * with_lab
        for name, form in FIGURES.items()
    ]
    return table(["", *groups] + ["Lab practice"] * with_lab, rows)


def on_the_bench(pool: Executor, folder: Path) -> dict[str, str]:
    cases = sorted((folder / "cases").iterdir())
    scores = list(pool.map(bench.score, cases))
    tuning = {case.name for case in bench.tuning_half(cases)}
    halves = {
        f"All {len(scores)}": scores,
        "Tuning half": [score for score in scores if score["case"] in tuning],
        "Other half": [score for score in scores if score["case"] not in tuning],
    }
    as_equipped = {
        title: [score for score in scores if score["sensors"] == name]
        for name, title in SENSOR_SETS.items()
    }
    complete = [case for case in cases if bench.facts_of(case)["sensors"] == "analyser_ph"]
    stripped = {
        title: list(pool.map(partial(bench.score, without=without, step=HOUR), complete))
        for title, without in LEFT_OUT.items()
    }
    worst = sorted(scores, key=lambda score: -score["vfa_error"])[:3]
    facts = "{case} ({scale}, {story}, {outcome}): {vfa_error:.1f} g/L"
    return {
        "halves": figures(folder, halves, with_lab=True),
        "as_equipped": figures(folder, as_equipped),
        "stripped": figures(folder, stripped),
        "worst": "; ".join(facts.format(**score) for score in worst).replace("_", " "),
    }


def on_measured_data(pool: Executor, folder: Path) -> dict[str, str]:
    folders = sorted((folder / "bottles").iterdir())
    bottles = list(pool.map(measured.bottle, folders))
    rows = [[f"{value:.1f}" for value in column] for column in zip(*bottles, strict=True)]
    series = measured.solid_state_runs(folder / "solid_state_percolation.csv")
    runs = list(pool.map(measured.solid_state, series.values()))
    ratios = [run.methane_ratio for run in runs if run.methane_ratio is not None]
    readings, estimates = zip(*(pair for run in runs for pair in run.at_air), strict=True)
    return {
        "bottles": table(
            ["", *(path.name for path in folders)],
            [["Error of final methane, %", *rows[0]], ["Forecast score", *rows[1]]],
        ),
        "bottle_score": f"{mean(bottle.forecast_score for bottle in bottles):.1f}",
        "runs": table(
            ["Figure", "Value"],
            [
                ["Runs whose estimates all stay finite and non-negative",
                 f"{sum(run.is_sound for run in runs)} of {len(runs)}"],
                [f"Methane over gas times analyser reading, in the {len(ratios)} runs with gas",
                 f"median {median(ratios):.2f}, from {min(ratios):.2f} to {max(ratios):.2f}"],
                [f"The {len(readings)} readings of air, % of methane",
                 f"median {median(readings):.0f}, lowest {min(readings):.0f}"],
                ["The lowest estimate in the three days after each, %",
                 f"median {median(estimates):.0f}, lowest {min(estimates):.0f}"],
            ],
        ),
    }  # fmt: skip


def main(data: Path) -> None:
    warm_up()
    with ProcessPoolExecutor() as pool:
        parts = on_the_bench(pool, data / "bench") | on_measured_data(pool, data / "real")
    PAGE.write_text(TEMPLATE.read_text().format(**parts))
    print(PAGE.read_text())


if __name__ == "__main__":
    if len(sys.argv) != 2 or not Path(sys.argv[1], "bench").is_dir():
        sys.exit("Name the folder that holds bench/ and real/, such as ../shared")
    main(Path(sys.argv[1]))
