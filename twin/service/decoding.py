"""Turns an MQTT message into the readings of the sensors that listen on its topic."""

from collections import defaultdict
from typing import NamedTuple
from zoneinfo import ZoneInfo

from paho.mqtt.matcher import MQTTMatcher

from connectors.errors import UnreadableError
from connectors.payloads.documents import parse_payload
from connectors.payloads.extraction import Extractor
from connectors.payloads.faults import PayloadError, Reason, quoted
from connectors.payloads.paths import Indexes, Match, Step, beside, parse_path
from connectors.payloads.times import TimeReader
from connectors.payloads.values import ValueReader, spelling
from connectors.topics import has_wildcard
from twin.errors import InputError
from twin.plant.config import Plant
from twin.plant.observations import Reading
from twin.plant.sensors import Measures, Sensor
from twin.service.subscriptions import subscriptions_of


class Refusal(NamedTuple):
    reactor: str | None
    sensor: str | None
    reason: str  # a short fixed word, for counters
    detail: str


class Decoded(NamedTuple):
    readings: list[tuple[str, Reading]]  # each with its reactor
    refusals: list[Refusal]  # at most one for each sensor and reason


class Listener(NamedTuple):
    reactor: str
    sensor: str
    extractor: Extractor


class Decoder:
    """Raises InputError if a sensor's topic or path cannot work."""

    def __init__(self, plant: Plant) -> None:
        self.subscriptions = subscriptions_of(plant)
        by_topic = defaultdict(list)
        for reactor, settings in plant.reactors.items():
            for name, sensor in settings.sensors.items():
                extractor = _extractor(sensor, plant.zone, f"reactors.{reactor}.sensors.{name}")
                by_topic[plant.topic_of(reactor, name)].append(Listener(reactor, name, extractor))
        self._exact = dict(by_topic)
        self._wide = MQTTMatcher()
        wide_topics = list(filter(has_wildcard, by_topic))
        for topic in wide_topics:
            self._wide[topic] = self._exact.pop(topic)
        self._has_wide = bool(wide_topics)

    def listeners(self, topic: str) -> list[Listener]:
        listeners = self._exact.get(topic, [])
        if self._has_wide:
            return listeners + [one for group in self._wide.iter_match(topic) for one in group]
        return listeners

    def decode(self, topic: str, payload: bytes, received: float, retained: bool) -> Decoded:
        """Never raises, and gives the same for the same message."""
        listeners = self.listeners(topic)
        if not listeners:
            return _refuse([], Reason.UNKNOWN_TOPIC, f"no sensor has the topic {quoted(topic)}")
        try:
            document = parse_payload(payload)
        except PayloadError as error:
            return _refuse(listeners, error.reason, str(error))
        decoded = Decoded([], [])
        indexes: Indexes = {}
        for listener in listeners:
            if matches := listener.extractor.matches(document, indexes):
                _take(listener, matches, received, retained, indexes, decoded)
        if decoded.readings or decoded.refusals:
            return decoded
        return _refuse(listeners, Reason.NO_MATCH, f"no sensor's `path` fits {quoted(document)}")


def _take(
    listener: Listener,
    matches: list[Match],
    received: float,
    retained: bool,
    indexes: Indexes,
    decoded: Decoded,
) -> None:
    """Add one sensor's share of a message to `decoded`."""
    reactor, sensor, extractor = listener
    numbers: dict[float, float] = {}
    faults: dict[Reason, str] = {}
    for match in matches:
        try:
            time, number = extractor.read(match, received, indexes)
        except PayloadError as error:
            faults[error.reason] = str(error)
            continue
        if time is None and retained:
            faults[Reason.RETAINED] = "the broker's retained copy has no time, so it may be old"
        elif numbers.setdefault(time or received, number) != number:
            faults[Reason.AMBIGUOUS] = "it holds several values for one time: narrow `path`"
            numbers = {}
            break
    for time, number in numbers.items():
        decoded.readings.append((reactor, Reading(time, sensor, number)))
    for reason, detail in faults.items():
        decoded.refusals.append(Refusal(reactor, sensor, reason.value, detail))


def _refuse(listeners: list[Listener], reason: Reason, detail: str) -> Decoded:
    """One refusal for a whole message, in the name of the reactor or sensor if there is but one."""
    reactors = {listener.reactor for listener in listeners}
    reactor = reactors.pop() if len(reactors) == 1 else None
    sensor = listeners[0].sensor if len(listeners) == 1 else None
    return Decoded([], [Refusal(reactor, sensor, reason.value, detail)])


def _extractor(sensor: Sensor, plant_zone: ZoneInfo, place: str) -> Extractor:
    zone = ZoneInfo(sensor.timezone) if sensor.timezone else plant_zone
    is_switch = sensor.measures is Measures.PUMP_STATE
    path = _path(sensor.path, f"{place}.path")
    return Extractor(
        values=ValueReader(sensor.on, sensor.off, sensor.invalid, is_switch, sensor.has_unit),
        times=None if sensor.ignore_time else TimeReader(zone, sensor.time_format),
        path=path,
        time_path=beside(_path(sensor.time_path, f"{place}.time_path"), path),
        quality_path=beside(_path(sensor.quality_path, f"{place}.quality_path"), path),
        good=frozenset(map(spelling, sensor.good)),
    )


def _path(text: str | None, place: str) -> tuple[Step, ...]:
    try:
        return () if text is None else parse_path(text)
    except UnreadableError as error:
        raise InputError(f"{place}: {error}") from None
