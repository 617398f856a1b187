"""plant.toml: the reactors, their sensors, and what the twin connects to."""

from pathlib import Path
from zoneinfo import ZoneInfo

from pydantic import Field

from twin.errors import NotFoundError
from twin.plant.connections import InfluxSettings, MqttSettings
from twin.plant.documents import Section, read_toml, validate
from twin.plant.limits import Limits
from twin.plant.log_settings import LogSettings
from twin.plant.notifications import Notifications
from twin.plant.sensors import Measures, Sensor
from twin.plant.spelling import suggest
from twin.plant.units import DAY, MINUTE, Area, Duration, Flow, Temperature, Volume
from twin.plant.web_settings import WebSettings


class Reactor(Section):
    floor_area: Area | None = None
    gas_space: Volume | None = None
    pump_flow: Flow | None = None  # while it runs; left out for a flooded bed or a bottle
    tank_area: Area | None = None  # turns a tank level into a volume
    temperature: Temperature | None = None  # where no sensor measures it
    unload_below: Flow | None = None  # methane flow under which a batch is spent
    parameters: dict[str, float] = Field(default_factory=dict)  # in place of the model's defaults
    limits: Limits = Limits()
    sensors: dict[str, Sensor] = Field(default_factory=dict)

    def sensors_of(self, *kinds: Measures) -> list[str]:
        """The names of the sensors that measure one of `kinds`."""
        return [name for name, sensor in self.sensors.items() if sensor.measures in kinds]


class Plant(Section):
    name: str
    timezone: str = "UTC"
    step: Duration = 15 * MINUTE
    retention: Duration = 730 * DAY
    reactors: dict[str, Reactor]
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
            raise NotFoundError(
                f"the plant has no reactor {name!r}. {suggest(name, self.reactors)}"
            )
        return self.reactors[name]

    def topic_of(self, reactor: str, sensor: str) -> str:
        return self.reactors[reactor].sensors[sensor].topic or f"leachtwin/{reactor}/{sensor}"


def load_plant(path: Path) -> Plant:
    return validate(Plant, read_toml(path), str(path), path.parent)
