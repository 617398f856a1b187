"""Reads the times of one file's rows."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import cached_property

from connectors import timestamps
from connectors.tables.numbers import DecimalMarkError, Numbers
from connectors.tables.table import LineError, Notes, Options, Row, Table, quoted, setting
from connectors.tables.time_columns import Form, TimeColumn

# Outside these years a logger's clock was not set, or a digit slipped.
_YEARS = range(1990, 2100)
_DAY_ZERO = datetime(1899, 12, 30, tzinfo=UTC).replace(tzinfo=None)  # of spreadsheets
_DURATION = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_MIDNIGHT = re.compile(r"[ T]0?0:00(:00)?$")


class Times:
    """Dates such as 02/03/2026 follow the order that others in `tables` show."""

    def __init__(
        self, tables: list[Table], numbers: Numbers, options: Options, notes: Notes
    ) -> None:
        self._tables = tables
        self._numbers = numbers
        self._options = options
        self._notes = notes

    def read(self, rows: list[Row], column: TimeColumn) -> dict[int, float]:
        """Seconds since 1970 by line, for the rows that have a time. The others are noted."""
        moments = dict(self._moments(rows, column))
        sequence = timestamps.in_sequence(moments.values(), column.zone)
        times = {}
        for line in moments:
            try:
                time = next(sequence)
            except timestamps.SkippedTimeError as error:
                remedy = setting('its fixed offset, such as timezone = "UTC+1",')
                raise LineError(
                    line, f"{error}. Does the logger ignore summer time? {remedy}"
                ) from None
            if time is None:
                self._notes.add("skipped, in the hour that a clock change repeats", line)
            else:
                times[line] = time
        return times

    def _moments(self, rows: list[Row], column: TimeColumn) -> Iterator[tuple[int, datetime]]:
        for line, cells in rows:
            cell = cells[column.position]
            if column.clock is not None and cells[column.clock]:
                cell = f"{_MIDNIGHT.sub('', cell)} {cells[column.clock]}"
            elif column.clock is not None and cell:
                self._notes.add("no time of day, taken as midnight", line)
            if half := _half_of_day(cells, column):
                cell = f"{cell} {half}"
            try:
                moment = self._moment(cell, column)
            except timestamps.DateOrderError as error:
                remedy = setting('date_order = "day_first" or date_order = "month_first"')
                raise LineError(line, f"{error}. {remedy}") from None
            except DecimalMarkError as error:
                raise LineError(line, str(error)) from None
            except (ValueError, OverflowError, OSError):
                self._notes.add("skipped, no readable time", line, cell)
                continue
            if moment.year in _YEARS:
                yield line, moment
            else:
                self._notes.add("skipped, the year cannot be right", line, cell)

    def _moment(self, cell: str, column: TimeColumn) -> datetime:
        if column.form is Form.WRITTEN:
            return self._written(cell)
        if column.form is Form.EPOCH:
            return datetime.fromtimestamp(timestamps.from_epoch(self._number(cell)), UTC)
        if column.form is Form.DAY_NUMBER:
            return _DAY_ZERO + timedelta(seconds=round(self._number(cell) * 86400))
        if duration := _DURATION.fullmatch(cell):
            elapsed = 3600 * int(duration[1]) + 60 * int(duration[2]) + float(duration[3] or 0)
        else:
            elapsed = self._number(cell) * column.unit
        # Ten minutes are 0.006944 days, which must not fall short of the step they end.
        seconds = round(elapsed) if column.unit > 1 else elapsed
        return datetime.fromtimestamp((self._options.start or 0) + seconds, UTC)

    def _number(self, cell: str) -> float:
        number = self._numbers.split(cell)
        if not number or number[1]:
            raise ValueError(cell)
        return number[0]

    def _written(self, cell: str) -> datetime:
        if self._options.time_format:
            with suppress(ValueError):
                return datetime.strptime(cell, self._options.time_format)  # noqa: DTZ007
        stated = self._options.day_first
        if stated is not None and timestamps.day_first_in(cell) is (not stated):
            raise timestamps.DateOrderError(f"{quoted(cell)} contradicts date_order")
        try:
            return timestamps.parse_datetime(cell, stated)
        except timestamps.DateOrderError:
            return timestamps.parse_datetime(cell, self._day_first)

    @cached_property
    def _day_first(self) -> bool | None:
        cells = {cell[:24] for table in self._tables for row in table.rows for cell in row.cells}
        orders = {timestamps.day_first_in(cell) for cell in cells if "/" in cell or "-" in cell}
        orders.discard(None)
        return orders.pop() if len(orders) == 1 else None


def _half_of_day(cells: list[str], column: TimeColumn) -> str:
    """AM or PM, where it has a column of its own after the time."""
    after = (column.position if column.clock is None else column.clock) + 1
    return cells[after] if after < len(cells) and cells[after] in ("AM", "PM", "am", "pm") else ""
