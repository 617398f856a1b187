"""Finds the columns that tell the time of a table's rows."""

import re
from collections.abc import Collection
from contextlib import suppress
from datetime import datetime, tzinfo
from enum import Enum, auto
from itertools import islice
from typing import NamedTuple
from zoneinfo import ZoneInfo

from connectors.errors import UnreadableError
from connectors.tables import labels
from connectors.tables.headers import is_data
from connectors.tables.labels import key_of, split_time_label
from connectors.tables.table import Options, Table, listed, quoted, setting
from connectors.timestamps import has_clock, parse_offset

_SAMPLE = 50  # filled cells in which a column shows what it holds
_CLOCK = re.compile(r"\d+:\d\d[\d:.,]* *([^\d ].*)?")
_EPOCH_FROM = 6e8  # 1989
_DAY_NUMBERS = range(36526, 73051)  # a spreadsheet's 2000 to 2100


class Form(Enum):
    WRITTEN = auto()
    EPOCH = auto()
    DAY_NUMBER = auto()
    ELAPSED = auto()


class TimeColumn(NamedTuple):
    position: int
    form: Form
    zone: tzinfo
    clock: int | None = None  # a second column with the time of day
    unit: float = 1.0  # seconds in one unit of elapsed time


class _Content(Enum):
    MOMENT = auto()
    DATE = auto()
    CLOCK = auto()
    NUMBER = auto()
    TEXT = auto()


def find_time_column(table: Table, taken: Collection[int], options: Options) -> TimeColumn:
    """The best source of times among the columns that are not `taken`."""
    contents = {
        index: content
        for index in range(len(table.labels))
        if index not in taken and (content := _first_content(table, index, options))
    }
    index = _choose(table, contents, options)
    if contents[index] in (_Content.NUMBER, _Content.CLOCK):
        return _counted(table, index, options)
    clock = _clock_beside(table, index, contents)
    labelled = [_zone_in(table.labels[at]) for at in (clock, index) if at is not None]
    return TimeColumn(index, Form.WRITTEN, next(filter(None, labelled), options.zone), clock)


def second_time_column(table: Table, index: int, first: TimeColumn, options: Options) -> TimeColumn:
    """A further column of times, such as when a result was reported."""
    if _first_content(table, index, options) is not _Content.NUMBER:
        beside = table.labels[index + 1 : index + 2]
        clock = index + 1 if labels.find_label(beside, ("reportedtime",)) == 0 else None
        return TimeColumn(index, Form.WRITTEN, _zone_in(table.labels[index]) or first.zone, clock)
    if first.form is Form.ELAPSED:
        options = options._replace(elapsed_unit=first.unit)
    return _counted(table, index, options)


def _first_content(table: Table, index: int, options: Options) -> _Content | None:
    """None for an empty column."""
    content = None
    for cell in islice(filter(None, (row.cells[index] for row in table.rows)), _SAMPLE):
        if (content := _content(cell, options)) is not _Content.TEXT:
            break
    return content


def _content(cell: str, options: Options) -> _Content:
    with suppress(ValueError):
        if options.time_format and datetime.strptime(cell, options.time_format):  # noqa: DTZ007
            return _Content.MOMENT
    with suppress(ValueError):
        return _Content.MOMENT if has_clock(cell) else _Content.DATE
    if _CLOCK.fullmatch(cell):
        return _Content.CLOCK
    return _Content.NUMBER if is_data(cell) and not re.search(r"\d[-/:]", cell) else _Content.TEXT


def _choose(table: Table, contents: dict[int, _Content], options: Options) -> int:
    names = {index: split_time_label(table.labels[index])[0] for index in contents}
    stated = [
        index
        for index in contents
        if options.time_column
        and key_of(options.time_column) in (names[index], key_of(table.labels[index]))
    ]
    candidates = stated or _candidates(contents, names)
    if not candidates or contents[candidates[0]] is _Content.TEXT:
        line, cells = table.rows[0]
        remedy = setting('time_column, or a pattern such as time_format = "%d.%m.%Y %H:%M",')
        raise UnreadableError(
            f"no column holds times that can be read. The columns are {listed(table.labels)}, "
            f"and line {line} has {listed(cells)}. {remedy}"
        )
    if len(candidates) > 1:
        rivals = [table.labels[index] for index in candidates]
        remedy = setting(f"the one that holds all of it, as in time_column = {quoted(rivals[0])},")
        raise UnreadableError(f"the time could be in the columns {listed(rivals)}. {remedy}")
    return candidates[0]


