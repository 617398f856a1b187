"""From readings as they were sent to observations that the estimator can trust.

Each reading is looked at once, in order of time, so the outcome does not depend on how readings
are split over steps.
"""

from collections.abc import Mapping, Sequence
from operator import attrgetter
from typing import Any, NamedTuple

from twin.plant.conditioning.counters import RunningTotal
from twin.plant.conditioning.gas import Meter
from twin.plant.conditioning.portions import Portions
from twin.plant.conditioning.probes import Analyser, Probe
from twin.plant.conditioning.samples import Check, Sample
from twin.plant.conditioning.scales import Scale
from twin.plant.conditioning.values import Converter
from twin.plant.config import Reactor
from twin.plant.observations import Observation, Reading
from twin.plant.sensors import COUNTERS, GAS_METERS, Measures, Sensor

_CHECKS: dict[Measures, Check] = {
    Measures.METHANE_FRACTION: Analyser(),
    Measures.CO2_FRACTION: Analyser(),
    Measures.TEMPERATURE: Probe(largest_step=5.0),
    Measures.PH: Probe(largest_step=0.7),
    Measures.TANK_MASS: Scale(can_be_tared=True),
    Measures.BED_MASS: Scale(can_be_tared=True),
    Measures.TANK_LEVEL: Scale(can_be_tared=False),
}


class Memory(NamedTuple):
    checks: Mapping[str, Any]  # the state of each sensor's check
    latest: Mapping[str, float]  # of the sensors that give a gas meter's conditions


class _Channel(NamedTuple):
    """How one sensor's readings are treated."""

    measures: Measures
    converter: Converter
    check: Check | None
    meter: Meter | None
    is_total: bool  # its check works on the numbers as sent


class Conditioner:
    def __init__(self, reactor: Reactor, start: float) -> None:
        self._channels = {name: _channel(reactor.sensors, name, start) for name in reactor.sensors}
        meters = [channel.meter for channel in self._channels.values() if channel.meter]
        sources = {source for meter in meters for source in (meter.temperature, meter.pressure)}
        self._condition_sensors = sources & self._channels.keys()

    def start(self) -> Memory:
        return Memory({}, {})

    def condition(
        self, memory: Memory, readings: Sequence[Reading], end: float
    ) -> tuple[Memory, tuple[Observation, ...]]:
        """The observations that the `readings` of the step up to `end` give or confirm."""
        if not readings:
            return memory, ()
        checks, latest = dict(memory.checks), dict(memory.latest)
        observations = []
        for time, name, sent in self._conditions_first(readings):
            channel = self._channels.get(name)
            if channel is None or (value := channel.converter.convert(sent)) is None:
                continue
            samples: Sequence[Sample] = [Sample(time, sent if channel.is_total else value)]
            if channel.check is not None:
                checks[name], samples = channel.check.take(checks.get(name), samples[0])
            factor = channel.meter.factor(latest) if channel.meter else 1.0
            if channel.is_total:
                factor *= channel.converter.factor
            for when, value, since in samples:
                observations.append(
                    Observation(when, name, channel.measures, value * factor, since)
                )
                if name in self._condition_sensors:
                    latest[name] = value
        observations.sort(key=attrgetter("time"))
        return Memory(checks, latest), tuple(observations)

    def _conditions_first(self, readings: Sequence[Reading]) -> Sequence[Reading]:
        """A meter's volume is corrected with the temperature and pressure of the same instant."""
        first = self._condition_sensors
        if not first:
            return readings
        return sorted(readings, key=lambda reading: (reading.time, reading.sensor not in first))


def _channel(sensors: Mapping[str, Sensor], name: str, start: float) -> _Channel:
    sensor = sensors[name]
    is_total = sensor.measures in COUNTERS and sensor.counts == "total"
    check = _CHECKS.get(sensor.measures)
    if is_total:
        check = RunningTotal()
    elif sensor.measures in COUNTERS:
        check = Portions(start, at_intervals=sensor.counts == "interval")
    meter = Meter.of(sensors, name) if sensor.measures in GAS_METERS else None
    return _Channel(sensor.measures, Converter(sensor), check, meter, is_total)
