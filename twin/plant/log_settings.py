"""What log and lab files cannot tell by themselves."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from fnmatch import fnmatch
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from twin.plant.documents import Section
from twin.plant.times import zone_named
from twin.plant.units import unit_of

_FIXED_OFFSET = re.compile(r"(?:UTC|GMT)?([-+])(0?\d|1[0-4])(?::([0-5]\d))?")


def _zone_or_offset(name: str) -> tzinfo:
    if fixed := _FIXED_OFFSET.fullmatch(name):
        size = timedelta(hours=int(fixed[2]), minutes=int(fixed[3] or 0))
        return timezone(size if fixed[1] == "+" else -size)
    return zone_named(name)


def _is_a_zone(name: str) -> str:
    _zone_or_offset(name)
    return name


def _is_a_unit_of_time(name: str) -> str:
    unit_of("duration", name)
    return name


def _is_a_code_page(name: str) -> str:
    try:
        b"\xff".decode(name, "replace")
    except (LookupError, ValueError):
        raise ValueError('there is no such encoding. Name one such as "cp1252"') from None
    return name


def _holds_a_date(pattern: str) -> str:
    example = datetime(2026, 3, 25, tzinfo=UTC)
    with suppress(ValueError, re.error):
        read = datetime.strptime(example.strftime(pattern), pattern)  # noqa: DTZ007
        if read.date() == example.date():
            return pattern
    raise ValueError('write a pattern with year, month and day, such as "%d.%m.%Y %H:%M"')


class LogFormat(Section):
    columns: tuple[str, ...] = ()
    time_column: str | None = None
    time_format: Annotated[str, AfterValidator(_holds_a_date)] | None = None
    date_order: Literal["day_first", "month_first"] | None = None
    timezone: Annotated[str, AfterValidator(_is_a_zone)] | None = None
    elapsed_unit: Annotated[str, AfterValidator(_is_a_unit_of_time)] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: Annotated[str, AfterValidator(_is_a_code_page)] | None = None
    sheet: str | None = None

    @property
    def zone(self) -> tzinfo | None:
        return _zone_or_offset(self.timezone) if self.timezone else None


class LogSettings(LogFormat):
    files: dict[str, LogFormat] = Field(default_factory=dict)  # by pattern of the file's name

    def for_file(self, name: str) -> LogFormat:
        """These settings, overridden key by key by those of each pattern that fits `name`."""
        keys = self.model_dump(exclude={"files"}, exclude_unset=True)
        for pattern, own in self.files.items():
            if pattern == name or fnmatch(name.lower(), pattern.lower()):
                keys |= own.model_dump(exclude_unset=True)
        return LogFormat(**keys)
