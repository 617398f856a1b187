"""Derivatives of the model, by forward differences with all nudged states run side by side."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from twin.estimation.coordinates import MODEL, Coordinates, slope
from twin.model import states as s
from twin.model.constants import Array

NUDGE = 1e-3  # in a coordinate
_NUDGES = np.vstack([np.zeros(s.STATES), NUDGE * np.eye(s.STATES)])

Change = Callable[[Array], Array]  # alters rows of amounts in place, and returns their outputs


class Linearised(NamedTuple):
    """A change, by hypothesis. Derivatives are in the coordinates before it."""

    transitions: Array  # of the coordinates after it
    outputs: Array
    sensitivities: Array  # of the outputs


def linearise(change: Change, amounts: Array, coordinates: Coordinates) -> Linearised:
    count, size = len(amounts), coordinates.size
    nudged = amounts[:, None] + _NUDGES * slope(amounts, coordinates.scale)[:, None]
    outputs = change(nudged.reshape(-1, s.STATES)).reshape(count, len(_NUDGES), -1)

    transitions = np.zeros((count, size, size))
    transitions[:, s.STATES :, s.STATES :] = np.eye(size - s.STATES)
    per_amount = 1 / (NUDGE * slope(nudged[:, :1], coordinates.scale))
    transitions[:, MODEL, MODEL] = ((nudged[:, 1:] - nudged[:, :1]) * per_amount).mT
    sensitivities = np.zeros((count, outputs.shape[2], size))
    sensitivities[:, :, MODEL] = (outputs[:, 1:] - outputs[:, :1]).mT / NUDGE
    return Linearised(transitions, outputs[:, 0], sensitivities)
