import numpy as np
import pytest

from tests.support.published import run


@pytest.mark.parametrize("preset", [None, "contois"])
def test_mass_is_conserved_without_decay(preset):
    result = run("liu2023", [1, 10, 28], preset, k_D=0, layers=10)
    assert result["G"][-1] > 10
    total = result["X"] + result["S"] + result["B"] + result["G"] / 0.55
    assert total == pytest.approx(50 + 0.5 + 0.5 + 0.2 * 5)


def test_uninhibited_hydrolysis_is_first_order():
    result = run("liu2023", [1, 10], K_f=1e6, layers=2)
    assert result["X"] == pytest.approx(50 * np.exp(-0.1 * result["day"]), 1e-6)


def test_contois_hydrolysis_follows_its_integral():
    still = {"rho_max": 0, "k_D": 0, "B_seed": 0, "K_f": 1e6, "layers": 2}
    result = run("liu2023", [1, 10], B=2, k_H=3, K_C=5, **still)
    integral = 5 * 2 * np.log(50 / result["X"]) + 50 - result["X"]
    assert integral == pytest.approx(3 * 2 * result["day"], abs=1e-5)


def test_recirculation_rescues_a_bed_that_is_seeded_only_at_its_bottom():
    standing, flushed = (run("liu2023", [28], B=0, q=q, layers=20)["G"][-1] for q in (0, 0.5))
    assert flushed > 1.5 * standing
