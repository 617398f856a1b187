"""Flow and dispersion down a bed that is cut into layers of equal thickness."""

import numpy as np

from twin.model.published.interface import Array


def centres(length: float, layers: int) -> Array:
    return (np.arange(layers) + 0.5) * length / layers


def resolved(dispersion: float, velocity: float, spacing: float) -> float:
    """The dispersion, raised where it is so low that central differences would oscillate."""
    least = velocity * spacing / 2
    return dispersion if dispersion.real >= least.real else least


def transport(
    concentration: Array, inflow: Array | float, flow: float, dispersion: float, thickness: float
) -> Array:
    """The gain of each layer, per volume of bed. Layers are the last axis, from the top down.

    Leachate enters with the concentration `inflow` and leaves with that of the last layer.
    """
    above, below = concentration[..., :-1], concentration[..., 1:]
    mixing = resolved(dispersion, flow, thickness)
    between = flow * (above + below) / 2 - mixing * (below - above) / thickness
    entering = flow * np.asarray(inflow)[..., np.newaxis]
    leaving = flow * concentration[..., -1:]
    return -np.diff(np.concatenate([entering, between, leaving], axis=-1)) / thickness
