"""Holds each sensor's readings against what the hypotheses predicted."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from twin.estimation import checks
from twin.estimation.bank import Bank
from twin.estimation.checks import Record
from twin.estimation.gauges import SCALES, Gauge, Tally, variance_of
from twin.estimation.linearisation import Linearised
from twin.model import states as s
from twin.model.constants import Array
from twin.plant.sensors import GAS_METERS
from twin.plant.units import DAY

TOTALS = slice(s.METHANE, s.VENTED + 1)
UNEXPLAINED = np.array([0.55, 1.0])  # how gas that the model has no cause for adds to them


class Prediction(NamedTuple):
    """The model's outputs at the `end` of a span."""

    end: float
    model: Linearised
    trends: Array  # their change per second during the span


class Innovation(NamedTuple):
    """One sensor's, by hypothesis."""

    value: Array  # measured less predicted
    jacobian: Array  # of the prediction
    variance: Array  # of the noise


def compare(
    bank: Bank,
    prediction: Prediction,
    gauges: Mapping[str, Gauge],
    tallies: Mapping[str, Tally],
    records: Mapping[str, Record],
) -> tuple[dict[str, Innovation], dict[str, Record]]:
    """The innovations and the new records. Zeros and totals that are off get loosened in `bank`."""
    innovations, records = {}, dict(records)
    for name, tally in tallies.items():
        if not tally.readings:
            continue
        gauge, record = gauges[name], records[name]
        innovation = _innovation(bank, prediction, gauge, tally)
        is_adrift = tally.is_adrift or (gauge.measures in SCALES and not record.used)
        if gauge.measures in GAS_METERS:
            flow = float(bank.weights @ prediction.trends @ gauge.weights) * DAY
            noise = math.sqrt(bank.weights @ innovation.variance)
            is_stalled = checks.has_stalled(tally, record, flow, noise)
            is_adrift = is_adrift or is_stalled or record.at_odds
            record = record._replace(at_odds=is_stalled)
        if is_adrift and gauge.zero is not None:
            _anchor(bank, gauge.zero, innovation)
            records[name] = record._replace(used=record.used + 1)
        else:
            innovations[name] = innovation
            expected = _expected_variance(bank, innovation)
            records[name] = checks.scored(record, gauge, _score(bank, innovation.value, expected))
            if gauge.measures in GAS_METERS and not gauge.noise.slip:
                _admit_gas(bank, innovation, expected)
    return innovations, records


def _innovation(bank: Bank, prediction: Prediction, gauge: Gauge, tally: Tally) -> Innovation:
    end, model, trends = prediction
    predicted = (model.outputs + trends * (tally.time - end)) @ gauge.weights
    jacobian = gauge.weights @ model.sensitivities
    variance = variance_of(gauge, tally, predicted, model.outputs)
    if gauge.zero is not None:
        predicted += gauge.size * bank.means[:, gauge.zero]
        jacobian[:, gauge.zero] = gauge.size
    return Innovation(tally.value - predicted, jacobian, variance)


def _expected_variance(bank: Bank, innovation: Innovation) -> Array:
    _, jacobian, variance = innovation
    return (jacobian[:, None] @ bank.covariances @ jacobian[:, :, None])[:, 0, 0] + variance


def _admit_gas(bank: Bank, innovation: Innovation, expected: Array) -> None:
    """Gas far from what was expected has come all the same, and must be in the totals.

    Treated as an outlier, it would stay between the meter's total and the model's for good.
    """
    excess = (innovation.value / checks.FAR) ** 2 - expected
    if excess.max() > 0:
        shown = np.maximum(innovation.jacobian[:, TOTALS] @ UNEXPLAINED, 1e-30)
        variances = np.maximum(excess, 0.0) / shown**2
        spread = variances[:, None, None] * np.outer(UNEXPLAINED, UNEXPLAINED)
        bank.covariances[:, TOTALS, TOTALS] += spread


def _score(bank: Bank, values: Array, variances: Array) -> float:
    """The innovation in standard deviations, by the hypothesis that best accounts for it."""
    scores = values / np.sqrt(variances)
    return float(scores[(scores * scores - 2 * np.log(bank.weights)).argmin()])


def _anchor(bank: Bank, zero: int, innovation: Innovation) -> None:
    """Forget a sensor's zero and take it from this reading, which so says nothing of the bed."""
    size = innovation.jacobian[0, zero]
    dependence = -innovation.jacobian / size
    dependence[:, zero] = 0.0
    shared = (bank.covariances @ dependence[:, :, None])[:, :, 0]
    shared[:, zero] = (shared * dependence).sum(axis=1) + innovation.variance / size**2
    bank.means[:, zero] += innovation.value / size
    bank.covariances[:, zero] = bank.covariances[:, :, zero] = shared
