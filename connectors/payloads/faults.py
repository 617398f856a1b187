"""Why a payload, or one value in it, cannot be used."""

import reprlib
from enum import StrEnum

_brief = reprlib.Repr()
_brief.maxstring, _brief.maxlevel = 60, 2


class Reason(StrEnum):
    TOO_LARGE = "too_large"
    TOO_DEEP = "too_deep"
    UNREADABLE = "unreadable"
    NO_MATCH = "no_match"
    AMBIGUOUS = "ambiguous"
    NO_VALUE = "no_value"
    BAD_QUALITY = "bad_quality"
    UNSETTLED = "unsettled"
    WRONG_UNIT = "wrong_unit"
    BAD_TIME = "bad_time"
    FUTURE = "future"
    RETAINED = "retained"
    UNKNOWN_TOPIC = "unknown_topic"


class PayloadError(ValueError):
    def __init__(self, reason: Reason, detail: str) -> None:
        super().__init__(detail)
        self.reason = reason


def quoted(part: object) -> str:
    """A part of a payload, short and printable enough for a log."""
    return _brief.repr(part)
