"""A reactor's sensors as an operator sees them: their health, and the lab's results."""

from collections import defaultdict
from math import inf

from connectors.store.batches import StoredBatch
from twin.alerts.sensor import Sensing, SensorFault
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


def sensor_health(engine: Engine, name: str) -> list[answers.SensorHealth]:
    reactor, readings, now = engine.plant.reactors[name], engine.store.readings, engine.clock()
    refusals = sorted((r for r in readings.refusals() if r.reactor == name), key=lambda r: r.time)
    sensing, health = _sensing(engine, name), []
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
                state=_state(reactor, key, reading, sensing, now),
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
    measures, readings = (
        engine.plant.reactors[reactor].sensors[sensor].measures,
        engine.store.readings,
    )
    if measures is not Measures.PH:
        return measures in LAB_KINDS
    newest = readings.latest(reactor, sensor)
    since = newest[0] - DAY if newest else inf
    return len(readings.between(reactor, sensor, since, limit=PROBE_RATE)) < PROBE_RATE


def _in_unit(sensor: Sensor, sent: float) -> float:
    return float(f"{sent * sensor.scale + sensor.offset:.12g}")


def _sensing(engine: Engine, reactor: str) -> Sensing | None:
    """What the `sensor` alert knows, while a batch runs."""
    running = engine.store.batches.running(reactor)
    live = engine.twins.live(running) if running else None
    present = live.present if live else None
    return present.watch.memories[SensorFault.name] if present else None


def _state(
    reactor: Reactor,
    name: str,
    reading: tuple[float, float] | None,
    sensing: Sensing | None,
    now: float,
) -> answers.SensorState:
    sensor = reactor.sensors[name]
    if reading is None:
        return "unheard"
    if sensing and name in sensing.failed:
        return sensing.faults[name].kind
    if Converter(sensor).convert(reading[1]) is None:
        return "invalid"
    # The alert knows each sensor's rhythm, but blames none while all of them are silent.
    is_watched = sensing is not None and not sensing.in_outage
    is_overdue = (
        sensor.measures not in LAB_KINDS and now - reading[0] > reactor.limits.sensor_silence
    )
    return "silent" if is_overdue and not is_watched else "good"
