"""The words for alerts and actions, and stored things as the API tells them."""

from datetime import datetime
from typing import overload
from zoneinfo import ZoneInfo

from connectors.store.alarms import Alarm
from twin.alerts.wording import volume
from twin.plant.actions import Action, ActionKind
from twin.web import answers

# Of two alerts of one severity, the one that comes first here is the more urgent.
_TITLES = {
    "twin_failed": "No estimate",
    "souring": "On course to sour",
    "pump_stopped": "Pump stopped",
    "drainage": "Drainage fault",
    "temperature": "Temperature out of range",
    "vfa_high": "VFA high",
    "sensor": "Sensor fault",
}
_RANKS = {name: rank for rank, name in enumerate(_TITLES)}
_DONE = {
    ActionKind.DRAW_LEACHATE: "Drew {} of leachate",
    ActionKind.ADD_LEACHATE: "Added {} of liquid",
    ActionKind.REPLACE_LEACHATE: "Replaced {} of leachate",
}


@overload
def local(time: float, zone: ZoneInfo) -> datetime: ...
@overload
def local(time: float | None, zone: ZoneInfo) -> datetime | None: ...
def local(time: float | None, zone: ZoneInfo) -> datetime | None:
    return None if time is None else datetime.fromtimestamp(time, zone)


def title(name: str, severity: str) -> str:
    return "Bed is sour" if (name, severity) == ("souring", "critical") else _TITLES.get(name, name)


def urgency(alert: answers.Alert) -> tuple[bool, bool, int]:
    """Sorts the most urgent first."""
    is_shelved = alert.shelved_until is not None
    return is_shelved, alert.severity != "critical", _RANKS.get(alert.name, len(_RANKS))


def tell_alarm(alarm: Alarm, zone: ZoneInfo) -> answers.Alert:
    return answers.Alert(
        id=alarm.id,
        reactor=alarm.reactor,
        batch=alarm.batch,
        name=alarm.name,
        title=title(alarm.name, alarm.severity),
        severity=alarm.severity,
        message=alarm.message,
        raised=local(alarm.raised, zone),
        acknowledged=local(alarm.acknowledged, zone),
        shelved_until=local(alarm.shelved_until, zone),
        cleared=local(alarm.cleared, zone),
    )


def tell_action(number: int, action: Action, zone: ZoneInfo) -> answers.Action:
    return answers.Action(
        id=number,
        time=action.time.astimezone(zone),
        kind=action.kind,
        mass=action.mass,
        volume=action.volume,
        note=action.note,
        text=_what_was_done(action),
    )


def _what_was_done(action: Action) -> str:
    if action.kind is ActionKind.DOSE_BICARBONATE and action.mass:
        mass = f"{action.mass:g} kg" if action.mass >= 1 else f"{action.mass * 1e3:g} g"
        return f"Dosed {mass} of bicarbonate"
    if action.kind in _DONE and action.volume:
        return _DONE[action.kind].format(volume(action.volume))
    return "Note"
