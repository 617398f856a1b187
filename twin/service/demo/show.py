"""Runs the farm and the real service side by side, on a clock that waits for the twin."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from math import inf
from pathlib import Path

from connectors.broker import HOST
from connectors.mqtt_link import Broker
from connectors.store import Store
from connectors.store.batches import StoredBatch
from twin.errors import InputError, ServiceError
from twin.plant.batch import Batch
from twin.plant.config import Plant, Reactor
from twin.plant.intervals import Timeline
from twin.plant.units import HOUR, MINUTE
from twin.service.archive import actions_of
from twin.service.demo import farm
from twin.service.demo.box import SAMPLE_EVERY, Box
from twin.service.demo.gateway import Gateway
from twin.service.engine import Engine
from twin.service.runtime import Service, serve
from twin.service.setup import Setup

OPENED = "demo"  # the note that marks a store as the demo's, and holds when it first opened
BEAT = 0.25  # s of real time between two moves of the clock
LONGEST_MOVE = 6 * HOUR  # readings are sent first, and must not seem to come from the future
TURNAROUND = 6 * HOUR  # that a box stands empty, in which a visitor may load it
LAST_LAB_SAMPLE = 27 * HOUR  # before the demo opens
PATIENCE = 60.0  # s for messages to pass the broker


class Clock:
    def __init__(self, now: float) -> None:
        self.now = now

    def __call__(self) -> float:
        return self.now


@contextmanager
def open_demo(plant: Plant, folder: Path, now: float) -> Iterator["Demo"]:
    """The service with the farm attached. In a folder that it has used before, it goes on."""
    with Store(folder, owner=True) as store:
        if store.note("plant") is not None and store.note(OPENED) is None:
            raise InputError(
                f"{folder} holds a real plant's data, and the demo's are simulated."
                " Give --data another folder."
            )
        if newest := store.journal.newest(1):
            now = newest[0].received
        else:  # it opens just after a step, so that the first estimate is a fresh one
            store.put_note(OPENED, (now - MINUTE) // SAMPLE_EVERY * SAMPLE_EVERY)
        clock = Clock(now)
        # No backlog is ever half there, since the clock moves only when all has arrived.
        engine = Engine(plant, store, clock, settle=0.0)
        with (
            serve(engine, embedded_port=0) as service,
            closing(Gateway(plant, Broker(HOST, service.ingest.port))) as gateway,
        ):
            yield Demo(service, gateway, clock)


class Demo:
    """The farm does what the twin's store says: it follows batches and actions, from anyone."""

    def __init__(self, service: Service, gateway: Gateway, clock: Clock) -> None:
        self.service = service
        self.clock = clock
        self._engine, self._store = service.engine, service.engine.store
        self._plant = service.engine.plant
        self._gateway = gateway
        self._opened: float = self._store.note(OPENED)
        self._boxes: dict[str, Box] = {}
        self._empty_since: dict[str, float] = {}

    def fill_history(self, stop: threading.Event, progress: Callable[[float], None]) -> None:
        """Load the boxes, the youngest first, and wait for the twin to reach the present."""
        self._wait_for(lambda: self.service.ingest.subscribed)
        for name in sorted(farm.PARTS, key=lambda name: farm.PARTS[name].age):
            if not self._store.batches.of(name) and not stop.is_set():
                batch = farm.opening_batch(self._plant, name, self._opened)
                # The readings go first, or the twin would take the sensors for silent.
                box = self._boxes[name] = Box(*self._setting(batch))
                self._gateway.publish(name, box.readings_until(self.clock.now))
                self._wait_for_messages()
                self._engine.decode()
                self._engine.desk.start_batch(batch)
        while (share := self._share_estimated()) < 1 and not stop.wait(BEAT / 2):
            self._gateway.keep_alive()
            progress(share)
        if not stop.is_set():
            self._engine.catch_up()

    def run(self, speed: float, until: float, stop: threading.Event) -> Iterator[float]:
        """Yields the time after each move. What the twin cannot keep up with is not made up."""
        last = time.monotonic()
        while self.clock.now < until and not stop.is_set():
            due = last + min(BEAT, LONGEST_MOVE / speed)
            stop.wait(due - time.monotonic())
            earlier, last = last, time.monotonic()
            move = LONGEST_MOVE if speed == inf else min(speed * (last - earlier), LONGEST_MOVE)
            self.move_to(min(self.clock.now + move, until))
            yield self.clock.now

    def move_to(self, moment: float) -> None:
        """Let the farm live until then, at most LONGEST_MOVE ahead, and the twin work it off."""
        for name in self._plant.reactors:
            self._unload_and_reload(name)
            if box := self._follow(name):
                end = box.batch.start.timestamp() + box.batch.duration
                self._gateway.publish(name, box.readings_until(min(moment, end)))
        self._gateway.keep_alive()
        self._wait_for_messages()
        self._engine.decode()
        self.clock.now = moment
        self._engine.catch_up()

    def box_of(self, stored: StoredBatch) -> Box:
        """A batch's simulation, back at its start."""
        setup = Setup.load(self._store, stored)
        return Box(*self._setting(setup.batch), actions_of(self._store, setup))

    def _setting(self, batch: Batch) -> tuple[Reactor, Batch, Timeline]:
        # All batches share their sample times, so one that is entered late replaces, reading by
        # reading, what its box sent meanwhile.
        samples = Timeline(self._opened - LAST_LAB_SAMPLE, SAMPLE_EVERY)
        return farm.true_reactor(self._plant, batch.reactor), batch, samples

    def _follow(self, name: str) -> Box | None:
        """After any change the box lives its batch again, so a backdated action works too."""
        with self._store.transaction():
            stored = self._store.batches.running(name)
            if stored is None:
                return None
            setup, box = Setup.load(self._store, stored), self._boxes.get(name)
            entered = setup.batch, tuple(actions_of(self._store, setup))
        if box is None or (box.batch, box.actions) != entered:
            box = self._boxes[name] = Box(*self._setting(setup.batch), entered[1])
        return box

    def _unload_and_reload(self, name: str) -> None:
        now, desk = self.clock.now, self._engine.desk
        with self._store.transaction():
            if stored := self._store.batches.running(name):
                self._empty_since.pop(name, None)
                end = stored.start + Setup.load(self._store, stored).batch.duration
                if now >= end:
                    desk.end_batch(name, end)
                    self._empty_since[name] = end
            elif now - self._empty_since.setdefault(name, now) >= TURNAROUND:
                start = now // SAMPLE_EVERY * SAMPLE_EVERY
                number = len(self._store.batches.of(name))
                desk.start_batch(farm.usual_batch(self._plant, name, start, number))

    def _share_estimated(self) -> float:
        done = wanted = 0.0
        for batch in self._store.batches.open():
            if batch.end is None and not batch.failure:
                latest = self._store.results.latest(batch)
                wanted += max(0.0, self.clock.now - 2 * self._plant.step - batch.start)
                done += latest.time - batch.start if latest else 0.0
        return done / wanted if wanted else 1.0

    def _wait_for_messages(self) -> None:
        self._wait_for(lambda: self.service.ingest.stored >= self._gateway.sent)

    def _wait_for(self, condition: Callable[[], bool]) -> None:
        deadline = time.monotonic() + PATIENCE
        while not condition():
            if time.monotonic() > deadline:
                problem = self.service.ingest.problem
                raise ServiceError(problem or "The demo's messages do not arrive. Start it again.")
            time.sleep(0.005)
