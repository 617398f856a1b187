from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from tests.support.log_files import at, read_log, times_of, values_of
from twin.errors import InputError

BERLIN = ZoneInfo("Europe/Berlin")
SPRING, AUTUMN = at("2026-03-29T01:00Z"), at("2026-10-25T01:00Z")


def local_rows(times, form="{clock},{time:.0f}\n"):
    """Each row's value is its true time."""
    clocks = (f"{datetime.fromtimestamp(time, BERLIN):%d.%m.%Y %H:%M}" for time in times)
    return [form.format(clock=c, time=time) for c, time in zip(clocks, times, strict=True)]


@pytest.mark.parametrize("change", [SPRING, AUTUMN])
@pytest.mark.parametrize("step", [1200, 3600, -1200, -3600])
def test_local_times_cross_a_clock_change_however_the_log_is_cut(tmp_path, change, step):
    times = [change + index * step for index in range(-5, 6)]
    rows = local_rows(times)
    for length in range(1, len(rows) + 1):
        logs = read_log(tmp_path, "time,gas\n" + "".join(rows[:length]))
        assert times_of(logs, "gas") == values_of(logs, "gas") == sorted(times[:length])


def test_the_long_format_crosses_a_clock_change(tmp_path):
    times = [AUTUMN + hour * 3600 for hour in range(-3, 3)]
    rows = local_rows(times, "{clock},gas,{time:.0f}\n{clock},pump,1\n")
    logs = read_log(tmp_path, "time,sensor,value\n" + "".join(rows))
    assert times_of(logs, "gas") == values_of(logs, "gas") == times_of(logs, "pump") == times


def test_a_log_that_begins_in_the_repeated_hour_loses_those_rows_and_says_so(tmp_path):
    logs = read_log(tmp_path, "time,gas\n" + "".join(local_rows([AUTUMN + 1800, AUTUMN + 3600])))
    assert times_of(logs, "gas") == [AUTUMN + 3600]
    assert "clock change repeats: line 2" in logs.summary[-1]


def test_a_logger_on_winter_time_is_found_out(tmp_path):
    content = "time,gas\n2026-03-29 01:30,1\n2026-03-29 02:30,2\n"
    with pytest.raises(InputError, match=r'line 3: .*skipped 2026-03-29 02:30.*"UTC\+1"'):
        read_log(tmp_path, content)
    logs = read_log(tmp_path, content, logs='timezone = "UTC+1"')
    assert times_of(logs, "gas") == [SPRING - 1800, SPRING + 1800]


def test_the_order_of_day_and_month_comes_from_other_rows_or_the_setting(tmp_path):
    content = "time,gas\n02/03/2026 09:00,1\n"
    with pytest.raises(InputError, match=r"line 2: 02/03/2026 could begin.*date_order"):
        read_log(tmp_path, content)
    march, february = at("2026-03-02T08:00Z"), at("2026-02-03T08:00Z")
    for more, setting, expected in [
        ("13/03/2026 09:00,2\n", "", march),
        ("02/13/2026 09:00,2\n", "", february),
        ("", 'date_order = "day_first"', march),
        ("", 'date_order = "month_first"', february),
    ]:
        assert times_of(read_log(tmp_path, content + more, logs=setting), "gas")[0] == expected


def test_dates_that_contradict_each_other_or_the_setting_are_refused(tmp_path):
    content = "time,gas\n02/03/2026 09:00,1\n13/03/2026 09:00,2\n03/14/2026 09:00,3\n"
    with pytest.raises(InputError, match=r"line 2: .*date_order"):
        read_log(tmp_path, content)
    with pytest.raises(InputError, match=r"line 4: .*contradicts date_order"):
        read_log(tmp_path, content, logs='date_order = "day_first"')


def test_a_midnight_without_its_clock_stays_in_step(tmp_path):
    logs = read_log(tmp_path, "time,gas\n2026-03-13,1\n2026-03-13 00:10,2\n2026-03-13 24:00,3\n")
    midnight = at("2026-03-13T00:00+01:00")
    assert times_of(logs, "gas") == [midnight, midnight + 600, midnight + 86400]


@pytest.mark.parametrize(
    ("content", "time", "reported"),
    [
        ("Date,Time,,vfa\n3/13/2026,9:00:00,PM,50", "13T21:00", "13T21:00"),
        ("date,time,vfa\n2026-03-13,,50", "13T00:00", "13T00:00"),
        ("date,Day,vfa\n2026-03-13,3,50", "13T00:00", "13T00:00"),
        (
            "time,reported date,reported time,vfa\n13.3.26 9:00,14.3.26,10:00,50",
            "13T09:00",
            "14T10:00",
        ),
        ("hours,reported,vfa\n1,25,50", "13T10:00", "14T10:00"),
    ],
)
def test_times_in_several_columns(tmp_path, content, time, reported):
    expected = (at(f"2026-03-{time}+01:00"), "vfa", 50), at(f"2026-03-{reported}+01:00")
    assert read_log(tmp_path, content).readings == [expected]


@pytest.mark.parametrize(
    "content",
    [
        "Date,Hour,gas\n2026-03-13,9,5",
        "Day,Time,gas\n1,09:00,5",
        "UTC,LocalTime,gas\nNA,2026-03-13 09:00,5",
    ],
)
def test_part_of_a_time_is_not_taken_for_all_of_it(tmp_path, content):
    with pytest.raises(InputError, match="time_column"):
        read_log(tmp_path, content)
