"""Acid-base equilibria and the solubility of CO2. Concentrations are in mol/L."""

import math
from typing import NamedTuple

from twin.model.compiler import equation
from twin.model.constants import KELVIN
from twin.model.lanes import Pack

ACID_CONSTANT = 10**-4.76  # of acetic acid; the other volatile acids are close
CARBONATE_CONSTANT = 10**-10.25
# Titrating to pH 5.0 turns this share of the acids' anions back into acid.
TITRATED_VFA = 1e-5 / (1e-5 + ACID_CONSTANT)


class Equilibria(NamedTuple):
    co2: float
    ammonium: float
    water: float
    henry: float  # mol/L of CO2 per bar


class Solution(NamedTuple):
    cations: Pack
    ammonia: Pack  # free or as ammonium; it is part of `cations`
    carbon: Pack
    vfa: Pack


@equation
def equilibria(temperature: float) -> Equilibria:
    """At `temperature` in °C, by van 't Hoff's equation with ADM1's enthalpies."""
    warming = (1 / (KELVIN + 25) - 1 / (KELVIN + temperature)) / 8.314
    return Equilibria(
        10**-6.35 * math.exp(7646 * warming),
        10**-9.25 * math.exp(51965 * warming),
        1e-14 * math.exp(55900 * warming),
        0.035 * math.exp(-19410 * warming),
    )


@equation
def vapour_pressure(temperature: float) -> float:
    """Of water at `temperature` in °C, in bar, as in ADM1."""
    return 0.0313 * math.exp(5290 * (1 / (KELVIN + 25) - 1 / (KELVIN + temperature)))


@equation
def net_charge(solution: Solution, k: Equilibria, protons: Pack) -> tuple[Pack, Pack]:
    """The solution's charge if it held `protons`, and the slope of that charge in ln(protons)."""
    inverse = 1 / protons
    acetate = ACID_CONSTANT / (ACID_CONSTANT + protons)
    ammonia = k.ammonium / (k.ammonium + protons)
    bicarbonate = k.co2 / (k.co2 + protons)
    carbonate = CARBONATE_CONSTANT / (CARBONATE_CONSTANT + protons)
    hydroxide = k.water * inverse
    anions = solution.vfa * acetate + solution.carbon * (bicarbonate + carbonate) + hydroxide
    buffering = (
        solution.vfa * acetate * (1 - acetate)
        + solution.ammonia * ammonia * (1 - ammonia)
        + solution.carbon * (bicarbonate * (1 - bicarbonate) + carbonate * (1 - carbonate))
    )
    charge = solution.cations - solution.ammonia * ammonia + protons - anions
    return charge, buffering + protons + hydroxide


@equation
def balance_protons(solution: Solution, k: Equilibria) -> Pack:
    """The concentration of protons that leaves no net charge, by Newton's method."""
    protons = _first_guess(solution, k)
    for _ in range(60):
        charge, slope = net_charge(solution, k, protons)
        protons *= (slope + max(-charge, 0.0)) / (slope + max(charge, 0.0))
        if abs(charge) < 0.002 * slope:  # the error that then remains is about its square
            break
    return protons


@equation
def _first_guess(solution: Solution, k: Equilibria) -> Pack:
    """The exact answer if bicarbonate and the acids were the only buffers."""
    cations, _, carbon, vfa = solution
    cations += 1e-6
    linear = k.co2 * (cations - carbon) + ACID_CONSTANT * (cations - vfa)
    constant = k.co2 * ACID_CONSTANT * min(cations - carbon - vfa, -0.005 * cations)
    return (math.sqrt(linear * linear - 4 * cations * constant) - linear) / (2 * cations)


@equation
def dissolved_co2(solution: Solution, k: Equilibria, protons: Pack) -> Pack:
    return solution.carbon * protons / (k.co2 + protons)


@equation
def alkalinity(solution: Solution, k: Equilibria, protons: Pack) -> Pack:
    """What a titration to pH 5.0 finds: the stronger bases, and part of the acids' anions."""
    anions = solution.vfa * ACID_CONSTANT / (ACID_CONSTANT + protons)
    return max(solution.cations - anions, 0.0) + TITRATED_VFA * solution.vfa
