import pytest

from tests.support.alert_rig import changes_only, record, steady_gas, story, watch, without
from twin.plant.units import HOUR, MINUTE

RAISED_THEN_CLEARED = ["pump_stopped raised", "pump_stopped cleared"]


def runs(every=2.0, stopped=(0, 0)):
    """Ten minutes in each period, but not while stopped."""
    return lambda hour: float(hour % every < 0.16 and not stopped[0] <= hour < stopped[1])


def tank(moving):
    return record(lambda hour: 60_000 - 1500 * moving(hour - 0.1), noise=60)


REPORTS = {
    "periodic": lambda pump: {"pump": record(pump)},
    "on change": lambda pump: {"pump": changes_only(record(pump))},
    "flow meter": lambda pump: {"flow": record(lambda h: 0.2 + 11 * pump(h), noise=0.05)},
}


@pytest.mark.parametrize("reports", REPORTS)
@pytest.mark.parametrize("step", [MINUTE, 15 * MINUTE, HOUR])
def test_a_stop_is_raised_once_and_cleared_by_the_next_run(reports, step):
    events = watch(40, step=step, gas=steady_gas(), **REPORTS[reports](runs(stopped=(21, 35))))
    assert story(events) == RAISED_THEN_CLEARED
    assert 23 < events[0].hour <= 24
    assert "since 05:10 on 3 Mar" in events[0].message
    assert "pauses for at most 1.8 h" in events[0].message
    assert 36 <= events[1].hour <= 37


@pytest.mark.parametrize("reports", REPORTS)
@pytest.mark.parametrize("start", [30.1, 31, 31.9])
def test_a_gap_in_all_data_is_not_a_stopped_pump(reports, start):
    records = {"gas": steady_gas(), **REPORTS[reports](runs())}
    events = watch(60, **{name: without(r, start, start + 9) for name, r in records.items()})
    assert story(events) == ["sensor raised", "sensor cleared"]


def test_a_silent_pump_sensor_is_not_a_stopped_pump():
    events = watch(60, gas=steady_gas(), pump=without(record(runs()), 31.9))
    assert story(events) == ["sensor raised"]


def test_a_gap_does_not_clear_a_stop():
    pump = record(runs(stopped=(21, 99)))
    events = watch(60, gas=without(steady_gas(), 30, 39), pump=without(pump, 30, 39))
    assert story(events) == ["pump_stopped raised", "sensor raised", "sensor cleared"]


def test_a_long_failure_is_not_learnt_as_the_rhythm():
    def pump(hour):
        return runs(stopped=(51, 150))(hour) * runs(stopped=(171, 999))(hour)

    events = watch(180, gas=steady_gas(), pump=record(pump))
    assert story(events) == [*RAISED_THEN_CLEARED, "pump_stopped raised"]
    assert events[2].hour < 175


def rests_at_night(hour):
    return runs(every=1)(hour) * (hour % 24 < 12)


def test_a_pause_that_comes_every_night_is_learnt():
    events = watch(24 * 10, gas=steady_gas(), pump=record(rests_at_night))
    assert events and max(event.hour for event in events) < 50


def test_a_stated_pause_needs_no_learning():
    limits = {"pump_pause": "14 h"}
    events = watch(
        90, limits=limits, gas=steady_gas(), pump=record(lambda h: rests_at_night(h) * (h < 60))
    )
    assert [(event.state, round(event.hour)) for event in events] == [("raised", 74)]


def test_a_daily_run_is_a_rhythm_too():
    assert watch(24 * 6, gas=steady_gas(), pump=changes_only(record(runs(every=24)))) == []


def test_a_pump_that_never_starts():
    events = watch(30, gas=steady_gas(), pump=record(lambda hour: 0))
    assert story(events) == ["pump_stopped raised"]


def test_a_pump_that_ran_without_pause():
    events = watch(60, gas=steady_gas(), pump=changes_only(record(lambda hour: hour < 50)))
    assert [(event.name, event.hour) for event in events] == [("pump_stopped", 52.25)]


def test_a_pump_that_runs_and_moves_nothing():
    events = watch(70, gas=steady_gas(), pump=record(runs()), tank=tank(runs(stopped=(41, 59))))
    assert story(events) == RAISED_THEN_CLEARED
    assert events[0].hour <= 47
    assert "little or nothing is moving" in events[0].message
    assert events[1].hour <= 61


def test_a_scale_that_never_showed_the_swing_proves_nothing():
    coarse = record(lambda hour: 60_000 + 50 * (hour % 1 < 0.5 and hour % 12 < 7.5))
    assert watch(100, gas=steady_gas(), pump=record(runs()), tank=coarse) == []


def test_a_frozen_scale_is_not_a_dry_pump():
    frozen = ((hour, value if hour < 41 else 60_000) for hour, value in tank(runs()))
    assert story(watch(70, gas=steady_gas(), pump=record(runs()), tank=frozen)) == ["sensor raised"]
