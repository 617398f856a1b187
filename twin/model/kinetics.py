"""Rate laws. Each takes floats, complex numbers or arrays, and can be called from compiled code."""

from typing import Any

from numba.extending import register_jitable

Number = Any  # a float, a complex number, or an array of either


@register_jitable
def first_order(rate_constant: Number, amount: Number) -> Number:
    """The rate of a process that takes the same share of `amount` in each unit of time."""
    return rate_constant * amount


@register_jitable
def monod(maximum: Number, substrate: Number, half_saturation: Number) -> Number:
    """A specific rate that levels off at `maximum` as substrate becomes plentiful."""
    return maximum * substrate / (half_saturation + substrate)


@register_jitable
def haldane(
    maximum: Number, substrate: Number, half_saturation: Number, inhibition: Number
) -> Number:
    """Monod's rate, falling again once the substrate nears the concentration `inhibition`."""
    return maximum * substrate / (half_saturation + substrate + substrate * substrate / inhibition)


@register_jitable
def contois(maximum: Number, substrate: Number, biomass: Number, half_saturation: Number) -> Number:
    """Monod's rate in the substrate per unit of biomass, as on a crowded surface."""
    return maximum * substrate / (half_saturation * biomass + substrate)
