"""Plain MQTT clients that play the plant and its onlookers. They work with any loopback broker."""

import threading

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

TIMEOUT = 90.0


class _Connected:
    def __init__(self, port, login=None, tls=None):
        self._ready = threading.Event()
        self._port = port
        self._client = Client(CallbackAPIVersion.VERSION2)
        self._client.reconnect_delay_set(0.05, 0.5)
        self._client.max_inflight_messages_set(0)
        self._client.on_connect = self._on_connect
        if login:
            self._client.username_pw_set(*login)
        if tls:
            self._client.tls_set_context(tls.client_context())

    def __enter__(self):
        self._client.connect_async("127.0.0.1", self._port)
        self._client.loop_start()
        assert self._ready.wait(TIMEOUT), f"no broker let us in on port {self._port}"
        return self

    def __exit__(self, *_):
        self._client.disconnect()
        self._client.loop_stop()

    def _on_connect(self, _client, _data, _flags, reason, _properties):
        if not reason.is_failure:
            self._ready.set()


class Publisher(_Connected):
    """Publishes at QoS 1, and returns when the broker has acknowledged."""

    def publish(self, topic, payload, retain=False):
        self.publish_all([(topic, payload)], retain)

    def publish_all(self, messages, retain=False, qos=1):
        """Send (topic, payload) pairs at full speed."""
        messages = list(messages)
        for first in range(0, len(messages), 1000):
            sent = [
                self._client.publish(topic, payload, qos, retain)
                for topic, payload in messages[first : first + 1000]
            ]
            for receipt in sent:
                receipt.wait_for_publish(TIMEOUT)
                assert receipt.is_published(), "the broker did not acknowledge a message"


class Subscriber(_Connected):
    """Collects paho's messages (topic, payload, retain) in `messages`."""

    def __init__(self, port, topic="#", login=None, tls=None):
        super().__init__(port, login, tls)
        self.messages = []
        self._topic = topic
        self._client.on_subscribe = lambda *_: self._ready.set()
        self._client.on_message = lambda _client, _data, message: self.messages.append(message)

    def payloads(self, topic):
        return [message.payload for message in list(self.messages) if message.topic == topic]

    def synchronise(self):
        """Wait for what the broker has sent so far, such as retained messages."""
        self._client.publish("test/synchronise", qos=1).wait_for_publish(TIMEOUT)

    def _on_connect(self, client, *_):
        client.subscribe(self._topic, qos=1)
