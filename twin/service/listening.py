"""What each sensor was last heard to say, and what the twin makes of it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from connectors.mqtt import Message
from connectors.payloads.documents import text_of
from connectors.payloads.faults import Reason
from connectors.topics import overlap, without_overlap
from twin.plant.conditioning.values import Converter
from twin.plant.config import Plant
from twin.plant.observations import Reading
from twin.plant.sensors import KINDS, Measures, Sensor
from twin.plant.spelling import suggest
from twin.plant.units import DAY, HOUR, MINUTE, USUAL_UNITS
from twin.service.decoding import Decoder, Refusal
from twin.service.subscriptions import own_topics

SHOWN_CHARACTERS = 160
MAX_STRAY_TOPICS = 20


@dataclass
class _Heard:
    payload: str = ""
    received: float = 0.0
    outcome: Reading | Refusal | None = None  # None: no message has had this sensor's path
    readings: int = 0
    refusals: int = 0


class Finding(NamedTuple):
    reactor: str
    sensor: str
    last_message: str
    is_good: bool
    verdict: str


class Listening:
    def __init__(self, plant: Plant) -> None:
        self._plant = plant
        self._decoder = Decoder(plant)
        self._own_topics = own_topics(plant)
        self._heard: dict[tuple[str, str], _Heard] = {}
        self._strays: set[str] = set()
        self._known_topics = {
            plant.topic_of(name, sensor): settings.topic is None
            for name, reactor in plant.reactors.items()
            for sensor, settings in reactor.sensors.items()
        }

    @property
    def topics(self) -> list[str]:
        """Wider than the service's, to show up misspelt default topics."""
        defaults = (topic for topic, is_default in self._known_topics.items() if is_default)
        roots = {f"{topic.rsplit('/', 2)[0]}/#" for topic in defaults}
        return without_overlap([*self._decoder.subscriptions, *roots])

    def hear(self, message: Message) -> None:
        listeners = self._decoder.listeners(message.topic)
        if not listeners:
            self._note_stray(message.topic)
            return
        outcomes = self._outcomes(message)
        payload = _printable(text_of(message.payload[: 4 * SHOWN_CHARACTERS]))
        for reactor, sensor, _ in listeners:
            heard = self._heard.setdefault((reactor, sensor), _Heard())
            outcome = outcomes.get((reactor, sensor)) or outcomes.get(None)
            if outcome is None and heard.outcome is not None:
                continue  # a partial message
            heard.payload, heard.received, heard.outcome = payload, message.received, outcome
            heard.readings += isinstance(outcome, Reading)
            heard.refusals += isinstance(outcome, Refusal)

    def findings(self) -> list[Finding]:
        return [
            self._finding(name, sensor)
            for name, reactor in self._plant.reactors.items()
            for sensor in reactor.sensors
        ]

    def strays(self) -> list[str]:
        """A line for each topic that looks like a default topic but belongs to no sensor."""
        return [
            f"No sensor has the topic {_printable(topic)}. {suggest(topic, self._known_topics)}"
            for topic in sorted(self._strays)
        ]

    def _outcomes(self, message: Message) -> dict[tuple[str, str] | None, Reading | Refusal]:
        """By reactor and sensor, or under None for the message as a whole."""
        if message.refused:
            return {None: Refusal(None, None, message.refused, "the message is past a limit")}
        readings, refusals = self._decoder.decode(
            message.topic, message.payload, message.received, message.retained
        )
        outcomes: dict[tuple[str, str] | None, Reading | Refusal] = {}
        for refusal in refusals:
            if refusal.reason != Reason.NO_MATCH:
                reactor, sensor = refusal.reactor, refusal.sensor
                outcomes[(reactor, sensor) if reactor and sensor else None] = refusal
        for reactor, reading in sorted(readings):
            outcomes[reactor, reading.sensor] = reading
        return outcomes

    def _note_stray(self, topic: str) -> None:
        is_own = any(overlap(topic, own) for own in self._own_topics)
        if not is_own and len(self._strays) < MAX_STRAY_TOPICS:
            self._strays.add(topic)

    def _finding(self, reactor: str, name: str) -> Finding:
        sensor = self._plant.reactors[reactor].sensors[name]
        heard = self._heard.get((reactor, name))
        if heard is None:
            topic = self._plant.topic_of(reactor, name)
            return Finding(reactor, name, "", False, f"nothing heard on {topic}")
        if heard.outcome is None:
            is_good, verdict = False, f"nothing at `path` {sensor.path or 'value'}"
        elif isinstance(heard.outcome, Refusal):
            is_good, verdict = False, f"refused ({heard.outcome.reason}): {heard.outcome.detail}"
        else:
            is_good, verdict = _judge(sensor, heard.outcome.value)
            verdict += _age(heard.received - heard.outcome.time)
        if heard.readings and heard.refusals:
            verdict += f"; {heard.readings} messages understood, {heard.refusals} refused"
        return Finding(reactor, name, heard.payload, is_good, verdict)


def _judge(sensor: Sensor, sent: float) -> tuple[bool, str]:
    value = Converter(sensor).convert(sent)
    shown = f"{sent * sensor.scale + sensor.offset:.10g} {sensor.unit or ''}".strip()
    if value is not None:
        is_switch = sensor.measures is Measures.PUMP_STATE
        return True, ("on" if value else "off") if is_switch else shown
    if sent in sensor.invalid:
        return False, f"{sent:.10g} is a code for invalid, and is not used"
    kind = KINDS[sensor.measures]
    own_unit = USUAL_UNITS[kind.dimension][0] if kind.dimension else ""
    return False, (
        f"{shown} is not used: {sensor.measures} lies between {kind.lowest:g} and"
        f" {f'{kind.highest:g} {own_unit}'.strip()}. Check the probe, `unit` and `scale`"
    )


def _age(seconds: float) -> str:
    if abs(seconds) < MINUTE:
        return ""
    lengths = ((DAY, "d"), (HOUR, "h"), (MINUTE, "min"))
    length, unit = next(pair for pair in lengths if abs(seconds) >= 0.98 * pair[0])
    age = f", dated {abs(seconds) / length:.1f} {unit} {'ago' if seconds > 0 else 'ahead'}"
    is_whole_hours = unit == "h" and abs(math.remainder(seconds, HOUR)) < MINUTE
    if seconds < 0 or is_whole_hours:
        return f"{age}: check the sender's clock and `timezone`"
    return age


def _printable(text: str) -> str:
    shown = "".join(sign if sign.isprintable() else " " for sign in text[:SHOWN_CHARACTERS])
    return shown + "…" * (len(text) > SHOWN_CHARACTERS)
