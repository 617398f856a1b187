import math

import pytest

from tests.support.alert_rig import record, steady_gas, story, watch, without


def alerts(hours, temperature, **options):
    return watch(hours, gas=steady_gas(), temperature=record(temperature, noise=0.1), **options)


def warms(hour, to=38.0, time_constant=26.0):
    return to - (to - 18) * math.exp(-hour / time_constant)


def test_warming_up_after_loading_is_normal():
    assert alerts(150, warms) == []


def test_a_probe_that_first_shows_the_warm_box_is_normal():
    assert alerts(150, lambda hour: warms(hour) + 20 * math.exp(-hour)) == []


def test_a_heating_failure_is_raised_once_and_cleared():
    events = alerts(160, lambda hour: 38 - 12 * max(0, 1 - abs(hour - 100) / 24))
    assert story(events) == ["temperature raised", "temperature cleared"]
    assert 86 < events[0].hour < 88
    assert "has cooled to 32." in events[0].message
    assert "33 to 43 °C" in events[0].message


@pytest.mark.parametrize(
    ("temperature", "by"),
    [
        (lambda hour: 18.0, 20),
        (lambda hour: warms(min(hour, 20)), 34),
        (lambda hour: 18 + hour / 10, 98),
    ],
    ids=["never warms", "fails while warming", "too slow"],
)
def test_a_bed_that_does_not_warm_up(temperature, by):
    (event,) = alerts(120, temperature)
    assert event.hour <= by
    assert "not warming up" in event.message


def test_overheating_is_critical():
    (event,) = alerts(60, lambda hour: 38 + max(0, hour - 30) / 2)
    assert (event.severity, round(event.hour)) == ("critical", 41)


def test_a_bed_that_hovers_at_the_limit_is_raised_once():
    events = alerts(150, lambda hour: 35 if hour < 20 else 33 + 0.3 * math.sin(hour / 4))
    assert story(events) == ["temperature raised"]


def test_a_short_dip_passes():
    assert alerts(40, lambda hour: 32 if 20 <= hour < 20.5 else 35) == []


@pytest.mark.parametrize(("level", "low", "high"), [(55, 50, 58), (16, 5, 40)])
def test_thermophilic_and_unheated_plants_state_their_range(level, low, high):
    limits = {"temperature_min": f"{low} degC", "temperature_max": f"{high} degC"}
    assert alerts(120, lambda hour: level, limits=limits) == []
    (event,) = alerts(120, lambda hour: level)
    assert "limits.temperature_m" in event.message


def test_a_probe_that_dies_while_the_bed_warms_is_a_sensor_fault():
    events = watch(120, gas=steady_gas(), temperature=without(record(warms, noise=0.1), 10))
    assert story(events) == ["sensor raised"]
