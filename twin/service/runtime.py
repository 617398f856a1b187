"""The running service: the engine, its connections, and the jobs that drive them."""

import logging
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from connectors.store import Store
from twin.plant.config import Plant
from twin.plant.units import MINUTE
from twin.service import retention
from twin.service.backlog import SETTLE
from twin.service.connecting import MQTT_PORT
from twin.service.engine import Engine
from twin.service.health import Health
from twin.service.ingest import Ingest
from twin.service.mqtt_feed import MqttFeed
from twin.service.notifier import Heartbeat, Notifier
from twin.service.scheduling import Jobs

log = logging.getLogger(__name__)

STALLED_AFTER = 2 * MINUTE
BROKER_PATIENCE = MINUTE  # that alarms wait at start-up for the broker and its backlog
LITTLE_ROOM = 200 * 2**20  # bytes
DECODING, ESTIMATING = "Decoding", "Estimating"  # the jobs without which the twin is blind


@contextmanager
def open_engine(
    plant: Plant, folder: Path, clock: Callable[[], float] = time.time, settle: float = SETTLE
) -> Iterator[Engine]:
    """The engine on a data folder, which no other process may then use."""
    with Store(folder, owner=True) as store:
        yield Engine(plant, store, clock, settle)


@contextmanager
def serve(engine: Engine, embedded_port: int = MQTT_PORT) -> Iterator["Service"]:
    """Take in messages, estimate and pass results on, in the background, until the block ends."""
    with ExitStack() as stack:
        subscriptions = engine.reader.subscriptions
        ingest = Ingest(engine.plant, engine.store, subscriptions, engine.clock, embedded_port)
        service = Service(engine, ingest)
        stack.callback(service.close)
        stack.enter_context(ingest)
        stack.enter_context(service.jobs)
        stack.callback(engine.twins.stopping.set)
        yield service


class Service:
    def __init__(self, engine: Engine, ingest: Ingest) -> None:
        plant, store, clock = engine.plant, engine.store, engine.clock
        self.engine = engine
        self.ingest = ingest
        self._started = time.monotonic()
        self._connections = 0
        self._notifier = Notifier(plant, store, clock)
        self._heartbeat = Heartbeat(plant)
        self.influx = None
        if plant.influxdb:
            from twin.service.influx_feed import InfluxFeed  # half a second and 30 MB

            self.influx = InfluxFeed(plant, store, clock, self.health)

        self.jobs = Jobs()
        self.jobs.add(DECODING, 0.2, engine.decode)
        self.jobs.add(ESTIMATING, 0.5, self._tick)
        self.jobs.add("Reminding", 5.0, engine.panel.remind)
        self.jobs.add("Publishing", 1.0, MqttFeed(plant, store, ingest).run_once)
        self.jobs.add("Notifying", 1.0, self._notifier.run_once)
        self.jobs.add("The heartbeat", 1.0, self._beat)
        self.jobs.add("Retention", 30 * MINUTE, lambda: retention.expire(store, plant, clock()))
        if self.influx:
            self.jobs.add("Writing to InfluxDB", 1.0, self.influx.run_once)

    def health(self) -> Health:
        engine, ingest = self.engine, self.ingest
        uptime = time.monotonic() - self._started
        last_message = ingest.last_received
        return Health(
            problems=list(self._problems()),
            warnings=list(self._warnings()),
            mqtt_connected=ingest.subscribed,
            broker=ingest.address,
            uptime=uptime,
            messages=ingest.stored,
            refused=sum(refused.times for refused in engine.store.readings.refusals()),
            message_age=uptime if last_message is None else engine.clock() - last_message,
            undecoded=engine.reader.waiting(),
            tick_seconds=engine.twins.tick_seconds,
            influx_backlog=engine.store.outbox.waiting() if self.influx else 0,
            store_size=engine.store.size(),
        )

    def close(self) -> None:
        self._notifier.finish()
        if self.influx:
            self.influx.close()

    def _tick(self) -> None:
        connections = self.ingest.connections
        is_starting = not connections and time.monotonic() - self._started < BROKER_PATIENCE
        if is_starting or connections != self._connections:
            self._connections = connections
            self.engine.backlog.expect()
        self.engine.twins.tick()

    def _beat(self) -> None:
        if not any(self._problems()):
            self._heartbeat.beat()

    def _problems(self) -> Iterator[str]:
        if self.ingest.problem or not self.ingest.subscribed:
            yield self.ingest.problem or "Not yet subscribed to the MQTT broker."
        for job, error in dict(self.jobs.failures).items():
            if job in (DECODING, ESTIMATING):
                yield f"{job} has stopped: {error}."
        if time.monotonic() - self.engine.twins.last_progress > STALLED_AFTER:
            yield "Estimating has stalled. Restart the service."

    def _warnings(self) -> Iterator[str]:
        for part in (self.influx, self._notifier, self._heartbeat):
            if part and part.problem:
                yield part.problem
        for job, error in dict(self.jobs.failures).items():
            if job not in (DECODING, ESTIMATING):
                yield f"{job} has stopped: {error}."
        if (room := shutil.disk_usage(self.engine.store.folder).free) < LITTLE_ROOM:
            yield f"The disk has only {room / 2**20:.0f} MB left. Make room or shorten `retention`."
