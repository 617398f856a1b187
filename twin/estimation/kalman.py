"""The extended Kalman filter's algebra, for several hypotheses side by side."""

from typing import NamedTuple

import numpy as np
from filterpy.kalman import update as kalman_update

from twin.model.constants import Array


class Measurements(NamedTuple):
    """Arrays are by hypothesis, then by measurement."""

    innovations: Array  # measured less predicted
    jacobians: Array  # of the prediction, in the filter's coordinates
    variances: Array  # of the noise
    freedom: Array  # by measurement only: the degrees of freedom of its Student-t noise


class Correction(NamedTuple):
    shifts: Array  # of the means
    covariances: Array
    log_likelihoods: Array  # of each measurement, given those before it


def propagate(covariances: Array, transitions: Array) -> Array:
    moved = transitions @ covariances @ transitions.mT
    return (moved + moved.mT) / 2


def deviations(covariances: Array, sensitivities: Array) -> Array:
    """The standard deviations of outputs that have these `sensitivities` to the state."""
    return np.sqrt(np.abs(((sensitivities @ covariances) * sensitivities).sum(axis=2)))


def correct(covariances: Array, measurements: Measurements) -> Correction:
    """Kalman's update, in which a measurement far from its prediction counts as noisier."""
    innovations, jacobians, variances, freedom = measurements
    # In units of its noise, a gas total in Nm3 and a pH can share one well-conditioned matrix.
    noise = np.sqrt(variances)
    innovations, jacobians = innovations / noise, jacobians / noise[:, :, None]
    explained = jacobians @ covariances @ jacobians.mT
    expected = explained.diagonal(axis1=1, axis2=2) + 1
    scores = innovations / np.sqrt(expected)
    surprise = np.maximum((freedom + scores**2) / (freedom + 1), 1.0)
    identity = np.eye(len(freedom))
    noises = (1 + expected * (surprise - 1))[:, :, None] * identity

    origin = np.zeros(covariances.shape[1])
    updates = [
        kalman_update(origin, *arguments)
        for arguments in zip(covariances, innovations, noises, jacobians, strict=True)
    ]
    shifts, corrected = (np.array(arrays) for arrays in zip(*updates, strict=True))

    root = np.linalg.cholesky(explained + identity)
    whitened = np.linalg.solve(root, innovations[:, :, None])[:, :, 0]
    misfit = (freedom + 1) / 2 * np.log1p(whitened**2 / freedom)
    log_likelihoods = -(misfit + np.log(root.diagonal(axis1=1, axis2=2) * noise))
    return Correction(shifts, corrected, log_likelihoods)
