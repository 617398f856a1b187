"""Recognises a payload's format and parses it."""

import json
import re
from typing import Any

from connectors.intake import MAX_PAYLOAD
from connectors.payloads.faults import PayloadError, Reason, quoted
from connectors.payloads.line_protocol import parse_lines

MAX_DEPTH = 32

_PADDING = " \t\r\n\0\x02\x03\ufeff"  # C strings end in NUL; serial bridges pass on STX and ETX
_C_NOT_A_NUMBER = re.compile(r"(?<=[:,\[])\s?-?(?:nan|inf)(?=\s?[,}\]])")
_decode_json = json.JSONDecoder().decode


def parse_payload(payload: bytes) -> Any:
    """JSON as it is, line protocol as a list of Telegraf's JSON metrics, anything else as text."""
    if len(payload) > MAX_PAYLOAD:
        raise PayloadError(Reason.TOO_LARGE, f"the payload is over {MAX_PAYLOAD} bytes long")
    text = text_of(payload)
    if text.startswith(("{", "[", '"')):
        return _parse_json(text)
    return parse_lines(text) if "=" in text else text


def text_of(payload: bytes) -> str:
    try:
        return payload.decode().strip(_PADDING)
    except UnicodeDecodeError:
        return payload.decode("latin-1").strip(_PADDING)


def _parse_json(text: str) -> Any:
    too_deep = f"the JSON is nested more than {MAX_DEPTH} levels deep"
    try:
        document = _parse_leniently(text)
    except RecursionError:
        raise PayloadError(Reason.TOO_DEEP, too_deep) from None
    except ValueError:
        raise PayloadError(Reason.UNREADABLE, f"{quoted(text)} is not valid JSON") from None
    if text.count("{") + text.count("[") > MAX_DEPTH and _is_too_deep(document):
        raise PayloadError(Reason.TOO_DEEP, too_deep)
    return document


def _parse_leniently(text: str) -> Any:
    """Firmware that builds JSON with printf writes nan. That must not cost the other values."""
    try:
        return _decode_json(text)
    except ValueError:
        return _decode_json(_C_NOT_A_NUMBER.sub("null", text))


def _is_too_deep(document: Any) -> bool:
    level = [document] if isinstance(document, dict | list) else []
    for _ in range(MAX_DEPTH):
        level = [
            child
            for node in level
            for child in (node.values() if isinstance(node, dict) else node)
            if isinstance(child, dict | list)
        ]
    return bool(level)
