"""The two HTTP dialects of InfluxDB behind one interface. Times are nanoseconds since 1970."""

import json
import ssl
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

import httpx
import urllib3
from influxdb_client import InfluxDBClient
from influxdb_client.client.write_api import SYNCHRONOUS
from influxdb_client.rest import ApiException

from connectors.errors import UnreadableError

TIMEOUT = 20  # seconds
DONE, NO_ANSWER = 204, 0
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class Answer(NamedTuple):
    status: int  # DONE, NO_ANSWER or another HTTP status
    text: str = ""  # without secrets
    retry_after: str | None = None


class Version1:
    """InfluxDB 1.x. influxdb-client cannot serve it: before 1.8 there is no /api/v2/write."""

    def __init__(
        self, url: str, database: str, login: tuple[str, str] | None, tls: ssl.SSLContext
    ) -> None:
        self.url = url
        self._database = database
        self._password = login[1] if login else None
        self._http = httpx.Client(
            base_url=url, auth=login, verify=tls, timeout=TIMEOUT, trust_env=False
        )

    def write(self, lines: str) -> Answer:
        return self._post("/write", content=lines)

    def delete(self, measurement: str, tags: Mapping[str, str], since: int, until: int) -> Answer:
        terms = [f'"{key}" = ' + _quoted(value, "'") for key, value in tags.items()]
        where = " AND ".join([*terms, f"time >= {since}", f"time <= {until}"])
        return self._execute(f'DELETE FROM "{measurement}" WHERE {where}')

    def create(self) -> Answer:
        return self._execute(f"CREATE DATABASE {_quoted(self._database)}")

    def close(self) -> None:
        self._http.close()

    def _execute(self, statement: str) -> Answer:
        answer = self._post("/query", data={"q": statement})
        if answer.status != 200 or '"results"' not in answer.text:
            return answer
        # A statement that fails is answered with 200 too.
        if '"error"' in answer.text:
            return answer._replace(status=404 if "database not found" in answer.text else 500)
        return Answer(DONE)

    def _post(self, path: str, **body: Any) -> Answer:
        try:
            response = self._http.post(path, params={"db": self._database}, **body)
        except httpx.HTTPError as error:
            return Answer(NO_ANSWER, _plain(str(error), self._password))
        text = _plain(response.text, self._password)
        return Answer(response.status_code, text, response.headers.get("Retry-After"))


class Version2:
    """The 2.x API, which InfluxDB 1.8 and 3 offer too."""

    def __init__(
        self, url: str, org: str | None, bucket: str, token: str | None, tls: ssl.SSLContext
    ) -> None:
        if token and not (token.isascii() and token.isprintable()):
            raise UnreadableError("influxdb: the token must be one line of plain characters")
        self.url = url
        self._bucket, self._token = bucket, token
        self._org = org or "-"  # 1.8 and 3 ignore it, but the library insists on one
        self._client = InfluxDBClient(
            url, token, org=self._org, timeout=TIMEOUT * 1000, ssl_context=tls
        )
        # The library's default, batching, drops what it cannot send and tells nobody.
        self._writer = self._client.write_api(SYNCHRONOUS)

    def write(self, lines: str) -> Answer:
        return self._call(self._writer.write, self._bucket, self._org, lines)

    def delete(self, measurement: str, tags: Mapping[str, str], since: int, until: int) -> Answer:
        terms = {"_measurement": measurement, **tags}
        predicate = " AND ".join(f"{key}={_quoted(value)}" for key, value in terms.items())
        # Half a microsecond past the last point, whether or not the server includes the end.
        span = _rfc3339(since), _rfc3339(until + 500)
        delete = self._client.delete_api().delete
        return self._call(delete, *span, predicate, self._bucket, self._org)

    def create(self) -> Answer:
        """Buckets come with an owner and a retention period, which are not ours to choose."""
        return Answer(404, f"bucket {self._bucket} not found")

    def close(self) -> None:
        self._client.close()

    def _call(self, function: Callable[..., object], *arguments: object) -> Answer:
        try:
            function(*arguments)
        except ApiException as error:
            body = error.body or error.reason or ""
            text = body.decode(errors="replace") if isinstance(body, bytes) else body
            return Answer(error.status or NO_ANSWER, _plain(text, self._token), error.retry_after)
        except (urllib3.exceptions.HTTPError, OSError) as error:
            return Answer(NO_ANSWER, _plain(str(error.__cause__ or error), self._token))
        return Answer(DONE)


def _quoted(text: str, quote: str = '"') -> str:
    return quote + text.replace("\\", "\\\\").replace(quote, "\\" + quote) + quote


def _rfc3339(time: int) -> str:
    seconds, nanoseconds = divmod(time, 10**9)
    return f"{EPOCH + timedelta(seconds=seconds):%Y-%m-%dT%H:%M:%S}.{nanoseconds:09}Z"


def _plain(text: str, secret: str | None) -> str:
    """A server's explanation on one line, without our secret in case it repeats that."""
    with suppress(ValueError, AttributeError, KeyError):
        document = json.loads(text)
        text = str(document.get("message") or document["error"])
    return " ".join((text.replace(secret, "***") if secret else text).split())
