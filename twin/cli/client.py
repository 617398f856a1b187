"""How commands reach the running service."""

import os
import ssl
from functools import cached_property
from pathlib import Path
from typing import Annotated, TypeVar
from urllib.parse import quote

import httpx
import typer
from pydantic import TypeAdapter

from twin.errors import InputError, ServiceError
from twin.plant.config import Plant, load_plant
from twin.plant.documents import validate
from twin.plant.web_settings import WebSettings
from twin.web.answers import Settings

DEFAULT_URL = WebSettings().url()
TIMEOUT = httpx.Timeout(120.0, connect=5.0)
_BAD_INPUT = (404, 413, 422)

Answer = TypeVar("Answer")
Url = Annotated[
    str | None,
    typer.Option("--url", help=f"The running twin. Left out: LEACHTWIN_URL, or {DEFAULT_URL}."),
]
PlantOption = Annotated[
    Path | None,
    typer.Option("--plant", metavar="PLANT.toml", help="Take address and secret from this file."),
]
ReactorArgument = Annotated[
    str | None, typer.Argument(metavar="REACTOR", help="Not needed where the plant has only one.")
]
ReactorOption = Annotated[
    str | None,
    typer.Option("--reactor", help="Not needed for a lone reactor, or if the file names it."),
]


class Client:
    def __init__(self, url: str | None, plant_file: Path | None) -> None:
        web = load_plant(plant_file).web if plant_file else None
        self.url = _checked(url or _address(web))
        secret = _secret(web)
        self._headers = {b"Authorization": b"Bearer " + secret.encode()} if secret else {}
        self._tls = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        if self.url.startswith("https:"):  # the system's certificates are slow to load
            self._tls.load_default_certs()

    @cached_property
    def plant(self) -> Plant:
        """The settings that the service runs with, which its file may no longer hold."""
        return validate(Plant, self.get(Settings, "settings").plant, self.url)

    def choose_reactor(self, name: str | None) -> str:
        names = list(self.plant.reactors)
        if name is not None:
            self.plant.reactor_named(name)
            return name
        if len(names) > 1:
            raise InputError(f"The plant has several reactors. Name one: {', '.join(names[:20])}.")
        return names[0]

    def get(self, kind: type[Answer], *path: str) -> Answer:
        return self._read(kind, self._request("GET", path))

    def post(self, kind: type[Answer], *path: str, body: object) -> Answer:
        return self._read(kind, self._request("POST", path, body))

    def delete(self, kind: type[Answer], *path: str) -> Answer:
        return self._read(kind, self._request("DELETE", path))

    def _request(self, method: str, path: tuple[str, ...], body: object = None) -> httpx.Response:
        address = "/".join([self.url, "api", *(quote(part, safe="") for part in path)])
        try:
            # A proxy meant for the internet cannot reach the plant, and would see the token.
            return httpx.request(
                method,
                address,
                json=body,
                headers=self._headers,
                timeout=TIMEOUT,
                verify=self._tls,
                trust_env=False,
            )
        except UnicodeEncodeError:
            raise InputError("Some of the text is not UTF-8. Set the terminal to UTF-8.") from None
        except httpx.HTTPError as error:
            raise ServiceError(self._explain_silence(error)) from None

    def _read(self, kind: type[Answer], answer: httpx.Response) -> Answer:
        """What the API refuses as bad input is an InputError here too."""
        if answer.status_code == httpx.codes.UNAUTHORIZED:
            cause = "refuses this secret" if self._headers else "asks for a secret"
            raise ServiceError(
                f"The twin at {self.url} {cause}. Put its token or password into LEACHTWIN_TOKEN,"
                " or give --plant."
            )
        try:
            if answer.is_success:
                return TypeAdapter(kind).validate_json(answer.content)
            detail = answer.json()["detail"]
        except (ValueError, LookupError, TypeError):
            detail = None
        if not isinstance(detail, str) or detail == answer.reason_phrase:
            raise ServiceError(
                f"What answers at {self.url} is not a leachtwin of this release (HTTP"
                f" {answer.status_code}): give the operator page's address with --url."
            )
        raise InputError(detail) if answer.status_code in _BAD_INPUT else ServiceError(detail)

    def _explain_silence(self, error: httpx.HTTPError) -> str:
        if "SSL" in str(error):
            return f"There is no secure connection to {self.url}: {error}."
        if isinstance(error, httpx.ConnectError | httpx.ConnectTimeout):
            return (
                f"No twin answers at {self.url}: start one with `leachtwin run`, or give its"
                " address with --url or --plant."
            )
        return (
            f"The twin at {self.url} gave no complete answer: see `leachtwin status` before you"
            " try again."
        )


def _address(web: WebSettings | None) -> str:
    if web is None:
        return os.environ.get("LEACHTWIN_URL") or DEFAULT_URL
    if not web.port:
        raise InputError("[web] port is 0, so it changes at each start. Give the twin's --url.")
    return web.url()


def _checked(text: str) -> str:
    """The text is never repeated in an error, as it may hold a password."""
    try:
        url = httpx.URL(text if "://" in text else f"http://{text}")
    except (httpx.InvalidURL, UnicodeError):
        url = httpx.URL()
    if url.scheme not in ("http", "https") or not url.host or not 0 <= (url.port or 0) < 2**16:
        raise InputError(f"The twin's address cannot be read. Write one such as {DEFAULT_URL}.")
    if url.userinfo:
        raise InputError("Leave the password out of the address, and put it in LEACHTWIN_TOKEN.")
    return str(url.copy_with(query=None, fragment=None)).rstrip("/")


def _secret(web: WebSettings | None) -> str | None:
    """The plant's own, unless this user may not read it and has been given one."""
    given = os.environ.get("LEACHTWIN_TOKEN", "").strip()
    try:
        return (web and (web.secret("token") or web.secret("password"))) or given
    except InputError:
        if given:
            return given
        raise
