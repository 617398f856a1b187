"""Writes points to InfluxDB, and knows what each of its answers calls for.

The same series and time overwrites, so whatever failed can be sent again.
"""

import logging
import re
import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from email.utils import parsedate_to_datetime
from functools import partial
from typing import NamedTuple

import influxdb_client

from connectors.influx_api import DONE, NO_ANSWER, Answer, Version1, Version2

log = logging.getLogger(__name__)

BAD_LINES = {400, 413, 422}
NO_DELETION = {400, 403, 404, 405, 501}
PROBE = "leachtwin_probe value=1"  # a line that any InfluxDB takes
LONGEST_WAIT = 3600.0  # seconds, whatever Retry-After says

_REMEDIES = {
    400: "check that url is right, with https:// where InfluxDB expects it",
    401: "check the username and password, or the token",
    403: "give the user or token the right to write, and create the database",
    404: "check url, and that the database or bucket exists (InfluxDB 1.x takes `database`)",
    413: "raise its limit on the size of a request",
    429: "it is too busy, or over its quota",
}


class Point(NamedTuple):
    measurement: str
    tags: Mapping[str, str]
    time: float  # kept to the microsecond
    fields: Mapping[str, float | str]  # numbers are written as floats, unless they are not finite


class InfluxError(OSError):
    """Nothing can be written for now. The message is a sentence with the remedy."""

    def __init__(self, sentence: str, retry_after: float = 0.0) -> None:
        super().__init__(sentence)
        self.retry_after = retry_after


class MissingDatabaseError(InfluxError):
    """The server is there, but the database or bucket is not."""


class Influx:
    """Every method raises InfluxError unless the server has dealt with the whole request."""

    def __init__(self, api: Version1 | Version2) -> None:
        self.set_aside = 0  # points that the server will not take, although it takes others
        self._api = api
        self._can_delete = True

    def write(self, points: Iterable[Point]) -> None:
        lines = [line for line in map(_line, points) if line]
        if lines and (rejected := self._write(lines)):
            self.set_aside += len(rejected)
            line, answer = rejected[0]
            log.warning(
                "InfluxDB rejects %d of %d points, such as %.200s (%.200s). They stay in the"
                " twin's store: remove the cause, then send them with `export --influxdb`.",
                *(len(rejected), len(lines), line, answer.text),
            )

    def delete(self, measurement: str, tags: Mapping[str, str], since: float, until: float) -> None:
        """Both ends included. Does nothing on a server that cannot delete, such as InfluxDB 3."""
        if not self._can_delete:
            return
        span = _nanoseconds(since), _nanoseconds(until)
        request = partial(self._api.delete, measurement, _storable(tags), *span)
        answer = request()
        if answer.status in NO_DELETION:
            answer = self._confirm(request)
        if answer.status not in NO_DELETION:
            self._require(answer)
            return
        self._can_delete = False
        log.warning(
            "InfluxDB does not delete (%.200s). Points that the twin withdraws will stay in it.",
            answer.text,
        )

    def create_database(self) -> None:
        self._require(self._api.create())

    def close(self) -> None:
        self._api.close()

    def _write(self, lines: list[str]) -> list[tuple[str, Answer]]:
        """Halve a rejected request until the lines at fault stand alone, and return those."""
        request = partial(self._api.write, "\n".join(lines))
        answer = request()
        if answer.status in BAD_LINES:
            if len(lines) > 1 and not answer.text.endswith(f"dropped={len(lines)}"):
                middle = len(lines) // 2
                return self._write(lines[:middle]) + self._write(lines[middle:])
            answer = self._confirm(request)
        if answer.status in BAD_LINES:
            return [(line, answer) for line in lines]
        self._require(answer)
        return []

    def _confirm(self, request: Callable[[], Answer]) -> Answer:
        """Repeat a rejected request, once the server is known not to reject just everything."""
        self._require(self._api.write(PROBE))
        return request()

    def _require(self, answer: Answer) -> None:
        if answer.status == DONE:
            return
        server = f"InfluxDB at {self._api.url}"
        if answer.status == NO_ANSWER:
            check = "that it runs, and url with its http:// or https://"
            if "CERTIFICATE" in answer.text:
                check = "ca_file and url"
            raise InfluxError(f"{server} cannot be reached ({answer.text:.200}): check {check}.")
        remedy = _REMEDIES.get(answer.status, "check url, and see the server's own log")
        sentence = f"{server} answers {answer.status} ({answer.text:.200}): {remedy}."
        if answer.status == 404 and re.search(r"(database|bucket) .*not found", answer.text):
            raise MissingDatabaseError(sentence)
        raise InfluxError(sentence, _seconds_in(answer.retry_after))


def _line(point: Point) -> str:
    built = influxdb_client.Point(point.measurement).time(_nanoseconds(point.time))
    for key, tag in _storable(point.tags).items():
        built.tag(key, tag)
    for key, value in point.fields.items():
        # One integer would fix the field's type, and every later float would be rejected.
        built.field(key, value if isinstance(value, str) else float(value))
    return built.to_line_protocol()


def _storable(tags: Mapping[str, str]) -> dict[str, str]:
    """Line protocol cannot carry line breaks and some backslashes in a tag."""
    return {key: re.sub(r"[\n\r\t]", " ", tag).replace("\\", "/") for key, tag in tags.items()}


def _nanoseconds(seconds: float) -> int:
    return round(seconds * 1e6) * 1000


def _seconds_in(retry_after: str | None) -> float:
    """The header holds either seconds or a date."""
    seconds = 0.0
    if retry_after and retry_after.isdecimal():
        seconds = float(retry_after)
    elif retry_after:
        with suppress(ValueError):
            seconds = parsedate_to_datetime(retry_after).timestamp() - time.time()
    return min(max(seconds, 0.0), LONGEST_WAIT)
