"""Reduces the gas that a meter sees to dry gas at 0 °C and 1013.25 hPa."""

import math
from collections.abc import Mapping
from typing import NamedTuple, Self

from twin.plant.sensors import Measures, Sensor, meter_condition

NORMAL_KELVIN = 273.15
NORMAL_PRESSURE = 1013.25  # hPa
ROOM_TEMPERATURE = 20.0  # °C


def vapour_pressure(temperature: float) -> float:
    """Of water at `temperature` in °C, in hPa, by Buck's equation."""
    exponent = (18.678 - temperature / 234.5) * temperature / (257.14 + temperature)
    return 6.1121 * math.exp(exponent)


class Meter(NamedTuple):
    """The conditions in a gas meter: each is a value, or the name of the sensor that gives it."""

    temperature: float | str
    pressure: float | str
    is_wet: bool
    is_normalised: bool

    @classmethod
    def of(cls, sensors: Mapping[str, Sensor], name: str) -> Self:
        temperature = meter_condition(sensors, name, Measures.GAS_TEMPERATURE)
        pressure = meter_condition(sensors, name, Measures.GAS_PRESSURE)
        return cls(
            ROOM_TEMPERATURE if temperature is None else temperature,
            NORMAL_PRESSURE if pressure is None else pressure,
            sensors[name].wet,
            sensors[name].is_normalised,
        )

    def factor(self, latest: Mapping[str, float]) -> float:
        """Normal dry volume per volume shown, given the `latest` values of other sensors."""
        temperature = _resolve(self.temperature, latest, ROOM_TEMPERATURE)
        pressure = _resolve(self.pressure, latest, NORMAL_PRESSURE)
        dry_share = 1 - vapour_pressure(temperature) / pressure if self.is_wet else 1.0
        if self.is_normalised:
            return dry_share
        expansion = (NORMAL_KELVIN + temperature) / NORMAL_KELVIN * NORMAL_PRESSURE / pressure
        return dry_share / expansion


def _resolve(source: float | str, latest: Mapping[str, float], until_known: float) -> float:
    return latest.get(source, until_known) if isinstance(source, str) else source
