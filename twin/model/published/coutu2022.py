"""Coutu et al. 2022, equations 22 to 35: three reactions in mobile and immobile water.

The states are amounts per litre of total water. A water's fraction times its concentration is
what equations 24 to 31 differentiate, and in this form their COD balance is exact.
"""

from collections.abc import Mapping

import numpy as np

from twin.errors import InputError
from twin.model.kinetics import first_order, haldane, monod
from twin.model.published.interface import POSITIVE, Array, Model, Parameter, Quantity, Values

SOURCE = "Coutu et al. 2022, Bioresource Technology Reports 17, 100961"
SOLUTES = ("S1", "S2", "X1", "X2")
COD = "g COD/L"

PARAMETERS = {
    "mu0": Parameter(0.04, "1/d", "Hydrolysis rate", "section 3.2"),
    "mu1_max": Parameter(29.998, "1/d", "Maximum rate of acidogenesis", "Table 6"),
    "mu2_max": Parameter(29.959, "1/d", "Maximum rate of methanogenesis", "Table 6"),
    "K_S1": Parameter(165.41, COD, "Saturation constant of acidogenesis", "Table 6", POSITIVE),
    "K_S2": Parameter(37.883, COD, "Saturation constant of methanogenesis", "Table 6", POSITIVE),
    "K_I": Parameter(1.5385, COD, "Inhibition constant of methanogenesis", "Table 6", POSITIVE),
    "Y_X1": Parameter(0.0928, "", "Yield of acidogens", "Table 6", upper=1),
    "Y_X2": Parameter(0.2376, "", "Yield of methanogens", "Table 6", upper=1),
    "alpha": Parameter(3.78e-2 * 1440, "1/d", "Exchange between the waters", "section 2.4"),
    "theta_m": Parameter(0.3208, "", "Mobile share of the water", "equation 34", 0.001, 0.999),
    "theta_fall": Parameter(1.02e-2, "1/d", "Daily fall of the mobile share", "equation 34"),
    "S0": Parameter(150.0, COD, "Initial solid substrate, per total water", "example"),
    "S2": Parameter(0.06, COD, "Initial VFA, per total water", "example"),
    "X1": Parameter(5.0, COD, "Initial acidogens, per total water", "example"),
    "X2": Parameter(5.0, COD, "Initial methanogens, per total water", "example"),
}

QUANTITIES = (
    Quantity("Solid substrate, methane and COD sum", COD, ("S0", "CH4", "COD")),
    Quantity("Methane flow", "g COD/L/d", ("CH4_flow",)),
    Quantity("Hydrolysed substrate", COD, ("S1_mobile", "S1_immobile")),
    Quantity("Volatile fatty acids", COD, ("S2_mobile", "S2_immobile", "VFA")),
    Quantity("Acidogens", COD, ("X1_mobile", "X1_immobile")),
    Quantity("Methanogens", COD, ("X2_mobile", "X2_immobile")),
)


def mobile_share(day: Array | float, p: Values) -> Array:
    return p.theta_m - p.theta_fall * day


def unpack(state: Array) -> tuple[Array, Array, Array, Array]:
    """Solid substrate, the SOLUTES in mobile water, those in immobile water, and methane."""
    return state[0], state[1:5], state[5:9], state[9]


def initial(p: Values) -> Array:
    return np.array([p.S0, 0.0, p.S2, p.X1, p.X2, 0.0, 0.0, 0.0, 0.0, 0.0])


def rates(day: Array | float, state: Array, p: Values) -> Array:
    solid, mobile, immobile, _ = unpack(state)
    theta = mobile_share(day, p)
    s1, s2, x1, x2 = mobile / theta
    hydrolysis = first_order(p.mu0, solid)
    acidogenesis = theta * monod(p.mu1_max, s1, p.K_S1) * x1
    methanogenesis = theta * haldane(p.mu2_max, s2, p.K_S2, p.K_I) * x2
    s1_in, s2_in, x1_in, x2_in = p.alpha * (mobile / theta - immobile / (1 - theta))
    return np.array(
        [
            -hydrolysis,
            -s1_in - acidogenesis,
            -s2_in + (1 - p.Y_X1) * acidogenesis - methanogenesis,
            -x1_in + p.Y_X1 * acidogenesis,
            -x2_in + p.Y_X2 * methanogenesis,
            s1_in + hydrolysis,
            s2_in,
            x1_in,
            x2_in,
            (1 - p.Y_X2) * methanogenesis,
        ]
    )


def outputs(days: Array, states: Array, p: Values) -> Mapping[str, Array]:
    solid, mobile, immobile, methane = unpack(states)
    *_, methane_flow = rates(days, states, p)
    theta = mobile_share(days, p)
    columns = {"S0": solid}
    for name, in_mobile, in_immobile in zip(SOLUTES, mobile, immobile, strict=True):
        columns[f"{name}_mobile"] = in_mobile / theta
        columns[f"{name}_immobile"] = in_immobile / (1 - theta)
    vfa = (mobile + immobile)[SOLUTES.index("S2")]
    return columns | {"CH4": methane, "CH4_flow": methane_flow, "VFA": vfa, "COD": states.sum(0)}


def check(p: Values, last_day: float) -> None:
    # The limit is quoted to two decimals, and the day that is quoted is refused too.
    limit = np.floor(100 * p.theta_m / p.theta_fall) / 100 if p.theta_fall else np.inf
    if last_day >= limit:
        raise InputError(
            f"In Coutu's model the mobile water runs out on day {limit:.2f} (equation 34), so "
            f"day {last_day:g} cannot be simulated. Ask for fewer days, lower theta_fall, or use "
            "the twin's own model."
        )


MODEL = Model(
    name="coutu2022",
    summary="Hydrolysis, acidogenesis and methanogenesis in mobile and immobile water",
    source=f"{SOURCE}, equations 22 to 35",
    parameters=PARAMETERS,
    quantities=QUANTITIES,
    key_parameters=("Y_X1", "Y_X2", "mu0", "mu1_max", "mu2_max", "K_S1", "K_S2", "K_I"),
    key_outputs=("CH4", "CH4_flow", "VFA"),
    initial=initial,
    rates=rates,
    outputs=outputs,
    check=check,
)
