import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from twin.model.chemistry import Solution, alkalinity, balance_protons, equilibria, net_charge

AT_25 = equilibria(25.0)


def ph(solution):
    return -math.log10(balance_protons(solution, AT_25))


@pytest.mark.parametrize(
    ("solution", "expected"),
    [
        (Solution(0.0, 0.0, 0.0, 0.0), 7.0),  # pure water
        (Solution(0.0, 0.0, 0.0, 0.1), 2.88),  # acetic acid
        (Solution(0.05, 0.0, 0.0, 0.1), 4.76),  # half of it neutralised
        (Solution(0.05, 0.0, 0.1, 0.0), 6.35),  # as much CO2 as bicarbonate
        (Solution(0.1, 0.0, 0.1, 0.0), 8.3),  # sodium bicarbonate
    ],
)
def test_textbook_solutions(solution, expected):
    assert ph(solution) == pytest.approx(expected, abs=0.01)


@given(st.floats(0, 0.6), st.floats(0, 1), st.floats(0, 0.6), st.floats(0, 0.8))
def test_the_charge_balances_even_where_vfa_exceeds_alkalinity(cations, share, carbon, vfa):
    solution = Solution(cations, share * cations, carbon, vfa)
    exact = brentq(lambda ph: net_charge(solution, AT_25, 10**-ph)[0], 0, 15)
    assert ph(solution) == pytest.approx(exact, abs=1e-4)


def test_alkalinity_counts_bicarbonate_and_a_third_of_the_acids():
    solution = Solution(0.15, 0.0, 0.11, 0.05)
    found = alkalinity(solution, AT_25, balance_protons(solution, AT_25))
    assert found == pytest.approx(0.1 + 0.365 * 0.05, rel=0.005)
