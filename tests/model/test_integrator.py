"""The compiled model: its balances, its accuracy, and that it holds at any size and age."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from tests.support.beds import LOADS, Bed, derivative
from twin.estimation.loading import load
from twin.model import states as s
from twin.model.constants import METHANE_COD
from twin.model.integrator import LONGEST_STEP, integrate
from twin.model.outputs import COLUMN, observe
from twin.model.parameters import PARAMETERS

ORGANIC = [*range(s.SUBSTRATE, s.CARBON), s.SOLIDS_FAST, s.SOLIDS_SLOW]
GAS_SPACE = slice(s.GAS_METHANE, s.GAS_AIR + 1)


def loaded(name, **parameters):
    bed = Bed(name, (), parameters=parameters)
    return load(bed.reactor, bed.batch)


def run(start, schedule, step=LONGEST_STEP):
    states = start.state[None].copy()
    integrate(states, start.constants, np.array(schedule, dtype=float), step)
    return states[0]


def balances(x, start):
    """COD, carbon and water. CO2 that has left is all vented gas that was not methane or air."""
    organic, methane = x[ORGANIC].sum(), x[s.METHANE]
    carbon_per_cod = (1 + start.constants["co2_yield"][0] * x[s.CO2_YIELD]) / METHANE_COD
    gaseous = x[s.VENTED] + x[GAS_SPACE].sum() - start.state[s.GAS_AIR]
    carbon = organic * carbon_per_cod + x[s.CARBON : s.CATIONS].sum() + gaseous
    return organic + METHANE_COD * methane, carbon, x[s.WATER : s.SUBSTRATE].sum()


def operation(start, days):
    """Pulses of the pump, a cold start, and three days without pump or heating."""
    flow = start.constants["pump_flow"][0] / 5
    for hour in range(24 * days):
        has_failed = 120 <= hour < 192
        pumped = start.stirring or flow * (hour % 2) * (not has_failed)
        yield 1 / 24, pumped, 20 if has_failed else min(15 + hour / 3, 37)


@pytest.mark.parametrize("name", LOADS)
def test_a_hundred_days_conserve_cod_carbon_and_water(name):
    start = loaded(name)
    end = run(start, list(operation(start, 100)))
    assert balances(end, start) == pytest.approx(balances(start.state, start), rel=1e-10)
    assert (end >= 0).all()
    assert end[s.WATER + s.MOBILE] > 0.001 * end[s.WATER + s.IMMOBILE]


@pytest.mark.parametrize("name", ["bottle", "pilot", "box"])
def test_a_healthy_batch_gives_its_methane_potential_in_the_end(name):
    start = loaded(name)
    end = run(start, [(100, start.stirring or start.constants["pump_flow"][0] / 10, 37)])
    potential = start.constants["loaded_solids"][0] / 1.05
    assert end[s.METHANE] * METHANE_COD == pytest.approx(potential, rel=0.1)
    assert 7 < observe(end[None], start.constants, 37.0)[0, COLUMN["ph_immobile"]] < 8


@given(
    st.sampled_from(list(LOADS)),
    st.fixed_dictionaries({n: st.floats(p.lower, p.upper) for n, p in PARAMETERS.items()}),
    st.floats(1, 75),
)
def test_any_allowed_parameters_keep_states_positive_and_balanced(name, parameters, temperature):
    start = loaded(name, **parameters)
    end = run(start, [(days, flow, temperature) for days, flow, _ in operation(start, 10)])
    assert (end >= 0).all()
    assert balances(end, start) == pytest.approx(balances(start.state, start), rel=1e-9)
    assert np.isfinite(observe(end[None], start.constants, temperature)).all()


@pytest.fixture(scope="module")
def radau():
    """A box from its second day to its fourth, as the acid comes and goes."""
    start = loaded("box")
    start = start._replace(state=run(start, [(1, 70, 37)]))
    change = derivative(start.constants, 70.0, 37.0)
    exact = solve_ivp(change, (0, 2), start.state, "Radau", rtol=1e-9, atol=1e-12 * start.state)
    return start, exact.y[:, -1]


def error(radau, step):
    start, exact = radau
    return np.abs(run(start, [(2, 70, 37)], step) - exact) / (exact + 1e-3 * start.state)


def test_the_integrator_agrees_with_radau(radau):
    assert error(radau, 1e-4).max() < 1e-4
    assert error(radau, LONGEST_STEP)[[s.VFA, s.VFA + s.TANK, s.METHANE, s.VENTED]].max() < 0.02


def test_the_integrator_is_of_second_order(radau):
    coarse, fine = (np.median(error(radau, step)[: s.WETNESS]) for step in (4e-4, 2e-4))
    assert np.log2(coarse / fine) == pytest.approx(2, abs=0.25)


def test_states_run_side_by_side_as_each_would_alone():
    start = loaded("pilot")
    states = start.state * np.random.default_rng(1).uniform(0.8, 1.2, (19, s.STATES))
    alone = [run(start._replace(state=state), [(3, 0.05, 37)]) for state in states]
    integrate(states, start.constants, np.array([(3, 0.05, 37.0)]), LONGEST_STEP)
    np.testing.assert_allclose(states, alone, rtol=1e-4)


def test_without_the_pump_acid_stays_in_the_bed():
    start = loaded("pilot")
    pumped, still = (
        observe(run(start, [(2, flow, 37)])[None], start.constants, 37.0)[0] for flow in (0.1, 0)
    )
    assert still[COLUMN["vfa_immobile"]] > pumped[COLUMN["vfa_immobile"]]
    assert still[COLUMN["vfa_tank"]] < pumped[COLUMN["vfa_tank"]]
    assert still[COLUMN["water_mobile"]] < pumped[COLUMN["water_mobile"]]


def test_cold_slows_methanogens_more_than_acid_forms():
    start = loaded("box")
    warm, cold = (run(start, [(3, 70, temperature)]) for temperature in (37, 22))
    assert cold[s.METHANE] < 0.5 * warm[s.METHANE]
    assert cold[s.VFA] / cold[s.METHANE] > warm[s.VFA] / warm[s.METHANE]
