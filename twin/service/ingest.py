"""Takes messages from the broker into the journal, and only then acknowledges them."""

import logging
import sqlite3
import threading
import time
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from typing import Self

from connectors.intake import MAX_PAYLOAD, RATE, Intake, Refused
from connectors.mqtt import Message, Receipt, Session
from connectors.mqtt_link import Broker, Identity
from connectors.redelivery import REMEMBERED, Redeliveries
from connectors.store import Store, journal, readings
from twin.plant.config import Plant
from twin.plant.connections import MqttSettings
from twin.service.connecting import MQTT_PORT, broker_of

log = logging.getLogger(__name__)

RETRY = 0.5  # seconds between attempts to write to a store that fails
PATIENCE = 5.0  # seconds of such attempts after which we leave the broker
WARNING_PERIOD = 60.0  # seconds between two warnings about the same limit

_LIMITS = {
    Refused.TOO_LARGE: f"a payload is larger than {MAX_PAYLOAD // 1024} KiB",
    Refused.TOO_FAST: f"the sender keeps exceeding {RATE:g} messages a second",
}


class Ingest:
    """Runs inside a `with` block. Without [mqtt] it also runs a broker, on `embedded_port`."""

    def __init__(
        self,
        plant: Plant,
        store: Store,
        subscriptions: Sequence[str],
        clock: Callable[[], float],
        embedded_port: int = MQTT_PORT,
    ) -> None:
        self.stored = 0  # messages since the start
        self.last_received: float | None = None
        self._plant, self._store, self._subscriptions = plant, store, subscriptions
        self._clock, self._embedded_port = clock, embedded_port
        self._failure: str | None = None
        self._warn_after = dict.fromkeys(Refused, 0.0)
        self._stopping = threading.Event()

    def __enter__(self) -> Self:
        settings = self._plant.mqtt or MqttSettings()
        client_id = settings.client_id_for(self._plant.name)
        identity = Identity(client_id, f"{settings.prefix}/status", self._former_topics())
        self._redeliveries = Redeliveries(reversed(self._store.journal.newest(REMEMBERED)))
        with ExitStack() as stack:
            broker = broker_of(settings) if self._plant.mqtt else self._embed_broker(stack)
            self.address, self.port = broker.address, broker.port
            self._session = Session(broker, self._subscriptions, identity, self._clock, Intake())
            thread = threading.Thread(target=self._run, name="ingest", daemon=True)
            thread.start()
            stack.callback(thread.join, timeout=10)
            stack.callback(self._stopping.set)
            self._stop = stack.pop_all().close
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()

    @property
    def subscribed(self) -> bool:
        return self._session.subscribed

    @property
    def connections(self) -> int:
        return self._session.connections

    @property
    def new_sessions(self) -> int:
        return self._session.new_sessions

    @property
    def problem(self) -> str | None:
        """Why messages are not reaching the journal."""
        return self._failure or self._session.problem

    def publish(self, topic: str, payload: bytes | str, retain: bool) -> Receipt:
        return self._session.publish(topic, payload, retain)

    def _former_topics(self) -> list[str]:
        """Those of earlier plant files. The broker would go on sending them for ever."""
        known, current = set(self._store.note("topics", ())), set(self._subscriptions)
        if not current <= known:
            self._store.put_note("topics", sorted(known | current))
        return sorted(known - current)

    def _embed_broker(self, stack: ExitStack) -> Broker:
        from connectors.broker import HOST, EmbeddedBroker  # slow to import, and seldom needed

        try:
            port = stack.enter_context(EmbeddedBroker(self._embedded_port)).port
        except OSError:
            port = stack.enter_context(EmbeddedBroker(0)).port
            log.warning(
                "Port %d is taken, so the embedded broker uses port %d. If your sensors send to"
                " the broker on the first, add an [mqtt] table to the plant file.",
                *(self._embedded_port, port),
            )
        log.info("Embedded broker at %s:%d. It is for trials: a plant needs Mosquitto.", HOST, port)
        return Broker(HOST, port)

    def _run(self) -> None:
        while not self._stopping.is_set():
            try:
                group = self._session.receive()
                self._failure = None
                if group:
                    self._take(group)
            except Exception as error:  # whatever went wrong, the broker still has the messages
                log.exception("Taking in messages failed; trying again")
                self._failure = f"Taking in messages failed ({type(error).__name__}): see the log."
                self._session.close()
                self._stopping.wait(PATIENCE)
        self._session.close()

    def _take(self, group: list[Message]) -> None:
        refused = Counter((m.topic, m.refused) for m in group if m.refused)
        admitted = [m for m in group if not m.refused]
        fresh = [m for m in admitted if not self._redeliveries.is_repeat(m)]
        if (fresh or refused) and not self._commit_patiently(fresh, refused):
            return
        self._redeliveries.remember(fresh)
        self._session.acknowledge(group)
        if repeats := len(admitted) - len(fresh):
            log.info("The broker sent %d messages again that were stored already", repeats)
        self.stored += len(fresh)
        self._warn_of(refused)
        if fresh:
            self.last_received = fresh[-1].received

    def _commit_patiently(
        self, fresh: list[Message], refused: Counter[tuple[str, Refused]]
    ) -> bool:
        """Try until it works, or until we are stopped."""
        started = time.monotonic()
        while True:
            try:
                self._commit(fresh, refused)
            except sqlite3.Error as error:
                failure = (
                    f"Messages cannot be stored in {self._store.folder} ({error}): make room on"
                    " the disk. They wait at the broker meanwhile."
                )
            else:
                if self._failure:
                    log.info("Messages are being stored again")
                return True
            if not self._failure:
                log.error("%s", failure)
            self._failure = failure
            if time.monotonic() > started + PATIENCE:
                self._session.close()  # a broker keeps QoS 0 messages only for an absent client
            if self._stopping.wait(RETRY):
                return False

    def _commit(self, fresh: list[Message], refused: Counter[tuple[str, Refused]]) -> None:
        with self._store.transaction():
            self._store.journal.append(
                journal.Message(m.received, m.topic, m.payload, m.retained, m.packet_id)
                for m in fresh
            )
            for (topic, limit), times in refused.items():
                detail = f"{topic:.200}: {_LIMITS[limit]}"
                tally = readings.Refused("", "", limit, times, self._clock(), detail)
                self._store.readings.count_refusals([tally])

    def _warn_of(self, refused: Counter[tuple[str, Refused]]) -> None:
        for topic, limit in refused:
            if time.monotonic() >= self._warn_after[limit]:
                log.warning("Refusing messages on %.200r: %s", topic, _LIMITS[limit])
                self._warn_after[limit] = time.monotonic() + WARNING_PERIOD
