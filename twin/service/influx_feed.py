"""Keeps InfluxDB a copy of the store. What it cannot send waits in the store's outbox."""

import logging
import sqlite3
import time
from collections.abc import Callable
from contextlib import closing

from connectors.influx import Influx, InfluxError, MissingDatabaseError, Point
from connectors.influx_api import Version1, Version2
from connectors.store import Store
from connectors.store.outbox import Span
from connectors.tls import client_context
from twin.errors import InputError, ServiceError
from twin.plant.config import Plant
from twin.plant.connections import InfluxSettings
from twin.service.health import Health
from twin.service.influx_points import PAGE, everything, health_point, page_of, tags_of

log = logging.getLogger(__name__)

SPANS_AT_A_TIME = 500
TURN = 2.0  # seconds after which `run_once` starts nothing new
HEALTH_PERIOD = 30.0  # seconds
FIRST_RETRY, LAST_RETRY = 0.5, 30.0  # seconds


class InfluxFeed:
    """Call `run_once` about every second, from one thread at a time."""

    def __init__(
        self, plant: Plant, store: Store, clock: Callable[[], float], health: Callable[[], Health]
    ) -> None:
        self.problem: str | None = None
        self._plant, self._store, self._clock, self._health = plant.name, store, clock, health
        settings = _settings_of(plant)
        self._influx = _connect(settings)
        self._target = [settings.url, settings.database, settings.org, settings.bucket, plant.name]
        self._health_due = self._retry_at = self._pause = 0.0

    @property
    def set_aside(self) -> int:
        return self._influx.set_aside

    def run_once(self) -> None:
        if time.monotonic() < self._retry_at:
            return
        try:
            self._catch_up()
        except InfluxError as error:
            self._back_off(f"{error} Nothing is lost meanwhile.", error.retry_after)
        except sqlite3.Error as error:
            self._back_off(f"InfluxDB is not being updated, because the store fails ({error}).")
        else:
            if self.problem:
                log.info("InfluxDB is being updated again")
            self.problem, self._pause = None, 0.0

    def close(self) -> None:
        self._influx.close()

    def _catch_up(self) -> None:
        if self._store.note("influxdb") != self._target:
            self._start_afresh()
        try:
            self._send()
        except MissingDatabaseError:
            self._start_afresh()
            self._influx.create_database()
            log.info("Created the InfluxDB database")
            self._send()

    def _start_afresh(self) -> None:
        with self._store.transaction():
            for span in everything(self._store):
                self._store.outbox.add(span.kind, span.reactor, span.name, span.since, span.until)
            self._store.put_note("influxdb", self._target)

    def _send(self) -> None:
        started = time.monotonic()
        if self.problem or started >= self._health_due:
            health = health_point(self._health(), self.set_aside, self._plant, self._clock())
            self._influx.write([health])
            self._health_due = started + HEALTH_PERIOD
        while spans := self._store.outbox.claim(SPANS_AT_A_TIME):
            self._copy_some(spans, deadline=started + TURN)
            if time.monotonic() > started + TURN:
                return

    def _copy_some(self, spans: list[Span], deadline: float) -> None:
        """Fill one request from the first spans, and note how far it got once it is written."""
        points: list[Point] = []
        rests: dict[Span, float | None] = {}
        for span in spans:
            if span.removed:
                self._influx.delete(span.kind, tags_of(span, self._plant), span.since, span.until)
            page, rests[span] = page_of(self._store, span, self._plant)
            points += page
            if len(points) >= PAGE or time.monotonic() > deadline:
                break
        self._influx.write(points)
        with self._store.transaction():
            self._store.outbox.done([span for span, rest in rests.items() if rest is None])
            for span, rest in rests.items():
                if rest is not None:
                    self._store.outbox.shorten(span, rest)

    def _back_off(self, problem: str, at_least: float = 0.0) -> None:
        if problem != self.problem:
            log.warning("%s", problem)
        self.problem = problem
        self._pause = min(2 * self._pause or FIRST_RETRY, LAST_RETRY)
        self._retry_at = time.monotonic() + max(self._pause, at_least)


def refill(plant: Plant, store: Store, progress: Callable[[float], None]) -> int:
    """Write the whole store to InfluxDB, and return the number of points. The twin may run."""
    with closing(_connect(_settings_of(plant))) as influx:
        try:
            written = _copy_all(store, influx, plant.name, progress)
        except MissingDatabaseError:
            influx.create_database()
            written = _copy_all(store, influx, plant.name, progress)
    if influx.set_aside:
        raise ServiceError(
            f"InfluxDB took {written - influx.set_aside} points and rejected {influx.set_aside}."
            " The usual causes are a short retention period and a field of another type."
        )
    return written


def _copy_all(store: Store, influx: Influx, plant: str, progress: Callable[[float], None]) -> int:
    spans = list(everything(store))
    written = 0
    for done, span in enumerate(spans, 1):
        since: float | None = span.since
        while since is not None:
            points, since = page_of(store, span._replace(since=since), plant)
            influx.write(points)
            written += len(points)
        progress(done / len(spans))
    return written


def _settings_of(plant: Plant) -> InfluxSettings:
    if plant.influxdb is None:
        raise InputError("the plant file has no [influxdb] table. Add one with url and database")
    return plant.influxdb


def _connect(settings: InfluxSettings) -> Influx:
    tls = client_context(settings.ca_file)
    if settings.bucket:
        token = settings.secret("token")
        return Influx(Version2(settings.url, settings.org, settings.bucket, token, tls))
    password = settings.secret("password")
    login = (settings.username, password) if settings.username and password else None
    return Influx(Version1(settings.url, settings.database or "", login, tls))
