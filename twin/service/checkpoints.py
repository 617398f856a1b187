"""Saves states to resume from, and finds the newest one that can be trusted."""

import hashlib
import io
import logging
import pickle
import zlib
from dataclasses import is_dataclass
from enum import Enum
from functools import cache
from pathlib import Path
from typing import Any

import twin
from connectors.store import Store
from connectors.store.batches import StoredBatch
from twin.plant.documents import Section
from twin.plant.intervals import Timeline
from twin.plant.units import DAY, HOUR
from twin.service.tracker import State

log = logging.getLogger(__name__)

RECENT_SPACING = 6 * HOUR  # within the last day, where most late readings fall
OLD_SPACING = 2 * DAY

_HARMLESS = {
    "builtins": {"frozenset", "set", "complex"},
    "datetime": {"datetime", "timedelta", "timezone"},
    "numpy": {"dtype", "ndarray"},
    "numpy._core.multiarray": {"_reconstruct", "scalar"},
    "numpy._core.numeric": {"_frombuffer"},
    "pydantic_core._pydantic_core": {"TzInfo"},
}


class CheckpointKeeper:
    def __init__(self, store: Store, batch: StoredBatch, timeline: Timeline) -> None:
        self._saved = store.checkpoints
        self._batch = batch
        self._timeline = timeline
        self._recent_steps = max(1, round(RECENT_SPACING / timeline.step))
        self._old_steps = self._recent_steps * round(OLD_SPACING / RECENT_SPACING)

    def wants(self, step: int, last_step: int) -> bool:
        """Whether to keep the state after `step`, once the twin has come to `last_step`."""
        is_recent = (last_step - step) * self._timeline.step <= DAY
        return step % (self._recent_steps if is_recent else self._old_steps) == 0

    def save(self, states: list[State], last_step: int) -> None:
        for state in states:
            self._saved.put(self._batch, self._timeline.end_of(state.step), _encode(state))
        for time in self._saved.times(self._batch) if states else ():
            if not self.wants(self._timeline.step_holding(time), last_step):
                self._saved.drop(self._batch, time)

    def newest(self) -> State | None:
        for time in reversed(self._saved.times(self._batch)):
            try:
                if state := _decode(self._saved.get(self._batch, time)):
                    return state
            except (zlib.error, pickle.UnpicklingError) as error:
                log.warning(
                    "%s: a checkpoint is damaged (%s); computing it again from the journal",
                    *(self._batch.reactor, error),
                )
            self._saved.drop(self._batch, time)
        return None


def _encode(state: State) -> bytes:
    return zlib.compress(_code_fingerprint() + pickle.dumps(state, protocol=5), level=1)


def _decode(body: bytes) -> State | None:
    """None for a state of another release, whose model may differ. zlib checks for damage."""
    stream = io.BytesIO(zlib.decompress(body))
    if stream.read(len(_code_fingerprint())) != _code_fingerprint():
        return None
    return _DataUnpickler(stream).load()


@cache
def _code_fingerprint() -> bytes:
    package = Path(twin.__file__).parent
    digest = hashlib.sha256((package / "service" / "tracker.py").read_bytes())
    for folder in ("model", "plant", "estimation", "alerts"):
        for path in sorted((package / folder).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.digest()


class _DataUnpickler(pickle.Unpickler):
    """Builds plain data only, so that a data folder from elsewhere cannot run code."""

    def find_class(self, module: str, name: str) -> Any:
        if name in _HARMLESS.get(module, ()):
            return super().find_class(module, name)
        if module.startswith("twin.") and "." not in name:
            found = super().find_class(module, name)
            if isinstance(found, type) and (
                issubclass(found, tuple | Enum | Section) or is_dataclass(found)
            ):
                return found
        raise pickle.UnpicklingError(f"{module}.{name} has no place in a checkpoint")
