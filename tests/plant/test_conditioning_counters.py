import csv
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.signals import EVERY, START, condition, plant_with, series
from twin.plant.conditioning import Conditioner
from twin.plant.observations import Reading
from twin.service.logs import read_logs

COUNTER = 's = { measures = "gas_volume", unit = "Nm3" }'


def increments(totals, sensors=COUNTER, **spacing):
    return [one.value for one in condition(sensors, series(totals, **spacing))]


@pytest.mark.parametrize(
    ("totals", "gas"),
    [
        pytest.param([500, 502, 504, 506], 6, id="steady"),
        pytest.param([500, 502, 0, 506, 508], 8, id="one false zero"),
        pytest.param([500, 502, 0, 0, 0, 510, 512], 12, id="three false zeros"),
        pytest.param([500, 502, *[0] * 30, 564, 566], 66, id="hours of false zeros"),
        pytest.param([500, 502, 0, 506, 0, 510, 0, 514], 14, id="every other reading zero"),
        pytest.param([500, 0, 504, 506], 6, id="false zero as the second reading"),
        pytest.param([0, 5000, 5002, 5004], 4, id="false zero as the first reading"),
        pytest.param([0, 0, 0, 5000, 5002, 5004], 4, id="false zeros as the first readings"),
        pytest.param([500, 502, 502, 0, 502, 502], 2, id="false zero at a standstill"),
        pytest.param([500, 502, -1, 506, 508], 8, id="error code"),
        pytest.param([500, 502, 65535, 506, 508], 8, id="spike"),
        pytest.param([500, 65535, 504, 506], 6, id="spike as the second reading"),
        pytest.param([500, 900, 504, 506], 6, id="small spike as the second reading"),
        pytest.param([500, 502, 65535, 65535, 508, 510], 10, id="two spikes"),
        pytest.param([500, 502, 9000, 65535, 508, 510], 10, id="two unequal spikes"),
        pytest.param([500, 502, 65535, 0, 508, 510], 10, id="spike and then zero"),
        pytest.param([500, 502, 0, 65535, 508, 510], 10, id="zero and then spike"),
        pytest.param([500, 502, 511, 506, 508, 510, 512, 514], 14, id="small spike"),
        pytest.param([500, 502, 0, 2, 4], 6, id="reset to zero"),
        pytest.param([500, 502, 1, 3, 5], 7, id="reset between readings"),
        pytest.param([0, 2, 4, 1, 3, 5, 7], 11, id="reset of a small total"),
        pytest.param([500, 502, 0, 2, 4, 6, 8, 0, 2, 4], 14, id="two resets"),
        pytest.param([500, 502, 1, 3, 0, 7, 9], 11, id="false zero after a reset"),
        pytest.param([500, 502, *[0] * 9, 1, 2], 4, id="reset at a standstill"),
        pytest.param([65520, 65530, 4, 14], 30, id="16 bit wrap"),
        pytest.param([65530, 4, 14], 20, id="wrap as the second reading"),
        pytest.param([65516, 65526, 0, 10], 30, id="wrap onto zero"),
        pytest.param([65500, 65510, 0, 65530, 4, 14], 50, id="false zero before a wrap"),
        pytest.param([65532, 65535, 1, 1, 1, 1, 1, 1, 2], 6, id="wrap and standstill"),
        pytest.param([32750, 32760, -32766, -32756], 30, id="signed 16 bit wrap"),
        pytest.param([2**32 - 16, 2**32 - 6, 4, 14], 30, id="32 bit wrap"),
        pytest.param([40000, 40010, 4, 14], 24, id="reset far from a wrap"),
        pytest.param([500, 502, *[None] * 53, 610, 612], 112, id="outage"),
        pytest.param([500, 502, *[None] * 53, 100, 102], 104, id="reset in an outage"),
        pytest.param([65000, 65020, *[None] * 53, 564, 584], 1120, id="wrap in an outage"),
        pytest.param([500, 502, *[502] * 200, 904, 906], 406, id="gateway repeats an old value"),
        pytest.param([500, 502, *range(90000, 90010, 2)], 10, id="meter replaced by a used one"),
        pytest.param([500, 502, 300, 302, 304], 6, id="meter set back"),
        pytest.param([500, 502, 501.9, 501.9, 502, 501.9, 504], 4, id="jitter"),
        pytest.param([500, 501, 502, 532, 562, 592], 92, id="real surge"),
        pytest.param([0, 0, 0, 10, 10, 10, 10, 10, 10, 20], 20, id="coarse counter"),
        pytest.param([0, 0.1, 0.1, 30, 90, 200, 320, 450], 450, id="end of a lag phase"),
    ],
)
def test_books_the_gas_that_passed(totals, gas):
    assert sum(increments(totals)) == pytest.approx(gas)


