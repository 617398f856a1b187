"""Reads the numbers of one file, with a decimal point or comma and with grouped thousands."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cached_property
from math import isfinite

from connectors.errors import UnreadableError
from connectors.tables.table import Exact, setting

_NUMBER = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>[.,]?\d(?:[\d.,]|['’ ](?=\d{3}))*+)(?P<power>[eE][-+]?\d+)?"
    r" ?(?P<rest>[^-+\d:].*)?",
    re.ASCII,
)
_AMBIGUOUS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_WITH_DECIMAL = {
    ".": re.compile(r"\d*\.?\d*|[1-9]\d{0,2}(,\d{3})+(\.\d*)?"),
    ",": re.compile(r"\d*,?\d*|[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_PLAIN = re.compile(r"-?[01]{1,20}([.,][01]{1,20})?")
_SHAPE = str.maketrans("23456789", "11111111")
_LONGEST = 60  # characters


class DecimalMarkError(UnreadableError):
    """A number such as 1,234 can be read in two ways, and the file does not tell which."""


class Numbers:
    """Each cell speaks for itself where it can; 1,234 and 1.234 follow the other `cells`."""

    def __init__(self, cells: Iterable[str], decimal: str | None, separator: str | None) -> None:
        self._cells = cells
        self._stated = decimal
        self._separator = separator

    def split(self, cell: str) -> tuple[float, str] | None:
        """The finite number at the beginning of `cell` and the text after it, if there is one."""
        match = _match(cell)
        if not match:
            return None
        digits = _without_gaps(match["digits"])
        marks = ["."] if isinstance(cell, Exact) else _possible_marks(digits, bool(match["power"]))
        if not marks:
            return None
        mark = self._settle(digits) if len(marks) > 1 and not digits.isdigit() else marks[0]
        plain = digits.replace("," if mark == "." else ".", "").replace(",", ".")
        value = float(match["sign"] + plain + (match["power"] or ""))
        return (value, match["rest"] or "") if isfinite(value) else None

    def read_plain(self, cells: list[str]) -> list[float] | None:
        """What `split` would give, much faster; None unless every cell is a plain number."""
        try:
            for shape in _shapes(cells):
                if not _PLAIN.fullmatch(shape) or self.split(shape) != (_plain(shape), ""):
                    return None
        except DecimalMarkError:
            return None
        return list(map(_plain, cells))

    def _settle(self, digits: str) -> str:
        if self._stated:
            return self._stated
        if len(self._marks_in_use) == 1:
            return next(iter(self._marks_in_use))
        if not self._marks_in_use and self._separator == "," and "." in digits:
            return "."
        remedy = setting('the decimal mark, decimal = "." or decimal = ",",')
        raise DecimalMarkError(
            f"{digits} could be {_plain(digits):g} or {re.sub('[.,]', '', digits)}, "
            f"and the other numbers do not tell which. {remedy}"
        )

    @cached_property
    def _marks_in_use(self) -> set[str]:
        found = set()
        for cell in _shapes([cell for cell in self._cells if not isinstance(cell, Exact)]):
            if match := _match(cell.lstrip("<>≤≥= ")):
                marks = _possible_marks(_without_gaps(match["digits"]), bool(match["power"]))
                if len(marks) == 1:
                    found.add(marks[0])
        return found


def _plain(cell: str) -> float:
    return float(cell.replace(",", "."))


def _shapes(cells: list[str]) -> set[str]:
    """The few ways in which many numbers are written: 20.39 and 70.51 both give 10.11."""
    return set("\0".join(cells).translate(_SHAPE).split("\0"))


def _match(cell: str) -> re.Match[str] | None:
    if len(cell) > _LONGEST:
        return None
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", re.sub("[−–]", "-", cell).replace("º", "°"))
    return _NUMBER.fullmatch(cell)


def _without_gaps(digits: str) -> str:
    return digits.replace(" ", "").replace("'", "").replace("’", "")


def _possible_marks(digits: str, has_power: bool) -> list[str]:
    """The decimal marks with which `digits` is a number."""
    if has_power and _AMBIGUOUS.fullmatch(digits):
        return [digits[-4]]
    return [mark for mark, form in _WITH_DECIMAL.items() if form.fullmatch(digits)]
