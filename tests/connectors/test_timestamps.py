from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from connectors.timestamps import DateOrderError, from_epoch, in_sequence, parse_datetime


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("2026-03-02T08:10:00Z", "2026-03-02T08:10:00+00:00"),
        ("2026-03-02 08:10:00.123456789 +0530", "2026-03-02T08:10:00.123457+05:30"),
        ("2026-03-02 08:10 UTC", "2026-03-02T08:10:00+00:00"),
        ("2026-07-02 08:10:00 CEST", "2026-07-02T08:10:00+02:00"),
        ("2026-03-02 08:10:00 GMT-5", "2026-03-02T08:10:00-05:00"),
        ("2026/3/2 8:10", "2026-03-02T08:10:00"),
        ("20260302T081005", "2026-03-02T08:10:05"),
        ("202603020810", "2026-03-02T08:10:00"),
        ("2026-03-02_08:10:05,5", "2026-03-02T08:10:05.500000"),
        ("2.3.26 8.10", "2026-03-02T08:10:00"),
        ("Mo, 02.03.2026, 08:10 Uhr", "2026-03-02T08:10:00"),
        ("2. März 2026", "2026-03-02T00:00:00"),
        ("02-Mar-26 08:10", "2026-03-02T08:10:00"),
        ("Monday, March 2, 2026 8:10 PM", "2026-03-02T20:10:00"),
        ("3/13/2026 12:10:00 AM", "2026-03-13T00:10:00"),
        ("3/13/26 12:10 p.m.", "2026-03-13T12:10:00"),
        ("13-03-2026 08:10", "2026-03-13T08:10:00"),
        ("03/03/2026", "2026-03-03T00:00:00"),
        ("2026-02-28 24:00:00", "2026-03-01T00:00:00"),
    ],
)
def test_written_times(written, meant):
    assert parse_datetime(written).isoformat() == meant


@pytest.mark.parametrize(
    "written",
    [
        *("", "today", "08:10", "26-03-14", "31.02.2026", "13/13/2026", "2026-03-02 25:00"),
        *("2026-03-02 08:61", "2026-03-02 08:10 IST", "2026-03-02 8", "2026-03-020810x"),
    ],
)
def test_what_is_no_time(written):
    with pytest.raises(ValueError):
        parse_datetime(written)


def test_day_and_month_are_not_guessed():
    with pytest.raises(DateOrderError):
        parse_datetime("02/03/2026")
    assert parse_datetime("02/03/2026", day_first=True).month == 3
    assert parse_datetime("02/03/2026", day_first=False).month == 2


@pytest.mark.parametrize("per_second", [1, 10**3, 10**6, 10**9])
def test_epoch_units(per_second):
    assert from_epoch(1772438400 * per_second) == 1772438400


@pytest.mark.parametrize(
    ("clocks", "minutes"),
    [
        ("01:50 02:10 02:10 02:50 02:00 03:00", [0, 20, 20, 60, 70, 130]),
        ("01:00 02:00 02:00 03:00", [0, 60, 120, 180]),
        ("01:30 02:15 02:00 02:45", [0, 45, 90, 135]),
        ("03:10 02:30 02:10 02:50 01:50", [0, -40, -60, -80, -140]),
        ("01:50 02:20 02:40 01:50 02:20 02:10", [0, 30, 50, 0, 30, 80]),
    ],
    ids=["a doubled row", "hourly", "uneven", "newest first", "overlapping"],
)
def test_rows_in_the_repeated_hour_follow_their_order(clocks, minutes):
    moments = [datetime.fromisoformat(f"2026-10-25 {clock}") for clock in clocks.split()]
    times = list(in_sequence(moments, ZoneInfo("Europe/Berlin")))
    assert [(time - times[0]) / 60 for time in times] == minutes
