"""Recognises a message that was stored, but whose acknowledgement never reached the broker.

A payload without a time of its own would otherwise count as a second reading.
"""

from collections import OrderedDict
from collections.abc import Iterable

from connectors.mqtt import Message
from connectors.store.journal import Entry

# More than a broker has in flight, and far fewer than the 65535 after which packet ids repeat.
REMEMBERED = 5000


class Redeliveries:
    def __init__(self, stored: Iterable[Entry]) -> None:
        """`stored` are the newest entries of the journal, oldest first."""
        self._contents: OrderedDict[int, int] = OrderedDict()  # a hash for each packet id
        self.remember(stored)

    def remember(self, messages: Iterable[Message | Entry]) -> None:
        for message in messages:
            if message.packet_id:
                self._contents[message.packet_id] = _content(message)
                self._contents.move_to_end(message.packet_id)
        while len(self._contents) > REMEMBERED:
            self._contents.popitem(last=False)

    def is_repeat(self, message: Message) -> bool:
        return message.duplicate and self._contents.get(message.packet_id) == _content(message)


def _content(message: Message | Entry) -> int:
    return hash((message.topic, message.payload))
