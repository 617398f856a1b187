import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from tests.support.published import run
from twin.errors import InputError
from twin.model.published import godjo2023 as godjo
from twin.model.published.interface import Values

admissible = st.fixed_dictionaries(
    {name: st.just(0) | st.floats(0.01, 20) for name in godjo.STATES[:-1]}
    | {name: st.floats(1.1, 30) for name in ("k1", "k4", "k7")}
    | {name: st.floats(0.05, 0.95) for name in ("f2", "f3", "f4", "k0")}
    | {name: st.floats(0.2, 3) for name in ("mu_m1", "mu_mv", "mu_m2", "k_h")}
    | {"k_d": st.floats(0.001, 0.19), "alpha": st.floats(0.1, 1)}
)


@settings(max_examples=25, phases=[Phase.generate])
@given(admissible)
def test_lemmas_states_stay_positive_and_v_never_rises(changes):
    result = run("godjo2023", np.arange(40), **changes)
    assert min(result[name].min() for name in godjo.STATES) > -1e-8
    assert np.diff(result["V"]).max() < 1e-8


@given(admissible)
def test_v_falls_as_equation_25_says(changes):
    p = Values(**godjo.MODEL.values(changes))
    k2, k3, k5, k6, k8, k9 = godjo.products(p)
    a, k1, k4, k7 = p.alpha, p.k1, p.k4, p.k7
    returned = a * (k4 * k7 + k2 * k7 + k2 * k5) + k3 * k4 * k7 + k2 * (k5 * (k8 + k9) + k6 * k7)
    expected = p.k_h * (p.k0 / (k1 * k4 * k7) * returned - 1) * p.X0
    slope = godjo.weights(p) @ godjo.rates(0.0, godjo.initial(p), p)
    assert slope == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(
    ("changes", "condition"),
    [({"k_d": 0}, 18), ({"k_d": 0.4}, 18), ({"k4": 1}, 19), ({"f3": 1}, 20), ({"k0": 1}, 21)],
)
def test_each_condition_is_checked(changes, condition):
    with pytest.raises(InputError, match=f"Condition {condition} fails"):
        run("godjo2023", [1], **changes)
