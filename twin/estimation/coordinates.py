"""The filter's coordinates, in which no correction can make an amount negative.

An amount x has the coordinate u with x = scale * softplus(u). Well under its scale that is a
logarithm, which suits growth and rates. Well above, it is linear, which keeps balances exact.
After the model's states come the offsets of sensors, which are their own coordinates.
"""

from collections.abc import Iterable

import numpy as np

from twin.estimation.uncertainty import Cause
from twin.model import states as s
from twin.model.constants import Array

MODEL = slice(s.STATES)
# Concentrations, in the units of the states. Whatever is not listed here stays logarithmic.
LINEAR_ABOVE = {s.WATER: 0.2, s.SUBSTRATE: 3.0, s.VFA: 1.0, s.CARBON: 0.01, s.CATIONS: 0.01}
GAS_LINEAR_ABOVE = 0.01  # of what the gas space holds


def encode(amounts: Array, scale: Array) -> Array:
    ratio = np.maximum(amounts / scale, 1e-30)
    return ratio + np.log(-np.expm1(-ratio))


def decode(coordinates: Array, scale: Array) -> Array:
    softplus = np.maximum(coordinates, 0.0) + np.log1p(np.exp(-np.abs(coordinates)))
    return scale * np.maximum(softplus, 1e-30)


def slope(amounts: Array, scale: Array) -> Array:
    """Of an amount in its coordinate."""
    return -scale * np.expm1(-np.maximum(amounts / scale, 1e-30))


class Coordinates:
    """Those of one batch. Arrays have a row for each hypothesis."""

    def __init__(self, loaded: Array, offsets: int) -> None:
        water = loaded[s.WATER : s.SUBSTRATE]
        self.size = s.STATES + offsets
        self.scale = np.full(s.STATES, 1e3)
        self.scale[: s.WETNESS] = 1e6 * water.sum()
        for species, concentration in LINEAR_ABOVE.items():
            self.scale[species : species + 3] = concentration * water
        self.scale[s.GAS_METHANE : s.VENTED + 1] = GAS_LINEAR_ABOVE * loaded[s.GAS_AIR]

    def amounts(self, means: Array) -> Array:
        return decode(means[:, MODEL], self.scale)

    def stretch(self, amounts: Array) -> Array:
        """The change in each coordinate for a relative change in its amount."""
        stretch = np.ones((len(amounts), self.size))
        stretch[:, MODEL] = amounts / slope(amounts, self.scale)
        return stretch

    def directions(self, causes: Iterable[Cause]) -> Array:
        """A row for each cause: the relative change of every state at one standard deviation."""
        causes = list(causes)
        rows = np.zeros((len(causes), self.size))
        for row, cause in zip(rows, causes, strict=True):
            row[list(cause.states)] = cause.deviation
        return rows