@pytest.mark.parametrize(
    ("totals", "gas"),
    [
        ([17000, 17075, 17083, 431, 21, 31, 44], 83 + 44),
        ([12553, 12579, 12587, 11029, 6965, 290, 607, 914], 34 + 914),
    ],
)
def test_a_smeared_reset_books_none_of_its_middle_rows(totals, gas):
    assert sum(increments(totals)) == pytest.approx(gas)


def test_a_counter_at_a_standstill_gives_zeros_at_once():
    assert increments([70, 71, 71, 71]) == [0, 1, 0, 0]


def test_an_outage_is_one_long_increment():
    *_, last = condition(COUNTER, series([500, 502, None, None, 508]))
    assert (last.since, last.time, last.value) == (START + EVERY, START + 4 * EVERY, 6)


def test_counting_starts_afresh_where_a_reset_lost_gas():
    _, _, afresh, first, _ = condition(COUNTER, series([500, 502, 1, 3]))
    assert afresh.since == afresh.time == first.since == START + 1.5 * EVERY
    assert (afresh.value, first.value) == (0, 1)


def test_pulses_wrap_before_they_are_scaled():
    sensors = 's = { measures = "gas_volume", unit = "NL", scale = 2.5, offset = 7 }'
    assert increments([65520, 65530, 4, 14], sensors) == pytest.approx([0, 0.025, 0.025, 0.025])


@given(st.lists(st.none() | st.integers(-5, 70000) | st.sampled_from([0, 500]), max_size=30))
def test_increments_are_never_negative_and_join_up(totals):
    observations = condition(COUNTER, series([500, *totals]))
    for before, one in pairwise(observations):
        assert one.value >= 0
        assert one.since == before.time < one.time or (one.since == one.time and one.value == 0)


@given(st.lists(st.integers(1, 8), min_size=12, max_size=12), st.data())
def test_single_false_readings_leave_the_total_as_it_is(rises, data):
    totals = [1000 + sum(rises[:count]) for count in range(13)]
    for index in data.draw(st.sets(st.sampled_from([2, 4, 6, 8, 10]))):
        totals[index] = data.draw(st.sampled_from([0, -1, 32767, 65535, 2**32 - 1]))
    assert sum(increments(totals)) == sum(rises)


def test_portions_begin_at_the_start_of_the_batch():
    sensors = 's = { measures = "gas_volume", unit = "Nm3", counts = "interval" }'
    first, second = condition(sensors, series([None, 3, -1, 4]))
    assert (first.since, first.value, second.since, second.value) == (START, 3, first.time, 4)
    assert increments([9, 3], sensors) == [0, 3]


@pytest.mark.parametrize(("portion", "intervals"), [(2, 1), (20, 10)])
def test_a_portion_after_a_gap_covers_the_time_that_fits_its_size(portion, intervals):
    sensors = 's = { measures = "gas_volume", unit = "Nm3", counts = "interval" }'
    *_, last = condition(sensors, series([0, 2, 2, *[None] * 9, portion]))
    assert (last.value, last.time - last.since) == (portion, intervals * EVERY)


@pytest.mark.parametrize(("portion", "intervals"), [(2, 1), (200, 100)])
def test_a_meter_that_joins_late_does_not_say_that_there_was_no_gas_before(portion, intervals):
    sensors = 's = { measures = "gas_volume", unit = "Nm3", counts = "interval" }'
    *_, first, second = condition(sensors, series([*[None] * 100, portion, 2]))
    assert (first.value, first.time - first.since) == (portion, intervals * EVERY)
    assert (second.value, second.since) == (2, first.time)


