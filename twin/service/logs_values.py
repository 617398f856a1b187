"""Reads the cells of a log's column as the values of its sensor."""

from math import isfinite
from operator import itemgetter
from typing import NamedTuple

from connectors.payloads.values import OFF, ON, spelling
from connectors.tables.numbers import DecimalMarkError, Numbers
from connectors.tables.table import LineError, Notes, Row, quoted
from twin.plant.plausibility import LAB_KINDS, conversion_to, question_reading
from twin.plant.sensors import Measures, Sensor
from twin.service.logs_columns import Column

NO_VALUE = frozenset(
    {"", "-", "--", "---", "–", "—", "?", "na", "n/a", "n.a.", "#n/a", "#nv", "nan", "null", "none"}
    | {"nd", "n.d.", "n.d", "n. d.", "n.b.", "n.n.", "bdl", "<lod", "<loq", "< lod", "< loq"}
    | {"unavailable", "unknown", "pending"}
)
_GERMAN_STATES = {"wahr": 1.0, "falsch": 0.0, "ein": 1.0, "an": 1.0, "aus": 0.0}
_GAS_SHARES = (Measures.METHANE_FRACTION, Measures.CO2_FRACTION)
_UNREADABLE = "skipped, not a number"
_FEW = 3  # cells, which are not enough to judge a whole column by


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
        at, sensor = self._column.position, self._sensor
        filled = [(line, cells[at]) for line, cells in rows if cells[at]]
        needs_thought = sensor.measures in LAB_KINDS or sensor.on or sensor.off or sensor.invalid
        plain = None if needs_thought else self._numbers.read_plain([text for _, text in filled])
        if plain is None:
            values = self._interpret(filled)
        else:
            converted = map(self._column.conversion.to_own, plain) if self._column.unit else plain
            values = list(zip(map(itemgetter(0), filled), converted, strict=True))
        self._question_unit(values)
        return values

    def _interpret(self, filled: list[tuple[int, str]]) -> list[tuple[int, float]]:
        values, doubted, unreadable = [], [], []
        for line, text in filled:
            try:
                cell = self._read_cell(text)
            except DecimalMarkError as error:
                raise self._error(line, str(error)) from None
            if cell.note:
                self._notes.add(f"{self._column.label}: {cell.note}", line, text)
            if cell.doubt:
                doubted.append((line, cell.doubt))
            elif cell.value is not None:
                values.append((line, cell.value))
            elif cell.note == _UNREADABLE:
                unreadable.append((line, text))
        if len(doubted) > len(values):
            line, doubt = doubted[0]
            remedy = f'Put the right unit into the header, as "{self._column.sensor} [unit]"'
            raise self._error(line, f"{doubt} {remedy}")
        if len(unreadable) > _FEW and not values:
            line, text = unreadable[0]
            raise self._error(
                line,
                f"no cell holds a number, beginning with {quoted(text)}. Check the sensor's "
                "column, or list the words it sends under on, off or invalid",
            )
        return values

    def _read_cell(self, text: str) -> _Cell:
        word = spelling(text)
        if word in self._words:
            value = self._words[word]
            return _Cell(value, "no value" if value is None else "")
        if self._sensor.measures not in LAB_KINDS or text[0] not in "<≤>≥":
            return self._read_quantity(text)
        cell = self._read_quantity(text.lstrip("<≤>≥= "))
        if cell.value is None:
            return cell
        if text[0] in "<≤":
            return _Cell(cell.value / 2, "below the lab's range, taken as half the limit")
        return _Cell(cell.value, "above the lab's range, taken as the limit")

    def _read_quantity(self, text: str) -> _Cell:
        if not (found := self._numbers.split(text)):
            return _Cell(None, _UNREADABLE)
        number, unit = found
        if not unit and number in self._sensor.invalid:
            return _Cell(number)  # an error code is the same in any unit
        try:
            conversion = conversion_to(self._sensor, unit) if unit else self._column.conversion
        except ValueError:
            return _Cell(None, _UNREADABLE)
        if self._sensor.measures in LAB_KINDS and (
            doubt := question_reading(self._sensor, number, unit or self._column.unit)
        ):
            return _Cell(None, "skipped, not plausible in its unit", doubt)
        value = conversion.to_own(number)
        return _Cell(value) if isfinite(value) else _Cell(None, _UNREADABLE)

    def _question_unit(self, values: list[tuple[int, float]]) -> None:
        """A failing probe is for the twin to judge, so this only tells the user."""
        if not values or self._sensor.measures in LAB_KINDS:
            return
        line, value = sorted(values, key=itemgetter(1))[len(values) // 2]
        if doubt := question_reading(self._sensor, value):
            self._notes.add(f"{self._column.label}: {doubt} Such values are ignored", line)
        elif self._looks_like_fractions(values):
            doubt = f"never above 1 %. If {value:g} means {100 * value:g} %, the unit is fraction"
            self._notes.add(f"{self._column.label}: {doubt}", line)

    def _looks_like_fractions(self, values: list[tuple[int, float]]) -> bool:
        is_percent = self._sensor.measures in _GAS_SHARES and self._sensor.conversion.factor == 0.01
        return is_percent and len(values) > _FEW and 0 < max(value for _, value in values) <= 1

    def _error(self, line: int, message: str) -> LineError:
        return LineError(line, f"column {quoted(self._column.label)}: {message}")


def _words_of(sensor: Sensor) -> dict[str, float | None]:
    words: dict[str, float | None] = dict.fromkeys(NO_VALUE)
    if sensor.measures is Measures.PUMP_STATE:
        words |= dict.fromkeys(ON, 1.0) | dict.fromkeys(OFF, 0.0) | _GERMAN_STATES
    words |= {spelling(code): None for code in sensor.invalid if isinstance(code, str | bool)}
    words |= {spelling(code): 1.0 for code in sensor.on}
    return words | {spelling(code): 0.0 for code in sensor.off}
