"""Entering lab results, recorded readings and actions, and taking them back."""

from collections.abc import Iterable
from math import inf
from typing import Annotated, Any

from fastapi import APIRouter, Body, Query
from pydantic import Field, StrictFloat

from twin.errors import InputError, NotFoundError
from twin.plant.actions import parse_action
from twin.plant.observations import Reading
from twin.plant.plausibility import parse_reading
from twin.plant.sensors import Sensor
from twin.plant.spelling import suggest
from twin.service.engine import Engine
from twin.web import answers
from twin.web.api.common import Entry, Twin, TypedTime, time_of
from twin.web.wording import local, tell_action

router = APIRouter(tags=["Entries"])

MOST_READINGS = 50_000  # in one request
_SAME_TIME = 0.001  # s; a time that has been written out has lost its last digits


class LabEntry(Entry):
    time: TypedTime | None = Field(None, description="When the sample was taken; left out, now")
    values: dict[str, StrictFloat | Annotated[str, Field(max_length=60)] | None] = Field(
        min_length=1,
        description="By sensor. A bare number is in that sensor's unit, and null is no value",
        examples=[{"vfa": "2,4 g/L", "alkalinity": 5400}],
    )
    replaces: TypedTime | None = Field(
        None, description="The time of a sample whose values for these sensors were wrong"
    )


class Readings(Entry):
    readings: list[tuple[Annotated[float, Field(ge=0, lt=1e10)], str, float]] = Field(
        max_length=MOST_READINGS,
        description="Seconds since 1970, the sensor, and the value as that sensor would send it",
        examples=[[[1772439000, "gas", 280.74]]],
    )


@router.post("/reactors/{reactor}/lab")
def enter_lab_sample(engine: Twin, reactor: str, entry: LabEntry) -> answers.Entered:
    """Enter or correct one sample's results. An implausible value is refused with a question."""
    values = {name: _read(engine, reactor, name, typed) for name, typed in entry.values.items()}
    if all(value is None for value in values.values()):
        raise InputError("The sample has no result. Enter at least one value.")
    typed = entry.time or entry.replaces
    time = time_of(engine, typed).timestamp() if typed else engine.clock() // 1
    readings = [Reading(time, name, value) for name, value in values.items() if value is not None]
    with engine.store.transaction():
        if entry.replaces:
            _withdraw(engine, reactor, values, entry.replaces)
        changed = engine.desk.add_readings(reactor, readings)
        _check_held_a_batch(engine, reactor, time)
    return answers.Entered(changed=changed)


@router.delete("/reactors/{reactor}/lab")
def withdraw_lab_sample(
    engine: Twin, reactor: str, time: TypedTime, sensor: Annotated[list[str], Query()]
) -> answers.Entered:
    """Take back what these sensors gave at this time."""
    engine.plant.reactor_named(reactor)
    with engine.store.transaction():
        return answers.Entered(changed=_withdraw(engine, reactor, sensor, time))


@router.post("/reactors/{reactor}/readings")
def enter_readings(engine: Twin, reactor: str, entry: Readings) -> answers.Entered:
    """Enter recorded readings, all or none. Sending the same again changes nothing."""
    changed = engine.desk.add_readings(reactor, map(Reading._make, entry.readings))
    return answers.Entered(changed=changed)


@router.post("/reactors/{reactor}/actions")
def record_action(
    engine: Twin,
    reactor: str,
    document: Annotated[
        dict[str, Any],
        Body(
            description="kind, its mass or volume, and perhaps time, note, vfa and alkalinity",
            examples=[{"kind": "dose_bicarbonate", "mass": "25 kg"}],
        ),
    ],
) -> answers.Action:
    """Record what was done, at the time given or else now."""
    zone = engine.plant.zone
    time = document.get("time") or local(engine.clock() // 1, zone).isoformat()
    action = parse_action(document | {"time": time}, engine.plant, "action")
    return tell_action(engine.desk.record_action(reactor, action).id, action, zone)


@router.delete("/reactors/{reactor}/actions/{action}", status_code=204)
def withdraw_action(engine: Twin, reactor: str, action: int) -> None:
    """Take back an action that was recorded by mistake."""
    engine.desk.withdraw_action(reactor, action)


def _read(engine: Engine, reactor: str, name: str, typed: float | str | None) -> float | None:
    """The number that the sensor would have sent for a typed value."""
    sensor = _sensor(engine, reactor, name)
    if typed is None:
        return None
    try:
        value = parse_reading(sensor.model_copy(update={"scale": 1.0, "offset": 0.0}), str(typed))
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None
    return (value - sensor.offset) / sensor.scale


def _sensor(engine: Engine, reactor: str, name: str) -> Sensor:
    sensors = engine.plant.reactor_named(reactor).sensors
    if name not in sensors:
        raise NotFoundError(f"{reactor} has no sensor {name!r}. {suggest(name, sensors)}")
    return sensors[name]


def _withdraw(engine: Engine, reactor: str, sensors: Iterable[str], typed: str) -> int:
    moment = time_of(engine, typed)
    span = moment.timestamp() - _SAME_TIME, moment.timestamp() + _SAME_TIME
    found = {
        (name, time)
        for name in sensors
        for time, _ in engine.store.readings.between(reactor, name, *span)
    }
    if not found:
        raise NotFoundError(f"{reactor} has no such result at {moment:%Y-%m-%d %H:%M}.")
    for name, time in sorted(found):
        engine.desk.withdraw_reading(reactor, name, time)
    return len(found)


def _check_held_a_batch(engine: Engine, reactor: str, time: float) -> None:
    """A sample with a mistyped date would otherwise vanish without a word."""
    if not any(b.start <= time <= (b.end or inf) for b in engine.store.batches.of(reactor)):
        raise InputError(
            f"time: {reactor} held no batch at {local(time, engine.plant.zone):%Y-%m-%d %H:%M}."
            " Check when the sample was taken, or start the batch first."
        )
