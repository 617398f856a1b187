"""Forecasts, what-if and remedies, held against the plant that then really follows."""

import numpy as np
import pytest

from tests.support.beds import START, Bed, action
from twin.errors import InputError
from twin.estimation.estimator import Estimator
from twin.estimation.forecasting import CURVES, GRID
from twin.estimation.results import SOUR_PH, Scenario
from twin.plant.observations import Interval, Observation
from twin.plant.sensors import Measures
from twin.plant.units import DAY, HOUR


class Running:
    def __init__(self, load, days, **settings):
        self.bed = Bed(load, **settings)
        self.estimator = self.bed.estimator
        intervals, self.truth = self.bed.play(28)
        self.beliefs, self.estimates = self.bed.follow(intervals[: round(24 * days) + 1])
        self.belief = self.beliefs[-1]


@pytest.fixture(scope="module")
def healthy():
    return Running("box", 6, unload_below="80 Nm3/d")


@pytest.fixture(scope="module")
def overloaded():
    return Running("overloaded box", 0.5)


def test_a_forecast_holds_what_then_happens(healthy):
    forecast = healthy.estimator.forecast(healthy.belief)
    hours = ((np.array(forecast.times) - START) / HOUR).astype(int)
    for name in CURVES:
        low, high = (np.array(forecast.curves[name + end]) for end in ("_low", "_high"))
        true = healthy.truth[name][hours]
        assert np.mean((low <= true) & (true <= high)) > 0.9, name
    assert forecast.souring_probability < 0.05
    assert forecast.sours_at is None

    spent = START + HOUR * np.nonzero(healthy.truth["methane_flow"] >= 80)[0][-1]
    assert forecast.unload_earliest < spent < forecast.unload_latest
    assert forecast.unload_at == pytest.approx(spent, abs=DAY)
    week = healthy.truth["methane"][13 * 24] - healthy.truth["methane"][6 * 24]
    assert healthy.estimates["methane_next_7d"][-1] == pytest.approx(week, rel=0.04)


def test_a_newer_forecast_falls_on_the_times_of_an_older_one(healthy):
    older, newer = (healthy.estimator.forecast(healthy.beliefs[hour]) for hour in (100, 125))
    assert set(newer.times) < set(older.times)
    assert newer.made < newer.times[0] <= newer.made + GRID
    assert newer.times[-1] == START + 28 * DAY


def test_a_batch_past_its_planned_end_is_still_forecast_for_a_week():
    bed = Bed(sensors=())
    estimator = Estimator(bed.reactor, bed.batch.model_copy(update={"duration": HOUR}))
    forecast = estimator.forecast(
        estimator.advance(estimator.start(), Interval(START, START + DAY))
    )
    assert forecast.times[-1] == START + 8 * DAY


def test_a_planned_load_shows_its_risk_before_the_door_is_closed(healthy, overloaded):
    safe, risky = (run.estimator.forecast(run.estimator.start()) for run in (healthy, overloaded))
    assert safe.souring_probability < 0.3 < 0.7 < risky.souring_probability
    assert safe.curves["methane"][-1] == pytest.approx(healthy.truth["methane"][-1], rel=0.05)


def test_souring_is_foreseen_with_its_time(overloaded):
    forecast = overloaded.estimator.forecast(overloaded.belief)
    onset = START + HOUR * np.argmax(overloaded.truth["ph_immobile"] < SOUR_PH)
    assert onset > forecast.made
    assert forecast.sours_at == pytest.approx(onset, abs=6 * HOUR)
    assert overloaded.estimates["souring_probability"][-1] > 0.8


@pytest.mark.parametrize(
    ("scenario", "curve", "sign"),
    [
        ({"bicarbonate": "500 kg"}, "ph_immobile", +1),
        ({"replace_leachate": "30 m3"}, "vfa_tank", -1),
        ({"pump_on": "0 min"}, "vfa_immobile", +1),
        ({"pump_every": "20 min"}, "vfa_tank", +1),
        ({"temperature": "20 degC"}, "methane", -1),
    ],
    ids=str,
)
def test_each_what_if_moves_its_curve_the_right_way(overloaded, scenario, curve, sign):
    usual, changed = (
        overloaded.estimator.forecast(overloaded.belief, Scenario(**given)).curves[curve][1]
        for given in ({}, scenario)
    )
    assert sign * (changed / usual - 1) > 0.002


def test_an_impossible_what_if_is_refused(overloaded):
    with pytest.raises(ValueError, match="longer than pump_every"):
        Scenario(pump_on="2 h", pump_every="1 h")
    with pytest.raises(InputError, match="dissolves no more than"):
        overloaded.estimator.forecast(overloaded.belief, Scenario(bicarbonate="500 t"))


def test_the_remedy_averts_souring_and_a_third_of_it_does_not(overloaded):
    remedy = overloaded.estimator.remedy(overloaded.belief)
    mass = remedy.scenario.bicarbonate
    assert f"add {mass:g} kg of sodium bicarbonate" in remedy.advice
    for share, is_averted in ((1, True), (0.3, False)):
        dose = action(0.5, "dose_bicarbonate", mass=f"{share * mass} kg")
        lowest = overloaded.bed.play(10, actions=[dose])[1]["ph_immobile"].min()
        assert (lowest > SOUR_PH) == is_averted


def test_no_remedy_is_invented_where_none_is_needed_or_none_helps(healthy):
    assert healthy.estimator.remedy(healthy.belief).scenario == Scenario()
    lost = Bed("overloaded box", (), parameters={"methanogen_uptake": 1, "degradable": 3})
    remedy = lost.estimator.remedy(lost.estimator.start())
    assert remedy.scenario is None
    assert remedy.souring_probability > 0.5


def test_a_stopped_pump_is_expected_to_stay_stopped_and_starting_it_is_the_remedy():
    bed = Bed("pilot", ["pump_state"], parameters={"inoculum": 0.15, "leachate_methanogens": 2})
    intervals = bed.play(1)[0]
    stopped = [i._replace(observations=()) if hour > 6 else i for hour, i in enumerate(intervals)]
    beliefs, estimates = bed.follow(stopped)
    assert estimates["souring_probability"][6] < 0.35 < 0.5 < estimates["souring_probability"][14]
    assert "run the pump for 2 min in every 60 min" in bed.estimator.remedy(beliefs[14]).advice


def test_a_bed_that_is_loaded_cold_is_expected_to_warm_up():
    bed = Bed("overloaded box", ["temperature"])
    cold = Observation(START, "temperature", Measures.TEMPERATURE, 15.0)
    belief = bed.estimator.advance(bed.estimator.start(), Interval(START, START, (cold,)))
    assert bed.estimator.forecast(belief) == bed.estimator.forecast(
        belief, Scenario(temperature="37 degC")
    )
    assert "warm the bed" not in bed.estimator.remedy(belief).advice
