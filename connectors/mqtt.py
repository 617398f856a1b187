"""An MQTT session that outlasts its connections, and a listener that leaves no trace."""

import logging
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from typing import NamedTuple

from paho.mqtt.client import MQTTMessage, MQTTMessageInfo

from connectors.errors import UnreadableError
from connectors.intake import Intake, Refused
from connectors.mqtt_link import Broker, BrokerError, Identity, Link

log = logging.getLogger(__name__)

POLL = 0.05  # seconds that `receive` waits for a message
# Seconds between the times of messages that arrive together. Two readings of a sensor that round
# to the same microsecond would count as one.
SPACING = 4e-6
FIRST_RETRY, LAST_RETRY = 0.1, 5.0  # seconds between attempts to connect
STEADY = 15.0  # seconds after which a connection counts as sound
EVICTIONS = 3  # short connections in a row that point to a second user of the client id


class Message(NamedTuple):
    topic: str
    payload: bytes
    received: float
    retained: bool  # replayed by the broker because we subscribed, so of unknown age
    packet_id: int  # 0 at QoS 0, where there is nothing to acknowledge
    duplicate: bool  # the broker has tried to deliver it before
    connection: int
    refused: Refused | None  # past a limit: the payload is gone


class Receipt(NamedTuple):
    """For a published message."""

    info: MQTTMessageInfo | None

    def wait(self, timeout: float) -> bool:
        """Whether the broker has acknowledged the message, or does within `timeout` seconds."""
        if self.info is None or self.info.rc:
            return False
        self.info.wait_for_publish(timeout)
        return self.info.is_published()


class Session:
    """Reconnects for ever. One thread calls `receive` and `acknowledge`; any may `publish`."""

    def __init__(
        self,
        broker: Broker,
        topics: Sequence[str],
        identity: Identity,
        clock: Callable[[], float],
        intake: Intake,
    ) -> None:
        for topic in topics:
            if topic.startswith(("$share/", "$queue/")):
                raise UnreadableError(
                    f"topic {topic}: a shared subscription would give the twin only some of the"
                    " readings. Write the plain topic"
                )
        self.connections = 0
        self.new_sessions = 0  # connections to a broker that knew nothing of us
        self._broker, self._topics, self._identity = broker, topics, identity
        self._clock, self._intake = clock, intake
        self._link: Link | None = None
        self._failure = f"Connecting to the MQTT broker at {broker.address}."
        self._announced = self._was_online = False
        self._connected_at = self._retry_at = 0.0
        self._pause = FIRST_RETRY
        self._short_connections = 0

    @property
    def subscribed(self) -> bool:
        link = self._link
        return link is not None and link.subscribed

    @property
    def problem(self) -> str | None:
        link = self._link
        if link is None or not link.subscribed:
            return self._failure
        if link.refused_topics:
            return (
                f"The MQTT broker does not let us read {', '.join(link.refused_topics[:5])}:"
                " check its access rules."
            )
        return None

    def receive(self) -> list[Message]:
        """The next group of messages: none if nothing comes within a moment."""
        if self._link is None and time.monotonic() < self._retry_at:
            time.sleep(POLL)
            return []
        try:
            link = self._link or self._connect()
            arrived = link.poll(POLL)
        except BrokerError as error:
            self._drop(str(error))
            return []
        if link.subscribed and not self._announced:
            self._announce(link)
        now = self._clock()
        return [
            _admit(message, now + index * SPACING, self.connections, self._intake)
            for index, message in enumerate(arrived)
        ]

    def acknowledge(self, messages: Iterable[Message]) -> None:
        """Let the broker forget `messages`."""
        for message in messages:
            # On a later connection the same packet id may stand for another message.
            if self._link and message.packet_id and message.connection == self.connections:
                self._link.acknowledge(message.packet_id)

    def publish(self, topic: str, payload: bytes | str, retain: bool) -> Receipt:
        """Nothing is kept for a later connection: the caller resends what was not acknowledged."""
        link = self._link
        return Receipt(link.publish(topic, payload, retain) if link and link.accepted else None)

    def close(self) -> None:
        """Disconnect. A later `receive` connects again."""
        link, self._link = self._link, None
        if link:
            link.close()

    def _connect(self) -> Link:
        self._link = Link(self._broker, self._topics, self._identity)
        self.connections += 1
        self._connected_at, self._announced = time.monotonic(), False
        return self._link

    def _announce(self, link: Link) -> None:
        log.info("Subscribed at the MQTT broker %s", self._broker.address)
        self.new_sessions += not link.session_present
        if self._was_online and not link.session_present:
            log.warning(
                "The MQTT broker has lost our session, and with it what was sent while we were"
                " away. Set `persistence true` in its configuration."
            )
        self._announced = self._was_online = True

    def _drop(self, failure: str) -> None:
        now = time.monotonic()
        was_accepted = self._link is not None and self._link.accepted
        was_steady = was_accepted and now - self._connected_at > STEADY
        self.close()
        is_short = was_accepted and not was_steady
        self._short_connections = self._short_connections + 1 if is_short else 0
        if self._short_connections >= EVICTIONS:
            failure += (
                f" Another program may be using the client id {self._identity.client_id}:"
                " give each its own client_id."
            )
        if was_accepted or failure != self._failure:
            log.warning("%s", failure)
        self._failure = failure
        self._pause = FIRST_RETRY if was_steady else min(2 * self._pause, LAST_RETRY)
        self._retry_at = now + self._pause


def listen(broker: Broker, topics: Sequence[str], seconds: float) -> Iterator[Message]:
    """What comes on `topics` for `seconds`, retained values first. Raises BrokerError.

    It has a session of its own that ends with it, so it takes nothing away from a running twin.
    """
    intake = Intake()
    deadline = time.monotonic() + seconds
    with closing(Link(broker, topics, identity=None)) as link:
        while time.monotonic() < deadline or not link.subscribed:
            for message in link.poll(POLL):
                if message.qos:
                    link.acknowledge(message.mid)
                yield _admit(message, time.time(), 1, intake)
            if link.refused_topics:
                raise BrokerError(
                    f"The MQTT broker at {broker.address} does not let us read"
                    f" {link.refused_topics[0]}: check its access rules."
                )


def _admit(message: MQTTMessage, now: float, connection: int, intake: Intake) -> Message:
    try:
        topic = message.topic
    except UnicodeDecodeError:
        topic = "\N{REPLACEMENT CHARACTER}"
    refused = intake.refusal(topic, len(message.payload), message.timestamp)
    return Message(
        topic=topic,
        payload=b"" if refused else bytes(message.payload),
        received=now,
        retained=bool(message.retain),
        packet_id=message.mid if message.qos else 0,
        duplicate=bool(message.dup),
        connection=connection,
        refused=refused,
    )
