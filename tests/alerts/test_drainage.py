import math

import pytest

from tests.support.alert_rig import action, record, steady_gas, story, watch


def pump(hour):
    return float(hour % 1 < 0.16)


def soaking(hour):
    """Kilograms in the tank of a farm box whose heap takes up half of 60 m3."""
    soaked = 15_000 * (2 - math.exp(-hour / 8) - math.exp(-hour / 200))
    return 60_000 - soaked - 1500 * pump(hour - 0.1)


def lost(hour, per_hour, start=120, end=math.inf):
    return per_hour * max(0, min(hour, end) - start)


def alerts(hours, tank, pump=pump, **options):
    return watch(
        hours, gas=steady_gas(), pump=record(pump), tank=record(tank, noise=120), **options
    )


def test_a_heap_soaking_up_leachate_is_normal():
    assert alerts(300, soaking) == []


def test_soaking_may_begin_late():
    assert alerts(120, lambda h: soaking(max(0, h - 24)), pump=lambda h: pump(h) * (h >= 24)) == []


def test_a_drained_bed_takes_its_water_back_after_a_pump_stop():
    def tank(hour):
        drained = 10_000 * (1 - math.exp(-lost(hour, 1, 100, 160) / 8))
        rested = soaking(100.5) if 100 < hour < 160 else soaking(hour - 60 * (hour >= 160))
        return rested + drained * math.exp(-lost(hour, 1, 160) / 4)

    events = alerts(220, tank, pump=lambda hour: pump(hour) * (not 100 < hour < 160))
    assert story(events) == ["pump_stopped raised", "pump_stopped cleared"]


@pytest.mark.parametrize(("per_hour", "within"), [(2000, 7), (500, 15), (200, 48)])
def test_a_leak_is_found_the_sooner_the_larger_it_is(per_hour, within):
    leak_ends = 120 + 12_000 / per_hour
    events = alerts(220, lambda hour: soaking(hour) - lost(hour, per_hour, end=leak_ends))
    assert story(events) == ["drainage raised", "drainage cleared"]
    assert 120 < events[0].hour <= 120 + within
    assert "leaking, or ponding" in events[0].message
    assert events[1].hour > leak_ends


@pytest.mark.parametrize(("share_in_bed", "words"), [(1, "is ponding"), (0, "so it is leaking")])
def test_a_scale_under_the_bed_tells_ponding_from_leaking(share_in_bed, words):
    bed = record(lambda h: 210_000 - soaking(h) + share_in_bed * lost(h, 800), noise=100)
    (event,) = alerts(140, lambda hour: soaking(hour) - lost(hour, 800), bed=bed)
    assert words in event.message


def test_a_level_gauge_serves_as_well():
    level = record(lambda hour: (soaking(hour) - lost(hour, 800)) / 30_000, noise=0.004)
    (event,) = watch(140, gas=steady_gas(), level=level)
    assert event.name == "drainage"


def test_a_tank_that_bursts_is_more_than_a_stuck_gauge():
    level = ((h, value * (h < 120)) for h, value in record(lambda h: soaking(h) / 30_000))
    event = watch(130, gas=steady_gas(), level=level)[0]
    assert (event.name, event.severity) == ("drainage", "critical")


@pytest.mark.parametrize("recorded_at", [119, 120, 121])
def test_leachate_that_was_drawn_and_recorded_is_no_leak(recorded_at):
    def tank(hour):
        return soaking(hour) - 10_000 * (hour > 120)

    drawn = action("draw_leachate", recorded_at, volume="10 m3")
    assert alerts(240, tank, actions=[drawn]) == []
    assert story(alerts(130, tank)) == ["drainage raised"]


def test_a_tank_that_runs_out_until_it_is_topped_up():
    def tank(hour):
        return 22 - 20 * (1 - math.exp(-hour / 30)) + 8 * (hour > 100)

    events = watch(120, leachate="22 L", gas=steady_gas(), tank=record(tank, noise=0.04))
    assert story(events) == ["drainage raised", "drainage cleared"]
    assert "running out: about 3." in events[0].message
    assert "of 22 L at loading" in events[0].message
