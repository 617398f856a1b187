"""Questions a value that cannot be meant, and names the unit that probably was."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from twin.plant.documents import Section
from twin.plant.faults import Fault, given_at
from twin.plant.sensors import GAS_METERS, KINDS, Measures, Sensor
from twin.plant.toml_files import Location
from twin.plant.units import USUAL_UNITS, Unit, is_normal, split_quantity, unit_of


class Range(NamedTuple):
    """What a quantity can be, in the twin's own unit."""

    dimension: str
    lowest: float
    highest: float
    or_zero: bool = False

    def holds(self, value: float) -> bool:
        return self.lowest <= value <= self.highest or (self.or_zero and value == 0)


LAB_KINDS = (Measures.VFA, Measures.ALKALINITY)
LIQUID_RANGES = {
    "volume": Range("volume", 1e-7, 10_000, or_zero=True),
    "vfa": Range("concentration", 0, 100),
    "alkalinity": Range("alkalinity", 0.02, 100, or_zero=True),  # zero below pH 5
}
_VFA_TRACE = 0.01  # g/L; no lab gives decimals of mg/L below this, but it does of g/L
_LIKELY_FIRST = ("%", "mg/L", "g/L", "NL/kg", "L", "L/h", "d")


def implausible(
    section: Section, ranges: Mapping[str, Range], document: Mapping[str, Any], at: Location = ()
) -> Iterator[Fault]:
    """The quantities out of range in `section`, which stands in `document` at `at`."""
    for key, usual in ranges.items():
        if (given := given_at(document, (*at, key))) is not None:
            unit = split_quantity(str(given))[1] or USUAL_UNITS[usual.dimension][0]
            if doubt := _question(getattr(section, key), unit, usual):
                yield Fault((*at, key), doubt)


def question_reading(sensor: Sensor, sent: float, unit: str = "") -> str | None:
    """What is wrong with a value for `sensor`, in its own unit or else in `unit`, if anything."""
    if unit:
        sensor = Sensor(measures=sensor.measures, unit=unit)
    if sent in sensor.invalid:
        return None
    dimension, _, lowest, highest = KINDS[sensor.measures]
    value = sensor.conversion.to_own(sent)
    if dimension and sensor.unit:
        usual = LIQUID_RANGES.get(sensor.measures, Range(dimension, lowest, highest))
        return _question(value, sensor.unit, usual)
    if lowest <= value <= highest:
        return None
    return f"{value:g} is not plausible: expected {lowest:g} to {highest:g}. Check it."


def parse_reading(sensor: Sensor, text: str) -> float:
    """A typed "2400", "2,4 g/L" or "<50" in the sensor's unit. Raises ValueError if in doubt."""
    is_below = sensor.measures in LAB_KINDS and text.lstrip().startswith("<")
    number, unit = split_quantity(text.replace("<", "", is_below))
    value = conversion_to(sensor, unit).to_own(number) if unit else number
    if doubt := question_reading(sensor, number, unit):
        raise ValueError(doubt)
    return value / 2 if is_below else value


def conversion_to(sensor: Sensor, unit: str, trust_normal: bool = False) -> Unit:
    """From `unit` to the number as `sensor` would send it. Raises ValueError."""
    dimension = KINDS[sensor.measures].dimension
    if not dimension or not sensor.unit:
        raise ValueError(f"{sensor.measures} has no unit")
    written, own = unit_of(dimension, unit), sensor.conversion
    differs = sensor.measures in GAS_METERS and is_normal(unit) != is_normal(sensor.unit)
    if differs and (is_normal(unit) or not trust_normal):
        raise ValueError(
            f"of {unit} and the sensor's {sensor.unit}, only one is gas at normal conditions. "
            "Correct the sensor's unit or the column's name"
        )
    return Unit(written.factor / own.factor, (written.offset - own.offset) / own.factor)


def _question(value: float, unit: str, usual: Range) -> str | None:
    conversion = unit_of(usual.dimension, unit)
    written = float(f"{conversion.from_own(value):.6g}")
    is_trace = usual == LIQUID_RANGES["vfa"] and 0 < value < _VFA_TRACE
    if is_trace and conversion.factor == 1e-3 and written % 1:
        return f'{written:g} {unit} is less than a lab can measure. Did you mean "{written:g} g/L"?'
    if usual.holds(value):
        return None
    lowest, highest = conversion.from_own(usual.lowest), conversion.from_own(usual.highest)
    doubt = f"{written:g} {unit} is not plausible: expected {lowest:g} to {highest:g} {unit}"
    likely = _likely_unit(written, usual)
    return f'{doubt}. Did you mean "{written:g} {likely}"?' if likely else f"{doubt}. Check it."


def _likely_unit(written: float, usual: Range) -> str | None:
    units = USUAL_UNITS[usual.dimension]
    for unit in sorted(units, key=lambda unit: unit not in _LIKELY_FIRST):
        if usual.holds(unit_of(usual.dimension, unit).to_own(written)):
            return unit
    return None
