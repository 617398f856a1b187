"""Draws members from the filter's estimate, and runs them into the future."""

from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from twin.estimation.bank import Bank
from twin.estimation.coordinates import MODEL
from twin.estimation.drive import Drive, Driver, Spell
from twin.estimation.filtering import Filter
from twin.estimation.operations import dose, draw
from twin.estimation.results import SOUR_PH, Scenario
from twin.estimation.uncertainty import Mode
from twin.model import states as s
from twin.model.constants import Array, Constants
from twin.model.integrator import LONGEST_STEP, TEMPERATURE, integrate
from twin.model.outputs import COLUMN, observe
from twin.plant.units import DAY, HOUR

PH_BLUR = 0.05  # the model's own error in pH, which also smooths the count of sour members
DRIFT_AHEAD = 2.0  # days of process noise that members get at the start, in place of all to come


class Members(NamedTuple):
    """The first few are the hypotheses' means, and have no weight in the ensemble."""

    amounts: Array
    weights: Array
    central: Array  # the weights of those first few


class Course(NamedTuple):
    times: Array
    outputs: Array  # by time, member and output
    members: Members

    def of(self, name: str) -> Array:
        """By time and member."""
        return self.outputs[:, :, COLUMN[name]]

    def souring_probability(self, after: float = -np.inf) -> float:
        lowest = self.of("ph_immobile")[self.times >= after].min(axis=0)
        chances = (1 + np.tanh((SOUR_PH - lowest) / (2 * PH_BLUR))) / 2
        return min(float(self.members.weights @ chances), 1.0)


class Ensemble:
    def __init__(self, filter_: Filter, driver: Driver, constants: Constants) -> None:
        self._filter, self._driver, self._constants = filter_, driver, constants

    def draw(self, bank: Bank, pairs: int, spells: tuple[Spell, ...] = ()) -> Members:
        """Opposite pairs from the same random numbers each time, carried through the `spells`."""
        owners = np.searchsorted(bank.weights.cumsum(), (np.arange(pairs) + 0.5) / pairs)
        owners = np.minimum(owners, len(bank.weights) - 1)
        chosen, owner_of = np.unique(owners, return_inverse=True)
        coordinates, means = self._filter.coordinates, bank.means[chosen][:, MODEL]
        stretch = coordinates.stretch(coordinates.amounts(means))
        drift = self._filter.drift([Mode.STEADY] * len(chosen), stretch)
        covariances = (bank.covariances[chosen] + DRIFT_AHEAD * drift)[:, MODEL, MODEL]
        roots = np.array([_root(covariance) for covariance in covariances])
        shifts = (roots[owner_of] @ _normals(pairs)[:, :, None])[:, :, 0]
        centres = means[owner_of]
        amounts = coordinates.amounts(np.vstack([means, centres + shifts, centres - shifts]))
        integrate(amounts, self._constants, np.array(spells).reshape(-1, 3), LONGEST_STEP)
        weights = np.concatenate([np.zeros(len(chosen)), np.full(2 * pairs, 0.5 / pairs)])
        return Members(amounts, weights, bank.weights[chosen] / bank.weights[chosen].sum())

    def run(self, members: Members, drive: Drive, times: Array, scenario: Scenario) -> Course:
        """The members at `times`, the first of which is `drive.time`."""
        amounts = members.amounts.copy()
        if scenario.replace_leachate:
            amounts[:, s.WATER + s.TANK] += draw(amounts, scenario.replace_leachate)
        if scenario.bicarbonate:
            dose(amounts, scenario.bicarbonate)
        hours = np.union1d(times, np.arange(times[-1], times[0], -HOUR))
        schedule = self._driver.plan(drive, hours, scenario)
        rows = np.searchsorted(hours, times).tolist()
        outputs = [observe(amounts, self._constants, drive.temperature)]
        for first, last in pairwise(rows):
            integrate(amounts, self._constants, schedule[first:last], LONGEST_STEP)
            outputs.append(observe(amounts, self._constants, schedule[last - 1, TEMPERATURE]))
        return Course(times, np.array(outputs), members)

    def means_after(self, seconds: float, bank: Bank, drive: Drive) -> Array:
        """The outputs of each hypothesis a short while on, with the pump at its mean flow."""
        amounts = self._filter.coordinates.amounts(bank.means)
        spell = Spell(seconds / DAY, self._driver.mean_flow(drive), drive.temperature)
        integrate(amounts, self._constants, np.array([spell]), LONGEST_STEP)
        return observe(amounts, self._constants, drive.temperature)


def _root(covariance: Array) -> Array:
    """A square root. Factors come first in it, so that each keeps its random number over time."""
    flipped = covariance[::-1, ::-1]
    try:
        lifted = flipped + np.diag(1e-9 * flipped.diagonal() + 1e-12)
        return np.linalg.cholesky(lifted).astype(float)[::-1]
    except np.linalg.LinAlgError:
        values, vectors = np.linalg.eigh(covariance)
        return vectors * np.sqrt(np.maximum(values, 0.0))


@cache
def _normals(pairs: int) -> Array:
    """Standard normal numbers, as free of chance correlations as so few can be."""
    left, _, right = np.linalg.svd(np.random.default_rng(0).normal(size=(pairs, s.STATES)), False)
    numbers = left @ right
    return numbers / np.sqrt((numbers**2).mean(axis=0))
