"""Reads the cells of a log's column as the values of its sensor."""

from collections.abc import Iterator
from statistics import median_low
from typing import NamedTuple

from connectors.payloads.values import OFF, ON, spelling
from connectors.tables.numbers import DecimalMarkError, Numbers
from connectors.tables.table import Exact, LineError, Notes, Row, quoted
from twin.plant.plausibility import LAB_KINDS, conversion_to, question_reading
from twin.plant.sensors import Measures, Sensor
from twin.service.logs_columns import Column

NO_VALUE = frozenset(
    {"", "-", "--", "---", "–", "—", "?", "na", "n/a", "n.a.", "#n/a", "#nv", "nan", "null", "none"}
    | {"nd", "n.d.", "n.d", "n. d.", "n.b.", "n.n.", "bdl", "<lod", "<loq", "< lod", "< loq"}
    | {"unavailable", "unknown", "pending"}
)
_SPREADSHEET_WORDS = {"wahr": 1.0, "falsch": 0.0, "ein": 1.0, "an": 1.0, "aus": 0.0}
_UNREADABLE = "skipped, not a number"
_FEW = 3  # unreadable cells that do not yet show a column to be unreadable


class _Cell(NamedTuple):
    value: float | None
    note: str = ""
    doubt: str | None = None


class ColumnReader:
    def __init__(self, column: Column, sensor: Sensor, numbers: Numbers, notes: Notes) -> None:
        self._column = column
        self._sensor = sensor
        self._numbers = numbers
        self._notes = notes
        self._words = _words_of(sensor)

    def read(self, rows: list[Row]) -> list[tuple[int, float]]:
        """The line and value of each cell that holds one."""
        values, doubted, unreadable = [], [], []
        for line, text, cell in self._cells(rows):
            if cell.note or cell.doubt:
                what = cell.note or "skipped, not plausible in the sensor's unit"
                self._notes.add(f"{self._column.label}: {what}", line, text)
            if cell.doubt:
                doubted.append((line, cell.doubt))
            elif cell.value is not None:
                values.append((line, cell.value))
            elif cell.note == _UNREADABLE:
                unreadable.append((line, text))
        if len(doubted) > len(values):
            line, doubt = doubted[0]
            raise self._error(
                line, f'{doubt} State the unit in the header, as in "{self._column.sensor} [mg/L]"'
            )
        if len(unreadable) > _FEW and not values:
            line, text = unreadable[0]
            raise self._error(
                line,
                f"no cell holds a number, beginning with {quoted(text)}. Check the sensor's "
                "column, or list the words it sends under on, off or invalid",
            )
        self._question_unit(values)
        return values

    def _cells(self, rows: list[Row]) -> Iterator[tuple[int, str, _Cell]]:
        known: dict[str, _Cell] = {}
        position = self._column.position
        for line, cells in rows:
            if text := cells[position]:
                if text not in known or isinstance(text, Exact):
                    try:
                        known[text] = self._read_cell(text)
                    except DecimalMarkError as error:
                        raise self._error(line, str(error)) from None
                yield line, text, known[text]

    def _read_cell(self, text: str) -> _Cell:
        word = spelling(text)
        if word in self._words:
            value = self._words[word]
            return _Cell(value, "no value" if value is None else "")
        is_lab = self._sensor.measures in LAB_KINDS
        bound = text[0] if is_lab and text[0] in "<≤>≥" else ""
        value = self._quantity(text[1:].lstrip("= ") if bound else text)
        if value is None:
            return _Cell(None, _UNREADABLE)
        if bound in ("<", "≤"):
            return _Cell(value / 2, "below the lab's range, taken as half the limit")
        if is_lab and (doubt := question_reading(self._sensor, value)):
            return _Cell(None, doubt=doubt)
        return _Cell(value, "above the lab's range, taken as the limit" if bound else "")

    def _quantity(self, text: str) -> float | None:
        if not (found := self._numbers.split(text)):
            return None
        number, unit = found
        if not unit and number in self._sensor.invalid:
            return number  # an error code is the same in any unit
        try:
            conversion = conversion_to(self._sensor, unit) if unit else self._column.conversion
        except ValueError:
            return None
        value = conversion.to_own(number)
        return value if abs(value) < float("inf") else None

    def _question_unit(self, values: list[tuple[int, float]]) -> None:
        """A failing probe is for the twin to judge, so this only tells the user."""
        if not values or self._sensor.measures in LAB_KINDS:
            return
        value, line = median_low((value, line) for line, value in values)
        if doubt := question_reading(self._sensor, value):
            self._notes.add(f"{self._column.label}: most values will be ignored. {doubt} See", line)

    def _error(self, line: int, message: str) -> LineError:
        return LineError(line, f"column {quoted(self._column.label)}: {message}")


def _words_of(sensor: Sensor) -> dict[str, float | None]:
    words: dict[str, float | None] = dict.fromkeys(NO_VALUE)
    if sensor.measures is Measures.PUMP_STATE:
        words |= dict.fromkeys(ON, 1.0) | dict.fromkeys(OFF, 0.0) | _SPREADSHEET_WORDS
    words |= {spelling(code): None for code in sensor.invalid if isinstance(code, str | bool)}
    words |= {spelling(code): 1.0 for code in sensor.on}
    return words | {spelling(code): 0.0 for code in sensor.off}
