"""What all published models have in common."""

import numpy as np
import pytest

from tests.support.published import run
from twin.errors import InputError
from twin.model.published.catalogue import PUBLISHED
from twin.model.published.solver import differentiate

DAYS = np.linspace(0, 2, 9)


def coarse(name):
    return {grid: 5 for grid in ("layers", "rings") if grid in PUBLISHED[name].parameters}


@pytest.mark.parametrize("name", PUBLISHED)
def test_columns_are_those_described_and_stay_positive(name):
    model, result = PUBLISHED[name], run(name, DAYS, **coarse(name))
    assert set(result.columns) == {"day", *model.units}
    assert set(model.key_outputs) <= set(model.units)
    assert set(model.key_parameters) <= set(model.parameters)
    for column in result.columns.values():
        assert column.shape == DAYS.shape
        assert column.min() > -1e-6
    for values in [model.values({}, preset) for preset in (None, *model.presets)]:
        assert model.values(values) == values  # all lie within their own bounds


@pytest.mark.parametrize(
    ("name", "parameter", "column"),
    [
        ("coutu2022", "mu0", "CH4"),
        ("coutu2022", "K_I", "VFA"),
        ("coutu2022", "X2", "CH4_flow"),
        ("coutu2022-depth", "q", "tracer_immobile"),
        ("digan2019", "p", "water_mobile"),
        ("godjo2023", "k1", "S2"),
        ("bellahkim2021", "S_IC", "pH"),
        ("bellahkim2021-heat", "lambda_f", "T_centre"),
        ("liu2023", "seed", "G"),
    ],
)
def test_complex_step_agrees_with_central_differences(name, parameter, column):
    model = PUBLISHED[name]
    changes = coarse(name) | ({"seed": 0.3} if name == "liu2023" else {})
    values, days = model.values(changes), DAYS[:5]
    step = 1e-2 * values[parameter]
    above, below = (
        run(name, days, **changes | {parameter: values[parameter] + offset})[column]
        for offset in (step, -step)
    )
    expected = (above - below) / (2 * step)
    assert abs(expected).max() > 0
    derivative = differentiate(model, values, days, parameter)[column]
    assert derivative == pytest.approx(expected, abs=3e-3 * abs(expected).max())


@pytest.mark.parametrize(
    ("name", "constant"), [("coutu2022", "K_S1"), ("godjo2023", "K_S2"), ("liu2023", "K_S")]
)
def test_the_smallest_saturation_constant_does_not_overshoot(name, constant):
    least = PUBLISHED[name].parameters[constant].lower
    result = run(name, np.arange(20), **coarse(name) | {constant: least})
    assert min(column.min() for column in result.columns.values()) > -1e-6


def test_complex_step_gives_the_exact_derivative_of_first_order_hydrolysis():
    model, days = PUBLISHED["coutu2022"], np.arange(29.0)
    derivative = differentiate(model, model.values({}), days, "mu0")["S0"]
    assert derivative == pytest.approx(-days * 150 * np.exp(-0.04 * days), rel=1e-6)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"mu_0": 1}, "Did you mean mu0"),
        ({"s0": 1}, "Did you mean S0"),
        ({"S0": -1}, "S0 = -1 is out of range"),
        ({"S0": np.nan}, "out of range"),
        ({"S0": np.inf}, "out of range"),
        ({"layers": 2.5}, "whole number"),
        ({"preset": "tracers"}, "Did you mean tracer"),
    ],
)
def test_bad_values_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        run("coutu2022-depth", [1], **changes)
