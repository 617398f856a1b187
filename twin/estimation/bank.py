"""Several Gaussian hypotheses with their weights, and how they are born, mixed and dropped.

One filter settles on one story. A bank holds rival stories until the readings decide between them.
"""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.polynomial.hermite_e import hermegauss

from twin.estimation import uncertainty
from twin.estimation.uncertainty import Mode
from twin.model.constants import Array

SPLIT_SHARE = 0.75  # of a split cause's variance lies between the hypotheses, the rest within each
NEGLIGIBLE = 1e-3  # weight
ALIKE = 1.2  # standard deviations in every coordinate


class Bank(NamedTuple):
    """The steady hypotheses come first, followed by one for each other mode."""

    weights: Array
    means: Array
    covariances: Array
    modes: tuple[Mode, ...]


def split(
    mean: Array, covariance: Array, splits: Sequence[tuple[Array, int]], modes: Sequence[Mode]
) -> Bank:
    """Narrower hypotheses on a Gauss-Hermite grid, together of this mean and covariance."""
    axes = []
    for direction, count in splits:
        covariance = covariance - SPLIT_SHARE * np.outer(direction, direction)
        nodes, weights = hermegauss(count)
        shifts = np.sqrt(SPLIT_SHARE) * np.outer(nodes, direction)
        axes.append(list(zip(shifts, weights / weights.sum(), strict=True)))
    grid = list(product(*axes))
    means = [mean + sum(shift for shift, _ in point) for point in grid] + [mean] * len(modes)
    shares = [np.prod([weight for _, weight in point]) for point in grid] + [1e-9] * len(modes)
    covariances = np.tile(covariance, (len(means), 1, 1))
    return Bank(
        np.array(shares), np.array(means), covariances, (Mode.STEADY,) * len(grid) + tuple(modes)
    )


def reweighed(weights: Array, log_likelihoods: Array) -> Array:
    weights = weights * np.exp(log_likelihoods - log_likelihoods.max()) + 1e-12
    return weights / weights.sum()


def mixed(bank: Bank, days: float) -> Bank:
    """Let weight flow between the modes for some `days`, as in an interacting multiple model.

    A steady hypothesis that has lost its weight, or has become like a better one, joins that one.
    """
    steady = bank.modes.count(Mode.STEADY)
    onsets = np.array([uncertainty.ONSET[mode] for mode in bank.modes[steady:]]) * days
    returning = min(uncertainty.RETURN * days, 0.5)
    flows = np.diag(np.where(np.arange(len(bank.modes)) < steady, 1 - onsets.sum(), 1 - returning))
    flows[steady:, :steady] = onsets[:, None]
    flows[bank.weights[:steady].argmax(), steady:] = returning
    kept = list(range(len(bank.modes)))
    if redundant := _redundant(bank, steady):
        loser, heir = redundant
        flows[heir] += flows[loser]
        kept.remove(loser)
    return _merged(bank, flows[kept] * bank.weights, tuple(bank.modes[k] for k in kept))


def _redundant(bank: Bank, steady: int) -> tuple[int, int] | None:
    if steady == 1:
        return None
    weights, means = bank.weights[:steady], bank.means[:steady]
    variances = bank.covariances[:steady].diagonal(axis1=1, axis2=2) + 1e-12
    distances = ((means[:, None] - means) ** 2 / (variances[:, None] + variances)).max(axis=2)
    np.fill_diagonal(distances, np.inf)
    loser = int(weights.argmin())
    if weights[loser] > NEGLIGIBLE * weights.sum():
        if distances.min() > ALIKE**2 / 2:
            return None
        loser = int(distances.min(axis=1).argmin())
    return loser, int(distances[loser].argmin())


def _merged(bank: Bank, flows: Array, modes: tuple[Mode, ...]) -> Bank:
    """Each row of `flows` is the weight that one new hypothesis takes from each old one."""
    weights = flows.sum(axis=1)
    shares = flows / weights[:, None]
    means = shares @ bank.means
    apart = bank.means - means[:, None]
    count, size = bank.means.shape
    covariances = (shares @ bank.covariances.reshape(count, -1)).reshape(-1, size, size)
    covariances += (apart.mT * shares[:, None]) @ apart
    return Bank(weights / weights.sum(), means, covariances, modes)
