"""The cost of ten times the reactors, and of a batch ten times as long, beside the usual."""

import tempfile
from pathlib import Path

from benchmarks import harness
from benchmarks.timing import cpu_seconds
from tests.support.rig import START, Rig
from twin.estimation.warmup import warm_up
from twin.plant.config import load_plant
from twin.plant.units import DAY
from twin.service.demo.box import simulated_readings


def cost(reactors: int, days: float) -> float:
    """CPU seconds to decode, estimate and store simulated batches that arrive as a backlog."""
    with tempfile.TemporaryDirectory() as name:
        plant = load_plant(harness.write_plant(Path(name), reactors))
        rig = Rig(Path(name) / "data", plant, START + days * DAY + 60)
        for reactor in plant.reactors:
            batch = harness.pilot_batch(reactor, START)
            rig.desk.start_batch(batch)
            readings = simulated_readings(plant.reactors[reactor], batch, START + days * DAY)
            rig.store.journal.append(harness.messages_of(reactor, readings, 0))
        spent = cpu_seconds(rig.engine.catch_up)
        if rig.store.results.latest(rig.batch("r0")).time != START + days * DAY:
            raise RuntimeError("the batch was not computed to its end")
        rig.close()
    return spent


def ratio(large: tuple[int, float], usual: tuple[int, float]) -> float:
    """The usual size is timed before and after, since a machine's speed varies."""
    before = sum(cost(*usual) for _ in range(3))
    spent = cost(*large)
    return spent / ((before + sum(cost(*usual) for _ in range(3))) / 6)


def measure() -> dict[str, float]:
    warm_up()
    cost(1, 1)
    return {
        "reactors_40_over_4": ratio((40, 3), (4, 3)),
        "days_280_over_28": ratio((1, 280), (1, 28)),
    }
