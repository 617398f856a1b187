"""plant.toml: the reactors, their sensors, and what the twin connects to."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Self
from zoneinfo import ZoneInfo

from pydantic import Field, StrictFloat, field_validator, model_validator

from twin.errors import NotFoundError
from twin.plant.connections import InfluxSettings, MqttSettings
from twin.plant.documents import FileName, Section, Title, read_toml, validate
from twin.plant.faults import Fault, refuse, under
from twin.plant.limits import Limits
from twin.plant.log_settings import LogSettings
from twin.plant.names import name_faults, title_faults
from twin.plant.notifications import Notifications
from twin.plant.parameter_files import parameter_faults, read_parameters
from twin.plant.plausibility import Range, implausible
from twin.plant.sensors import Measures, Sensor, check_references
from twin.plant.spelling import suggest
from twin.plant.times import zone_named
from twin.plant.units import DAY, MINUTE, Area, Duration, Flow, Temperature, Volume
from twin.plant.web_settings import WebSettings

# From a bottle to the largest boxes. These catch a wrong unit, not an unusual plant.
_REACTOR_RANGES = {
    "floor_area": Range("area", 1e-4, 2000),
    "gas_space": Range("volume", 1e-6, 20_000),
    "pump_flow": Range("flow", 1e-5, 24_000),
    "tank_area": Range("area", 1e-4, 2000),
    "temperature": Range("temperature", 4, 70),
}
_LIMIT_RANGES = {
    "vfa": Range("concentration", 0.1, 100),
    "temperature_min": Range("temperature", 0, 70),
    "temperature_max": Range("temperature", 4, 80),
}
_SPRINKLING = (0.005, 5000)  # m3 a day on each m2, while the pump runs
_NEED_A_PUMP = (Measures.PUMP_STATE, Measures.PUMP_FLOW, Measures.TANK_MASS, Measures.TANK_LEVEL)


class Reactor(Section):
    floor_area: Area | None = Field(None, gt=0)
    gas_space: Volume | None = Field(None, gt=0)
    pump_flow: Flow | None = Field(None, gt=0)  # while it runs; none in a flooded bed or a bottle
    tank_area: Area | None = Field(None, gt=0)  # turns a tank level into a volume
    temperature: Temperature | None = None  # where no sensor measures it
    unload_below: Flow | None = Field(None, gt=0)  # methane flow under which a batch is spent
    parameters: dict[str, StrictFloat] = Field(default_factory=dict)  # in place of the defaults
    parameter_file: FileName | None = None  # None once loaded: it is merged into `parameters`
    limits: Limits = Limits()  # including those inherited from the plant
    sensors: dict[str, Sensor] = Field(default_factory=dict)

    def sensors_of(self, *kinds: Measures) -> list[str]:
        """The names of the sensors that measure one of `kinds`."""
        return [name for name, sensor in self.sensors.items() if sensor.measures in kinds]

    @model_validator(mode="after")
    def _has_the_sensors_it_names(self) -> Self:
        check_references(self.sensors)
        return self


class Plant(Section):
    name: Title = Field(examples=['name = "North farm"'])
    timezone: str = "UTC"
    step: Duration = Field(15 * MINUTE, ge=MINUTE, le=DAY)
    retention: Duration = Field(730 * DAY, ge=7 * DAY)  # of raw messages and readings
    limits: Limits = Limits()
    reactors: dict[str, Reactor] = Field(min_length=1, examples=["[reactors.box1]"])
    mqtt: MqttSettings | None = None
    influxdb: InfluxSettings | None = None
    web: WebSettings = WebSettings()
    logs: LogSettings = LogSettings()
    notifications: Notifications = Notifications()

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    def reactor_named(self, name: str) -> Reactor:
        if name not in self.reactors:
            remedy = suggest(name, self.reactors)
            raise NotFoundError(f"the plant has no reactor {name!r}. {remedy}")
        return self.reactors[name]

    def topic_of(self, reactor: str, sensor: str) -> str:
        return self.reactors[reactor].sensors[sensor].topic or f"leachtwin/{reactor}/{sensor}"

    @field_validator("timezone")
    @classmethod
    def _is_a_zone(cls, name: str) -> str:
        return zone_named(name).key

    @model_validator(mode="before")
    @classmethod
    def _hands_down_its_limits(cls, plant: Any) -> Any:
        match plant:
            case {"limits": dict(limits), "reactors": dict(reactors)}:
                heirs = {name: _with_limits(table, limits) for name, table in reactors.items()}
                return {**plant, "reactors": heirs}
        return plant

    @model_validator(mode="after")
    def _has_the_reactors_it_names(self) -> Self:
        self.notifications.check_reactors(self.reactors)
        return self


def _with_limits(reactor: Any, limits: dict[str, Any]) -> Any:
    if isinstance(reactor, dict) and isinstance(own := reactor.get("limits", {}), dict):
        known = {key: value for key, value in limits.items() if key in Limits.model_fields}
        return reactor | {"limits": known | own}
    return reactor


def parse_plant(document: Mapping[str, Any], source: str, folder: Path | None = None) -> Plant:
    """A plant that can be run. The files it names are relative to `folder`."""
    plant = validate(Plant, document, source, folder)
    refuse(_plant_faults(plant, document), document, source)
    reactors = {name: _with_parameter_file(reactor) for name, reactor in plant.reactors.items()}
    return plant.model_copy(update={"reactors": reactors})


def load_plant(path: Path) -> Plant:
    return parse_plant(read_toml(path), str(path), path.parent)


def _with_parameter_file(reactor: Reactor) -> Reactor:
    if not reactor.parameter_file:
        return reactor
    parameters = read_parameters(reactor.parameter_file) | reactor.parameters
    keys = reactor.model_dump(mode="json", exclude_unset=True, exclude={"parameter_file"})
    return Reactor.model_validate(keys | {"parameters": parameters})


def _plant_faults(plant: Plant, document: Mapping[str, Any]) -> Iterator[Fault]:
    yield from under(("name",), title_faults(plant.name))
    yield from under(("reactors",), name_faults(plant.reactors))
    yield from implausible(plant.limits, _LIMIT_RANGES, document, ("limits",))
    for name, reactor in plant.reactors.items():
        here = ("reactors", name)
        yield from implausible(reactor, _REACTOR_RANGES, document, here)
        yield from implausible(reactor.limits, _LIMIT_RANGES, document, (*here, "limits"))
        yield from under(here, _reactor_faults(reactor))


def _reactor_faults(reactor: Reactor) -> Iterator[Fault]:
    yield from under(("sensors",), name_faults(reactor.sensors))
    yield from under(("parameters",), parameter_faults(reactor.parameters))
    if reactor.parameter_file and not reactor.parameter_file.is_file():
        remedy = "`leachtwin calibrate` writes one; a relative name starts at the plant file"
        yield Fault(("parameter_file",), f"there is no file {reactor.parameter_file}. {remedy}")
    if reactor.temperature is None and not reactor.sensors_of(Measures.TEMPERATURE):
        remedy = 'Add temperature = "38 degC", or a sensor with measures = "temperature"'
        yield Fault((), f"the bed's temperature is not known. {remedy}")
    for name in reactor.sensors_of(*_NEED_A_PUMP) if reactor.pump_flow is None else ():
        remedy = 'Give the reactor its pump_flow, such as "12 m3/h"'
        yield Fault(("sensors", name), f"without pump_flow there is no pump and no tank. {remedy}")
    for name in reactor.sensors_of(Measures.TANK_LEVEL) if reactor.tank_area is None else ():
        remedy = 'Give the reactor its tank_area, such as "20 m2"'
        yield Fault(("sensors", name), f"a level alone tells no volume. {remedy}")
    if reactor.pump_flow and reactor.floor_area:
        rate = reactor.pump_flow / reactor.floor_area
        if not _SPRINKLING[0] <= rate <= _SPRINKLING[1]:
            doubt = f"this is {rate / 0.024:.3g} L/h on each m2 of floor_area"
            yield Fault(("pump_flow",), f"{doubt}, which is not plausible. Check both units")
