"""Quantities as plants write them, converted to the twin's own units.

Inside the twin: s, m, m2, m3, kg, °C, hPa, g/L, m3/d, Nm3/kg, and fractions from 0 to 1.
"""

import re
from functools import partial
from typing import Annotated, NamedTuple

from pydantic import BeforeValidator

MINUTE, HOUR, DAY = 60.0, 3600.0, 86400.0


class Unit(NamedTuple):
    """own value = written value * factor + offset"""

    factor: float
    offset: float = 0.0


_UNITS: dict[str, dict[str, Unit]] = {
    "duration": {"s": Unit(1), "min": Unit(MINUTE), "h": Unit(HOUR), "d": Unit(DAY)},
    "length": {"m": Unit(1), "cm": Unit(1e-2), "mm": Unit(1e-3)},
    "area": {"m2": Unit(1)},
    "volume": {"m3": Unit(1), "L": Unit(1e-3), "mL": Unit(1e-6)}
    | {"Nm3": Unit(1), "NL": Unit(1e-3), "NmL": Unit(1e-6)},
    "mass": {"t": Unit(1e3), "kg": Unit(1), "g": Unit(1e-3)},
    "flow": {"m3/h": Unit(24), "L/h": Unit(0.024), "m3/d": Unit(1), "Nm3/d": Unit(1)},
    "temperature": {"degC": Unit(1)},
    "pressure": {"hPa": Unit(1)},
    "concentration": {"g/L": Unit(1), "mg/L": Unit(1e-3)},
    "fraction": {"%": Unit(0.01)},
    "methane yield": {"NL/kg": Unit(1e-3), "Nm3/kg": Unit(1)},
}


def unit_of(dimension: str, name: str) -> Unit:
    """The conversion from the unit called `name`."""
    if name not in _UNITS[dimension]:
        raise ValueError(f"{name!r} is no unit of {dimension}")
    return _UNITS[dimension][name]


def parse_quantity(dimension: str, text: object) -> float:
    """The value of a text such as "12 m3/h" in the twin's own unit."""
    match = re.fullmatch(r"\s*([-+]?[\d.]+(?:e[-+]?\d+)?)\s*(.+?)\s*", str(text))
    if not isinstance(text, str) or not match:
        raise ValueError(f"write {text!r} as a number with a unit")
    unit = unit_of(dimension, match[2])
    return float(match[1]) * unit.factor + unit.offset


Duration = Annotated[float, BeforeValidator(partial(parse_quantity, "duration"))]
Length = Annotated[float, BeforeValidator(partial(parse_quantity, "length"))]
Area = Annotated[float, BeforeValidator(partial(parse_quantity, "area"))]
Volume = Annotated[float, BeforeValidator(partial(parse_quantity, "volume"))]
Mass = Annotated[float, BeforeValidator(partial(parse_quantity, "mass"))]
Flow = Annotated[float, BeforeValidator(partial(parse_quantity, "flow"))]
Temperature = Annotated[float, BeforeValidator(partial(parse_quantity, "temperature"))]
Pressure = Annotated[float, BeforeValidator(partial(parse_quantity, "pressure"))]
Concentration = Annotated[float, BeforeValidator(partial(parse_quantity, "concentration"))]
Fraction = Annotated[float, BeforeValidator(partial(parse_quantity, "fraction"))]
MethaneYield = Annotated[float, BeforeValidator(partial(parse_quantity, "methane yield"))]
