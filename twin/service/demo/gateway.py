"""Publishes the farm's readings over MQTT, as a plant's gateway would."""

import json
from collections import defaultdict
from collections.abc import Iterable

from connectors.mqtt_link import Broker, Link
from twin.plant.config import Plant
from twin.plant.observations import Reading

READINGS_A_MESSAGE = 2000


class Gateway:
    def __init__(self, plant: Plant, broker: Broker) -> None:
        self.sent = 0  # messages
        self._plant = plant
        self._link = Link(broker, topics=(), identity=None)
        while not self._link.subscribed:
            self._link.poll(0.05)

    def publish(self, reactor: str, readings: Iterable[Reading]) -> None:
        """Returns when the broker has them. A sensor's backlog goes as a list in one message."""
        by_sensor = defaultdict(list)
        for time, sensor, value in readings:
            by_sensor[sensor].append({"time": time, "value": value})
        receipts = []
        for sensor, series in by_sensor.items():
            topic = self._plant.topic_of(reactor, sensor)
            for first in range(0, len(series), READINGS_A_MESSAGE):
                part = series[first : first + READINGS_A_MESSAGE]
                payload = json.dumps(part if len(part) > 1 else part[0])
                receipts.append(self._link.publish(topic, payload, retain=False))
        while not all(receipt.is_published() for receipt in receipts):
            self._link.poll(0.05)
        self.sent += len(receipts)

    def keep_alive(self) -> None:
        self._link.poll(0)

    def close(self) -> None:
        self._link.close()
