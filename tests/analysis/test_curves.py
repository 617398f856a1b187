import numpy as np
import pytest

from twin import api
from twin.analysis.curves import CURVES

DAYS = np.arange(41.0)
KNOWN = {
    "first_order": {"potential": 320, "rate": 0.15},
    "dual_pool": {"potential": 320, "fast_share": 0.4, "fast_rate": 0.9, "slow_rate": 0.07},
    "gompertz": {"potential": 320, "peak_flow": 25, "lag": 4},
    "logistic": {"potential": 320, "peak_flow": 25, "lag": 6},
}


@pytest.mark.parametrize("unit", [1e-6, 1e3])
@pytest.mark.parametrize("name", KNOWN)
def test_aic_picks_the_curve_that_made_the_data(name, unit):
    gas = CURVES[name][0](DAYS, **KNOWN[name]) + np.random.default_rng(0).normal(0, 1, DAYS.size)
    best, *_ = api.fit_curves(DAYS, unit * gas)
    assert best.name == name
    for term, value in KNOWN[name].items():
        scale = unit if term in ("potential", "peak_flow") else 1
        assert best.parameters[term] == pytest.approx(scale * value, rel=0.06)
    n, k = DAYS.size, len(KNOWN[name]) + 1
    squares = np.sum((best.at(DAYS) - unit * gas) ** 2)
    assert best.aic == pytest.approx(
        n * np.log(squares / n) + 2 * k + 2 * k * (k + 1) / (n - k - 1)
    )


@pytest.mark.parametrize("name", ["gompertz", "logistic"])
def test_the_steepest_tangent_has_the_peak_flow_and_starts_at_the_lag(name):
    days = np.linspace(0, 40, 40001)
    gas = CURVES[name][0](days, potential=320, peak_flow=25, lag=5)
    flow = np.gradient(gas, days)
    steepest = flow.argmax()
    assert flow[steepest] == pytest.approx(25)
    assert days[steepest] - gas[steepest] / 25 == pytest.approx(5)


@pytest.mark.parametrize(
    ("days", "gas", "message"),
    [
        (DAYS[:6], DAYS[:6], "at least 7"),
        (DAYS, 0 * DAYS, "no gas"),
        (DAYS, DAYS[1:], "for each day"),
        (DAYS, DAYS * np.nan, "finite"),
        (DAYS - 1, DAYS, "negative days"),
    ],
)
def test_unusable_records_are_refused(days, gas, message):
    with pytest.raises(api.InputError, match=message):
        api.fit_curves(days, gas)
