"""A reactor's sensors as an operator sees them: their health, and the lab's results."""

from collections import defaultdict
from collections.abc import Mapping
from math import inf

from connectors.store.batches import StoredBatch
from twin.estimation.results import SensorCheck
from twin.plant.conditioning.values import Converter
from twin.plant.config import Reactor
from twin.plant.sensors import Measures, Sensor
from twin.service.engine import Engine
from twin.web import answers
from twin.web.wording import local

LAB = (Measures.VFA, Measures.ALKALINITY, Measures.PH)
MOST_SAMPLES = 400  # in one batch; a sensor with more is a probe, and its readings are not listed


def sensor_health(
    engine: Engine, name: str, checks: Mapping[str, SensorCheck]
) -> list[answers.SensorHealth]:
    reactor, readings, now = engine.plant.reactors[name], engine.store.readings, engine.clock()
    refusals = sorted((r for r in readings.refusals() if r.reactor == name), key=lambda r: r.time)
    health = []
    for key, sensor in reactor.sensors.items():
        reading = readings.latest(name, key, now)
        refused = [refusal for refusal in refusals if refusal.sensor == key]
        health.append(
            answers.SensorHealth(
                name=key,
                measures=sensor.measures,
                unit=sensor.unit or "",
                is_lab=sensor.measures in LAB,
                value=_in_unit(sensor, reading[1]) if reading else None,
                time=local(reading[0], engine.plant.zone) if reading else None,
                state=_state(reactor, sensor, reading, checks.get(key), now),
                refused=sum(refusal.times for refusal in refused),
                last_refusal=refused[-1].detail if refused else "",
            )
        )
    return health


def lab_samples(engine: Engine, batch: StoredBatch) -> list[answers.LabSample]:
    """Newest first."""
    reactor = engine.plant.reactors[batch.reactor]
    samples: dict[float, dict[str, float]] = defaultdict(dict)
    for name in reactor.sensors_of(*LAB):
        span = (batch.start, batch.end or inf)
        readings = engine.store.readings.between(batch.reactor, name, *span, MOST_SAMPLES + 1)
        for time, value in readings if len(readings) <= MOST_SAMPLES else ():
            samples[time][name] = _in_unit(reactor.sensors[name], value)
    return [
        answers.LabSample(time=local(time, engine.plant.zone), values=samples[time])
        for time in sorted(samples, reverse=True)
    ]


def _in_unit(sensor: Sensor, sent: float) -> float:
    return float(f"{sent * sensor.scale + sensor.offset:.12g}")


def _state(
    reactor: Reactor,
    sensor: Sensor,
    reading: tuple[float, float] | None,
    check: SensorCheck | None,
    now: float,
) -> answers.SensorState:
    if reading is None:
        return "unheard"
    if Converter(sensor).convert(reading[1]) is None:
        return "invalid"
    if check and check.at_odds:
        return "at_odds"
    return "quiet" if now - reading[0] > reactor.limits.sensor_silence else "good"
