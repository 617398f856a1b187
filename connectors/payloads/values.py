"""Reads one value: a number, a number as text, a word for on or off, or a balance's line."""

import math
import re
from collections.abc import Callable, Iterable

from connectors.payloads.faults import PayloadError, Reason, quoted

Code = bool | float | str

ON = ("on", "true", "yes", "running", "run", "active")
OFF = ("off", "false", "no", "stopped", "stop", "inactive")
NOTHING = ("", "nan", "none", "null", "nil", "na", "n/a", "unavailable", "unknown", "offline")
LONGEST_VALUE = 100  # characters

_WITH_UNIT = re.compile(
    r"(?P<sign>[-+]?) *(?P<digits>[0-9]+(?:[.,][0-9]+)?) *(?P<unit>[^-+.,\d\s].*)?"
)
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
# Stable, unstable or overloaded; then gross, net or tare.
_BALANCE = re.compile(r"(?P<status>ST|US|OL) *, *(?:(?P<kind>GS|NT|TR)[ ,]*)?(?P<weight>.*)")


def spelling(code: object) -> str:
    """One spelling for codes that mean the same, such as 1, 1.0 and "1", or "ON" and "on"."""
    return str(code).strip().lower().removesuffix(".0")


class ValueReader:
    """Numbers that stand for "invalid" pass, to be stored as they were sent."""

    def __init__(
        self,
        on: Iterable[Code] = (),
        off: Iterable[Code] = (),
        invalid: Iterable[Code] = (),
        is_switch: bool = True,
        is_right_unit: Callable[[str], bool] = lambda unit: True,
    ) -> None:
        usual = dict.fromkeys(ON, 1.0) | dict.fromkeys(OFF, 0.0) if is_switch else {}
        self._own_words = {spelling(code): 1.0 for code in on} | {spelling(c): 0.0 for c in off}
        self._words: dict[str, float | None] = {**dict.fromkeys(NOTHING), **usual}
        self._words |= {spelling(code): None for code in invalid if isinstance(code, str | bool)}
        self._words |= self._own_words
        self._is_right_unit = is_right_unit

    def read(self, sent: object) -> float:
        """A finite number. Raises PayloadError."""
        if type(sent) is float and math.isfinite(sent) and not self._own_words:
            return sent
        if isinstance(sent, dict | list):
            raise PayloadError(Reason.UNREADABLE, f"{quoted(sent)} is not one value: extend `path`")
        text = str(sent).strip()
        word = spelling(text)
        value = self._words[word] if word in self._words else self._read_text(text)
        if value is None or not math.isfinite(value):
            raise PayloadError(Reason.NO_VALUE, f"{quoted(sent)} stands for no measurement")
        return value

    def _read_text(self, text: str) -> float:
        if len(text) > LONGEST_VALUE or "_" in text:
            raise _not_a_number(text)
        try:
            return float(text)
        except ValueError:
            balance = _BALANCE.fullmatch(text)
        return self._read_quantity(_weight(balance) if balance else text)

    def _read_quantity(self, text: str) -> float:
        match = _WITH_UNIT.fullmatch(text)
        if not match:
            raise _not_a_number(text)
        if _THOUSANDS.fullmatch(match["digits"]):
            detail = f"the comma in {quoted(text)} may mark decimals or thousands: send a point"
            raise PayloadError(Reason.AMBIGUOUS, detail)
        if match["unit"] and not self._is_right_unit(match["unit"]):
            detail = f"{quoted(text)} is not in the sensor's `unit`"
            raise PayloadError(Reason.WRONG_UNIT, detail)
        return float(match["sign"] + match["digits"].replace(",", "."))


def _weight(balance: re.Match[str]) -> str:
    if balance["status"] == "US":
        raise PayloadError(Reason.UNSETTLED, f"the balance had not settled: {quoted(balance[0])}")
    if balance["status"] == "OL" or balance["kind"] == "TR":
        detail = f"the balance reports an overload or its tare: {quoted(balance[0])}"
        raise PayloadError(Reason.NO_VALUE, detail)
    return re.sub(r", *(?=[A-Za-z])", "", balance["weight"])


def _not_a_number(text: str) -> PayloadError:
    detail = f"{quoted(text)} is no number. If it is a word, list it in `on`, `off` or `invalid`"
    return PayloadError(Reason.UNREADABLE, detail)
