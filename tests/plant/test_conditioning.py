import csv
import pickle
from datetime import datetime
from itertools import groupby
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.signals import START, condition, plant_with, series
from twin.plant.conditioning import Conditioner
from twin.plant.config import load_plant
from twin.plant.observations import Reading
from twin.plant.units import DAY, HOUR

PILOT = Path(__file__).parents[1] / "data" / "pilot"
ANALYSER = 'measures = "methane_fraction", unit = "%"'
PROBE = 'measures = "temperature", unit = "degC"'
SCALE = 'measures = "tank_mass", unit = "kg"'
PUMP_CYCLE = [20.0, 15.2, 17.6, 18.7, 19.3, 19.7, 19.9, 20.0]


def passed(keys, values, **spacing):
    return [one.value for one in condition(f"s = {{ {keys} }}", series(values, **spacing))]


@pytest.mark.parametrize(
    ("keys", "sent", "values"),
    [
        (PROBE, [85, 37, -127, -127, 37.1, 85, 37.2], [37, 37.1, 37.2]),
        ('measures = "temperature", unit = "degF"', [185, 98.6, -196.6], [37]),
        (PROBE, [37, 0, 37.1], [37, 37.1]),
        (PROBE, [37, 25, 25.5], [37, 25, 25.5]),
        (f"{PROBE}, scale = 0.1, offset = -1, invalid = [370]", [380, 370, 385], [37, 37.5]),
        ('measures = "ph"', [7.2, 0, 14, 4.0, 7.1], [7.2, 7.1]),
        ('measures = "pump_state"', [0, 1, 100, -1, 0], [0, 1, 1, 0]),
        ('measures = "pump_flow", unit = "m3/h"', [2, -0.01], [48, 0]),
        ('measures = "vfa", unit = "mg/L"', [200, 24000, 0, -5], [0.2, 24, 0]),
        ('measures = "vfa", unit = "g/L"', [3500, 3.5], [3.5]),
        ('measures = "alkalinity", unit = "mmol/L"', [100], [5.0043]),
    ],
)
def test_only_possible_values_pass_and_in_the_twins_units(keys, sent, values):
    assert passed(keys, sent) == pytest.approx(values)


def test_a_ph_taken_by_hand_does_not_wait_for_the_next():
    assert passed('measures = "ph"', [7.4, 5.6], every=3 * DAY) == [7.4, 5.6]


@pytest.mark.parametrize(
    ("sent", "every", "shares"),
    [
        pytest.param([62, 2, 53], HOUR, [62, 53], id="air"),
        pytest.param([62, 2, 53, 24, 47], 3 * DAY, [62, 53, 47], id="air in sparse data"),
        pytest.param([62, 62, 2, 2, 2, 53, 53], HOUR, [62, 53], id="held air"),
        pytest.param([0.3, 0, 11, 22], HOUR, [0.3, 0, 11, 22], id="gas space full of air"),
        pytest.param([60, 20, 21, 19], HOUR, [60, 20, 21, 19], id="lasting fall"),
        pytest.param([60, *[0] * 25], HOUR, [60, 0, 0], id="lasting fall to a held value"),
        pytest.param([55, 55, 55], 4 * HOUR, [55, 55, 55], id="equal measurements"),
        pytest.param([55, 999.9, -1, 54], HOUR, [55, 54], id="codes"),
    ],
)
def test_analyser(sent, every, shares):
    assert passed(ANALYSER, sent, every=every) == pytest.approx([one / 100 for one in shares])


