"""The estimator on a plant that its own model plays, with parameters that it does not know."""

import pickle

import numpy as np
import pytest

from tests.support.beds import START, USUAL, Bed, action, falsified
from twin.errors import InputError
from twin.estimation.estimator import Estimator
from twin.estimation.results import COLUMNS, FIELDS
from twin.plant.observations import Interval, Observation
from twin.plant.sensors import Measures
from twin.plant.units import DAY, HOUR

TRUTH = {"hydrolysis_fast": 1.3, "hydrolysis_slow": 1.3, "inoculum": 0.8, "dry_pores": 3}


def assert_sound(estimates):
    assert set(estimates) == set(FIELDS)
    for name, column in COLUMNS.items():
        assert np.isfinite(estimates[name]).all(), name
        low, high = (estimates.get(name + end, estimates[name]) for end in ("_low", "_high"))
        assert (low >= 0).all(), name
        assert ((low <= estimates[name]) & (estimates[name] <= high)).all(), (name, column)


def error(estimates, truth, name):
    return np.abs(estimates[name] - truth[name]).mean()


@pytest.fixture(scope="module")
def blind():
    """What the load alone says."""
    bed = Bed(sensors=["pump_state"])
    return bed.follow(bed.play(4, TRUTH)[0])[1]


@pytest.mark.parametrize(
    ("sensors", "name"),
    [
        (["gas_volume"], "methane"),
        (["gas_volume", "gas_volume2"], "methane"),
        (["gas_flow"], "methane"),
        (["methane_volume"], "methane"),
        (["methane_fraction", "co2_fraction"], "vfa_immobile"),
        (["ph"], "vfa_immobile"),
        (["vfa", "alkalinity"], "vfa_immobile"),
        (["tank_mass"], "water_immobile"),
        (["tank_level"], "water_immobile"),
        (["bed_mass"], "water_immobile"),
    ],
    ids=str,
)
def test_each_kind_of_sensor_informs_the_estimate(blind, sensors, name):
    bed = Bed(sensors=["pump_state", *sensors])
    intervals, truth = bed.play(4, TRUTH)
    beliefs, estimates = bed.follow(intervals)
    assert_sound(estimates)
    assert error(estimates, truth, name) < 0.75 * error(blind, truth, name)
    assert not bed.doubted(beliefs)


@pytest.mark.parametrize("pump", [["pump_state"], ["pump_flow"], ["pump_state", "pump_flow"], []])
def test_the_pump_may_be_known_in_any_way_or_not_at_all(pump):
    bed = Bed(sensors=[*pump, *USUAL[1:]])
    intervals, truth = bed.play(4, TRUTH)
    estimates = bed.follow(intervals)[1]
    assert estimates["pump_duty"][-1] == pytest.approx(0.25 if pump else 0.1)
    assert error(estimates, truth, "vfa_immobile") < (0.3 if pump else 1)


@pytest.mark.parametrize("load", ["bottle", "pilot", "box"])
def test_a_hundred_days_with_gas_read_every_third_day(load):
    bed = Bed(load, ["gas_volume"])
    intervals, truth = bed.play(100, {"degradable": 1.2}, every=72)
    days = [
        Interval(day[0].start, day[-1].end, sum((hour.observations for hour in day), ()))
        for day in zip(*[iter(intervals[1:])] * 24, strict=True)
    ]
    beliefs, estimates = bed.follow([intervals[0], *days])
    assert_sound(estimates)
    assert estimates["methane"][-1] == pytest.approx(truth["methane"][-1], rel=0.04)
    assert len(pickle.dumps(beliefs[-1])) < len(pickle.dumps(beliefs[0])) < 160_000


def test_readings_every_ten_seconds_count_as_their_mean():
    bed = Bed(sensors=["ph", "gas_volume"])
    hourly = bed.play(1, TRUTH)[0]
    dense = []
    for start, end, (gas, ph), _ in hourly[1:]:
        for minute in range(60):
            times = start + 60 * minute + np.arange(10, 61, 10)
            seen = [gas._replace(time=t, value=gas.value / 360, since=t - 10) for t in times]
            seen += [ph._replace(time=t) for t in times]
            dense.append(Interval(times[0] - 10, min(times[-1], end), tuple(sorted(seen))))
    estimates = bed.follow(dense)[1]
    assert_sound(estimates)
    expected = bed.follow(hourly)[1]["vfa_immobile"][-1]
    assert estimates["vfa_immobile"][-1] == pytest.approx(expected, rel=0.1)


