"""Replays simulated batches whose inner state is known, and scores them with the bench's script."""

import importlib.util
import json
import tempfile
from collections.abc import Collection, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from twin.plant.batch import load_batch
from twin.plant.config import load_plant
from twin.service.logs import read_logs
from twin.service.replay import Replay, write_replay
from twin.service.setup import Setup

Score = dict[str, Any]


def replay_of(case: Path, without: Collection[str] = (), step: float | None = None) -> Replay:
    """Of a folder with plant.toml, batch.toml and logs, as if it lacked the sensors `without`."""
    plant = load_plant(case / "plant.toml")
    batch = load_batch(case / "batch.toml", plant)
    logs = [case / name for name in ("sensors.csv", "lab.csv") if (case / name).exists()]
    logged = read_logs(logs, plant, batch.reactor).readings
    setup = Setup.of(plant, batch)
    sensors = {name: s for name, s in setup.reactor.sensors.items() if name not in without}
    reactor = setup.reactor.model_copy(update={"sensors": sensors})
    setup = setup.model_copy(update={"reactor": reactor, "step": step or setup.step})
    return Replay(setup, [item for item in logged if item.reading.sensor in sensors])


def score(case: Path, without: Collection[str] = (), step: float | None = None) -> Score:
    with tempfile.TemporaryDirectory() as folder:
        write_replay(replay_of(case, without, step), Path(folder), lambda share: None)
        rows = (Path(folder) / "estimates.csv").read_text().splitlines()[1:]
        if not all(0 <= float(cell) < float("inf") for row in rows for cell in row.split(",")[2:]):
            raise ArithmeticError(f"{case.name}: an estimate is negative or not finite")
        return _scorer(case.parents[1]).score_case(case, Path(folder)) | facts_of(case)


def summary(bench: Path, scores: Sequence[Score]) -> Score:
    return _scorer(bench).summarise(scores)


def facts_of(case: Path) -> Score:
    return json.loads((case / "truth.json").read_text())


def tuning_half(cases: Sequence[Path]) -> list[Path]:
    """Every other case in the order of story, scale and sensors, so each half has them all."""

    def order(case: Path) -> tuple[str, ...]:
        return (*(facts_of(case)[key] for key in ("story", "scale", "sensors")), case.name)

    return sorted(cases, key=order)[::2]


@cache
def _scorer(bench: Path) -> Any:
    spec = importlib.util.spec_from_file_location("score", bench / "score.py")
    if spec is None or spec.loader is None:
        raise FileNotFoundError(bench / "score.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
