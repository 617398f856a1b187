"""Sends messages through apprise, and calls heartbeat URLs.

These URLs hold passwords and tokens, so no log record or error ever quotes one, nor what a
library says about one.
"""

import http.client
import logging
import re
import urllib.error
import urllib.request
from typing import Literal, NamedTuple

from connectors.errors import UnreadableError

TIMEOUT = 10.0  # seconds for a heartbeat; apprise has its own for each service


class DeliveryError(OSError):
    """Its text is safe to show."""


class Notice(NamedTuple):
    title: str
    body: str
    tone: Literal["info", "success", "warning", "failure"]


class Channel:
    """One apprise URL."""

    def __init__(self, url: str) -> None:
        import apprise  # slow to load, and many plants have no use for it

        _mute("apprise", "urllib3")
        asset = apprise.AppriseAsset(app_id="leachtwin", app_desc="leachtwin", async_mode=False)
        self._apprise = apprise.Apprise(asset=asset)
        if not self._apprise.add(url.strip()):
            raise UnreadableError(
                "apprise does not understand this URL. It should look like "
                "mailtos://user:password@example.org, ntfys://host/topic or jsons://host/path"
            )
        if len(self._apprise) > 1:
            # A retry for one of them would repeat the message to the others.
            raise UnreadableError("this is more than one URL. Give each a route of its own")

    def send(self, notice: Notice) -> None:
        result = self._apprise.notify(
            notice.body, title=notice.title, notify_type=notice.tone, body_format="text"
        )
        if not result:
            raise DeliveryError(_reason(" ".join(entry.message for entry in result.logs())))


class Monitor:
    """An outside service that expects a GET request every so often."""

    def __init__(self, url: str) -> None:
        self._url = url.strip()
        if not re.fullmatch(r"https?://[!-~]+", self._url):
            raise UnreadableError("the URL must begin with https:// or http:// and have no spaces")

    def call(self) -> None:
        try:
            urllib.request.urlopen(self._url, timeout=TIMEOUT).close()
        except urllib.error.HTTPError as error:
            error.close()
            raise DeliveryError(f"the server answered with status {error.code}") from None
        except (OSError, ValueError, http.client.HTTPException):
            raise DeliveryError("the server could not be reached") from None


def _mute(*names: str) -> None:
    for logger in map(logging.getLogger, names):
        logger.propagate = False
        logger.setLevel(logging.WARNING)  # `_reason` reads these, whatever the root's level
        if not logger.handlers:
            logger.addHandler(logging.NullHandler())


def _reason(complaints: str) -> str:
    if status := re.search(r"error=(\d{3})\b", complaints):
        return f"the server answered with status {status[1]}"
    if "connection error" in complaints.lower():
        return "the server could not be reached, or refused the login"
    return "the service did not accept the message"
