"""batch.toml: what was loaded into which reactor, and when."""

from collections.abc import Mapping
from datetime import UTC
from pathlib import Path
from typing import Any

from pydantic import AwareDatetime

from twin.errors import InputError
from twin.plant.config import Plant
from twin.plant.documents import Section, read_toml, validate
from twin.plant.units import (
    DAY,
    Alkalinity,
    Concentration,
    Duration,
    Fraction,
    Mass,
    MethaneYield,
    Volume,
)


class Solid(Section):
    kind: str
    mass: Mass
    total_solids: Fraction | None = None  # of fresh mass
    volatile_solids: Fraction | None = None  # of total solids
    methane_potential: MethaneYield | None = None  # per volatile solids


class Leachate(Section):
    volume: Volume | None = None
    vfa: Concentration | None = None
    alkalinity: Alkalinity | None = None
    ph: float | None = None


class Batch(Section):
    reactor: str
    start: AwareDatetime
    name: str | None = None
    duration: Duration = 28 * DAY  # as planned: forecasts reach this far
    bed_volume: Volume | None = None
    solids: tuple[Solid, ...]
    leachate: Leachate | None = None

    @property
    def label(self) -> str:
        """Names the batch among those of its reactor."""
        return self.name or f"{self.start.astimezone(UTC):%Y-%m-%dT%H%MZ}"


def parse_batch(document: Mapping[str, Any], plant: Plant, source: str) -> Batch:
    """A batch that fits `plant`. A start without an offset is in the plant's time zone."""
    batch = validate(Batch, document, source)
    if batch.reactor not in plant.reactors:
        raise InputError(f"{source}: reactor: the plant has no reactor {batch.reactor!r}")
    return batch


def load_batch(path: Path, plant: Plant) -> Batch:
    return parse_batch(read_toml(path), plant, str(path))
