"""Questions a value that cannot be meant, and names the unit that probably was."""

from typing import NamedTuple

from twin.plant.sensors import GAS_METERS, KINDS, Measures, Sensor
from twin.plant.units import USUAL_UNITS, Unit, is_normal, split_quantity, unit_of


class Range(NamedTuple):
    """What a quantity can be, in the twin's own unit."""

    dimension: str
    lowest: float
    highest: float


VFA = Range("concentration", 0.0, 100.0)
ALKALINITY = Range("alkalinity", 0.05, 100.0)
LAB_KINDS = (Measures.VFA, Measures.ALKALINITY)
_VFA_TRACE = 0.01  # g/L; no lab gives decimals of mg/L below this, but it does of g/L
_LIKELY_FIRST = ("%", "mg/L", "g/L", "NL/kg", "L", "L/h", "d", "h", "min")


def question(value: float, unit: str, usual: Range) -> str | None:
    """What is wrong with `value`, which was written in `unit`, if anything."""
    if usual.lowest <= value <= usual.highest:
        return None
    conversion = unit_of(usual.dimension, unit)
    written = conversion.from_own(value)
    lowest, highest = conversion.from_own(usual.lowest), conversion.from_own(usual.highest)
    doubt = f"{written:.6g} {unit} is not plausible: expected {lowest:.6g} to {highest:.6g} {unit}"
    likely = _likely_unit(written, usual)
    return f'{doubt}. Did you mean "{written:.6g} {likely}"?' if likely else f"{doubt}. Check it."


def question_reading(sensor: Sensor, sent: float) -> str | None:
    """What is wrong with a value that was entered for `sensor`, in its unit, if anything."""
    if sent in sensor.invalid:
        return None
    kind = KINDS[sensor.measures]
    value = sensor.conversion.to_own(sent)
    if not kind.dimension or not sensor.unit:
        if kind.lowest <= value <= kind.highest:
            return None
        return f"{sent:g} is not plausible: expected {kind.lowest:g} to {kind.highest:g}. Check it."
    if sensor.measures is Measures.VFA and 0 < value < _VFA_TRACE and sent > value and sent % 1:
        return (
            f'{sent:g} {sensor.unit} is less than a lab can measure. Did you mean "{sent:g} g/L"?'
        )
    if sensor.measures is Measures.ALKALINITY and value == 0:
        return None  # a sample that is below pH 5 already
    usual = {Measures.VFA: VFA, Measures.ALKALINITY: ALKALINITY}.get(sensor.measures)
    return question(value, sensor.unit, usual or Range(kind.dimension, kind.lowest, kind.highest))


def parse_reading(sensor: Sensor, text: str) -> float:
    """A typed "2400", "2,4 g/L" or "<50" in the sensor's unit. Raises ValueError if in doubt."""
    is_below = sensor.measures in LAB_KINDS and text.lstrip().startswith("<")
    number, unit = split_quantity(text.replace("<", "", is_below))
    value = conversion_to(sensor, unit).to_own(number) if unit else number
    if doubt := question_reading(sensor, value):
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


def _likely_unit(written: float, usual: Range) -> str | None:
    units = [unit for unit in USUAL_UNITS[usual.dimension] if not is_normal(unit)]
    preferred = [unit for unit in _LIKELY_FIRST if unit in USUAL_UNITS[usual.dimension]]
    for unit in (*preferred, *units):
        if usual.lowest <= unit_of(usual.dimension, unit).to_own(written) <= usual.highest:
            return unit
    return None
