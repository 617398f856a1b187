"""Matches the columns of a log to a reactor's sensors, and their units to the sensors' units."""

import re
from collections import defaultdict
from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

from connectors.errors import UnreadableError
from connectors.tables.labels import key_of, split_label
from connectors.tables.table import listed, quoted
from twin.plant.config import Plant
from twin.plant.plausibility import conversion_to
from twin.plant.sensors import KINDS, Measures, Sensor
from twin.plant.units import Unit, dimension_of, find_unit

# What labs and analysers call a measurement. These apply where one sensor alone measures it.
_USUAL_NAMES = {
    Measures.VFA: ("VFA", "VFAs", "total VFA", "FOS"),
    Measures.ALKALINITY: ("alkalinity", "total alkalinity", "TAC"),
    Measures.PH: ("pH", "pH value", "pH-Wert"),
    Measures.METHANE_FRACTION: ("CH4",),
    Measures.CO2_FRACTION: ("CO2",),
}
_SUFFIX_START = re.compile(r"[\s_,/]+(?:in )?|(?=[%°])")
_SAME = Unit(1.0)


class Rank(IntEnum):
    """How surely a label means a sensor."""

    USUAL_NAME = 0
    OWN_NAME = 1
    WITH_REACTOR = 2
    SPELT_OUT = 3  # the sensor's `column` is the whole label: the user has seen its unit


class Column(NamedTuple):
    position: int
    label: str
    sensor: str
    unit: str  # as the label states it; empty where it is the sensor's own
    conversion: Unit  # to the sensor's unit
    rank: Rank


class _Match(NamedTuple):
    sensor: str
    rank: Rank
    unit: str


class ColumnMatcher:
    def __init__(self, plant: Plant, reactor: str) -> None:
        self._sensors = plant.reactors[reactor].sensors
        self._names: dict[str, list[tuple[str, Rank]]] = defaultdict(list)
        for name, sensor in self._sensors.items():
            self._names[key_of(sensor.column or name)].append((name, Rank.OWN_NAME))
        for name in self._sensors:
            for qualified in (reactor + name, name + reactor, f"leachtwin/{reactor}/{name}"):
                self._names.setdefault(key_of(qualified), [(name, Rank.WITH_REACTOR)])
        for measures, usual_names in _USUAL_NAMES.items():
            sensors = plant.reactors[reactor].sensors_of(measures)
            if len(sensors) == 1 and not self._sensors[sensors[0]].column:
                for usual in usual_names:
                    self._names.setdefault(key_of(usual), [(sensors[0], Rank.USUAL_NAME)])

    @property
    def expected(self) -> list[str]:
        return [sensor.column or name for name, sensor in self._sensors.items()]

    def wants(self, label: str) -> bool:
        return any(self._matches(label))

    def match(self, labels: list[str]) -> list[Column]:
        """For each sensor the column that fits it best, if any does."""
        candidates: dict[str, dict[int, _Match]] = defaultdict(dict)
        for index, label in enumerate(labels):
            for match in self._matches(label):
                candidates[match.sensor].setdefault(index, match)
        return [self._best(labels, matches) for matches in candidates.values()]

    def _matches(self, label: str) -> Iterator[_Match]:
        name, unit = split_label(label)
        for sensor, rank in self._names.get(key_of(label), ()):
            column = self._sensors[sensor].column or ""
            is_spelt_out = column.casefold().split() == label.casefold().split()
            stated = unit if is_spelt_out or dimension_of(unit) else ""
            stated = stated or self._suffix_unit(sensor, label)
            yield _Match(sensor, Rank.SPELT_OUT if is_spelt_out else rank, stated)
        for sensor, rank in self._names.get(key_of(name), ()) if unit else ():
            yield _Match(sensor, rank, unit)
        for stem, suffix in _suffixes(label):
            for sensor, rank in self._names.get(key_of(stem), ()):
                if _is_unit_for(self._sensors[sensor], suffix):
                    yield _Match(sensor, rank, suffix)

    def _suffix_unit(self, sensor: str, label: str) -> str:
        """A single letter, as in "Probe_F", need not be a unit."""
        suffixes = (suffix for _, suffix in _suffixes(label) if suffix == "%" or suffix[1:])
        return next((unit for unit in suffixes if _is_unit_for(self._sensors[sensor], unit)), "")

    def _best(self, labels: list[str], matches: dict[int, _Match]) -> Column:
        def merit(match: _Match) -> tuple[Rank, bool]:
            sensor = self._sensors[match.sensor]
            return match.rank, not match.unit or _is_unit_for(sensor, match.unit)

        highest = max(map(merit, matches.values()))
        index, *rivals = (index for index, match in matches.items() if merit(match) == highest)
        label, (name, rank, unit) = labels[index], matches[index]
        if rivals:
            raise UnreadableError(
                f"the columns {listed([labels[at] for at in (index, *rivals)])} all fit sensor "
                f"{name}. Give them different names, and name one with the sensor's column key"
            )
        try:
            conversion = _label_conversion(self._sensors[name], unit, rank, label)
        except ValueError as error:
            raise UnreadableError(f"column {quoted(label)}, sensor {name}: {error}") from None
        return Column(index, label, name, unit if conversion != _SAME else "", conversion, rank)


def _suffixes(label: str) -> Iterator[tuple[str, str]]:
    """Each way to read "vfa_mg_L" or "VFA in mg/L" as a name and a unit."""
    for gap in _SUFFIX_START.finditer(label[:100], 1):
        yield label[: gap.start()], label[gap.end() :].replace("_per_", "/").replace("_", "/")


def _is_unit_for(sensor: Sensor, unit: str) -> bool:
    dimension = KINDS[sensor.measures].dimension
    return bool(find_unit(dimension, unit)) if dimension else unit.lower() in ("ph", "-")


def _label_conversion(sensor: Sensor, unit: str, rank: Rank, label: str) -> Unit:
    """What to do about the `unit` in a label. Raises ValueError where it might be misread."""
    is_scaled = (sensor.scale, sensor.offset) != (1, 0)
    is_known = bool(dimension_of(unit))
    if unit in ("", "-") or (rank is Rank.SPELT_OUT and (is_scaled or not is_known)):
        return _SAME
    if not sensor.unit or not KINDS[sensor.measures].dimension:
        if not is_known or unit == "1" or rank is Rank.SPELT_OUT:
            return _SAME
    elif is_scaled and not is_known:
        return _SAME  # pulses, mA and the like, which is what the scale is for
    elif is_known and not is_scaled:
        return conversion_to(sensor, unit, trust_normal=rank is Rank.SPELT_OUT)
    cause = "does not fit the sensor's scale or kind" if is_known else "is not a known unit"
    raise ValueError(
        f"{quoted(unit)} {cause}. If the numbers are as the sensor sends them, "
        f"give the sensor column = {quoted(label)}"
    )
