"""What a sensor measures, in which unit, and where its readings come from."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from enum import StrEnum
from functools import partial
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainSerializer,
    field_validator,
    model_validator,
)

from twin.plant.documents import Section
from twin.plant.times import zone_named
from twin.plant.units import Unit, find_unit, is_normal, parse_quantity, unit_of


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


class Kind(NamedTuple):
    """The unit of a kind of measurement, and the values it can take in the twin's own unit."""

    dimension: str | None
    usual_unit: str | None
    lowest: float
    highest: float


# Wide on purpose: these rule out what cannot be, not what is surprising. The temperatures leave
# out the -127 and 85 °C of a failing DS18B20. Counters and scales may have any zero.
KINDS = {
    Measures.GAS_VOLUME: Kind("volume", "L", -1e12, 1e12),
    Measures.GAS_FLOW: Kind("flow", "L/h", -0.01, 1e6),
    Measures.METHANE_VOLUME: Kind("volume", "NmL", -1e12, 1e12),
    Measures.METHANE_FRACTION: Kind("fraction", "%", -0.005, 1.005),
    Measures.CO2_FRACTION: Kind("fraction", "%", -0.005, 1.005),
    Measures.TEMPERATURE: Kind("temperature", "degC", -30.0, 80.0),
    Measures.PUMP_STATE: Kind(None, None, 0.0, 1e6),
    Measures.PUMP_FLOW: Kind("flow", "m3/h", -1.0, 1e5),
    Measures.TANK_MASS: Kind("mass", "kg", -1e7, 1e7),
    Measures.TANK_LEVEL: Kind("length", "cm", -50.0, 50.0),
    Measures.BED_MASS: Kind("mass", "kg", -1e7, 1e7),
    Measures.PH: Kind(None, None, 1.0, 13.0),
    Measures.VFA: Kind("concentration", "mg/L", 0.0, 150.0),
    Measures.ALKALINITY: Kind("alkalinity", "mg/L", 0.0, 150.0),
    Measures.GAS_TEMPERATURE: Kind("temperature", "degC", -30.0, 80.0),
    Measures.GAS_PRESSURE: Kind("pressure", "hPa", 500.0, 5000.0),
}
COUNTERS = (Measures.GAS_VOLUME, Measures.METHANE_VOLUME)
GAS_METERS = (*COUNTERS, Measures.GAS_FLOW)


def _quantity_or_sensor(measures: Measures, unit: str, given: object) -> float | str:
    if isinstance(given, str) and given[:1].isalpha():
        return given
    kind = KINDS[measures]
    value = parse_quantity(str(kind.dimension), given)
    if not kind.lowest <= value <= kind.highest:
        raise ValueError(
            f"the gas in a meter has between {kind.lowest:g} and {kind.highest:g} {unit}:"
            " give the absolute value, or the name of the sensor that measures it"
        )
    return value


def _with_unit(unit: str) -> Callable[[float | str], str]:
    return lambda value: value if isinstance(value, str) else f"{value!r} {unit}"


def _as_codes(given: object) -> tuple[object, ...]:
    codes = tuple(given) if isinstance(given, list | tuple) else (given,)
    if not all(isinstance(code, int | float | str) for code in codes):
        raise ValueError('write a number or a word, or a list of them such as [-999, "ERR"]')
    return codes


def _check_time_format(pattern: str) -> str:
    noon = datetime(2026, 3, 2, 12, tzinfo=UTC)
    with suppress(ValueError, re.error):
        read_back = datetime.strptime(noon.strftime(pattern), pattern).replace(tzinfo=UTC)
        if read_back == noon:
            return pattern
    raise ValueError('write a format with date and time of day, such as "%d.%m.%Y %H:%M:%S"')


def check_topic(topic: str) -> str:
    """Raises ValueError unless `topic` is an MQTT topic filter that brings every message."""
    named = [level for level in topic.removesuffix("/#").split("/") if level != "+"]
    is_misspelt = topic != "#" and any(sign in level for level in named for sign in "+#")
    if is_misspelt or not topic.isprintable() or not 0 < len(topic) <= 1000:
        raise ValueError(
            'write a topic such as "tele/box1/SENSOR". A + stands for one whole level,'
            " and a # for all that follow"
        )
    if topic.startswith(("$share/", "$queue/")):
        raise ValueError("a shared subscription would split the readings: give the plain topic")
    return topic


MeterTemperature = Annotated[
    float | str,
    BeforeValidator(partial(_quantity_or_sensor, Measures.GAS_TEMPERATURE, "degC")),
    PlainSerializer(_with_unit("degC"), when_used="json"),
]
MeterPressure = Annotated[
    float | str,
    BeforeValidator(partial(_quantity_or_sensor, Measures.GAS_PRESSURE, "hPa")),
    PlainSerializer(_with_unit("hPa"), when_used="json"),
]
Codes = Annotated[tuple[bool | float | str, ...], BeforeValidator(_as_codes)]