def _candidates(contents: dict[int, _Content], names: dict[int, str]) -> list[int]:
    """Dates under a telling name, else numbers under one, else dates under any name."""
    named = [index for index in contents if names[index] in labels.TIME_NAMES]
    named.sort(key=lambda index: labels.TIME_NAMES.index(names[index]))
    dated = [index for index in contents if contents[index] in (_Content.MOMENT, _Content.DATE)]
    for index in named:
        # Falling back from an unreadable column would make the choice depend on later rows.
        is_unreadable = contents[index] is _Content.TEXT and names[index] in labels.MOMENT_NAMES
        if contents[index] is _Content.DATE:
            # Beside a date, an hour may be that of the day, or elapsed.
            return [at for at in named if _is_hour(names[at], contents[at])] + [index]
        if index in dated or is_unreadable:
            return [index]
    timed = [index for index in named if contents[index] is not _Content.TEXT]
    if any(contents[index] is _Content.NUMBER for index in named):
        # Beside a month, "day" is no elapsed time.
        return timed + [index for index in contents if names[index] in ("month", "monat")]
    return dated or timed


def _is_hour(name: str, content: _Content) -> bool:
    return content is _Content.NUMBER and labels.SECONDS_IN.get(name) == labels.SECONDS_IN["h"]


def _clock_beside(table: Table, index: int, contents: dict[int, _Content]) -> int | None:
    """The column with the time of day, where the one at `index` holds only the date."""
    is_called_date = split_time_label(table.labels[index])[0] in labels.DATE_NAMES
    if contents[index] is _Content.MOMENT and not is_called_date:
        return None
    called_time = [
        other
        for other in contents
        if other != index
        and split_time_label(table.labels[other])[0] in labels.MOMENT_NAMES
        and not _stated_unit(table.labels[other])
    ]
    for other in (*called_time, *([index + 1] if contents[index] is _Content.DATE else [])):
        if contents.get(other) is _Content.CLOCK and (is_called_date or other in called_time):
            return other
    if contents[index] is _Content.DATE and is_called_date and called_time:
        raise UnreadableError(
            f"column {quoted(table.labels[called_time[0]])} does not hold times of day. "
            "Write them as 09:30, or rename the column"
        )
    return None


def _counted(table: Table, index: int, options: Options) -> TimeColumn:
    label = table.labels[index]
    first = next(filter(is_data, table.column(index)))
    whole = re.match(r"\d{0,20}", first)
    size = int(whole[0] or 0) if whole else 0
    zone = _zone_in(label) or options.zone
    if size > _EPOCH_FROM or re.search(r"[eE]\+?(09|9|1\d)$", first):
        return TimeColumn(index, Form.EPOCH, zone)
    unit = _stated_unit(label) or options.elapsed_unit
    if ":" in first and split_time_label(label)[0] in labels.ELAPSED_NAMES:
        unit = unit or 1.0
    if size in _DAY_NUMBERS and (not unit or unit == labels.SECONDS_IN["d"]):
        return TimeColumn(index, Form.DAY_NUMBER, zone)
    if not unit:
        remedy = setting('its unit, such as elapsed_unit = "h",')
        raise UnreadableError(
            f"column {quoted(label)} holds {quoted(first)}, which has no date. "
            f"Is it the time since the batch began? {remedy}"
        )
    if options.start is None:
        raise UnreadableError(
            f"column {quoted(label)} holds elapsed time, and there is no batch whose start it "
            "could count from. Give the batch, or write dates and times"
        )
    return TimeColumn(index, Form.ELAPSED, zone, unit=unit)


def _stated_unit(label: str) -> float | None:
    name, remark = split_time_label(label)
    return labels.SECONDS_IN.get(remark.lower()) or labels.SECONDS_IN.get(name)


def _zone_in(label: str) -> tzinfo | None:
    """The zone in a label such as "UTC", "Time (GMT+01:00)" or "Time [Europe/Paris]"."""
    for part in reversed(split_time_label(label)):
        with suppress(ValueError, KeyError, OSError):
            if part.lower().startswith(("utc", "gmt", "+", "-")):
                return parse_offset(part)
            if re.fullmatch(r"[A-Z][a-z]+/\w+", part):
                return ZoneInfo(part)
    return None
