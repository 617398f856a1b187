"""Recorded batches for the workbench, from files or from a data folder."""

from collections.abc import Sequence
from math import inf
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
from twin.plant.units import DAY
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


def files_in(text: str) -> list[Path]:
    """The batch file and logs in "batch.toml,gas.csv,lab.csv". A stored batch has none."""
    paths = [Path(part.strip()) for part in text.split(",") if part.strip()]
    return paths if paths and (paths[0].suffix.lower() == ".toml" or paths[0].is_file()) else []


class BatchFinder:
    """Finds batches as users name them: by their files, or by reactor and name in a data folder."""

    def __init__(self, plant: Plant, logs: Sequence[Path], data: Path, days: float | None) -> None:
        if days is not None and not days > 0:
            raise InputError(f"--days {days:g} leaves nothing to fit. Give more than 0.")
        self._plant, self._logs, self._data, self._days = plant, logs, data, days
        self.notes: list[str] = []

    def find(
        self, fitted: Sequence[str], judging: Sequence[str]
    ) -> tuple[list[Recording], list[Recording]]:
        """No batch is both fitted and judging. With none to fit named, all stored ones are."""
        if self._logs and not any(map(files_in, [*fitted, *judging])):
            raise InputError("Logs need the batch that they belong to. Give --batch BATCH.toml.")
        kept_back = {found.name: found for text in judging for found in self._named(text)}
        named = {found.name: found for text in fitted or [""] for found in self._named(text)}
        to_fit = [found for name, found in named.items() if name not in kept_back]
        if not to_fit:
            raise InputError("Every batch is kept for --validate. Give another to fit by --batch.")
        return to_fit, list(kept_back.values())

    def _named(self, text: str) -> list[Recording]:
        if files := files_in(text):
            return [self._from_files(*files)]
        with Store(self._data) as store:
            batches = _stored_batches(store, text)
            # Among several, one that has only just begun must not stand in the way.
            begun = [batch for batch in batches if _has_a_day_of_readings(store, batch)] or batches
            found = [self._from_store(store, stored) for stored in begun]
        self.notes += [
            f"{_name(b)} is left out: it is too short." for b in batches if b not in begun
        ]
        return [recording.until(self._days or inf) for recording in found]

    def _from_files(self, batch_file: Path, *own_logs: Path) -> Recording:
        """A log may run on into the next batch, so the batch ends when it was planned to."""
        if not own_logs and not self._logs:
            raise InputError(f"{batch_file} has no logs. Write --batch {batch_file},LOG.csv.")
        recording, notes = read_recording(self._plant, batch_file, [*self._logs, *own_logs])
        self.notes += notes
        duration = recording.batch.duration / DAY
        if self._days is None and recording.days > duration + 1:
            self.notes.append(
                f"{batch_file}: used to day {duration:g}, its duration. --days takes in more."
            )
        name = ",".join(map(str, [batch_file, *own_logs[:1]]))
        return recording._replace(name=name).until(self._days or duration)

    def _from_store(self, store: Store, stored: StoredBatch) -> Recording:
        """With the sensors that it was recorded with, but the parameters that hold today."""
        recording = _stored_recording(store, stored)
        today = self._plant.reactors.get(stored.reactor, recording.reactor).parameters
        return recording._replace(
            reactor=recording.reactor.model_copy(update={"parameters": today})
        )


def _name(stored: StoredBatch) -> str:
    return f"{stored.reactor}/{stored.label}"


def _has_a_day_of_readings(store: Store, stored: StoredBatch) -> bool:
    return bool(readings_of(store, Setup.load(store, stored), stored.start + DAY, stored.end))


def _stored_batches(store: Store, text: str) -> list[StoredBatch]:
    batches = store.batches.all()
    names = [_name(batch) for batch in batches]
    found = [
        batch
        for batch, name in zip(batches, names, strict=True)
        if text in ("", name, batch.reactor, batch.label)
    ]
    if not found:
        held = ", ".join(names[-20:]) or "none yet"
        raise InputError(f"{store.folder} holds no batch {text!r}. It holds: {held}.")
    return found


def _stored_recording(store: Store, stored: StoredBatch) -> Recording:
    setup = Setup.load(store, stored)
    readings = readings_of(store, setup, until=stored.end)
    actions = actions_of(store, setup, until=stored.end)
    return _recording(_name(stored), setup, readings, actions)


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
