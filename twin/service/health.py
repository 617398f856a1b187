"""How the running service is doing."""

from typing import NamedTuple


class Health(NamedTuple):
    problems: list[str]  # ingestion or ticking has stopped; sentences for an operator
    warnings: list[str]  # something else needs attention, and nothing is lost meanwhile
    mqtt_connected: bool
    broker: str  # its address
    uptime: float  # s
    messages: int  # journaled since the start
    refused: int  # messages or values that gave no reading, ever
    message_age: float  # s since the last message, or since the start
    undecoded: int  # journal entries that wait to be decoded
    tick_seconds: float  # that the last tick with work to do took
    influx_backlog: int  # spans that wait to be sent
    store_size: int  # bytes

    @property
    def is_good(self) -> bool:
        return not self.problems
