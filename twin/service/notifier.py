"""Tells people of alarms, and an outside monitor that the twin is alive."""

import logging
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from connectors.errors import UnreadableError
from connectors.notifications import Channel, DeliveryError, Monitor, Notice
from connectors.store import Store
from connectors.store.alarms import LogEntry
from twin.alerts.wording import moment
from twin.errors import InputError
from twin.plant.config import Plant

log = logging.getLogger(__name__)

FIRST_RETRY, LAST_RETRY = 2.0, 120.0  # seconds
HEARTBEAT_PERIOD = 60.0  # seconds
_PAGE = 100


def channels_of(plant: Plant) -> dict[str, Channel]:
    """Each route's channel. A URL that is missing or malformed is an InputError."""
    channels = {}
    for name, route in plant.notifications.routes.items():
        with _blaming(f"notifications.routes.{name}"):
            channels[name] = Channel(route.secret("url") or "")
    return channels


def monitor_of(plant: Plant) -> Monitor | None:
    with _blaming("notifications"):
        url = plant.notifications.secret("heartbeat_url")
    with _blaming("notifications.heartbeat_url"):
        return Monitor(url) if url else None


class Notifier:
    """Follows the alarm log, each route at its own pace. Call `run_once` about every second."""

    def __init__(self, plant: Plant, store: Store, clock: Callable[[], float]) -> None:
        channels = channels_of(plant)
        with store.transaction():
            # A route that is new, or back after a time without it, starts at the present.
            for name in channels.keys() - set(store.note("routes", [])):
                store.put_note(f"route {name}", store.alarms.last_log_id())
            store.put_note("routes", list(channels))
        self._couriers = [
            _Courier(name, channel, plant, store, clock) for name, channel in channels.items()
        ]

    @property
    def problem(self) -> str | None:
        return " ".join(courier.problem for courier in self._couriers if courier.problem) or None

    def run_once(self) -> None:
        """Start the deliveries that are due, without waiting for them."""
        for courier in self._couriers:
            courier.dispatch()

    def finish(self, timeout: float = 5.0) -> None:
        """Wait for deliveries under way, so that they are noted before the store closes."""
        deadline = time.monotonic() + timeout
        for courier in self._couriers:
            courier.wait(max(0.0, deadline - time.monotonic()))


class _Courier:
    """Serves one route in a thread of its own, since a dead server can take long to fail."""

    def __init__(
        self, name: str, channel: Channel, plant: Plant, store: Store, clock: Callable[[], float]
    ) -> None:
        self.problem: str | None = None
        self._name, self._channel, self._route = name, channel, plant.notifications.routes[name]
        self._plant, self._store, self._clock = plant, store, clock
        self._done: int = store.note(f"route {name}")
        self._noted = self._done  # behind `_done` while the disk is full
        self._failed_at = self._pause = 0.0
        self._thread: threading.Thread | None = None

    def dispatch(self) -> None:
        busy = self._thread is not None and self._thread.is_alive()
        if busy or 0 <= self._clock() - self._failed_at < self._pause:
            return
        if self._store.alarms.last_log_id() > self._noted:
            self._thread = threading.Thread(target=self._work, name="notifier", daemon=True)
            self._thread.start()

    def wait(self, timeout: float) -> None:
        if self._thread:
            self._thread.join(timeout)

    def _work(self) -> None:
        try:
            self._deliver()
        except DeliveryError as error:
            self._back_off(f"Notifications by {self._name!r} are waiting: {error}.")
        except sqlite3.Error as error:
            self._back_off(f"Notifications by {self._name!r} cannot use the store ({error}).")
        else:
            if self.problem:
                log.info("Notifications by %r are going out again", self._name)
            self.problem, self._pause = None, 0.0

    def _deliver(self) -> None:
        while entries := self._store.alarms.log_after(self._done, _PAGE):
            for entry in entries:
                if self._wants(entry):
                    self._channel.send(_notice(entry, self._plant))
                    self._note(entry.id)
            self._note(entries[-1].id)
        self._note(self._done)

    def _note(self, done: int) -> None:
        self._done = done
        if done != self._noted:
            self._store.put_note(f"route {self._name}", done)
            self._noted = done

    def _wants(self, entry: LogEntry) -> bool:
        alarm, route = entry.alarm, self._route
        if route.reactors and alarm.reactor not in route.reactors:
            return False
        if (route.severity, entry.severity) == ("critical", "warning"):
            return False
        if alarm.shelved_until is not None and alarm.shelved_until > entry.time:
            return False
        if entry.event == "reminded":
            # After an outage, only the newest reminder of what is still open is of any use.
            return alarm.cleared is None and alarm.acknowledged is None and alarm.told <= entry.time
        return entry.event in ("raised", "cleared")

    def _back_off(self, problem: str) -> None:
        if problem != self.problem:
            log.warning("%s", problem)
        self._failed_at = self._clock()
        self._pause = min(2 * self._pause or FIRST_RETRY, LAST_RETRY)
        self.problem = problem


def _notice(entry: LogEntry, plant: Plant) -> Notice:
    alarm = entry.alarm
    subject = f"{plant.name}, {alarm.reactor}: {alarm.name}"
    footer = f"Batch {alarm.batch}. Raised at {moment(alarm.raised, plant.zone)}."
    if alarm.cleared is not None:
        footer += f" Cleared at {moment(alarm.cleared, plant.zone)}."
    elif alarm.acknowledged is None:
        footer += " Acknowledge it on the operator page to stop reminders."
    body = f"{entry.message}\n\n{footer}"
    if entry.event == "cleared":
        return Notice(f"Cleared: {subject}", body, "success")
    heading = entry.severity.capitalize() + (", still open" if entry.event == "reminded" else "")
    is_critical = entry.severity == "critical"
    return Notice(f"{heading}: {subject}", body, "failure" if is_critical else "warning")


class Heartbeat:
    """Call `beat` as often as you like while the twin is healthy. It calls once a minute."""

    def __init__(self, plant: Plant, clock: Callable[[], float] = time.monotonic) -> None:
        self.problem: str | None = None
        self._monitor, self._clock = monitor_of(plant), clock
        self._due = clock()

    def beat(self) -> None:
        if self._monitor is None or self._clock() < self._due:
            return
        self._due = self._clock() + HEARTBEAT_PERIOD
        try:
            self._monitor.call()
        except DeliveryError as error:
            problem = f"The heartbeat is not arriving: {error}."
            if problem != self.problem:
                log.warning("%s", problem)
            self.problem = problem
        else:
            self.problem = None


@contextmanager
def _blaming(key: str) -> Iterator[None]:
    try:
        yield
    except (InputError, UnreadableError) as error:
        raise InputError(f"{key}: {error}") from None
