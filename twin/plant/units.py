"""Quantities as plants write them, converted to the twin's own units.

Inside the twin: s, m, m2, m3, kg, °C, hPa, g/L, m3/d, Nm3/kg, and fractions from 0 to 1.
VFA is counted as acetic acid, alkalinity as CaCO3.

Stored documents hold quantities as text, so a spelling that was ever accepted must stay.
"""

import re
import unicodedata
from functools import lru_cache, partial
from math import isfinite
from typing import Annotated, NamedTuple

from pydantic import BeforeValidator, PlainSerializer

from twin.plant.spelling import parse_number, suggest

MINUTE, HOUR, DAY = 60.0, 3600.0, 86400.0
_ACETIC_ACID = 60.052  # g/mol
_ACETIC_ACID_COD = 63.996  # g of oxygen per mol
_CACO3 = 50.043  # g per equivalent
_BICARBONATE = 61.017  # g/mol


class Unit(NamedTuple):
    """own value = written value * factor + offset"""

    factor: float
    offset: float = 0.0

    def to_own(self, written: float) -> float:
        """Rounded, so that 98.6 °F is 37 °C and not a hair less."""
        if self == (1, 0):
            return written
        return float(f"{written * self.factor + self.offset:.14g}")

    def from_own(self, value: float) -> float:
        return (value - self.offset) / self.factor


# The units that messages offer for each dimension. The first is the twin's own.
USUAL_UNITS = {
    "duration": ("s", "min", "h", "d"),
    "length": ("m", "cm", "mm"),
    "area": ("m2", "cm2"),
    "volume": ("m3", "L", "mL", "Nm3", "NL", "NmL"),
    "mass": ("kg", "t", "g"),
    "flow": ("m3/d", "m3/h", "L/h", "L/min", "mL/min", "Nm3/h", "NL/d"),
    "temperature": ("degC", "degF", "K"),
    "pressure": ("hPa", "kPa", "mbar", "bar", "Pa"),
    "concentration": ("g/L", "mg/L", "mmol/L"),
    "alkalinity": ("g/L", "mg/L", "mmol/L"),
    "fraction": ("fraction", "%"),
    "methane yield": ("Nm3/kg", "NL/kg", "Nm3/t", "NmL/g"),
}


def _spelt(factors: dict[str, float]) -> dict[str, float]:
    return {name: factor for names, factor in factors.items() for name in names.split()}


def _per(above: dict[str, float], below: dict[str, float]) -> dict[str, float]:
    return {f"{a}/{b}": above[a] / below[b] for a in above for b in below}


_SECONDS = _spelt(
    {
        "s sec secs second seconds": 1,
        "min mins minute minutes": MINUTE,
        "h hr hrs hour hours": HOUR,
        "d day days": DAY,
        "wk week weeks": 7 * DAY,
        "yr year years": 365 * DAY,
    }
)
_METRES = _spelt(
    {"m metre metres meter meters": 1, "dm": 0.1, "cm": 0.01, "mm": 1e-3}
    | {"ft": 0.3048, "in inch": 0.0254}
)
_LITRES = _spelt({"l dm3 ltr litre litres liter liters": 1e-3, "ml cm3 cc": 1e-6})
_METRIC_VOLUMES = _spelt({"m3 cbm": 1}) | _LITRES
_VOLUMES = _METRIC_VOLUMES | {"ft3": 0.3048**3, "usgal": 3.785411784e-3, "ukgal": 4.54609e-3}
_NORMAL_VOLUMES = {
    spelling: _METRIC_VOLUMES[name]
    for name in ("m3", "dm3", "l", "ml", "cm3")
    for spelling in (f"n{name}", f"{name}n", f"{name}stp")
}
_GAS_VOLUMES = _VOLUMES | _NORMAL_VOLUMES
_KILOGRAMS = _spelt(
    {"t tonne tonnes": 1e3, "kg kilogram kilograms": 1, "g gram grams": 1e-3, "mg": 1e-6}
    | {"lb lbs": 0.45359237}
)
# A kilogram of leachate is taken as a litre.
_GRAMS_PER_LITRE = _spelt({"g/l kg/m3 g/kg mg/ml": 1, "mg/l g/m3 mg/kg ppm": 1e-3})
_MOLES_PER_LITRE = _spelt({"mol/l eq/l": 1, "mmol/l meq/l mval/l mol/m3 mm": 1e-3})


def _scaled(factors: dict[str, float], by: float) -> dict[str, float]:
    return {name: factor * by for name, factor in factors.items()}


def _counted_as(substances: str, by: float = 1.0) -> dict[str, float]:
    """Concentrations that name their substance, as in "mg CaCO3/L" or "mg/L as CaCO3"."""
    return {
        spelling: factor * by
        for name, factor in _GRAMS_PER_LITRE.items()
        for what in substances.split()
        for spelling in (name + what, f"{name}as{what}", name.replace("/", f"{what}/"))
    }


