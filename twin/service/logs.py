"""Reads a reactor's readings from sensor logs and lab files."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from connectors.errors import UnreadableError
from connectors.tables.files import NoHeaderError, read_tables
from connectors.tables.labels import REPORTED_NAMES, find_label, key_of
from connectors.tables.long_format import split_long
from connectors.tables.numbers import Numbers
from connectors.tables.table import LineError, Notes, Options, Table, listed, quoted, setting
from connectors.tables.text import encoding_hint
from connectors.tables.time_columns import Form, TimeColumn, find_time_column, second_time_column
from connectors.tables.times import Times
from twin.errors import InputError
from twin.plant.config import Plant
from twin.plant.observations import Reading
from twin.plant.units import unit_of
from twin.service.logs_columns import Column, ColumnMatcher, Rank
from twin.service.logs_values import NO_VALUE, ColumnReader

_REACTOR_NAMES = ("reactor", "reaktor", "digester", "fermenter", "box", "bottle")
_FORMS = {
    Form.EPOCH: "time since 1970",
    Form.DAY_NUMBER: "a spreadsheet's day numbers",
    Form.ELAPSED: "time since the batch's start",
}


class LoggedReading(NamedTuple):
    reading: Reading
    reported: float  # when the value became known; its own time where the file does not say


class Logs(NamedTuple):
    readings: list[LoggedReading]  # sorted, without repeats
    summary: list[str]  # lines for the user
    names_reactor: bool  # whether the files themselves say which reactor their values are of


def read_logs(
    paths: Sequence[Path], plant: Plant, reactor: str, start: float | None = None
) -> Logs:
    """The readings of `reactor` in its sensors' units. Elapsed times count from `start`.

    Of two values for one sensor and time the later row holds. If it was also reported later, it
    is a correction, and both are kept.
    """
    plant.reactor_named(reactor)
    values: dict[tuple[float, str, float], float] = {}
    logs = [_Log(path, plant, reactor, start) for path in paths]
    for path, log in zip(paths, logs, strict=True):
        try:
            log.read_into(values)
        except UnreadableError as error:
            joint = "," if isinstance(error, LineError) else ":"
            raise InputError(f"{path}{joint} {error}") from None
    summary = [line for log in logs for line in log.summary()]
    return Logs(list(_without_repeats(values)), summary, all(log.names_reactor for log in logs))


def _without_repeats(values: dict[tuple[float, str, float], float]) -> Iterator[LoggedReading]:
    previous = None
    for key in sorted(values):
        time, sensor, reported = key
        reading = Reading(time, sensor, values[key])
        if reading != previous:
            yield LoggedReading(reading, reported)
        previous = reading


class _Part(NamedTuple):
    """Rows that share their columns."""

    table: Table
    columns: list[Column]
    time: TimeColumn
    reported: TimeColumn | None

    @property
    def time_positions(self) -> list[int]:
        columns = [self.time, self.reported] if self.reported else [self.time]
        positions = (at for column in columns for at in (column.position, column.clock))
        return [at for at in positions if at is not None]

    @property
    def numeric_cells(self) -> Iterator[str]:
        for column in self.columns:
            yield from self.table.column(column.position)
        if self.time.form is not Form.WRITTEN:
            yield from self.table.column(self.time.position)


class _Log:
    """One file, and what there is to tell about it."""

    def __init__(self, path: Path, plant: Plant, reactor: str, start: float | None) -> None:
        self._path = path
        self._plant = plant
        self._reactor = reactor
        self._options = _options(plant, path, start)
        self._matcher = ColumnMatcher(plant, reactor)
        self._notes = Notes()
        self._used: Counter[str] = Counter()
        self._unused: dict[str, None] = {}
        self._time_sources: dict[str, None] = {}
        self._span: list[float] = []
        self.names_reactor = False

    def read_into(self, values: dict[tuple[float, str, float], float]) -> None:
        try:
            tables = read_tables(
                self._path, self._options, self._matcher.wants, self._notes, self._reactor
            )
        except NoHeaderError as error:
            raise self._no_match(error.labels) from None
        parts = self._parts(tables)
        ranks = {column.rank for part in parts for column in part.columns}
        self.names_reactor |= ranks == {Rank.WITH_REACTOR}
        cells = (cell for part in parts for cell in part.numeric_cells)
        numbers = Numbers(cells, self._options.decimal, tables[0].separator)
        times = Times(tables, numbers, self._options, self._notes)
        for part in parts:
            self._read_part(part, numbers, times, values)
        if parts and not self._span:
            remedy = setting('a pattern such as time_format = "%d.%m.%Y %H:%M"')
            raise UnreadableError(f"no row can be used ({self._notes.summary()[-1]}). {remedy}")

    def _parts(self, tables: list[Table]) -> list[_Part]:
        parts, has_rows = [], False
        for whole in map(self._own_rows, tables):
            series = split_long(whole, self._notes)
            for table in [whole] if series is None else series:
                has_rows |= bool(table.rows)
                columns = self._matcher.match(table.labels)
                taken = [column.position for column in columns]
                if columns and table.rows:
                    parts.append(self._part(table, columns))
                    taken += parts[-1].time_positions
                self._unused |= {
                    label: None
                    for at, label in enumerate(table.labels)
                    if at not in taken and (columns or table is whole or label not in whole.labels)
                }
        if has_rows and not parts:
            raise self._no_match(list(self._unused))
        return parts

    def _part(self, table: Table, columns: list[Column]) -> _Part:
        taken = {column.position for column in columns}
        at = find_label(table.labels, REPORTED_NAMES)
        time = find_time_column(table, taken if at is None else taken | {at}, self._options)
        reported = None if at is None else second_time_column(table, at, time, self._options)
        return _Part(table, columns, time, reported)

    def _own_rows(self, table: Table) -> Table:
        """Without the rows that a column of reactors gives to others."""
        at = find_label(table.labels, _REACTOR_NAMES)
        if at is None or not table.rows or self._matcher.wants(table.labels[at]):
            return table
        label = table.labels[at]
        known = {key_of(name): name for name in self._plant.reactors}
        meant = {
            cell: known.get(key_of(cell)) or known.get(key_of(label + cell))
            for cell in table.column(at)
        }
        if not any(meant.values()):
            raise UnreadableError(
                f"column {quoted(label)} names {listed(list(meant)) or 'nothing'}, but the plant "
                f"has {listed(list(known.values()))}. Use the plant's names, or rename the column"
            )
        self.names_reactor = True
        rows = []
        for row in table.rows:
            if meant[row.cells[at]] == self._reactor:
                rows.append(row)
            else:
                self._notes.add(f"skipped, not of {self._reactor}", row.line, row.cells[at])
        return table._replace(labels=[*table.labels[:at], "", *table.labels[at + 1 :]], rows=rows)

    def _read_part(
        self,
        part: _Part,
        numbers: Numbers,
        times: Times,
        values: dict[tuple[float, str, float], float],
    ) -> None:
        measured = times.read(part.table.rows, part.time)
        known = _reporting_times(part, times, measured)
        rows = [row for row in part.table.rows if row.line in known]
        if not rows:
            return
        if measured[rows[0].line] > measured[rows[-1].line]:
            rows.reverse()
        self._span += [min(measured.values()), max(measured.values())]
        self._time_sources[_describe_time(part)] = None
        for column in part.columns:
            sensor = self._plant.reactors[self._reactor].sensors[column.sensor]
            found = ColumnReader(column, sensor, numbers, self._notes).read(rows)
            self._used[_describe_column(column, sensor.unit)] += len(found)
            for line, value in found:
                key = (measured[line], column.sensor, known[line])
                if values.setdefault(key, value) != value:
                    self._notes.add(f"{column.label}: replaces another value of its time", line)
                    values[key] = value

    def _no_match(self, labels: list[str]) -> UnreadableError:
        return UnreadableError(
            f"no column fits a sensor of {self._reactor}. The file has {listed(labels, 40)}; "
            f"the sensors look for {listed(self._matcher.expected, 40) or 'nothing'}. Give a "
            f'sensor its column in the plant file, as in column = "Gas [L]"{encoding_hint(labels)}'
        )

    def summary(self) -> list[str]:
        if not self._span:
            return [f"{self._path}: no readings", *(f"  {note}" for note in self._notes.summary())]
        first, last = (
            f"{datetime.fromtimestamp(time, self._plant.zone):%Y-%m-%d %H:%M}"
            for time in (min(self._span), max(self._span))
        )
        unused = listed(list(self._unused))
        details = [
            f"time: {'; '.join(self._time_sources)}",
            "used: " + ", ".join(f"{what} ({count})" for what, count in self._used.items()),
            *([f"not used: {unused}"] if unused else []),
            *self._notes.summary(),
        ]
        title = (
            f"{self._path}: {self._used.total()} readings, {first} to {last} ({self._plant.zone})"
        )
        return [title, *(f"  {detail}" for detail in details)]


def _options(plant: Plant, path: Path, start: float | None) -> Options:
    stated = plant.logs.for_file(path.name)
    return Options(
        zone=stated.zone or plant.zone,
        start=start,
        columns=stated.columns,
        time_column=stated.time_column,
        time_format=stated.time_format,
        day_first=stated.date_order == "day_first" if stated.date_order else None,
        elapsed_unit=unit_of("duration", stated.elapsed_unit).factor
        if stated.elapsed_unit
        else None,
        decimal=stated.decimal,
        encoding=stated.encoding,
        sheet=stated.sheet,
    )


def _reporting_times(part: _Part, times: Times, measured: dict[int, float]) -> dict[int, float]:
    """By line, when each row became known: at once where it does not say, and never earlier."""
    if not part.reported:
        return measured
    at = part.reported.position
    stating = [row for row in part.table.rows if row.cells[at].lower() not in NO_VALUE]
    stated = times.read([row for row in stating if row.line in measured], part.reported)
    silent = measured.keys() - {row.line for row in stating}
    return {line: measured[line] for line in silent} | {
        line: max(time, measured[line]) for line, time in stated.items()
    }


def _describe_time(part: _Part) -> str:
    labels = listed([part.table.labels[position] for position in part.time_positions])
    meaning = _FORMS.get(part.time.form, f"in {part.time.zone} unless it has an offset")
    return f"{labels or 'a column without a name'}, {meaning}"


def _describe_column(column: Column, unit: str | None) -> str:
    name = (
        column.sensor
        if column.label == column.sensor
        else f"{quoted(column.label)} as {column.sensor}"
    )
    return f"{name} converted to {unit}" if column.unit else name
