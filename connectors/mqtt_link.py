"""One connection to an MQTT broker, driven by the thread that calls `poll`.

paho's own thread is not used. Nothing is read while the caller is busy, so a backlog waits at the
broker instead of filling our memory, and no thread can die unnoticed.
"""

import select
import socket
import ssl
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, cast

from paho.mqtt.client import Client, ConnectFlags, MQTTMessage, MQTTMessageInfo
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

KEEPALIVE = 30  # seconds
GROUP_MESSAGES, GROUP_BYTES = 500, 4_000_000  # one poll stops reading at either


@dataclass(frozen=True)
class Broker:
    host: str
    port: int
    username: str | None = None
    password: str | None = field(default=None, repr=False)
    tls: ssl.SSLContext | None = None

    @property
    def address(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


class Identity(NamedTuple):
    """Makes a session persistent: the broker keeps our messages while we are away."""

    client_id: str
    status_topic: str  # holds "online" or "offline", retained
    former_topics: Sequence[str] = ()  # that the session may still be subscribed to


class BrokerError(ConnectionError):
    """A sentence that says what is wrong with the connection, and what to check."""


class Link:
    """Connects and subscribes. Raises BrokerError when that fails, or later when the link does."""

    def __init__(self, broker: Broker, topics: Sequence[str], identity: Identity | None) -> None:
        self.accepted = self.subscribed = self.session_present = False
        self.refused_topics: list[str] = []
        self._broker, self._topics, self._identity = broker, topics, identity
        self._rejection: str | None = None
        self._inbox: list[MQTTMessage] = []
        self._client = self._new_client()
        try:
            self._client.connect(broker.host, broker.port, KEEPALIVE)
        except OSError as error:
            raise BrokerError(_explain(error, broker)) from None
        self._socket = cast(socket.socket, self._client.socket())
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)

    def poll(self, timeout: float) -> list[MQTTMessage]:
        """Send what is due, and return what has arrived or arrives within `timeout` seconds."""
        if self._client.loop_misc() or self._client.loop_write():
            raise BrokerError(self._loss())
        decrypted = isinstance(self._socket, ssl.SSLSocket) and self._socket.pending()
        unsent = [self._socket] if self._client.want_write() else []
        if decrypted or select.select([self._socket], unsent, [], timeout)[0]:
            self._read_group()
        arrived, self._inbox = self._inbox, []
        return arrived

    def acknowledge(self, packet_id: int) -> None:
        self._client.ack(packet_id, 1)

    def publish(self, topic: str, payload: bytes | str, retain: bool) -> MQTTMessageInfo:
        """Queue a message for the next poll. Any thread may call this."""
        return self._client.publish(topic, payload, 1, retain)

    def close(self) -> None:
        """Say goodbye, and see that the last acknowledgements get through."""
        if self.accepted and self._identity and self._client.socket():
            self._client.on_message = None
            farewell = self.publish(self._identity.status_topic, "offline", retain=True)
            deadline = time.monotonic() + 2
            while self._client.socket() and time.monotonic() < deadline:
                if farewell.is_published() or self._client.loop(0.1):
                    break
        self._client.disconnect()
        self._client.loop_write()
        self._socket.close()

    def _new_client(self) -> Client:
        client = Client(
            CallbackAPIVersion.VERSION2,
            client_id=self._identity.client_id if self._identity else "",
            clean_session=self._identity is None,
            manual_ack=True,
            reconnect_on_failure=False,
        )
        if self._identity:
            client.will_set(self._identity.status_topic, "offline", qos=1, retain=True)
        if self._broker.username:
            client.username_pw_set(self._broker.username, self._broker.password)
        if self._broker.tls:
            client.tls_set_context(self._broker.tls)
        client.on_connect = self._on_connect
        client.on_subscribe = self._on_subscribe
        client.on_message = lambda _client, _data, message: self._inbox.append(message)
        # With this callback set, paho leaves all writing to `poll`, whichever thread publishes.
        client.on_socket_register_write = lambda *_: None
        return client

    def _read_group(self) -> None:
        size = 0
        while len(self._inbox) < GROUP_MESSAGES and size < GROUP_BYTES:
            before = len(self._inbox)
            if self._client.loop_read() or len(self._inbox) == before:
                return
            size += sum(len(message.payload) for message in self._inbox[before:])

    def _on_connect(
        self, client: Client, _: Any, flags: ConnectFlags, reason: ReasonCode, __: Any
    ) -> None:
        if reason.is_failure:
            self._rejection = str(reason).lower()
            return
        self.accepted, self.session_present = True, flags.session_present
        # At every connection, since the broker may have lost the session.
        if self._topics:
            client.subscribe([(topic, 1) for topic in self._topics])
        else:
            self._go_online()
        if self._identity and self._identity.former_topics:
            client.unsubscribe(list(self._identity.former_topics))

    def _on_subscribe(self, _: Any, __: Any, ___: int, grants: list[ReasonCode], ____: Any) -> None:
        answers = zip(self._topics, grants, strict=False)
        self.refused_topics = [topic for topic, grant in answers if grant.is_failure]
        self._go_online()

    def _go_online(self) -> None:
        self.subscribed = True
        if self._identity:
            self.publish(self._identity.status_topic, "online", retain=True)

    def _loss(self) -> str:
        broker = f"The MQTT broker at {self._broker.address}"
        if self._rejection:
            return f"{broker} refuses us ({self._rejection}): check username and password."
        if not self.accepted:
            return f"{broker} hung up at once: check port, tls and the client certificate."
        return f"{broker} is no longer connected."


def _explain(error: OSError, broker: Broker) -> str:
    if isinstance(error, ssl.SSLCertVerificationError):
        return (
            f"The certificate of the MQTT broker at {broker.address} is not trusted"
            f" ({error.verify_message}): check ca_file and host."
        )
    check = "host, port and tls" if broker.tls else "host and port"
    return (
        f"The MQTT broker at {broker.address} cannot be reached ({error.strerror or error}):"
        f" check that it runs, and check {check}."
    )