def test_air_is_dropped_from_measured_runs(shared):
    with (shared / "real/solid_state_percolation.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["methane_pct"] != "NA"]
    dropped = []
    for _, run in groupby(rows, lambda row: (row["percolation"], row["reactor"])):
        readings = [Reading(START + DAY * int(r["day"]), "s", float(r["methane_pct"])) for r in run]
        kept = {one.time for one in condition(f"s = {{ {ANALYSER} }}", readings)}
        dropped += [reading.value for reading in readings if reading.time not in kept]
    assert {2.2, 23.8, 30.7, 1.3, 1.5} <= set(dropped)
    assert max(dropped) < 38
    assert (len(dropped), len(rows)) == (18, 238)


def test_the_swings_of_a_pump_pass_at_once():
    assert passed(SCALE, PUMP_CYCLE * 3) == PUMP_CYCLE * 3


@pytest.mark.parametrize("readings", [1, 2])
def test_leaning_is_dropped(readings):
    assert passed(SCALE, [*PUMP_CYCLE, *[55] * readings, *PUMP_CYCLE]) == PUMP_CYCLE * 2


def test_leaning_is_dropped_from_a_scale_that_sends_every_second():
    assert passed(SCALE, [20] * 5 + [41, 47, 39] * 30 + [20] * 5, every=1) == [20] * 10


def test_repeated_leaning_does_not_become_a_swing():
    assert max(passed(SCALE, [*PUMP_CYCLE, 55] * 6 + PUMP_CYCLE)) == 20


def test_a_false_zero_is_dropped():
    assert passed(SCALE, [*PUMP_CYCLE, 0, *PUMP_CYCLE]) == PUMP_CYCLE * 2


@pytest.mark.parametrize("before", [PUMP_CYCLE, [20.0], [20.0] * 3])
def test_a_tare_is_undone(before):
    tared = [mass - 20 for mass in PUMP_CYCLE * 2]
    assert passed(SCALE, before + tared) == pytest.approx(before + PUMP_CYCLE * 2)


def test_a_second_tare_is_undone_too():
    falling = [20, 19.9, 0, -0.1, -0.2, -0.3, -0.4, -0.5, -0.6, -0.7, 0, -0.1, -0.2]
    assert passed(SCALE, falling)[-1] == pytest.approx(19.0)


def test_a_scale_that_dropped_out_comes_back_to_its_load():
    assert passed(SCALE, [*PUMP_CYCLE, *[0] * 9, *PUMP_CYCLE]) == PUMP_CYCLE + [20] * 9 + PUMP_CYCLE


@pytest.mark.parametrize("amount", [-12, 15])
def test_drawn_or_added_leachate_stays_and_is_marked(amount):
    masses = PUMP_CYCLE + [mass + amount for mass in PUMP_CYCLE]
    observations = condition(f"s = {{ {SCALE} }}", series(masses))
    assert [one.value for one in observations] == masses
    assert [index for index, one in enumerate(observations) if one.since] == [len(PUMP_CYCLE)]


@pytest.mark.parametrize(
    "masses",
    [
        [20 - 0.5 * step for step in range(41)] + [0] * 4,
        [20, 20.1, 14, 8, 2, 0, 0, 0, 0],
        [20, 20.1, 10, 0, 0, 0, 0],
        [20, 20.1, *[None] * 50, 0.2, 0.2, 0.2],
    ],
)
def test_a_leak_is_no_tare(masses):
    assert passed(SCALE, masses) == [mass for mass in masses if mass is not None]


def test_an_empty_level_gauge_is_no_tare():
    assert passed('measures = "tank_level", unit = "m"', [2, 2.1, 0, 0, 0]) == [2, 2.1, 0, 0, 0]


def test_the_swings_of_a_scale_that_was_tared_at_loading_are_soon_learnt():
    masses = [0.01] + [mass - 20 for mass in PUMP_CYCLE * 6]
    assert passed(SCALE, masses)[-24:] == pytest.approx(masses[-24:], abs=0.02)


def test_the_example_log_loses_nothing_but_probe_errors():
    reactor = load_plant(PILOT / "plant.toml").reactors["r1"]
    with (PILOT / "sensors.csv").open() as file:
        readings = sorted(
            Reading(datetime.fromisoformat(row["time"]).timestamp(), sensor, float(cell))
            for row in csv.DictReader(file)
            for sensor, cell in row.items()
            if cell and sensor != "time"
        )
    conditioner = Conditioner(reactor, readings[0].time)
    memory, observations = conditioner.condition(conditioner.start(), readings, readings[-1].time)
    kept = {one[:2] for one in observations}
    assert {one.value for one in readings if one[:2] not in kept} <= {-127, 85}
    assert len(pickle.dumps(memory)) < 2000


EVERY_KIND = f"""
    a = {{ measures = "gas_volume", unit = "L", gas_temperature = "b", wet = true }}
    b = {{ {PROBE} }}
    c = {{ {ANALYSER} }}
    d = {{ {SCALE} }}
    e = {{ measures = "methane_volume", unit = "NmL", counts = "interval" }}"""
VALUES = st.lists(st.none() | st.sampled_from([0, 2, 20, 21, 37, 60, 85, 65535]), max_size=20)


@given(st.tuples(*[VALUES] * 5), st.sampled_from([600, 900, 7200]))
def test_steps_and_checkpoints_change_nothing(columns, step):
    pairs = zip(columns, "abcde", strict=True)
    readings = sorted(one for values, name in pairs for one in series([20, *values], name))
    conditioner = Conditioner(plant_with(EVERY_KIND).reactors["r1"], START)
    memory, observations = conditioner.start(), []
    for number, group in groupby(readings, lambda reading: -(-reading.time // step)):
        saved = pickle.dumps(memory)
        _, released = conditioner.condition(memory, these := list(group), number * step)
        assert pickle.dumps(memory) == saved
        assert all(one.time <= number * step for one in released)
        memory, again = conditioner.condition(pickle.loads(saved), these, number * step)
        assert again == released
        observations += released
    by_sensor = {"key": lambda one: one.sensor}
    assert sorted(observations, **by_sensor) == sorted(condition(EVERY_KIND, readings), **by_sensor)