def test_a_belief_is_never_changed_and_survives_a_pickle():
    bed = Bed()
    intervals = bed.play(3, TRUTH, [action(2.5, "dose_bicarbonate", mass="100 kg")])[0]
    beliefs, estimates = bed.follow(intervals)
    kept = pickle.dumps(beliefs[52])
    bed.estimator.forecast(beliefs[52])
    for belief in (beliefs[52], pickle.loads(kept)):
        estimator = Estimator(bed.reactor, bed.batch)
        for interval in intervals[53:]:
            belief = estimator.advance(belief, interval)
        assert estimator.describe(belief) == {name: row[-1] for name, row in estimates.items()}
    assert pickle.dumps(beliefs[52]) == kept


def test_poisoned_methanogens_are_not_taken_for_spent_substrate():
    bed = Bed(sensors=["pump_state", "gas_volume", "methane_fraction"])
    intervals, truth = bed.play(10, poisoned_on=6)
    beliefs, estimates = bed.follow(intervals)
    assert truth["vfa_immobile"][-1] > 2
    assert estimates["vfa_immobile"][-1] == pytest.approx(truth["vfa_immobile"][-1], rel=0.3)
    assert not bed.doubted(beliefs)


def test_actions_are_applied_and_not_counted_again_by_the_scale():
    actions = [
        action(1.51, "draw_leachate", volume="10 m3"),
        action(2, "add_leachate", volume="5 m3", vfa="8 g/L", alkalinity="6 g/L"),
        action(2.5, "dose_bicarbonate", mass="300 kg"),
        action(3, "replace_leachate", volume="900 m3"),
        action(3, "note", note="more than the tank holds"),
    ]
    bed = Bed()
    intervals, truth = bed.play(4, actions=actions)
    beliefs, estimates = bed.follow(intervals)
    assert_sound(estimates)
    assert np.diff(truth["water_tank"])[[36, 47, 71]] == pytest.approx([-10, 5, 0], abs=0.6)
    dosed = 300 / 84.01 * 50.04 / truth["water_tank"][60]
    assert np.diff(truth["alkalinity_tank"])[59] == pytest.approx(dosed, rel=0.1)
    assert np.abs(estimates["water_tank"] - truth["water_tank"]).max() < 2.5
    assert error(estimates, truth, "vfa_tank") < 0.15
    assert not bed.doubted(beliefs)


def test_a_counter_that_starts_afresh_loses_no_methane():
    bed = Bed(sensors=["pump_state", "methane_volume"])
    intervals, truth = bed.play(4, TRUTH)
    for hour in range(40, 50):
        intervals[hour] = intervals[hour]._replace(observations=intervals[hour].observations[:2])
    end = intervals[49].end
    afresh = Observation(end, "methane_volume", Measures.METHANE_VOLUME, 0.0, end)
    intervals[49] = intervals[49]._replace(observations=(*intervals[49].observations, afresh))
    assert bed.follow(intervals)[1]["methane"][-1] == pytest.approx(truth["methane"][-1], rel=0.02)


@pytest.mark.parametrize(
    ("sensor", "since_day", "fault"),
    [
        ("gas_volume", 2.0, lambda value, days: 0.0),
        ("gas_volume", 0.0, lambda value, days: 0.0),
        ("ph", 3.0, lambda value, days: value - 0.3 * days),
        ("ph", 3.0, lambda value, days: 5.5),
        ("methane_fraction", 3.0, lambda value, days: 0.2),
        ("vfa", 3.9, lambda value, days: value + 9 * (days < 1)),
    ],
    ids=["meter stops", "meter dead", "probe drifts", "probe sticks", "analyser lies", "one slip"],
)
def test_one_faulty_sensor_is_doubted_and_raises_no_fear_of_souring(sensor, since_day, fault):
    bed = Bed()
    intervals, truth = bed.play(8)
    beliefs, estimates = bed.follow(falsified(intervals, sensor, fault, since_day))
    assert bed.doubted(beliefs) == {sensor}
    assert estimates["souring_probability"].max() < 0.4
    assert error(estimates, truth, "vfa_immobile") < 0.5


