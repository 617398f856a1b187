"""Reads times as instruments, spreadsheets and people write them."""

import re
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta, timezone, tzinfo

_MONTH_NAMES = "jan feb mar/mär/mrz apr may/mai jun jul aug sep oct/okt nov dec/dez"
_MONTHS = {
    name: number
    for number, names in enumerate(_MONTH_NAMES.split(), start=1)
    for name in names.split("/")
}
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "mez": 1, "cest": 2, "mesz": 2}
_MONTH_NAME = r"(?P<month>[a-zä]{3})[a-z]*\.?"
_YEAR = r"(?P<year>\d{4}|\d\d(?![\d:]))"
_DATES = [
    re.compile(pattern)
    for pattern in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)",
        rf"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?{_YEAR}",
        rf"(?P<day>\d\d?)\.?[- /]?{_MONTH_NAME}[- /]?{_YEAR}",
        rf"{_MONTH_NAME} (?P<day>\d\d?),? {_YEAR}",
    )
]
# With dashes, a year of two digits could also stand first.
_EITHER_ORDER = re.compile(rf"(?P<first>\d\d?)(?:/|-(?=\d\d?-\d{{4}}))(?P<second>\d\d?)[/-]{_YEAR}")
_CLOCK = re.compile(
    r"(?:t|_|-|,? ?)(?P<hour>\d\d?(?=[:.h])|\d\d)[:.h]?(?P<minute>\d\d)"
    r"(?:[:.]?(?P<second>\d\d(?:[.,]\d+)?))?"
    r" ?(?P<half>[ap])?(?(half)\.?m\.?)(?: ?uhr)? ?(?P<zone>.*)"
)
_OFFSET = re.compile(r"(?:utc|gmt)? ?(?P<sign>[-+])(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d))?")
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[-+]\d\d:\d\d)?")
_WEEKDAY = re.compile(r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? |(?:mo|di|mi|do|fr|sa|so)[.,]* ")
_LONGEST = 64  # characters


class DateOrderError(ValueError):
    """A date such as 02/03/2026 could begin with the day or the month."""


class SkippedTimeError(ValueError):
    """The local clocks never showed this time."""


def parse_datetime(text: str, day_first: bool | None = None) -> datetime:
    """The time in `text`, naive unless it has an offset. A date alone stands for its midnight.

    `day_first` settles dates with slashes or dashes. Raises ValueError.
    """
    if _ISO.fullmatch(text) and text[11:13] != "24":
        return datetime.fromisoformat(text)
    date, rest = _split_date(text, day_first)
    if not rest:
        return date
    clock = _CLOCK.fullmatch(rest)
    if not clock:
        raise ValueError(f"{text!r} has no readable time of day")
    zone = parse_offset(clock["zone"]) if clock["zone"] else None
    return (date + _time_of_day(clock)).replace(tzinfo=zone)


def has_clock(text: str) -> bool:
    """Whether a date is followed by anything. Raises ValueError if `text` begins with none."""
    return bool(_split_date(text, day_first_in(text) is not False)[1])


def day_first_in(text: str) -> bool | None:
    """Whether a date with slashes or dashes begins with its day, if a number over 12 tells."""
    date = _EITHER_ORDER.match(_tidy(text))
    if not date or (int(date["first"]) > 12) == (int(date["second"]) > 12):
        return None
    return int(date["first"]) > 12


def parse_offset(text: str) -> timezone:
    """The fixed offset in "UTC", "+01:00" or "GMT+1". Raises ValueError."""
    name = text.strip().lower()
    if name in _ZONE_HOURS:
        return timezone(timedelta(hours=_ZONE_HOURS[name]))
    offset = _OFFSET.fullmatch(name)
    if not offset:
        raise ValueError(f"{text!r} is no offset from UTC")
    size = timedelta(hours=int(offset["hours"]), minutes=int(offset["minutes"] or 0))
    return timezone(size if offset["sign"] == "+" else -size)


def from_epoch(number: float) -> float:
    """Seconds since 1970 from a count of seconds, milli-, micro- or nanoseconds."""
    for per_second in (1, 1e3, 1e6):
        if abs(number) < 1e11 * per_second:
            return number / per_second
    return number / 1e9


def in_sequence(moments: Iterable[datetime], zone: tzinfo) -> Iterator[float | None]:
    """Seconds since 1970 for the times of consecutive rows, oldest or newest first.

    When clocks go back, an hour passes twice. Its rows belong to the pass that adjoins the row
    before them, until their time turns around; with no row before them they give None. No later
    row is consulted. Raises SkippedTimeError.
    """
    previous: float | None = None
    step = 0.0
    for moment in moments:
        if moment.tzinfo:
            time: float | None = moment.timestamp()
        else:
            first, second = (moment.replace(tzinfo=zone, fold=f).timestamp() for f in (0, 1))
            if first > second:
                raise SkippedTimeError(f"the clocks in {zone} skipped {moment:%Y-%m-%d %H:%M}")
            time = first if first == second else _choose_pass(first, second, previous, step)
        if time is not None:
            if previous is not None and time != previous:
                step = time - previous
            previous = time
        yield time


def _choose_pass(first: float, second: float, previous: float | None, step: float) -> float | None:
    if previous is None:
        return None
    shift = second - first
    if previous in (first, second) and abs(step) != shift:
        return previous  # two rows for one moment, and not an hourly log
    if abs(previous - (first + second) / 2) > shift * 1.5 or not step:
        return first if previous < first else second
    if step > 0:
        return first if first > previous else second
    return second if second < previous else first


def _tidy(text: str) -> str:
    written = " ".join(text[: _LONGEST + 1].lower().split())
    weekday = _WEEKDAY.match(written)
    return written[weekday.end() :] if weekday else written


def _split_date(text: str, day_first: bool | None) -> tuple[datetime, str]:
    written = _tidy(text)
    if date := _EITHER_ORDER.match(written):
        day, month = _day_and_month(date, day_first)
    elif date := next(filter(None, (form.match(written) for form in _DATES)), None):
        day, month = int(date["day"]), _MONTHS.get(date["month"]) or int(date["month"])
    if not date or len(text) > _LONGEST:
        raise ValueError(f"{text[:_LONGEST]!r} does not begin with a date")
    year = int(date["year"]) + (2000 if len(date["year"]) == 2 else 0)
    midnight = datetime(min(year, 9998), month, day, tzinfo=UTC).replace(tzinfo=None)
    return midnight, written[date.end() :]


def _day_and_month(date: re.Match[str], day_first: bool | None) -> tuple[int, int]:
    first, second = int(date["first"]), int(date["second"])
    if day_first is None:
        if first != second and max(first, second) <= 12:
            raise DateOrderError(f"{date[0]} could begin with the day or with the month")
        day_first = first > 12
    return (first, second) if day_first else (second, first)


def _time_of_day(clock: re.Match[str]) -> timedelta:
    hour, minute = int(clock["hour"]), int(clock["minute"])
    second = float((clock["second"] or "0").replace(",", "."))
    if clock["half"] and hour <= 12:
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    # Some loggers end the day with 24:00.
    if minute > 59 or second >= 61 or (hour, minute, second) > (24, 0, 0):
        raise ValueError(f"{clock[0].strip()!r} is no time of day")
    return timedelta(hours=hour, minutes=minute, seconds=second)
