"""What the readers of tables are given, and what they give back."""

from collections import Counter, defaultdict
from datetime import UTC, tzinfo
from typing import NamedTuple

from connectors.errors import UnreadableError

MAX_LINES = 1_100_000
MAX_COLUMNS = 2000
MAX_CELLS = 20_000_000
_LINES_SHOWN = 5
_LONGEST_QUOTE = 60


class Options(NamedTuple):
    """What the user states about a file, where it cannot tell by itself."""

    zone: tzinfo = UTC  # of times without an offset
    start: float | None = None  # from which elapsed times count
    columns: tuple[str, ...] = ()  # of a file without a header
    time_column: str | None = None
    time_format: str | None = None
    day_first: bool | None = None
    elapsed_unit: float | None = None  # in seconds
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None


class Exact(str):
    """A cell that a workbook holds as a number: its point is a decimal point beyond doubt."""


class Row(NamedTuple):
    line: int
    cells: list[str]


class Table(NamedTuple):
    """A header and the rows below it, each with a cell for every label."""

    labels: list[str]  # with what a row of units says in square brackets
    rows: list[Row]
    separator: str | None = None  # None in a workbook

    def column(self, index: int) -> list[str]:
        return [row.cells[index] for row in self.rows]


class LineError(UnreadableError):
    """A fault at one line. Whoever opened the file adds its name."""

    def __init__(self, line: int, message: str) -> None:
        super().__init__(f"line {line}: {message}")


class Notes:
    """Counts the rows and cells that were skipped or interpreted, for the user's summary."""

    def __init__(self) -> None:
        self._counts: Counter[str] = Counter()
        self._lines: dict[str, list[int]] = defaultdict(list)
        self._examples: dict[str, str] = {}

    def add(self, what: str, line: int, example: str = "") -> None:
        self._counts[what] += 1
        if self._counts[what] <= _LINES_SHOWN:
            self._lines[what].append(line)
            self._examples.setdefault(what, example)

    def summary(self) -> list[str]:
        return [self._describe(what, count) for what, count in self._counts.items()]

    def _describe(self, what: str, count: int) -> str:
        lines = ", ".join(map(str, sorted(self._lines[what])))
        more = f" and {count - _LINES_SHOWN} more" if count > _LINES_SHOWN else ""
        example = f" ({quoted(self._examples[what])})" if self._examples[what] else ""
        return f"{what}: line{'s' * (count > 1)} {lines}{more}{example}"


def quoted(cell: str) -> str:
    """A cell as messages show it: short, and without control characters."""
    text = "".join(sign if sign.isprintable() else " " for sign in cell[:_LONGEST_QUOTE])
    return f'"{text}{"..." * (len(cell) > _LONGEST_QUOTE)}"'


def listed(cells: list[str], most: int = 12) -> str:
    named = [cell for cell in cells if cell]
    more = f" and {len(named) - most} more" if len(named) > most else ""
    return ", ".join(map(quoted, named[:most])) + more


def setting(example: str) -> str:
    """The remedy that names one of the `Options` as the user writes it."""
    return f"Set {example} under [logs] in the plant file"
