"""The median and the 90 % band of what the hypotheses say together."""

from statistics import NormalDist

import numpy as np

from twin.estimation.coordinates import decode, encode, slope
from twin.model.constants import Array

LEVELS = np.array([0.5, 0.05, 0.95])
_NODES = np.linspace(-2.7, 2.7, 19)
_NODE_WEIGHTS = np.array([NormalDist().pdf(node) for node in _NODES])


def quantiles(values: Array, weights: Array) -> Array:
    """LEVELS of weighted values along their last axis, which the levels replace."""
    order = values.argsort(axis=-1)
    ordered, shares = np.take_along_axis(values, order, -1), (weights / weights.sum())[order]
    reached = shares.cumsum(axis=-1) - shares / 2
    # One interpolation serves all rows, once each row's levels are lifted above the last row's.
    lift = 2.0 * np.arange(reached.size // len(weights)).reshape(*reached.shape[:-1], 1)
    wanted = np.clip(LEVELS, reached[..., :1], reached[..., -1:])
    return np.interp(wanted + lift, (reached + lift).ravel(), ordered.ravel())


def of_mixture(weights: Array, means: Array, deviations: Array) -> Array:
    """LEVELS for each column of positive `means` and `deviations`, whose rows are hypotheses."""
    scale = deviations + 0.1 * means + 1e-30  # a wide band is skewed so as to stay above zero
    spread = np.minimum(deviations / slope(means, scale), 1.5 + means / scale)
    nodes = encode(means, scale)[:, :, None] + spread[:, :, None] * _NODES
    values = decode(nodes, scale[:, :, None]).transpose(1, 0, 2).reshape(means.shape[1], -1)
    return quantiles(values, np.outer(weights, _NODE_WEIGHTS).ravel())
