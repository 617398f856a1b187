"""Times as people type them, in the plant's own zone unless they say otherwise."""

import re
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo, available_timezones

from twin.plant.spelling import nearest

_DAY_FIRST = re.compile(r"(\d{1,2})\.\s?(\d{1,2})\.\s?(\d{4}),?")
_SLASHED = re.compile(r"(\d{1,2})[/-](\d{1,2})[/-](\d{4}),?")
_YEAR_FIRST = re.compile(r"(\d{4})[/.-](\d{1,2})[/.-](\d{1,2}),?")
_YEARS = range(1971, 2200)
_EXAMPLE = "2026-03-02 09:30"


def zone_named(name: str) -> ZoneInfo:
    """The time zone called `name`; a ValueError that suggests the nearest if there is none."""
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        zones = sorted(available_timezones())
    cities = {zone.rpartition("/")[2]: zone for zone in reversed(zones)}
    guess = nearest(name, zones) if "/" in name else cities.get(nearest(name, cities) or "")
    if guess and not re.search(r"\d", name):
        raise ValueError(f'there is no such time zone. Did you mean "{guess}"?')
    raise ValueError('there is no such time zone. Name it by its city, such as "Europe/Berlin"')


def parse_time(given: str | datetime | date, zone: ZoneInfo | None) -> datetime:
    """The moment meant by "2026-03-02 09:30" or "2.3.2026 9:30", with a fixed offset.

    Raises ValueError for a local time that a clock change skips or repeats.
    """
    moment = given if isinstance(given, datetime) else _parse_text(str(given))
    if moment.year not in _YEARS:
        raise ValueError(f"the year {moment.year} cannot be right. Write a time such as {_EXAMPLE}")
    if moment.tzinfo:
        return _with_fixed_offset(moment)
    if zone is None:
        raise ValueError(f"the offset from UTC is missing. Write a time such as {_EXAMPLE}+01:00")
    return _on_local_clock(moment, zone)


def _with_fixed_offset(moment: datetime) -> datetime:
    """Only such a time compares equal to its stored text during a clock change."""
    return datetime.fromisoformat(moment.isoformat())


def _parse_text(text: str) -> datetime:
    written = _with_iso_date(" ".join(text.upper().split()))
    written = re.sub(r"[ T](\d):", r" 0\1:", written)
    written = re.sub(r" ?(UTC|GMT|Z)$", "Z", written)
    written = re.sub(r" (?=[-+]\d\d)", "", written)
    if re.fullmatch(r"\d{4}-\d\d-\d\d", written):
        raise ValueError(f"the time of day is missing. Write it as in {written} 09:30")
    # fromisoformat takes any sign between date and time, and "9.30" for a fraction of a second.
    if not re.match(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d", written):
        raise ValueError(f"{text[:40]!r} is not a date and time. Write one such as {_EXAMPLE}")
    try:
        return datetime.fromisoformat(written)
    except ValueError:
        raise ValueError(
            f"{text[:40]!r} is not a time that exists. Write one such as {_EXAMPLE}"
        ) from None


def _with_iso_date(text: str) -> str:
    if match := _YEAR_FIRST.match(text):
        year, month, day = map(int, match.groups())
    elif match := _DAY_FIRST.match(text):
        day, month, year = map(int, match.groups())
    elif match := _SLASHED.match(text):
        first, second, year = map(int, match.groups())
        month, day = sorted((first, second))
        if month != day <= 12:
            raise ValueError(
                f"{match[0]} could begin with the day or the month. "
                f"Write {year}-{second:02}-{first:02} or {year}-{first:02}-{second:02}"
            )
    else:
        return text
    return f"{year:04}-{month:02}-{day:02}{text[match.end() :]}"


def _on_local_clock(moment: datetime, zone: ZoneInfo) -> datetime:
    first, second = (moment.replace(tzinfo=zone, fold=fold) for fold in (0, 1))
    if first.utcoffset() == second.utcoffset():
        return _with_fixed_offset(first)
    if first.astimezone(UTC) > second.astimezone(UTC):
        raise ValueError(
            f"the clocks in {zone} skipped {moment:%Y-%m-%d %H:%M}. Give a time before or after"
        )
    raise ValueError(
        f"the clocks in {zone} showed {moment:%Y-%m-%d %H:%M} twice. Write "
        f"{first.isoformat(' ', 'minutes')} for the first or {second.isoformat(' ', 'minutes')}"
    )
