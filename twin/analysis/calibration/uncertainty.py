"""How well the data fix each parameter, from the model linearised at the best fit."""

import numpy as np
from scipy.special import stdtrit

from twin.model.published.interface import Array

CONFIDENCE = 0.95
MIMICKED = 0.95  # the multiple correlation from which others can stand in for a parameter
_PART = 0.25  # of such a stand-in, from which a parameter is named
_FAINT_PRIOR = 1e-2  # keeps the matrices invertible, and says nothing within the bounds


def half_widths(jacobian: Array, residuals: Array, blocks: Array) -> Array:
    """Half the confidence interval of each parameter.

    The textbook formula takes errors to be independent, but a model misses for days on end. So
    the fit is also repeated, linearised, without each block of time in turn (a jackknife), and
    the wider of the two intervals holds.
    """
    points, parameters = jacobian.shape
    variance = max(residuals @ residuals / max(points - parameters, 1), 1e-12)
    information = jacobian.T @ jacobian + _FAINT_PRIOR * variance * np.eye(parameters)
    textbook = variance * np.diag(np.linalg.pinv(information, rtol=0, hermitian=True))

    shifts = []
    for block in np.unique(blocks):
        rows = jacobian[blocks == block]
        without = np.linalg.pinv(information - rows.T @ rows, rtol=0, hermitian=True)
        shifts.append(without @ rows.T @ residuals[blocks == block])
    jackknife = (len(shifts) - 1) * np.var(shifts, axis=0)
    freedom = max(min(len(shifts) - 1, points - parameters), 1)
    return stdtrit(freedom, (1 + CONFIDENCE) / 2) * np.sqrt(np.maximum(textbook, jackknife))


def stand_ins(jacobian: Array, index: int) -> tuple[float, list[int]]:
    """How closely the other parameters can mimic the effect of this one, and which do."""
    sizes = np.linalg.norm(jacobian, axis=0)
    others = [other for other in np.flatnonzero(sizes).tolist() if other != index]
    if not others or not sizes[index]:
        return 0.0, []
    effects, own = jacobian[:, others] / sizes[others], jacobian[:, index] / sizes[index]
    # The cut-off keeps two others that cancel each other from seeming to play a large part.
    parts = np.linalg.lstsq(effects, own, rcond=0.01)[0]
    named = [other for other, part in zip(others, parts, strict=True) if abs(part) >= _PART]
    return float(np.linalg.norm(effects @ parts)), named
