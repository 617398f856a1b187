"""What `discover` and `check --listen` share."""

import sys
from collections.abc import Callable, Sequence
from contextlib import suppress

from connectors.mqtt import Message, listen
from connectors.mqtt_link import BrokerError
from twin.errors import ServiceError
from twin.plant.config import Plant
from twin.service.connecting import broker_of


def listen_for(
    seconds: float, plant: Plant, topics: Sequence[str], hear: Callable[[Message], None]
) -> None:
    """Pass each message to `hear` until the time is up or the user presses Ctrl+C."""
    broker = broker_of(plant.mqtt)
    print(f"Listening at {broker.address} for {seconds:g} s. Ctrl+C ends it.", file=sys.stderr)
    try:
        with suppress(KeyboardInterrupt):
            for message in listen(broker, topics, seconds):
                hear(message)
    except BrokerError as error:
        if plant.mqtt:
            raise
        raise ServiceError(
            f"{error} The plant has no [mqtt] table: name your broker there, or start"
            " `leachtwin run`, which brings its own."
        ) from None
