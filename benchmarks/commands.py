"""Whole processes: --help, a replay of 28 days, and the first run, which compiles the model."""

import statistics
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import run_command
from tests.support.rig import PILOT

ROUNDS = 5


def measure() -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        files = [PILOT / name for name in ("plant.toml", "sensors.csv", "lab.csv")]
        replay = ["replay", *files, "--batch", PILOT / "batch.toml", "--out", folder]
        cache = {"XDG_CACHE_HOME": f"{folder}/cache"}
        first = run_command(*replay, **cache)
        replays = [run_command(*replay, **cache) for _ in range(ROUNDS)]
    helps = [run_command("--help") for _ in range(ROUNDS)]
    bare = [run_command("-c", "pass", program=Path(sys.executable)) for _ in range(ROUNDS)]
    return {
        "first_run_s": first.seconds,
        "replay_s": statistics.median(run.seconds for run in replays),
        "replay_mb": max(run.megabytes for run in replays),
        "help_s": statistics.median(run.seconds for run in helps),
        "bare_python_s": statistics.median(run.seconds for run in bare),
    }
