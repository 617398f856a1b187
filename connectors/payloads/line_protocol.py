"""Reads InfluxDB's line protocol."""

import re
from typing import Any

from connectors.payloads.faults import PayloadError, Reason, quoted

MAX_LINES = 50_000

# Possessive quantifiers keep the time linear on a long line that turns out to be malformed.
_NAME = r"(?:[^\\ ,=]|\\.)++"
_VALUE = r'"(?:[^\\"]|\\.)*+"|[^ ,"]++'
_LINE = re.compile(
    rf"(?P<name>(?:[^\\ ,]|\\.)++)(?P<tags>(?:,{_NAME}={_NAME})*+)"
    rf" ++(?P<fields>{_NAME}=(?:{_VALUE})(?:,{_NAME}=(?:{_VALUE}))*+)"
    r"(?: ++(?P<time>-?[0-9]{1,19}))?"
)
_TAG = re.compile(f"({_NAME})=({_NAME})")
_FIELD = re.compile(f"({_NAME})=({_VALUE})")
_ESCAPE = re.compile(r'\\([ ,="\\])')
_INTEGER = re.compile(r"(-?[0-9]+)[iu]")
_BOOLEANS = {"t": True, "true": True, "f": False, "false": False}


def parse_lines(text: str) -> list[dict[str, Any]]:
    """One object a line, with the keys of Telegraf's JSON: name, tags, fields and timestamp."""
    if text.count("\n") >= MAX_LINES:
        raise PayloadError(Reason.TOO_LARGE, f"the payload has over {MAX_LINES} lines")
    lines = (line.strip() for line in text.split("\n"))
    return [_parse_line(line) for line in lines if line and not line.startswith("#")]


def _parse_line(line: str) -> dict[str, Any]:
    match = _LINE.fullmatch(line)
    if not match:
        raise PayloadError(Reason.UNREADABLE, f"{quoted(line)} is not valid line protocol")
    point: dict[str, Any] = {
        "name": _unescape(match["name"]),
        "tags": {_unescape(key): _unescape(tag) for key, tag in _TAG.findall(match["tags"])},
        "fields": {_unescape(key): _field(text) for key, text in _FIELD.findall(match["fields"])},
    }
    if match["time"]:
        point["timestamp"] = int(match["time"])
    return point


def _field(text: str) -> bool | str:
    """Numbers stay text, which is read like any other number that comes as a string."""
    if text.startswith('"'):
        return _unescape(text[1:-1])
    if integer := _INTEGER.fullmatch(text):
        return integer[1]
    return _BOOLEANS.get(text.lower(), text)


def _unescape(text: str) -> str:
    return _ESCAPE.sub(r"\1", text) if "\\" in text else text
