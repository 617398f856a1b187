"""Made-up sensor records, and the alerts that they raise with a stand-in for the estimate."""

import math
import pickle
import random
from datetime import UTC, datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo

from twin.alerts.watch import Evidence, Watch
from twin.estimation.results import FIELDS, Assessment, Remedy, SensorCheck
from twin.plant.actions import Action
from twin.plant.batch import Batch
from twin.plant.config import Reactor
from twin.plant.intervals import Inputs, Timeline, intervals
from twin.plant.observations import Interval, Reading
from twin.plant.units import HOUR, MINUTE

START = datetime(2026, 3, 2, 8, tzinfo=UTC)
SENSORS = {
    "gas": {"measures": "gas_volume", "unit": "m3"},
    "temperature": {"measures": "temperature", "unit": "degC"},
    "pump": {"measures": "pump_state"},
    "flow": {"measures": "pump_flow", "unit": "m3/h"},
    "tank": {"measures": "tank_mass", "unit": "kg"},
    "level": {"measures": "tank_level", "unit": "m"},
    "bed": {"measures": "bed_mass", "unit": "kg"},
    "ch4": {"measures": "methane_fraction", "unit": "%"},
    "ph": {"measures": "ph"},
    "vfa": {"measures": "vfa", "unit": "g/L"},
    "tips": {"measures": "gas_volume", "unit": "L", "counts": "tips"},
}
CALM = dict.fromkeys(FIELDS, 0.0) | {"ph_immobile": 7.3, "water_tank": 60.0}


class Event(NamedTuple):
    hour: float
    name: str
    state: str
    severity: str
    message: str


def record(value, every=10 * MINUTE, until=24 * 30, noise=0.0):
    """(hour, value) pairs of a function of the hour, which gives None for no reading."""
    draw = random.Random(1)
    hours = (tick * every / HOUR for tick in range(int(until * HOUR / every) + 1))
    return ((h, v + draw.gauss(0, noise)) for h in hours if (v := value(h)) is not None)


def changes_only(pairs):
    last = None
    for hour, value in pairs:
        if value != last:
            yield hour, value
        last = value


def without(pairs, start, end=math.inf):
    return ((hour, value) for hour, value in pairs if not start <= hour < end)


def steady_gas():
    return record(lambda hour: 5.0 * hour)


def action(kind, hour, **amounts):
    time = datetime.fromtimestamp(START.timestamp() + hour * HOUR, UTC)
    return Action.model_validate({"kind": kind, "time": time, **amounts})


def watch(
    hours,
    *,
    limits=None,
    step=15 * MINUTE,
    actions=(),
    estimate=lambda hour: {},
    at_odds=lambda hour: (),
    leachate="60 m3",
    inspect=lambda state: state,
    restated=None,
    **records,
):
    """The events of a batch with a sensor for each of `records`, named as in SENSORS.

    `restated` is filled with the alerts that stand at the end, in the words of that moment.
    """
    reactor = Reactor.model_validate(
        {
            "floor_area": "90 m2",
            "pump_flow": "12 m3/h",
            "tank_area": "30 m2",
            "limits": limits or {},
            "sensors": {name: SENSORS[name] for name in records},
        }
        | ({} if "temperature" in records else {"temperature": "38 degC"})
    )
    solids = [{"kind": "cattle_manure", "mass": "150 t"}]
    batch = Batch.model_validate(
        {"reactor": "box", "start": START, "solids": solids, "leachate": {"volume": leachate}}
    )
    timeline = Timeline(START.timestamp(), step)
    readings = [
        Reading(timeline.start + hour * HOUR, name, value)
        for name, pairs in records.items()
        for hour, value in _up_to(pairs, hours)
    ]
    inputs = Inputs(reactor, timeline, readings)
    steps = intervals(reactor, timeline, timeline.start + hours * HOUR, readings, actions)
    rules = Watch(reactor, batch, ZoneInfo("Europe/Paris"))
    state, events = rules.start(), []
    for index, interval in enumerate(steps):
        hour, before = (interval.end - timeline.start) / HOUR, state.active
        checks = {name: SensorCheck(9, 5.0, 5.0, at_odds=True) for name in at_odds(hour)}
        evidence = Evidence(
            interval,
            inputs.readings(index),
            CALM | estimate(hour),
            Assessment("good", "", checks, 0),
            lambda: Remedy(None, 0.1, "Dose 200 kg of bicarbonate."),
        )
        state = inspect(rules.review(state, evidence))
        events += _events(hour, before, state.active)
    if restated is not None:
        present = evidence._replace(interval=Interval(interval.end, interval.end), readings=())
        restated.update(rules.restate(state, present))
    return events


def through_pickle(state):
    return pickle.loads(pickle.dumps(state))


def story(events):
    return [f"{event.name} {event.state}" for event in events]


def _up_to(pairs, hours):
    for hour, value in pairs:
        if hour > hours:
            return
        yield hour, value


def _events(hour, before, after):
    for name, alert in before.items():
        if name not in after:
            yield Event(hour, name, "cleared", alert.severity, "")
    for name, alert in after.items():
        if alert != before.get(name):
            yield Event(hour, name, "raised", alert.severity, alert.message)