def test_every_tip_counts_however_long_the_pause():
    sensors = 's = { measures = "gas_volume", unit = "NmL", counts = "tips", scale = 9 }'
    tips = [Reading(START + time, "s", 1.0) for time in (60, 61, 61, 62, 90000)]
    observations = condition(sensors, tips)
    assert sum(one.value for one in observations) == pytest.approx(45e-6)
    assert observations[-1].since == START + 62


@pytest.mark.parametrize(
    ("keys", "factor"),
    [
        ('unit = "Nm3"', 1),
        ('unit = "Nm3", gas_temperature = "30 degC"', 1),
        ('unit = "m3"', 273.15 / 293.15),
        ('unit = "m3", gas_temperature = "0 degC", gas_pressure = "2026.5 hPa"', 2),
        # Tables give 23.39 hPa for the vapour at 20 °C, and 62.82 hPa at 37 °C.
        ('unit = "m3", wet = true', 273.15 / 293.15 * (1013.25 - 23.39) / 1013.25),
        ('unit = "Nm3", wet = true, gas_temperature = "37 degC"', 1 - 62.82 / 1013.25),
    ],
)
def test_gas_is_reduced_to_dry_and_normal(keys, factor):
    sensors = f's = {{ measures = "gas_volume", {keys} }}'
    assert increments([100, 101], sensors)[1] == pytest.approx(factor, rel=1e-4)


def test_a_flow_is_reduced_too_and_never_negative():
    sensors = 's = { measures = "gas_flow", unit = "L/h" }'
    assert increments([1000, -0.1], sensors) == pytest.approx([24 * 273.15 / 293.15, 0])


@pytest.mark.parametrize("references", ["", ', gas_temperature = "t", gas_pressure = "z"'])
def test_conditions_come_from_other_sensors_at_the_same_instant(references):
    sensors = f"""
        s = {{ measures = "gas_volume", unit = "m3"{references} }}
        t = {{ measures = "gas_temperature", unit = "degC" }}
        z = {{ measures = "gas_pressure", unit = "bar" }}"""
    readings = series([100, 101, 102, 103]) + series([None, None, 0, -127], "t")
    readings += series([None, None, 2.0265], "z")
    gas = [one.value for one in condition(sensors, readings) if one.sensor == "s"]
    assert gas == pytest.approx([0, 273.15 / 293.15, 2, 2])


def test_the_measured_logger_loses_only_the_rows_of_its_resets(shared):
    with (shared / "real/exports/logger_with_resets.tsv").open() as file:
        rows = list(csv.reader(file, delimiter="\t"))[1:]
    totals = [float(row[2]) for row in rows]
    peaks = totals[80] - totals[0] + totals[353] + totals[365]  # the rows before each reset
    assert sum(increments(totals)) == pytest.approx(peaks)


@pytest.mark.parametrize(
    ("file", "keys", "logs", "millilitres"),
    [
        ("ampts_report.csv", 'column = "Blank 1 Volume [Nml]"', "", 496.4),
        ("plc_tips.csv", 'counts = "tips"', 'columns = ["n", "time", "t", "p", "s"]', 86004.3),
    ],
)
def test_instrument_exports_give_their_own_totals(shared, file, keys, logs, millilitres):
    sensors = f's = {{ measures = "gas_volume", unit = "NmL", {keys} }}'
    plant = plant_with(sensors, f'[logs]\ndate_order = "day_first"\ntimezone = "UTC"\n{logs}')
    read = read_logs([shared / "real/exports" / file], plant, "r1", start=1.5e9)
    readings = [one.reading for one in read.readings]
    conditioner = Conditioner(plant.reactors["r1"], 1.5e9)
    _, observations = conditioner.condition(conditioner.start(), readings, readings[-1].time)
    assert sum(one.value for one in observations) == pytest.approx(millilitres * 1e-6)
