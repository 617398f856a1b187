"""Alerts, and what the operator does about them."""

from typing import Annotated

from fastapi import APIRouter, Path, Query
from pydantic import Field

from connectors.store.alarms import Alarm
from twin.errors import InputError
from twin.plant.units import parse_quantity
from twin.service.engine import Engine
from twin.web import answers
from twin.web.api.common import Entry, Twin
from twin.web.wording import local, tell_alarm, urgency

router = APIRouter(tags=["Alerts"])

AlertNumber = Annotated[int, Path(ge=1, lt=2**63)]


class Acknowledgement(Entry):
    note: str = Field("", max_length=1000)


class Shelving(Acknowledgement):
    duration: str = Field(description='"0 h" ends a shelving', examples=["8 h"], max_length=60)


@router.get("/alerts")
def alerts(
    engine: Twin,
    reactor: str | None = None,
    history: Annotated[bool, Query(description="Include cleared ones, newest first")] = False,
    limit: Annotated[int, Query(ge=1, le=5000)] = 200,
) -> list[answers.LoggedAlert]:
    """The alerts that stand, most urgent first, each with all that has happened to it."""
    alarms = engine.store.alarms
    if reactor is not None:
        engine.plant.reactor_named(reactor)
    if not history:
        standing = [_with_events(engine, alarm) for alarm in alarms.standing(reactor)]
        return sorted(standing, key=urgency)[:limit]
    reactors = [reactor] if reactor else engine.plant.reactors
    found = sorted(alarm for name in reactors for alarm in alarms.history(name, limit))
    return [_with_events(engine, alarm) for alarm in reversed(found[-limit:])]


@router.post("/alerts/{alert}/acknowledge")
def acknowledge(
    engine: Twin, alert: AlertNumber, entry: Acknowledgement | None = None
) -> answers.LoggedAlert:
    """Say that an alert has been seen, which stops its reminders."""
    return _with_events(engine, engine.panel.acknowledge(alert, entry.note if entry else ""))


@router.post("/alerts/{alert}/shelve")
def shelve(engine: Twin, alert: AlertNumber, entry: Shelving) -> answers.LoggedAlert:
    """Silence an alert for a time, unless it gets worse."""
    try:
        duration = parse_quantity("duration", entry.duration)
    except ValueError as error:
        raise InputError(f"duration: {error}") from None
    return _with_events(engine, engine.panel.shelve(alert, duration, entry.note))


def _with_events(engine: Engine, alarm: Alarm) -> answers.LoggedAlert:
    zone = engine.plant.zone
    events = [
        answers.AlertEvent(time=local(entry.time, zone), event=entry.event, message=entry.message)
        for entry in engine.store.alarms.log_of(alarm)
    ]
    return answers.LoggedAlert(**dict(tell_alarm(alarm, zone)), events=events)
