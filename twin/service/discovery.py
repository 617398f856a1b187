"""Collects the values that pass through a broker, and writes sensor entries for them."""

import json
import re
from collections.abc import Iterator
from datetime import tzinfo
from itertools import count, islice
from typing import Any, NamedTuple

from connectors.errors import UnreadableError
from connectors.mqtt import Message
from connectors.payloads.documents import parse_payload
from connectors.payloads.extraction import TIME_KEYS
from connectors.payloads.faults import PayloadError, Reason, quoted
from connectors.payloads.paths import Indexes, Match, Selector, Step, format_path, parse_path
from connectors.payloads.survey import survey
from connectors.payloads.times import TimeReader
from connectors.payloads.values import ValueReader
from connectors.topics import overlap
from twin.plant.config import Plant
from twin.plant.sensors import Measures
from twin.plant.units import DAY, dimension_of
from twin.service.decoding import Decoder
from twin.service.guesses import guess_measures, guess_unit
from twin.service.subscriptions import own_topics

MAX_VALUES = 5000
# Devices describe themselves here, in hundreds of numbers that measure nothing.
CATALOGUES = (
    "homeassistant/+/+/config",
    "homeassistant/+/+/+/config",
    "tasmota/discovery/#",
    "zigbee2mqtt/bridge/#",
    "esphome/discover/#",
)
TIME_FORMATS = ("%d/%m/%Y %H:%M:%S", "%m/%d/%Y %H:%M:%S", "%d-%m-%Y %H:%M:%S", "%Y%m%d%H%M%S")


class Place(NamedTuple):
    topic: str
    path: tuple[Step, ...]


class Sighting(NamedTuple):
    example: str
    unit: str | None  # if one came with the value
    time_keys: dict[str, Any]  # what a sensor needs to read this sender's times


class Discovery:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._decoder = Decoder(plant)
        self._ignored = [*own_topics(plant), *CATALOGUES]
        self._sightings: dict[Place, Sighting] = {}
        self._messages = 0

    def hear(self, message: Message) -> None:
        if any(overlap(message.topic, ignored) for ignored in self._ignored):
            return
        self._messages += 1
        try:
            document = parse_payload(message.payload)
        except PayloadError:
            return
        configured = self._configured_in(message.topic, document)
        for path, match in islice(survey(document), MAX_VALUES):
            if _identity(path, match) in configured:
                continue
            place = Place(message.topic, path)
            has_room = place in self._sightings or len(self._sightings) < MAX_VALUES
            if has_room and (sighting := _sight(match, message.received, self._plant.zone)):
                self._sightings[place] = sighting

    def report(self) -> str:
        """TOML for a reactor's table of sensors. What could not be guessed is commented out."""
        new = sorted(filter(_can_be_written, self._sightings), key=_spelt)
        in_use = (name for reactor in self._plant.reactors.values() for name in reactor.sensors)
        taken = {_bare(name) for name in in_use} | {"time", "reported"}
        guessed, others = [], []
        for place in new:
            measures = guess_measures(_names(place))
            name = next(name for name in _name_choices(place) if _bare(name) not in taken)
            taken.add(_bare(name))
            entry = _entry(name, place, measures, self._sightings[place])
            if measures:
                guessed.append(entry)
            else:
                others.append(f"# {entry}")
        lines = [f"# Messages heard: {self._messages}. Values that no sensor reads: {len(new)}."]
        if not self._messages:
            lines.append("# Many devices send every 5 minutes: listen longer with --seconds 330.")
        if len(self._sightings) >= MAX_VALUES:
            lines.append("# That is the most that is listed: narrow the search with --topic.")
        if guessed:
            lines += [
                "",
                f"# Paste each below its reactor's [reactors.{next(iter(self._plant.reactors))}"
                ".sensors].",
                "# `measures` and `unit` are guesses from the names: check both.",
                "# A counter of pulses also needs `scale`, the volume of one pulse.",
                *guessed,
            ]
        if others:
            lines += ["", "# To use one of these, fill in `measures` and `unit`.", *others]
        return "\n".join(lines)

    def _configured_in(self, topic: str, document: Any) -> set[tuple[int, Step]]:
        """The values that some sensor reads, however its path is spelt."""
        indexes: Indexes = {}
        return {
            _identity(listener.extractor.path, match)
            for listener in self._decoder.listeners(topic)
            for match in listener.extractor.matches(document, indexes)
        }


