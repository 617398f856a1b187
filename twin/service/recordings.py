"""Recorded batches for the workbench, from files or from a data folder."""

from collections.abc import Sequence
from pathlib import Path

from connectors.store import Store
from connectors.store.batches import StoredBatch
from twin.analysis.recording import Recording
from twin.errors import InputError
from twin.plant.actions import Action
from twin.plant.batch import load_batch
from twin.plant.config import Plant
from twin.plant.intervals import intervals
from twin.plant.observations import Reading
from twin.service.archive import actions_of, readings_of
from twin.service.logs import read_logs
from twin.service.setup import LONGEST_BATCH, Setup


def read_recording(
    plant: Plant, batch_file: Path, logs: Sequence[Path]
) -> tuple[Recording, list[str]]:
    """The batch up to its last reading, and what there is to tell about the files."""
    setup = Setup.of(plant, load_batch(batch_file, plant))
    read = read_logs(logs, plant, setup.batch.reactor, setup.timeline.start)
    readings = [logged.reading for logged in read.readings]
    return _recording(str(batch_file), setup, readings, ()), read.summary


def stored_recording(store: Store, stored: StoredBatch) -> Recording:
    setup = Setup.load(store, stored)
    readings = readings_of(store, setup, until=stored.end)
    actions = actions_of(store, setup, until=stored.end)
    return _recording(f"{stored.reactor}/{stored.label}", setup, readings, actions)


def _recording(
    name: str, setup: Setup, readings: Sequence[Reading], actions: Sequence[Action]
) -> Recording:
    timeline = setup.timeline
    times = [r.time for r in readings if 0 < r.time - timeline.start <= LONGEST_BATCH]
    if not times:
        raise InputError(
            f"{name}: there is no reading after the batch's start, "
            f"{setup.batch.start:%Y-%m-%d %H:%M %Z}. Check the start, and the logs that go with it."
        )
    until = timeline.end_of(timeline.step_holding(max(times)))
    steps = intervals(setup.reactor, timeline, until, readings, actions)
    return Recording(name, setup.reactor, setup.batch, steps)
