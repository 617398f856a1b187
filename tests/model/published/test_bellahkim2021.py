import numpy as np
import pytest
from adepy.uniform.oneD import finite1
from scipy.special import j0, j1, jn_zeros

from tests.support.published import adm1_rates, run
from twin.model.published import adm1_chemistry as chemistry
from twin.model.published import bellahkim2021 as bellahkim
from twin.model.published.interface import Values

SOLUTES = ("S_SU", "S_BU", "S_PRO", "S_AC", "S_H2", "S_CH4", "S_IC", "S_IN")
STATES = (*SOLUTES, "S_GAS_H2", "S_GAS_CH4", "S_GAS_CO2")
TYPICAL = np.array([1, 0.5, 0.5, 1, 2e-6, 0.05, 0.09, 0.08, 1e-5, 1.6, 0.014])


def as_full_adm1(state, p):
    """The same digester for bsm2-python, which has ions as states, and decay."""
    liquid = chemistry.Liquid(*state[:8])
    ph, ammonia, free_co2 = chemistry.speciate(liquid, p.S_ions, p.T)
    ions = {
        "S_HBU": liquid.bu / (1 + 10 ** (4.82 - ph)),
        "S_HPRO": liquid.pro / (1 + 10 ** (4.88 - ph)),
        "S_HAC": liquid.ac / (1 + 10 ** (4.76 - ph)),
        "S_HCO3": liquid.IC - free_co2,
        "S_NH3": ammonia,
        "S_AN": -p.S_ions,
    }
    ours = {name.upper(): value for name, value in vars(p).items()}
    carbon = zip(("C_SU", "C_BU", "C_PRO", "C_AC", None, "C_CH4"), chemistry.CARBON, strict=True)
    return {
        "kelvin": p.T + 273.15,
        "state": dict(zip(STATES, state, strict=True))
        | {name: value for name, value in ours.items() if name.startswith("X_")}
        | ions,
        "parameters": {n: v for n, v in ours.items() if n.startswith(("K_M", "K_S", "Y_", "PH_"))}
        | {f"K_DEC_X{group}": 0 for group in ("SU", "C4", "PRO", "AC", "H2")}
        | {name: value for name, value in carbon if name}  # which it rounds to three digits
        | {"C_BAC": chemistry.BIOMASS_CARBON}
        # Its ions then change at their distance from equilibrium, as a share of the constant.
        | {"K_A_BCO2": 10**6.35, "K_A_BIN": 10**9.25, "K_A_BAC": 10**4.76},
    }


@pytest.mark.parametrize("celsius", range(25, 58, 3))
def test_rates_and_ph_agree_with_an_independent_adm1(celsius):
    # The two shape pH inhibition differently, so it is moved out of reach in both.
    no_ph = {f"pH_{end}_{g}": v for end, v in (("UL", 1), ("LL", 0)) for g in ("aa", "ac", "h2")}
    p = Values(**bellahkim.MODEL.values(no_ph | {"T": celsius}))
    state = TYPICAL * np.random.default_rng(celsius).uniform(0.5, 1.5, TYPICAL.size)
    ours = bellahkim.rates(0.0, np.append(state, np.zeros(4)), p)
    theirs = adm1_rates(**as_full_adm1(state, p))
    assert ours[: len(STATES)] == pytest.approx([theirs[name] for name in STATES], rel=1e-4)
    assert max(abs(theirs[ion]) for ion in ("S_HCO3", "S_NH3", "S_HAC")) < 1e-6


def test_ph_inhibition_is_that_of_table_15():
    factors = bellahkim.ph_inhibition(np.array([6, 6.5, 7, 8]), 7.0, 6.0)
    assert factors == pytest.approx([np.exp(-3), np.exp(-0.75), 1, 1])


def test_cod_and_carbon_are_conserved_while_sugar_becomes_methane():
    result = run("bellahkim2021", [0.5, 2, 10])
    solutes = np.array([result[f"S_{name}"] for name in chemistry.Liquid._fields[:6]])
    carbon = chemistry.CARBON @ solutes + result["S_IC"] + result["CO2"] + result["CH4"] / 64
    assert carbon + result["growth"] * 5 / 160 == pytest.approx(5 / 32 + 0.095)
    assert result["COD"] == pytest.approx(5)
    assert result["CH4"][-1] > 4


def test_an_overload_sours():
    result = run("bellahkim2021", [10], S_su=30)
    assert result["pH"][-1] < 5
    assert result["S_ac"][-1] > 3


DIFFUSIVITY = (0.2 * 0.3 + 0.8 * 0.6) * 86400 / 3e6  # m2/d


def left_in_a_long_cylinder(radius, day):
    """The share of an initial excess over the wall's temperature that is left."""
    roots = jn_zeros(0, 50)[:, np.newaxis]
    decay = np.exp(-DIFFUSIVITY * day * (roots / 0.195) ** 2)
    return (2 * j0(roots * radius / 0.195) / (roots * j1(roots)) * decay).sum(0)


@pytest.mark.parametrize("flow", [0, 0.1])
def test_warming_follows_the_product_of_the_radial_and_axial_solutions(flow):
    field = run("bellahkim2021-heat", [0.4], Q=0, T_top=37, U_z=flow, layers=40).profiles
    radius, depth = field.coordinates["radius"], field.coordinates["depth"]
    front = flow * 4.18 / 3 or 1e-9
    from_the_top = finite1(1, depth, 0.4, front, 0, 0.5, Dm=DIFFUSIVITY)
    expected = 37 - 22 * left_in_a_long_cylinder(radius, 0.4) * (1 - from_the_top)
    assert np.ptp(expected) > 10
    assert field.values["T"][:, -1] == pytest.approx(expected, abs=0.03)


def test_heat_of_reaction_gives_a_parabola_far_from_the_top():
    floor = run("bellahkim2021-heat", [20], Q=200, U_z=0, height=2, layers=8)["T_floor"][-1]
    assert floor - 37 == pytest.approx(200 * 0.195**2 / (4 * 0.54), rel=1e-3)