def test_of_two_meters_that_disagree_a_little_the_first_sets_the_total():
    bed = Bed(sensors=["pump_state", "gas_volume", "gas_volume2"])
    intervals, truth = bed.play(6)
    beliefs, estimates = bed.follow(falsified(intervals, "gas_volume2", lambda v, _: 1.08 * v))
    assert estimates["methane"][-1] == pytest.approx(truth["methane"][-1], rel=0.02)
    assert not bed.doubted(beliefs)
    assert not bed.estimator.assess(beliefs[-1]).recoveries


def test_a_broken_covariance_is_mended():
    bed = Bed()
    intervals, truth = bed.play(3)
    belief = bed.follow(intervals[:25])[0][-1]
    belief.posterior.bank.covariances[:] *= -1e3
    for interval in intervals[25:]:
        belief = bed.estimator.advance(belief, interval)
    assert bed.estimator.assess(belief).recoveries
    assert bed.estimator.describe(belief)["methane"] == pytest.approx(truth["methane"][-1], rel=0.1)


def test_a_sensor_that_recovers_is_believed_again():
    bed = Bed()
    faulty = falsified(bed.play(6)[0], "gas_volume", lambda value, days: value * (days > 1), 2)
    beliefs = bed.follow(faulty)[0]
    assert "gas_volume" in bed.estimator.assess(beliefs[70]).statement
    assert not bed.doubted(beliefs[80:])


def test_two_lab_results_that_agree_win_against_the_model():
    bed = Bed(sensors=["pump_state", "vfa"])
    beliefs, estimates = bed.follow(falsified(bed.play(14)[0], "vfa", lambda *_: 7.0, 9))
    assert estimates["vfa_tank"][12 * 24] < 1
    assert estimates["vfa_tank"][13 * 24] == pytest.approx(7, rel=0.25)
    assert bed.estimator.assess(beliefs[-1]).recoveries == 1


def test_the_assessment_says_what_the_estimate_rests_on():
    blind, seeing = Bed(sensors=["pump_state"]), Bed()
    guess, found = (b.estimator.assess(b.follow(b.play(5)[0])[0][-1]) for b in (blind, seeing))
    assert (guess.grade, found.grade) == ("poor", "good")
    assert "the load alone" in guess.statement
    assert found.sensors["vfa"].used == 2
    assert all(check.spread < 1.5 for check in found.sensors.values())


@pytest.mark.parametrize("step", [60.0, 7 * 60.0, 1.5 * HOUR, DAY])
def test_the_length_of_a_step_hardly_matters(step):
    bed = Bed(sensors=())
    ends = np.append(np.arange(START, START + DAY, step), START + DAY).tolist()
    stepped = bed.follow(map(Interval, ends, ends[1:]))[1]
    hourly = bed.follow(bed.play(1)[0])[1]
    assert stepped["methane"][-1] == pytest.approx(hourly["methane"][-1], rel=0.02)


@pytest.mark.parametrize(
    ("parameters", "words"),
    [({"hydrolysis_fats": 1}, "hydrolysis_fast"), ({"decay": 5}, "between 0 and 0.2 1/d")],
)
def test_a_wrong_parameter_is_refused_with_its_remedy(parameters, words):
    bed = Bed()
    with pytest.raises(InputError, match=words):
        Estimator(bed.reactor.model_copy(update={"parameters": parameters}), bed.batch)


@pytest.mark.parametrize(
    ("solid", "leachate"),
    [
        ({"kind": "cellulose", "total_solids": 1.0}, {"volume": 0.0}),
        ({"methane_potential": 0.0}, {"alkalinity": 0.0, "vfa": 0.0, "ph": 14.0}),
        ({"kind": "maize_silage"}, {"alkalinity": 30.0, "vfa": 40.0, "ph": 1.0}),
        ({"kind": "wheat_straw", "total_solids": 0.01}, {"volume": None, "alkalinity": None}),
    ],
)
def test_odd_loads_give_sound_estimates(solid, leachate):
    bed = Bed()
    intervals = bed.play(3)[0]
    solids = (bed.batch.solids[0].model_copy(update=solid),)
    odd = {"solids": solids, "leachate": bed.batch.leachate.model_copy(update=leachate)}
    bed.estimator = Estimator(bed.reactor, bed.batch.model_copy(update=odd))
    assert_sound(bed.follow(intervals)[1])
