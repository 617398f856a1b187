import math

import pytest

from tests.support.alert_rig import record, steady_gas, story, watch, without
from twin.plant.units import DAY, HOUR

RAISED_THEN_CLEARED = ["sensor raised", "sensor cleared"]


def probe():
    return record(lambda hour: 38.0, noise=0.1)


def analyser(every=4 * HOUR):
    return record(lambda hour: 55 + hour // 4 % 3, every=every)


def replaced(pairs, start, end, value):
    return ((hour, value if start <= hour < end else sent) for hour, sent in pairs)


def frozen_gas(start, end=math.inf):
    return record(lambda hour: 5.0 * (hour - max(0, min(hour, end) - start)))


def souring_from(start):
    return lambda hour: {"souring_probability": 0.9, "vfa_immobile": 9.0} if hour > start else {}


def test_silence_is_judged_by_the_sensors_own_rhythm():
    (fast,) = watch(80, gas=steady_gas(), temperature=without(probe(), 40), ch4=analyser())
    assert fast.hour == 42
    assert '"temperature" has sent nothing since 00:50 on 4 Mar' in fast.message
    assert "every 10 min" in fast.message
    (slow,) = watch(80, gas=steady_gas(), temperature=probe(), ch4=without(analyser(), 41))
    assert slow.hour == 60.25


def test_a_gap_in_all_data_is_one_alert():
    records = {"gas": steady_gas(), "temperature": probe(), "ch4": analyser()}
    events = watch(120, **{name: without(pairs, 41, 81) for name, pairs in records.items()})
    assert story(events) == RAISED_THEN_CLEARED
    assert events[0].message.startswith("No sensor has reported")


def test_the_only_sensor_falling_silent():
    assert story(watch(60, gas=without(steady_gas(), 30, 50))) == RAISED_THEN_CLEARED


def test_a_sensor_that_does_not_come_back_with_the_others():
    events = watch(80, gas=without(steady_gas(), 40, 50), temperature=without(probe(), 40))
    assert events[-1].state == "raised"
    assert '"temperature" has sent nothing' in events[-1].message


def test_a_sensor_that_never_reports():
    (event,) = watch(60, gas=steady_gas(), temperature=[])
    assert "has sent nothing in this batch" in event.message


def test_a_further_failure_is_told_and_a_recovery_is_not():
    ph = without(record(lambda hour: 7.5, noise=0.02), 50, 60)
    events = watch(80, gas=steady_gas(), temperature=without(probe(), 40), ph=ph)
    assert story(events) == ["sensor raised"] * 2
    assert '"temperature"' in events[1].message and '"ph"' in events[1].message


def test_values_taken_by_hand_are_rare_by_nature():
    samples = [(hour, 7.5 - hour / 1000) for hour in (25, 97, 193, 265, 361)]
    assert watch(600, step=HOUR, gas=steady_gas(), vfa=samples[:2], ph=samples) == []


def test_a_logger_that_wakes_for_a_burst_of_readings():
    gas = [(hour + second / 3600, hour + second) for hour in range(0, 96, 6) for second in range(5)]
    assert watch(90, gas=gas) == []


def test_a_bottle_that_is_read_less_and_less_often():
    gas = [(24.0 * day, day**0.5) for day in (0, 1, 2, 3, 4, 7, 9, 14, 21, 28)]
    assert watch(28 * 24, step=HOUR, gas=gas) == []


@pytest.mark.parametrize("code", [-127.0, 85.0])
def test_error_codes_count_only_when_nothing_else_comes(code):
    assert watch(60, gas=steady_gas(), temperature=replaced(probe(), 40, 40.5, code)) == []
    events = watch(70, gas=steady_gas(), temperature=replaced(probe(), 40, 60, code))
    assert story(events) == RAISED_THEN_CLEARED
    assert events[0].hour == 42
    assert f"invalid values since 01:00 on 4 Mar, most recently {code:g}" in events[0].message


def test_a_stuck_probe():
    (event,) = watch(80, gas=steady_gas(), temperature=replaced(probe(), 40, 99, 37.5))
    assert "stuck at 37.5" in event.message


def test_a_thermostat_and_an_analyser_that_holds_its_value_are_not_stuck():
    thermostat = record(lambda hour: 37.0)
    assert watch(120, gas=steady_gas(), temperature=thermostat, ch4=analyser(every=600)) == []


def test_gas_that_dwindles_is_not_a_stuck_counter():
    def ticks(hour):
        return math.floor(2000 * (1 - math.exp(-hour / 12)) + hour / 6)

    assert watch(200, gas=record(ticks)) == []
    tips = [(h, 1.0) for h, rose in record(lambda h: ticks(h) - ticks(h - 1 / 6)) if rose]
    assert watch(200, tips=tips) == []


def test_a_frozen_gas_counter_is_a_sensor_alert_and_never_a_souring_alarm():
    (event,) = watch(80, gas=frozen_gas(40), temperature=probe(), estimate=souring_from(40.5))
    assert (event.name, event.hour) == ("sensor", 43.25)
    assert "stuck at 200" in event.message


def test_the_counter_of_a_spent_bed_may_come_to_rest():
    def flow(before, after):
        return lambda hour: {"methane": 1000, "methane_flow": before if hour <= 40 else after}

    assert watch(80, gas=frozen_gas(40), estimate=flow(3, 0)) == []
    assert story(watch(80, gas=frozen_gas(40), estimate=flow(30, 0))) == ["sensor raised"]


def test_the_estimate_is_given_time_to_get_over_a_frozen_counter():
    def misled(hour):
        return souring_from(41)(hour) if hour < 54 else {}

    assert story(watch(80, gas=frozen_gas(40, 50), estimate=misled)) == RAISED_THEN_CLEARED


def test_an_acid_sample_speaks_although_the_gas_counter_is_frozen():
    events = watch(80, gas=frozen_gas(40), vfa=[(60, 9.0)], estimate=souring_from(41))
    assert [event.hour > 60 for event in events if event.name == "souring"] == [True]


def test_a_sensor_at_odds_with_the_others():
    events = watch(60, gas=steady_gas(), ch4=analyser(), at_odds=lambda h: ["ch4"] * (30 < h < 40))
    assert story(events) == RAISED_THEN_CLEARED
    assert '"ch4" contradicts' in events[0].message


def test_a_step_of_a_day():
    events = watch(240, step=DAY, gas=steady_gas(), temperature=without(probe(), 100, 170))
    assert [(event.state, event.hour) for event in events] == [("raised", 120), ("cleared", 192)]
