"""A reactor's sensors as an operator sees them: their health, and the lab's results."""

from collections import defaultdict
from collections.abc import Mapping
from math import inf

from connectors.store.batches import StoredBatch
from twin.estimation.results import SensorCheck
from twin.plant.conditioning.values import Converter
from twin.plant.config import Reactor
from twin.plant.plausibility import LAB_KINDS
from twin.plant.sensors import Measures, Sensor
from twin.plant.units import DAY
from twin.service.engine import Engine
from twin.web import answers
from twin.web.wording import local

MOST_SAMPLES = 200  # that are listed for one batch
PROBE_RATE = 12  # readings in a day, which nobody takes by hand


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
                is_lab=_is_lab(engine, name, key),
                value=_in_unit(sensor, reading[1]) if reading else None,
                time=local(reading[0], engine.plant.zone) if reading else None,
                state=_state(reactor, sensor, reading, checks.get(key), now),
                refused=sum(refusal.times for refusal in refused),
                last_refusal=refused[-1].detail if refused else "",
            )
        )
    return health


def lab_samples(engine: Engine, batch: StoredBatch) -> list[answers.LabSample]:
    """The newest, newest first."""
    reactor = engine.plant.reactors[batch.reactor]
    samples: dict[float, dict[str, float]] = defaultdict(dict)
    span = batch.start, batch.end or inf
    for name, sensor in reactor.sensors.items():
        if _is_lab(engine, batch.reactor, name):
            for time, value in engine.store.readings.between(batch.reactor, name, *span):
                samples[time][name] = _in_unit(sensor, value)
    return [
        answers.LabSample(time=local(time, engine.plant.zone), values=samples[time])
        for time in sorted(samples, reverse=True)[:MOST_SAMPLES]
    ]


def _is_lab(engine: Engine, reactor: str, sensor: str) -> bool:
    """pH may come from the lab or from a probe, and only its rhythm tells which."""
    measures, readings = engine.plant.reactors[reactor].sensors[sensor].measures, engine.store.readings
    if measures is not Measures.PH:
        return measures in LAB_KINDS
    newest = readings.latest(reactor, sensor)
    since = newest[0] - DAY if newest else inf
    return len(readings.between(reactor, sensor, since, limit=PROBE_RATE)) < PROBE_RATE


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
