"""Godjo et al. 2023, system 16: four stages in a closed batch, where dead bacteria are substrate.

The paper lists no values, so every default is an example that meets its conditions 18 to 21.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from twin.errors import InputError
from twin.model.kinetics import monod
from twin.model.published.interface import POSITIVE, Array, Model, Parameter, Quantity, Values

STATES = ("X0", "S1", "X1", "Sv", "Xv", "S2", "X2", "Vg")

PARAMETERS = {
    "k_h": Parameter(0.15, "1/d", "Hydrolysis rate", "example"),
    "k_d": Parameter(0.02, "1/d", "Death rate of bacteria", "example"),
    "alpha": Parameter(1.0, "", "Share of dead bacteria that is substrate", "system 16", upper=1),
    "mu_m1": Parameter(1.2, "1/d", "Maximum growth of acidogens", "example"),
    "mu_mv": Parameter(0.6, "1/d", "Maximum growth of acetogens", "example"),
    "mu_m2": Parameter(0.4, "1/d", "Maximum growth of methanogens", "example"),
    "K_S1": Parameter(2.0, "g/L", "Saturation constant of acidogens", "example", POSITIVE),
    "K_Sv": Parameter(1.0, "g/L", "Saturation constant of acetogens", "example", POSITIVE),
    "K_S2": Parameter(0.5, "g/L", "Saturation constant of methanogens", "example", POSITIVE),
    "k0": Parameter(0.9, "", "Yield of hydrolysis", "example", POSITIVE),
    "k1": Parameter(10.0, "", "Substrate used per acidogen grown", "example"),
    "k4": Parameter(15.0, "", "Substrate used per acetogen grown", "example"),
    "k7": Parameter(20.0, "", "Substrate used per methanogen grown", "example"),
    "f2": Parameter(0.8, "", "Share of acidogenesis that gives Sv", "example"),
    "f3": Parameter(0.85, "", "Share of acetogenesis that gives S2", "example"),
    "f4": Parameter(0.4, "", "Share of methanogenesis that gives methane", "example"),
    "X0": Parameter(50.0, "g/L", "Initial slowly degradable substrate", "example"),
    "S1": Parameter(2.0, "g/L", "Initial easily degradable substrate", "example"),
    "X1": Parameter(0.3, "g/L", "Initial acidogens", "example"),
    "Sv": Parameter(0.0, "g/L", "Initial fatty acids and alcohols", "example"),
    "Xv": Parameter(0.2, "g/L", "Initial acetogens", "example"),
    "S2": Parameter(0.0, "g/L", "Initial acetate and hydrogen", "example"),
    "X2": Parameter(0.2, "g/L", "Initial methanogens", "example"),
}


class Products(NamedTuple):
    """What each stage makes per unit of bacteria grown: relations 10 to 15."""

    k2: float
    k3: float
    k5: float
    k6: float
    k8: float
    k9: float


def products(p: Values) -> Products:
    return Products(
        k2=p.f2 * (p.k1 - 1),
        k3=(1 - p.f2) * (p.k1 - 1),
        k5=p.f3 * (p.k4 - 1),
        k6=(1 - p.f3) * (p.k4 - 1),
        k8=(1 - p.f4) * (p.k7 - 1),
        k9=p.f4 * (p.k7 - 1),
    )


def weights(p: Values) -> Array:
    """The weight of each of the STATES in the function V of equation 24."""
    k = products(p)
    of_s2 = (p.alpha + k.k8 + k.k9) / p.k7
    of_sv = (p.alpha + k.k6 + k.k5 * of_s2) / p.k4
    of_s1 = (p.alpha + k.k3 + k.k2 * of_sv) / p.k1
    return np.array([1.0, of_s1, p.alpha, of_sv, p.alpha, of_s2, p.alpha, 1.0])


def initial(p: Values) -> Array:
    return np.array([p.X0, p.S1, p.X1, p.Sv, p.Xv, p.S2, p.X2, 0.0])


def rates(day: float, state: Array, p: Values) -> Array:
    x0, s1, x1, sv, xv, s2, x2, _ = state
    # A group that was never there must not grow out of the solver's rounding errors.
    x1, xv, x2 = x1 * bool(p.X1), xv * bool(p.Xv), x2 * bool(p.X2)
    k = products(p)
    acidogenesis = monod(p.mu_m1, s1, p.K_S1) * x1
    acetogenesis = monod(p.mu_mv, sv, p.K_Sv) * xv
    methanogenesis = monod(p.mu_m2, s2, p.K_S2) * x2
    return np.array(
        [
            -p.k_h * x0 + p.alpha * p.k_d * (x1 + xv + x2),
            p.k0 * p.k_h * x0 - p.k1 * acidogenesis,
            acidogenesis - p.k_d * x1,
            k.k2 * acidogenesis - p.k4 * acetogenesis,
            acetogenesis - p.k_d * xv,
            k.k5 * acetogenesis - p.k7 * methanogenesis,
            methanogenesis - p.k_d * x2,
            k.k3 * acidogenesis + k.k6 * acetogenesis + (k.k8 + k.k9) * methanogenesis,
        ]
    )


def outputs(days: Array, states: Array, p: Values) -> Mapping[str, Array]:
    return dict(zip(STATES, states, strict=True)) | {"V": weights(p) @ states}


def check(p: Values, last_day: float) -> None:
    if not 0 < p.k_d < min(p.mu_m1, p.mu_mv, p.mu_m2):
        raise InputError("Condition 18 fails: keep k_d above 0 and below mu_m1, mu_mv and mu_m2.")
    if min(p.k1, p.k4, p.k7) <= 1:
        raise InputError("Condition 19 fails: keep k1, k4 and k7 above 1.")
    if not all(0 < share < 1 for share in (p.f2, p.f3, p.f4)):
        raise InputError("Condition 20 fails: keep f2, f3 and f4 between 0 and 1, both excluded.")
    most = 1 / weights(p)[STATES.index("S1")]
    if p.k0 >= round(most, 12):
        raise InputError(f"Condition 21 fails, so mass could be created: keep k0 below {most:.4g}.")


MODEL = Model(
    name="godjo2023",
    summary="Hydrolysis, acidogenesis, acetogenesis and methanogenesis in a closed batch",
    source="Godjo et al. 2023, International Journal of Current Research 15, 23556, system 16",
    parameters=PARAMETERS,
    quantities=(
        Quantity("Solids, biogas and the function V", "g/L", ("X0", "Vg", "V")),
        Quantity("Dissolved substrates", "g/L", ("S1", "Sv", "S2")),
        Quantity("Bacteria", "g/L", ("X1", "Xv", "X2")),
    ),
    key_parameters=("k_h", "k_d", "k0", "mu_m1", "mu_mv", "mu_m2", "K_S1", "K_Sv", "K_S2"),
    key_outputs=("Vg", "S2"),
    initial=initial,
    rates=rates,
    outputs=outputs,
    check=check,
)
