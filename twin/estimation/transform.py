"""The filter's coordinates, in which no value can make an amount negative.

An amount x has the coordinate u with x = scale * softplus(u). Well under its scale that is a
logarithm, which suits growth and rates. Well above, it is linear, which keeps balances exact.
"""

import numpy as np

from twin.model.constants import Array


def encode(amounts: Array, scale: Array) -> Array:
    ratio = np.maximum(amounts / scale, 1e-30)
    return ratio + np.log(-np.expm1(-ratio))


def decode(coordinates: Array, scale: Array) -> Array:
    return scale * np.logaddexp(0.0, coordinates)


def slope(amounts: Array, scale: Array) -> Array:
    """Of an amount in its coordinate."""
    return -scale * np.expm1(-np.maximum(amounts / scale, 1e-30))
