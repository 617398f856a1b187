"""Sets a filter that has lost track on its feet again."""

import numpy as np

from twin.estimation import uncertainty
from twin.estimation.bank import Bank
from twin.estimation.coordinates import MODEL, Coordinates, encode
from twin.model import states as s
from twin.model.constants import ACETIC_ACID, Array, Constants
from twin.model.kinetics import monod

LEAST_LEFT = 0.05  # of the acids and of the inorganic carbon in a place
_WATER, _VFA, _CARBON = (slice(first, first + 3) for first in (s.WATER, s.VFA, s.CARBON))


def recovered(
    bank: Bank, coordinates: Coordinates, constants: Constants, missing_vfa: Array | None
) -> Bank:
    """Far less sure of everything, and with the VFA in g/L that samples show it to be missing.

    No linear correction leads from a trace of acid to grams of it, so that is put in directly.
    """
    amounts, means = coordinates.amounts(bank.means), bank.means.copy()
    if missing_vfa is not None:
        _add_acid(amounts, constants, missing_vfa)
        means[:, MODEL] = encode(amounts, coordinates.scale)
    rows = coordinates.directions(uncertainty.LOST) * coordinates.stretch(amounts)[:, None]
    return bank._replace(means=means, covariances=bank.covariances + rows.mT @ rows)


def uncorrelated(covariances: Array) -> Array:
    return np.abs(covariances) * np.eye(covariances.shape[1])


def _add_acid(amounts: Array, constants: Constants, concentrations: Array) -> None:
    """The acid has driven out its bicarbonate, and the methanogens give as much gas as before."""
    saturation = constants["methanogen_saturation"] * amounts[:, s.AFFINITY]
    before = monod(1.0, amounts[:, s.VFA] / amounts[:, s.WATER], saturation)
    acid = concentrations[:, None] * amounts[:, _WATER] / ACETIC_ACID
    for species, change in ((_VFA, acid * constants["vfa_cod"]), (_CARBON, -acid)):
        held = amounts[:, species]
        amounts[:, species] = np.maximum(held + change, LEAST_LEFT * held)
    after = monod(1.0, amounts[:, s.VFA] / amounts[:, s.WATER], saturation)
    amounts[:, s.ACTIVITY] *= before / after