class Sensor(Section):
    measures: Measures
    unit: str | None = None
    # value in `unit` = number as sent * scale + offset
    scale: float = Field(1.0, allow_inf_nan=False)
    offset: float = Field(0.0, allow_inf_nan=False)
    invalid: Codes = ()  # numbers or words that stand for "no measurement"
    on: Codes = ()  # in addition to the usual words
    off: Codes = ()

    column: str | None = None
    topic: Annotated[str, AfterValidator(check_topic)] | None = None
    path: str | None = None  # to the value in a structured payload
    time_path: str | None = None
    time_format: Annotated[str, AfterValidator(_check_time_format)] | None = None
    timezone: str | None = None  # of times without an offset; left out, the plant's
    ignore_time: bool = False  # take the time of arrival, whatever the payload says
    quality_path: str | None = None
    good: Codes = ()  # quality flags to accept, in place of the usual ones

    counts: Literal["total", "interval", "tips"] = "total"
    gas_temperature: MeterTemperature | None = None
    gas_pressure: MeterPressure | None = None
    wet: bool = False

    @property
    def conversion(self) -> Unit:
        """From the number as sent to the twin's own unit, before any correction of gas."""
        dimension = KINDS[self.measures].dimension
        unit = unit_of(dimension, self.unit) if dimension and self.unit else Unit(1.0)
        return Unit(self.scale * unit.factor, self.offset * unit.factor + unit.offset)

    @property
    def is_normalised(self) -> bool:
        """Whether a gas meter reports at 0 °C and 1013.25 hPa by itself."""
        return is_normal(self.unit or "")

    def has_unit(self, name: str) -> bool:
        """Whether `name`, as sent along with a value, is a spelling of this sensor's unit."""
        dimension = KINDS[self.measures].dimension
        if not dimension or not self.unit:
            return name.lower() == self.measures
        return find_unit(dimension, name) == find_unit(dimension, self.unit)

    @field_validator("timezone")
    @classmethod
    def _is_a_zone(cls, name: str) -> str:
        return zone_named(name).key

    @model_validator(mode="after")
    def _has_a_fitting_unit(self) -> Self:
        kind = KINDS[self.measures]
        if kind.dimension and self.unit:
            unit_of(kind.dimension, self.unit)
        elif kind.dimension:
            raise ValueError(f'{self.measures} needs a unit, such as unit = "{kind.usual_unit}"')
        elif (self.unit or "").lower() not in ("", "-", self.measures):
            raise ValueError(f"{self.measures} has no unit: leave it out")
        return self

    @model_validator(mode="after")
    def _has_fitting_keys(self) -> Self:
        for key, kinds in _ONLY_FOR.items():
            if key in self.model_fields_set and self.measures not in kinds:
                raise ValueError(f"{key} is only for {' or '.join(kinds)}: leave it out")
        if self.scale == 0 or (self.scale < 0 and self.measures in COUNTERS):
            raise ValueError("scale is what one step of the number stands for: make it positive")
        if self.ignore_time and self.time_path:
            raise ValueError("time_path has no effect with ignore_time: leave one of them out")
        return self


_ONLY_FOR = {
    "counts": COUNTERS,
    "gas_temperature": GAS_METERS,
    "gas_pressure": GAS_METERS,
    "wet": GAS_METERS,
}


def meter_condition(
    sensors: Mapping[str, Sensor], meter: str, condition: Measures
) -> float | str | None:
    """The gas temperature or pressure of a meter: a value, the name of a sensor, or unknown."""
    stated: float | str | None = getattr(sensors[meter], condition.value)
    probes = [name for name, sensor in sensors.items() if sensor.measures is condition]
    return probes[0] if stated is None and len(probes) == 1 else stated


def check_references(sensors: Mapping[str, Sensor]) -> None:
    """Raise ValueError if a gas meter names a sensor that cannot give its conditions."""
    sources = {
        "gas_temperature": (Measures.GAS_TEMPERATURE, Measures.TEMPERATURE),
        "gas_pressure": (Measures.GAS_PRESSURE,),
    }
    for name, sensor in sensors.items():
        for key, kinds in sources.items():
            source = getattr(sensor, key)
            fitting = [other for other in sensors if sensors[other].measures in kinds]
            if isinstance(source, str) and source not in fitting:
                raise ValueError(
                    f"{name}.{key}: this reactor has no sensor {source!r} that measures {key}."
                    f" Give a value with its unit, or {' or '.join(fitting) or 'add that sensor'}"
                )
