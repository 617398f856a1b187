"""ADM1's acids, bases and gases, in its units: kg COD/m3 where there is COD, else kmol/m3; bar."""

from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq

from twin.model.published.interface import Array

GAS_CONSTANT = 0.083145  # bar m3/kmol/K
ATMOSPHERE = 1.013  # bar
KELVIN = 273.15

# kmol per kg COD. CARBON is for sugar, butyrate, propionate, acetate, hydrogen and methane.
CARBON = np.array([6 / 192, 4 / 160, 3 / 112, 2 / 64, 0.0, 1 / 64])
BIOMASS_CARBON = 5 / 160
BIOMASS_NITROGEN = 0.08 / 14

# For hydrogen, methane and carbon dioxide.
_PER_KMOL = np.array([16.0, 64.0, 1.0])
_HENRY = np.array([7.8e-4, 1.4e-3, 0.035])  # kmol/m3/bar at 25 °C
_HEAT_OF_SOLUTION = np.array([-4180.0, -14240.0, -19410.0])  # J/mol


class Liquid(NamedTuple):
    su: Any
    bu: Any
    pro: Any
    ac: Any
    h2: Any
    ch4: Any
    IC: Any
    IN: Any


class Species(NamedTuple):
    ph: Array
    ammonia: Array
    free_co2: Array


def _van_t_hoff(heat: Array | float, celsius: float) -> Array:
    """The factor on an equilibrium constant of 25 °C, for a heat of reaction in J/mol."""
    return np.exp(heat / (100 * GAS_CONSTANT) * (1 / (KELVIN + 25) - 1 / (KELVIN + celsius)))


def speciate(s: Liquid, strong_ions: float, celsius: float) -> Species:
    """The pH at which the charges balance, and the uncharged ammonia and CO2 at that pH."""
    k_water = 1e-14 * _van_t_hoff(55900.0, celsius)
    k_co2 = 10**-6.35 * _van_t_hoff(7646.0, celsius)
    k_ammonium = 10**-9.25 * _van_t_hoff(51965.0, celsius)
    constants = np.array([10**-4.82, 10**-4.88, 10**-4.76, k_co2, k_ammonium])
    acids = np.array([s.bu / 160, s.pro / 112, s.ac / 64, s.IC, s.IN])

    def charge(ph: float) -> Any:
        proton = 10**-ph
        dissociated = acids @ (constants / (constants + proton))
        return strong_ions + s.IN + proton - k_water / proton - dissociated

    root = brentq(lambda ph: charge(ph).real, -3, 18, xtol=1e-14)
    # A Newton step from the real root carries the imaginary part of a complex step into the pH.
    proton = 10**-root
    buffering = acids @ (constants * proton / (constants + proton) ** 2) + proton + k_water / proton
    ph = root + charge(root) / (np.log(10) * buffering.real)
    proton = 10**-ph
    return Species(ph, s.IN * k_ammonium / (k_ammonium + proton), s.IC * proton / (k_co2 + proton))


def pressures(gas: Array, celsius: float) -> Array:
    return (gas.T / _PER_KMOL).T * GAS_CONSTANT * (KELVIN + celsius)


def solubility(gas: Array, celsius: float) -> Array:
    """The dissolved gases that are in equilibrium with the gas space."""
    return _PER_KMOL * _HENRY * _van_t_hoff(_HEAT_OF_SOLUTION, celsius) * pressures(gas, celsius)


def outflow(gas: Array, conductance: float, celsius: float) -> Array:
    """m3/d at the pressure of the gas space. Nothing flows back in."""
    vapour = 0.0313 * _van_t_hoff(5290 * 100 * GAS_CONSTANT, celsius)
    excess = pressures(gas, celsius).sum(0) + vapour - ATMOSPHERE
    return conductance * np.where(excess.real > 0, excess, 0.0)
