from zoneinfo import ZoneInfo

import pytest

from twin.plant.times import parse_time, zone_named

BERLIN = ZoneInfo("Europe/Berlin")


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("2026-03-02 09:30", "2026-03-02T09:30:00+01:00"),
        ("2026-07-02T09:30", "2026-07-02T09:30:00+02:00"),
        (" 2.3.2026  9:30 ", "2026-03-02T09:30:00+01:00"),
        ("13/03/2026 09:30:15", "2026-03-13T09:30:15+01:00"),
        ("03/13/2026 09:30", "2026-03-13T09:30:00+01:00"),
        ("2026-03-02 09:30 UTC", "2026-03-02T09:30:00+00:00"),
        ("2026-10-25 02:30 +01:00", "2026-10-25T02:30:00+01:00"),
    ],
)
def test_typed_times(typed, meant):
    assert parse_time(typed, BERLIN).isoformat() == meant


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("2026-03-29 02:30", "skipped 2026-03-29 02:30"),
        ("2026-10-25 02:30", r"twice.*02:30\+02:00 for the first or 2026-10-25 02:30\+01:00"),
        ("02/03/2026 09:30", "Write 2026-03-02 or 2026-02-03"),
        ("2026-03-02", "time of day is missing"),
        ("2026-03-02 09.30", "not a date and time"),
        ("2026-02-30 09:30", "not a time that exists"),
        ("0026-03-02 09:30", "year 26"),
    ],
)
def test_a_time_in_doubt_is_refused(typed, message):
    with pytest.raises(ValueError, match=message):
        parse_time(typed, BERLIN)


@pytest.mark.parametrize("name", ["Berlin", "Europe/Berln", "Europe/ berlin", "UTC+1", "", "../x"])
def test_an_unknown_zone_gets_a_known_one_as_its_remedy(name):
    with pytest.raises(ValueError, match='"Europe/Berlin"'):
        zone_named(name)