_FACTORS = {
    "duration": _SECONDS,
    "length": _METRES,
    "area": {f"{name}2": _METRES[name] ** 2 for name in ("m", "dm", "cm", "mm", "ft", "in")},
    "volume": _GAS_VOLUMES,
    "mass": _KILOGRAMS,
    "flow": _per(_scaled(_GAS_VOLUMES, DAY), _SECONDS) | {"lpm": 1.44, "lph": 0.024},
    "pressure": _spelt(
        {"hpa mbar": 1, "pa": 0.01, "kpa": 10, "bar bara": 1e3, "atm": 1013.25}
        | {"psi psia": 68.94757, "mmhg torr": 1.333224}
    ),
    "concentration": _GRAMS_PER_LITRE
    | _scaled(_MOLES_PER_LITRE, _ACETIC_ACID)
    | _counted_as("hac haceq aceticacid acetate ch3cooh")
    | _counted_as("cod", _ACETIC_ACID / _ACETIC_ACID_COD),
    # Labs give alkalinity in mmol of acid taken up, so mmol/L and meq/L are the same.
    "alkalinity": _GRAMS_PER_LITRE
    | _scaled(_MOLES_PER_LITRE, _CACO3)
    | _counted_as("caco3")
    | _counted_as("hco3 hco3-", _CACO3 / _BICARBONATE),
    "fraction": _spelt(
        {"fraction 1 m3/m3 kg/kg": 1, "% percent pct vol% vol-% %vol %v/v wt%": 0.01}
        | {"g/kg": 1e-3, "ppm": 1e-6}
    ),
    "methane yield": {
        f"{volume}{gas}/{mass}{basis}": _GAS_VOLUMES[volume] / _KILOGRAMS[mass]
        for volume in ("m3", "l", "ml", *_NORMAL_VOLUMES)
        for gas in ("", "ch4")
        for mass in ("t", "kg", "g")
        for basis in ("", "vs", "ots", "otm", "odm")
    },
}
_TEMPERATURES = {
    name: unit
    for names, unit in {
        "c degc degreec degreesc celsius": Unit(1),
        "f degf degreef degreesf fahrenheit": Unit(5 / 9, -160 / 9),
        "k kelvin": Unit(1, -273.15),
    }.items()
    for name in names.split()
}
_QUANTITY = re.compile(r"\s*([-+−]?[.,]?\d(?:[\d.,'’]|\s(?=\d{3}))*(?:[eE][-+]?\d+)?)(.*)", re.S)


def _bare(name: str) -> str:
    """One spelling for m³/h, m^3 per h, M3/H and m3 h-1."""
    text = unicodedata.normalize("NFKC", re.sub("[°º˚]", "deg", name)).replace("°", "deg").lower()
    text = re.sub(r"[\s·*]([a-z]+)\^?[-−]1\b", r"/\1", text).replace(" per ", "/")
    return re.sub(r"[\s^*._()]", "", text)


@lru_cache(maxsize=256)
def find_unit(dimension: str, name: str) -> Unit | None:
    """The conversion from the unit called `name`, if it is one of `dimension`."""
    if dimension == "temperature":
        return _TEMPERATURES.get(_bare(name))
    if dimension == "mass" and name.strip() == "Mg":  # the waste trade's tonne
        return Unit(1e3)
    factor = _FACTORS[dimension].get(_bare(name))
    return None if factor is None else Unit(factor)


def dimension_of(name: str) -> str | None:
    """The first dimension that has a unit called `name`."""
    return next((dimension for dimension in USUAL_UNITS if find_unit(dimension, name)), None)


def unit_of(dimension: str, name: str) -> Unit:
    """The conversion from the unit called `name`; a ValueError with the remedy if unknown."""
    if unit := find_unit(dimension, name):
        return unit
    other = dimension_of(name)
    cause = f"is a unit of {other}, not of" if other else "is not a known unit of"
    remedy = suggest("" if other else name, USUAL_UNITS[dimension])
    raise ValueError(f"{name[:40]!r} {cause} {dimension}. {remedy}")


def is_normal(name: str) -> bool:
    """Whether a unit of gas volume or flow stands for 0 °C and 1013.25 hPa, as NL does."""
    return _bare(name).partition("/")[0] in _NORMAL_VOLUMES


def split_quantity(text: str) -> tuple[float, str]:
    """The number and the unit's name, which may be empty, in a text such as "21,5 kg"."""
    match = _QUANTITY.fullmatch(text)
    if not match:
        raise ValueError('write a number and then its unit, such as "21.5 kg" or "12 m3/h"')
    return parse_number(match[1]), match[2].strip()


def parse_quantity(dimension: str, text: object) -> float:
    """The value of a text such as "12 m3/h" in the twin's own unit."""
    number, name = split_quantity(str(text))
    if not name and dimension == "fraction":
        if 0 <= number < 1:
            return number
        raise ValueError(f'the unit is missing. Write it in quotes: "{number:g} %"')
    if not name:
        choices = " or ".join(f'"{number:.12g} {unit}"' for unit in USUAL_UNITS[dimension][:4])
        raise ValueError(f"the unit is missing. Write it in quotes: {choices}")
    value = unit_of(dimension, name).to_own(number)
    if not isfinite(value):
        raise ValueError("this is too large. Check the number")
    return value


def _write_quantity(dimension: str, value: float) -> str:
    return f"{float(value)!r} {USUAL_UNITS[dimension][0]}"


def _read(dimension: str) -> BeforeValidator:
    return BeforeValidator(partial(parse_quantity, dimension))


def _write(dimension: str) -> PlainSerializer:
    return PlainSerializer(partial(_write_quantity, dimension), str, when_used="json")


Duration = Annotated[float, _read("duration"), _write("duration")]
Length = Annotated[float, _read("length"), _write("length")]
Area = Annotated[float, _read("area"), _write("area")]
Volume = Annotated[float, _read("volume"), _write("volume")]
Mass = Annotated[float, _read("mass"), _write("mass")]
Flow = Annotated[float, _read("flow"), _write("flow")]
Temperature = Annotated[float, _read("temperature"), _write("temperature")]
Pressure = Annotated[float, _read("pressure"), _write("pressure")]
Concentration = Annotated[float, _read("concentration"), _write("concentration")]
Alkalinity = Annotated[float, _read("alkalinity"), _write("alkalinity")]
Fraction = Annotated[float, _read("fraction"), _write("fraction")]
MethaneYield = Annotated[float, _read("methane yield"), _write("methane yield")]
