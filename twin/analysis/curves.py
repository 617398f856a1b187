"""The usual curves of cumulative gas, fitted by least squares and compared by AIC."""

from collections.abc import Callable, Mapping
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.special import expit

from twin.errors import InputError
from twin.model.published.interface import Array

FEWEST_POINTS = 7  # the corrected AIC of four parameters and a variance needs as many


def first_order(days: Array, potential: float, rate: float) -> Array:
    return -potential * np.expm1(-rate * days)


def dual_pool(
    days: Array, potential: float, fast_share: float, fast_rate: float, slow_rate: float
) -> Array:
    fast = first_order(days, fast_share, fast_rate)
    return potential * (fast + first_order(days, 1 - fast_share, slow_rate))


def gompertz(days: Array, potential: float, peak_flow: float, lag: float) -> Array:
    exponent = np.e * peak_flow / potential * (lag - days) + 1
    return potential * np.exp(-np.exp(np.minimum(exponent, 700)))


def logistic(days: Array, potential: float, peak_flow: float, lag: float) -> Array:
    return potential * expit(4 * peak_flow / potential * (days - lag) - 2)


class Term(NamedTuple):
    """A parameter, for a record scaled to a length of 1 and a height of 1."""

    gas_power: int  # of its unit
    day_power: int
    starts: tuple[float, ...]
    lower: float
    upper: float


TERMS = {
    "potential": Term(1, 0, (1.1,), 1e-3, 20),
    "rate": Term(0, -1, (1, 10), 1e-3, 1e4),
    "fast_share": Term(0, 0, (0.2, 0.8), 0, 1),
    "fast_rate": Term(0, -1, (5, 50), 1e-3, 1e4),
    "slow_rate": Term(0, -1, (1,), 1e-3, 1e4),
    "peak_flow": Term(1, -1, (1.5, 6), 1e-3, 1e4),
    "lag": Term(0, 1, (0.02, 0.4), -1, 1),
}
CURVES: Mapping[str, tuple[Callable[..., Array], tuple[str, ...]]] = {
    "first_order": (first_order, ("potential", "rate")),
    "dual_pool": (dual_pool, ("potential", "fast_share", "fast_rate", "slow_rate")),
    "gompertz": (gompertz, ("potential", "peak_flow", "lag")),
    "logistic": (logistic, ("potential", "peak_flow", "lag")),
}


class CurveFit(NamedTuple):
    name: str
    parameters: dict[str, float]
    rmse: float
    r_squared: float
    aic: float  # with the correction for few points

    def at(self, days: Array) -> Array:
        curve, _ = CURVES[self.name]
        return curve(np.asarray(days, dtype=float), **self.parameters)


def fit_curves(days: Array, gas: Array) -> list[CurveFit]:
    """Every curve, the one with the lowest AIC first."""
    if days.ndim != 1 or days.shape != gas.shape or not np.isfinite([days, gas]).all():
        raise InputError("Give one finite amount of gas for each day.")
    if (points := np.unique(days).size) < FEWEST_POINTS:
        raise InputError(f"The record has {points} points. Give at least {FEWEST_POINTS}.")
    if days.min() < 0:
        raise InputError("The record has negative days. Count them from the start of the batch.")
    if gas.max() <= 0 or np.ptp(gas) == 0:
        raise InputError("The record shows no gas. Give the total since the start of the batch.")
    return sorted((_fit(name, days, gas) for name in CURVES), key=lambda fit: fit.aic)


def unit_of_term(name: str, gas_unit: str) -> str:
    term = TERMS[name]
    above = gas_unit if term.gas_power else "d" if term.day_power > 0 else ""
    return f"{above or 1}/d" if term.day_power < 0 else above


def _fit(name: str, days: Array, gas: Array) -> CurveFit:
    curve, names = CURVES[name]
    terms = [TERMS[term] for term in names]
    length, height = days.max(), gas.max()
    bounds = [term.lower for term in terms], [term.upper for term in terms]
    trials = (
        least_squares(lambda x: curve(days / length, *x) - gas / height, start, bounds=bounds)
        for start in product(*(term.starts for term in terms))
    )
    best = min(trials, key=lambda trial: trial.cost)
    parameters = {
        name: float(value * height**term.gas_power * length**term.day_power)
        for name, term, value in zip(names, terms, best.x, strict=True)
    }
    # Below the optimiser's precision, fewer parameters decide rather than rounding errors.
    variance = max(np.mean(best.fun**2), 1e-12) * height**2
    n, k = days.size, len(names) + 1
    aic = n * np.log(variance) + 2 * k * n / (n - k - 1)
    fit_share = 1 - variance / gas.var()
    return CurveFit(name, _fast_first(parameters), *map(float, (variance**0.5, fit_share, aic)))


def _fast_first(p: dict[str, float]) -> dict[str, float]:
    """The optimiser is free to swap the two pools."""
    if "fast_rate" not in p or p["fast_rate"] >= p["slow_rate"]:
        return p
    rates = {"fast_rate": p["slow_rate"], "slow_rate": p["fast_rate"]}
    return p | rates | {"fast_share": 1 - p["fast_share"]}
