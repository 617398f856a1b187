import numpy as np
import pytest

from tests.support.published import run
from twin.errors import InputError
from twin.model.published.digan2019 import MODEL

HOURS = np.arange(1, 31) / 24


def test_there_are_eight_parameter_sets():
    assert len(MODEL.presets) == 8
    assert MODEL.values({}) == MODEL.values({}, "rHSW-CL1")


@pytest.mark.parametrize("changes", [{}, {"e_res": 0}], ids=["reservoir", "no reservoir"])
@pytest.mark.parametrize("bed", MODEL.presets)
def test_the_water_balance_closes(bed, changes):
    result = run("digan2019", HOURS, bed, layers=6, **changes)
    held = result["water_mobile"] + result["water_reservoir"] + result["water_micro"]
    assert result["injected"][-1] == pytest.approx(72)
    assert held - held[0] + result["drained"] == pytest.approx(result["injected"], abs=1e-6)
    for saturation in result.profiles.values.values():
        assert saturation.min() > -1e-4
        assert saturation.max() < 1 + 1e-4


def test_steady_flow_follows_brooks_and_corey():
    result = run("digan2019", [1], hours_on=24, S_micro=1)
    centimetres_an_hour = 6000 / (np.pi * 20**2)
    assert result["S_macro"][-1] == pytest.approx((centimetres_an_hour / 43.4) ** (1 / 1.21), 1e-4)
    assert result["outflow"][-1] == pytest.approx(6, 1e-4)


def test_micropores_fill_to_80_percent_in_about_three_days():
    filled = run("digan2019", [3], hours_on=24, S_micro=0)["S_micro"][-1]
    assert filled == pytest.approx(1 - np.exp(-3 * 0.35 / 0.568), abs=1e-3)
    assert 0.8 < filled < 0.85


def test_straw_fills_as_fast_as_water_arrives():
    assert run("digan2019", [2 / 24], "WS-CL0", layers=6)["S_micro"][-1] > 0.999


def test_only_reservoir_water_gives_the_slow_tail_of_drainage():
    days = [0.25, 0.5]
    slow, fast = run("digan2019", days, S_micro=1), run("digan2019", days, S_micro=1, e_res=0)
    _, full, later = slow["water_reservoir"]
    assert full == pytest.approx(2.28, abs=0.12)  # as measured in section 3.3.3
    assert later / full == pytest.approx(np.exp(-0.25 * 0.26 / 0.07), 1e-3)
    assert fast["outflow"][-1] < slow["outflow"][-1] / 100


@pytest.mark.parametrize(
    ("changes", "message"),
    [({"flow": 60}, "at most 54.5 L/h"), ({"e_res": 0.3}, "do not fit"), ({"cycle": 2}, "longer")],
)
def test_impossible_beds_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        run("digan2019", [1], **changes)
