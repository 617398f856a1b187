"""What a sensor measures, in which unit, and where its readings come from."""

from enum import StrEnum
from typing import Literal

from twin.plant.documents import Section
from twin.plant.units import Pressure, Temperature


class Measures(StrEnum):
    GAS_VOLUME = "gas_volume"
    GAS_FLOW = "gas_flow"
    METHANE_VOLUME = "methane_volume"
    METHANE_FRACTION = "methane_fraction"
    CO2_FRACTION = "co2_fraction"
    TEMPERATURE = "temperature"
    PUMP_STATE = "pump_state"
    PUMP_FLOW = "pump_flow"
    TANK_MASS = "tank_mass"
    TANK_LEVEL = "tank_level"
    BED_MASS = "bed_mass"
    PH = "ph"
    VFA = "vfa"
    ALKALINITY = "alkalinity"
    # Conditions at a gas meter. They correct its volume and say nothing of the bed.
    GAS_TEMPERATURE = "gas_temperature"
    GAS_PRESSURE = "gas_pressure"


class Sensor(Section):
    measures: Measures
    unit: str | None = None
    topic: str | None = None
    column: str | None = None
    counts: Literal["total", "interval", "tips"] = "total"
    gas_temperature: Temperature | None = None
    gas_pressure: Pressure | None = None
    wet: bool = False
