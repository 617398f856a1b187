"""A quick guard on accuracy. benchmarks/accuracy.py measures it in full."""

import pytest

from benchmarks import accuracy_bench as bench
from benchmarks import accuracy_measured as measured
from tests.support.rig import PILOT
from twin.plant.units import HOUR

# Both sizes, all sensor sets, an overload, inhibition, a pump failure and glitches.
CASES = ("case07", "case14", "case24", "case27", "case31", "case37")


def test_a_part_of_the_bench_meets_the_targets(shared):
    scores = [bench.score(shared / "bench" / "cases" / name, step=HOUR) for name in CASES]
    figures = bench.summary(shared / "bench", scores)
    assert figures["vfa_error"] < 0.25
    assert figures["mobile_error"] < 0.3
    assert figures["coverage"] > 85
    assert figures["band_width"] < 1
    assert figures["methane_error"] < 2.5
    assert figures["forecast_error"] < 5
    assert (figures["warned_in_time"], figures["sour"], figures["false_alarms"]) == (3, 3, 0)
    assert figures["lead"] > 15


def test_the_pilot_is_warned_and_follows_its_lab_results():
    """This one needs no data from outside. The batch's pH fell under 6.3 after 17 hours."""
    moments = list(bench.replay_of(PILOT, step=HOUR).moments())
    raised = [(hour, event.name) for hour, moment in enumerate(moments) for event in moment.events]
    assert min(hour for hour, name in raised if name == "souring") < 5
    assert moments[-1].estimate.values["vfa_immobile"] == pytest.approx(14.4, abs=1)
    assert moments[-1].state.belief.posterior.recoveries == 0


def test_measured_bottles_end_at_their_methane_and_are_forecast_well(shared):
    folders = (shared / "real" / "bottles" / name for name in ("blank3", "cell3", "fw3"))
    bottles = [measured.bottle(folder, step=HOUR) for folder in folders]
    assert max(bottle.final_error for bottle in bottles) < 3
    assert sum(bottle.forecast_score for bottle in bottles) / 3 < 11


def test_a_sparse_measured_run_does_not_follow_a_reading_of_air(shared):
    runs = measured.solid_state_runs(shared / "real" / "solid_state_percolation.csv")
    run = measured.solid_state(runs["3.5 hours off, 0.5 hours on", "1"][:12])
    assert run.is_sound
    assert min(reading for reading, _ in run.at_air) < 3
    assert min(estimate for _, estimate in run.at_air) > 35
