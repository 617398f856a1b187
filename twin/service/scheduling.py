"""Periodic jobs that outlast their own errors and any step of the system clock."""

import logging
import sqlite3
import threading
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from typing import Self

from apscheduler.executors.pool import ThreadPoolExecutor
from apscheduler.schedulers.background import BackgroundScheduler
from apscheduler.triggers.base import BaseTrigger

log = logging.getLogger(__name__)

MOST_JOBS = 12


class _Every(BaseTrigger):  # type: ignore[misc]
    """Counts from now, so that a clock that jumps ahead leaves no missed runs to work through."""

    def __init__(self, seconds: float) -> None:
        self.period = timedelta(seconds=seconds)

    def get_next_fire_time(self, previous_fire_time: datetime | None, now: datetime) -> datetime:
        return now + self.period if previous_fire_time else now


class Jobs:
    """Each job has a thread to itself, and never runs twice at once."""

    def __init__(self) -> None:
        # It would warn of each run that it skips while a long one lasts.
        logging.getLogger("apscheduler").setLevel(logging.ERROR)
        self._scheduler = BackgroundScheduler(
            timezone=UTC,
            executors={"default": ThreadPoolExecutor(MOST_JOBS)},
            job_defaults={"coalesce": True, "misfire_grace_time": None},
        )
        self._stopping = threading.Event()
        self._watcher = threading.Thread(target=self._watch_clock, name="clock watch", daemon=True)
        self.failures: dict[str, str] = {}  # by job, while it keeps failing

    def add(self, name: str, seconds: float, job: Callable[[], object]) -> None:
        self._scheduler.add_job(self._run, _Every(seconds), args=(name, job), id=name)

    def __enter__(self) -> Self:
        self._scheduler.start()
        self._watcher.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._stopping.set()
        self._watcher.join()
        self._scheduler.shutdown()

    def _run(self, name: str, job: Callable[[], object]) -> None:
        try:
            job()
        except Exception as error:
            if self.failures.get(name) != str(error):
                is_expected = isinstance(error, sqlite3.OperationalError)  # a full disk, say
                log.error("%s has stopped: %s", name, error, exc_info=not is_expected)
            self.failures[name] = str(error)
        else:
            if self.failures.pop(name, None) is not None:
                log.info("%s works again", name)

    def _watch_clock(self) -> None:
        """After the clock steps back, APScheduler would wait for the old time to come again."""
        while not self._stopping.wait(1.0):
            for job in self._scheduler.get_jobs():
                now = datetime.now(UTC)
                if job.next_run_time > now + job.trigger.period:
                    job.modify(next_run_time=now)
