"""batch.toml: what was loaded into which reactor, and when."""

from collections.abc import Iterator, Mapping
from datetime import UTC
from pathlib import Path
from typing import Any

from pydantic import Field, field_validator

from twin.plant.config import Plant, Reactor
from twin.plant.documents import Moment, Section, Title, read_toml, validate
from twin.plant.faults import Fault, refuse, under
from twin.plant.feedstocks import FEEDSTOCKS
from twin.plant.names import title_faults
from twin.plant.plausibility import LIQUID_RANGES, Range, implausible
from twin.plant.spelling import parse_number, suggest
from twin.plant.units import (
    DAY,
    HOUR,
    Alkalinity,
    Concentration,
    Duration,
    Fraction,
    Mass,
    MethaneYield,
    Volume,
)

# From a bottle to the largest boxes. These catch a wrong unit, not an unusual batch.
_BATCH_RANGES = {
    "duration": Range("duration", HOUR, 1000 * DAY),
    "bed_volume": Range("volume", 1e-6, 20_000),
}
_SOLID_RANGES = {
    "mass": Range("mass", 1e-6, 1e7),
    "total_solids": Range("fraction", 0.005, 1),
    "volatile_solids": Range("fraction", 0.01, 1, or_zero=True),
    "methane_potential": Range("methane yield", 0.002, 1.2, or_zero=True),  # pure fat gives 1.0
}
_BULK_DENSITY = (5, 2500)  # kg of solids in each m3 of bed
_FLOOR_LOAD = (2, 20_000)  # kg of solids on each m2 of a sprinkled floor
_LIQUID_TO_SOLIDS = (0.002, 1000)  # L of leachate for each kg of solids
_PH = (3, 11)


class Solid(Section):
    kind: str = Field(examples=['kind = "cattle_manure"'])
    mass: Mass = Field(gt=0, examples=['mass = "62.5 t"'])
    total_solids: Fraction | None = Field(None, gt=0, le=1)  # of fresh mass
    volatile_solids: Fraction | None = Field(None, ge=0, le=1)  # of total solids
    methane_potential: MethaneYield | None = Field(None, ge=0)  # per volatile solids


class Leachate(Section):
    volume: Volume | None = Field(None, ge=0)
    vfa: Concentration | None = Field(None, ge=0)
    alkalinity: Alkalinity | None = Field(None, ge=0)
    ph: float | None = Field(None, ge=0, le=14)

    @field_validator("ph", mode="before")
    @classmethod
    def _takes_a_decimal_comma(cls, given: Any) -> Any:
        return parse_number(given) if isinstance(given, str) else given


class Batch(Section):
    reactor: str = Field(examples=['reactor = "box1"'])
    start: Moment = Field(examples=['start = "2026-03-02 09:30"'])
    name: Title | None = None
    duration: Duration = Field(28 * DAY, gt=0)  # as planned: forecasts reach this far
    bed_volume: Volume | None = Field(None, gt=0)
    solids: tuple[Solid, ...] = Field(examples=["[[solids]] with kind and mass below it"])
    leachate: Leachate | None = None

    @property
    def label(self) -> str:
        """Names the batch among those of its reactor."""
        return self.name or f"{self.start.astimezone(UTC):%Y-%m-%dT%H%MZ}"


def parse_batch(document: Mapping[str, Any], plant: Plant, source: str) -> Batch:
    """A batch that fits `plant`. A start without an offset is in the plant's time zone."""
    batch = validate(Batch, document, source, zone=plant.zone)
    refuse(_batch_faults(batch, plant, document), document, source)
    refuse(_disproportions(batch, plant.reactors[batch.reactor]), document, source)
    return batch


def load_batch(path: Path, plant: Plant) -> Batch:
    return parse_batch(read_toml(path), plant, str(path))


def _batch_faults(batch: Batch, plant: Plant, document: Mapping[str, Any]) -> Iterator[Fault]:
    if batch.reactor not in plant.reactors:
        remedy = suggest(batch.reactor, plant.reactors)
        yield Fault(("reactor",), f"the plant has no reactor of this name. {remedy}")
    if batch.name:
        yield from under(("name",), title_faults(batch.name, forbidden="/\\"))
    yield from implausible(batch, _BATCH_RANGES, document)
    if not batch.solids:
        yield Fault(("solids",), "give at least one solid, with its kind and mass")
    for index, solid in enumerate(batch.solids):
        if solid.kind not in FEEDSTOCKS:
            remedy = suggest(solid.kind, FEEDSTOCKS)
            yield Fault(("solids", index, "kind"), f"this feedstock is not known. {remedy}")
        yield from implausible(solid, _SOLID_RANGES, document, ("solids", index))
    if leachate := batch.leachate:
        yield from implausible(leachate, LIQUID_RANGES, document, ("leachate",))
        if leachate.ph is not None and not _PH[0] <= leachate.ph <= _PH[1]:
            doubt = f"this is not plausible: expected {_PH[0]} to {_PH[1]}. Check it"
            yield Fault(("leachate", "ph"), doubt)


def _disproportions(batch: Batch, reactor: Reactor) -> Iterator[Fault]:
    """Tonnes written as kg, or m3 as L, look right by themselves but not beside the rest."""
    mass = sum(solid.mass for solid in batch.solids)
    liquid = batch.leachate.volume if batch.leachate else None
    if batch.bed_volume:
        density = mass / batch.bed_volume
        yield from _ratio_faults(("bed_volume",), density, _BULK_DENSITY, "kg of solids per m3")
    if reactor.floor_area and reactor.pump_flow:
        load = mass / reactor.floor_area
        yield from _ratio_faults(("solids",), load, _FLOOR_LOAD, "kg per m2 of floor_area")
    if liquid:
        ratio, meaning = 1000 * liquid / mass, "L of leachate per kg of solids"
        yield from _ratio_faults(("leachate", "volume"), ratio, _LIQUID_TO_SOLIDS, meaning)


def _ratio_faults(
    location: tuple[str, ...], ratio: float, bounds: tuple[float, float], meaning: str
) -> Iterator[Fault]:
    if not bounds[0] <= ratio <= bounds[1]:
        doubt = f"this gives {ratio:.3g} {meaning}, expected {bounds[0]:g} to {bounds[1]:g}"
        yield Fault(location, f"{doubt}. Check the units: t or kg, m3 or L?")