def _identity(path: tuple[Step, ...], match: Match) -> tuple[int, Step]:
    """Tells a value from the others in its message: by the object that holds it, and its key."""
    _, around = match
    return id(around[0]) if around else 0, path[-1] if path else "value"


def _sight(match: Match, received: float, zone: tzinfo) -> Sighting | None:
    """None for what is no measurement, such as a name or a version."""
    sent, around = match
    units: list[str] = []

    def note_unit(unit: str) -> bool:
        units.append(unit)
        return dimension_of(unit) is not None

    try:
        ValueReader(is_right_unit=note_unit).read(sent)
    except PayloadError as error:
        if error.reason not in (Reason.NO_VALUE, Reason.UNSETTLED) or sent == "":
            return None
    stated = (scope.get(key) for scope in around for key in ("unit", "Unit", "TempUnit"))
    unit = next((unit for unit in (*units, *stated) if isinstance(unit, str)), None)
    time = next((scope[key] for scope in around for key in TIME_KEYS if key in scope), None)
    return Sighting(quoted(sent), unit, {} if time is None else _time_keys(time, received, zone))


def _time_keys(sent: Any, received: float, zone: tzinfo) -> dict[str, Any]:
    """A format is only offered if it gives about the present, which tells day from month."""
    for pattern in (None, *TIME_FORMATS):
        try:
            time = TimeReader(zone, pattern).read(sent, received)
        except PayloadError:
            continue
        if pattern is None:
            return {}
        if time is not None and abs(time - received) < DAY:
            return {"time_format": pattern}
    return {"ignore_time": True}


def _spelt(place: Place) -> tuple[str, str]:
    return place.topic, format_path(place.path)


def _can_be_written(place: Place) -> bool:
    topic, path = _spelt(place)
    try:
        return (topic + path).isprintable() and (not path or parse_path(path) == place.path)
    except UnreadableError:
        return False


def _names(place: Place) -> list[str]:
    """The parts of topic and path that say something about the value."""
    steps = (step.wanted if isinstance(step, Selector) else str(step) for step in place.path)
    filler = ("", "v", "val", "value", "values", "fields", "metrics", "state", "sensor", "tele")
    return [name for name in (*place.topic.split("/"), *steps) if name.lower() not in filler]


def _bare(name: str) -> str:
    """Log files cannot tell apart names that differ only in case or signs."""
    return re.sub(r"[\W_]", "", name.casefold())


def _name_choices(place: Place) -> Iterator[str]:
    words = [re.sub("[^a-z0-9]+", "_", name.lower()).strip("_")[:24] for name in _names(place)]
    name = "_".join(word for word in words[-2:] if word)
    name = name if name[:1].isalpha() else f"sensor_{name}".rstrip("_")
    yield name
    yield from (f"{name}_{number}" for number in count(2))


def _entry(name: str, place: Place, measures: Measures | None, sighting: Sighting) -> str:
    keys = {
        "measures": measures or "",
        "unit": guess_unit(measures, sighting.unit) if measures else "",
        "topic": place.topic,
        "path": None if place.path in ((), ("value",)) else format_path(place.path),
        **sighting.time_keys,
    }
    pairs = (
        f"{key} = {json.dumps(value, ensure_ascii=False)}"
        for key, value in keys.items()
        if value is not None
    )
    return f"{name} = {{ {', '.join(pairs)} }}  # last: {sighting.example}"
