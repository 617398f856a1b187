"""One update of the bank of extended Kalman filters.

The model is linearised from the last update to now, the readings correct the state at the last
update, and the model runs again from there. So fast states always agree with the slow ones.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from twin.estimation import bank as banks
from twin.estimation import checks, kalman, uncertainty
from twin.estimation.bank import Bank
from twin.estimation.checks import Record
from twin.estimation.drive import Spell
from twin.estimation.gauges import SCALES, Gauge, Tally, variance_of
from twin.estimation.loading import Load
from twin.estimation.operations import apply
from twin.estimation.transform import decode, encode, slope
from twin.estimation.uncertainty import Cause, Mode, directions
from twin.model import states as s
from twin.model.constants import MOLAR_VOLUME, Array
from twin.model.integrator import LONGEST_STEP, integrate
from twin.model.outputs import COLUMN, observe
from twin.plant.actions import Action
from twin.plant.batch import Batch
from twin.plant.sensors import GAS_METERS, Measures
from twin.plant.units import DAY

NUDGE = 1e-3  # in a coordinate, for derivatives
TEMPERING = 0.5  # errors last from one update to the next, so each is less than new evidence
UNEXPLAINED_GAS = 0.015  # of a day's gas, in a day
PROBE_RUNAWAY = 0.3  # pH in a day, for a probe that is failing
FACTOR_LIMIT = 4.5  # in the logarithm of an estimated factor
WIDEST = 2.0  # relative standard deviation of any state

_NUDGES = np.vstack([np.zeros(s.STATES), NUDGE * np.eye(s.STATES)])
_MODEL = slice(s.STATES)


class Posterior(NamedTuple):
    """What the filter knows after an update."""

    time: float
    bank: Bank
    outputs: Array  # by hypothesis
    deviations: Array  # of those outputs
    records: Mapping[str, Record]
    recoveries: int


class _Linearised(NamedTuple):
    """The model over one span, by hypothesis. Derivatives are in the coordinates at its start."""

    transitions: Array
    outputs: Array
    sensitivities: Array


class Filter:
    def __init__(self, load: Load, batch: Batch, gauges: Mapping[str, Gauge]) -> None:
        self.scale = uncertainty.scales(load)
        self._load, self._batch, self._gauges = load, batch, gauges
        self._zeroed = [gauge for gauge in gauges.values() if gauge.zero is not None]
        self._size = s.STATES + len(self._zeroed)
        has_probe = any(gauge.measures is Measures.PH for gauge in gauges.values())
        self._modes = [m for m in uncertainty.ONSET if has_probe or m is not Mode.PROBE_DRIFTING]
        self._drift = np.array([self._drift_in(mode) for mode in Mode])
        unit = encode(np.ones(s.STATES), self.scale)[s.FIRST_FACTOR :]
        self._factor_range = unit - FACTOR_LIMIT, unit + FACTOR_LIMIT

    def start(self) -> Posterior:
        causes = uncertainty.at_loading(self._batch)
        mean = np.zeros(self._size)
        mean[_MODEL] = encode(self._load.state, self.scale)
        rows = self._padded(list(causes.values())) * self._per_relative(mean[None])
        covariance = rows.T @ rows
        for gauge in self._zeroed:
            if gauge.measures not in GAS_METERS:
                covariance[gauge.zero, gauge.zero] = gauge.noise.offset**2
        splits = [(rows[list(causes).index(name)], n) for name, n in uncertainty.SPLIT.items()]
        bank = banks.split(mean, covariance, splits, self._modes)
        outputs = observe(self.amounts(bank.means), self._load.constants, self._load.temperature)
        records = dict.fromkeys(self._gauges, Record())
        return Posterior(self._batch.start.timestamp(), bank, outputs, 0 * outputs, records, 0)

    def amounts(self, means: Array) -> Array:
        return decode(means[:, _MODEL], self.scale)

    def drifted(self, bank: Bank, days: float) -> Array:
        """The covariances with the process noise of some `days`."""
        stretch = self._per_relative(bank.means)
        noise = self._drift[list(bank.modes)] * (days * stretch[:, None]) * stretch[:, :, None]
        return bank.covariances + noise

    def update(
        self,
        prior: Posterior,
        end: float,
        spells: Sequence[Spell],
        temperature: float,
        tallies: Mapping[str, Tally],
        actions: Sequence[Action],
    ) -> Posterior:
        """Go through the `spells` up to `end`, learn from the `tallies`, then take the `actions`."""
        schedule = np.array(spells).reshape(-1, 3)
        constants, days = self._load.constants, (end - prior.time) / DAY

        def run(amounts: Array) -> None:
            integrate(amounts, constants, schedule, LONGEST_STEP)

        bank = banks.mixed(prior.bank, days) if days else prior.bank
        model = self._linearise(bank.means, run, temperature)
        before = observe(self.amounts(bank.means), constants, temperature)
        trend = (model.outputs - before) / (end - prior.time or math.inf)
        covariances = self.drifted(bank, days)
        self._add_unexplained_gas(covariances, bank.means, model.outputs, days)
        bank = bank._replace(covariances=covariances)
        bank, records, is_lost = self._learn(bank, model, trend, end, tallies, prior.records)

        bank = self._moved(bank, run, model.transitions, sensitivities := model.sensitivities)
        deviations = bank[1]
        bank = bank[0]
        if actions:

            def act(amounts: Array) -> None:
                for action in actions:
                    apply(amounts, action, constants)

            bank = self._moved(
                bank, act, self._linearise(bank.means, act, temperature).transitions, sensitivities
            )[0]
        outputs = observe(self.amounts(bank.means), constants, temperature)
        return Posterior(end, bank, outputs, deviations, records, prior.recoveries + is_lost)

    def _linearise(
        self, means: Array, change: Callable[[Array], None], temperature: float
    ) -> _Linearised:
        """By forward differences, with all nudged states run side by side."""
        amounts = self.amounts(means)
        nudged = amounts[:, None] + _NUDGES * slope(amounts, self.scale)[:, None]
        rows = nudged.reshape(-1, s.STATES)
        change(rows)
        outputs = observe(rows, self._load.constants, temperature).reshape(*nudged.shape[:2], -1)
        transitions = np.tile(np.eye(self._size), (len(means), 1, 1))
        per_amount = 1 / (NUDGE * slope(nudged[:, :1], self.scale))
        transitions[:, _MODEL, _MODEL] = ((nudged[:, 1:] - nudged[:, :1]) * per_amount).mT
        sensitivities = np.zeros((len(means), outputs.shape[2], self._size))
        sensitivities[:, :, _MODEL] = (outputs[:, 1:] - outputs[:, :1]).mT / NUDGE
        return _Linearised(transitions, outputs[:, 0], sensitivities)

    def _learn(
        self,
        bank: Bank,
        model: _Linearised,
        trend: Array,
        end: float,
        tallies: Mapping[str, Tally],
        records: Mapping[str, Record],
    ) -> tuple[Bank, Mapping[str, Record], bool]:
        means, covariances, records = bank.means.copy(), bank.covariances, dict(records)
        names, rows = [], []
        for name, tally in tallies.items():
            if not tally.readings:
                continue
            gauge = self._gauges[name]
            predicted = (model.outputs + trend * (tally.time - end)) @ gauge.weights
            jacobian = gauge.weights @ model.sensitivities
            variance = variance_of(gauge, tally, predicted, model.outputs)
            is_adrift = tally.is_adrift or (gauge.measures in SCALES and not records[name].used)
            if gauge.measures in GAS_METERS:
                flow = float(bank.weights @ trend @ gauge.weights) * DAY
                was_stalled = records[name].at_odds
                stalled = (was_stalled and tally.moved < tally.time - 3600) or checks.has_stalled(
                    tally, flow, math.sqrt(bank.weights @ variance)
                )
                records[name] = records[name]._replace(at_odds=stalled)
                is_adrift = is_adrift or stalled or was_stalled
            if gauge.zero is not None:
                if is_adrift:
                    means[:, gauge.zero] = (tally.value - predicted) / gauge.size
                    _anchor(
                        covariances, gauge.zero, -jacobian / gauge.size, variance / gauge.size**2
                    )
                    records[name] = records[name]._replace(used=records[name].used + 1)
                    continue
                predicted = predicted + gauge.size * means[:, gauge.zero]
                jacobian[:, gauge.zero] = gauge.size
            innovation = tally.value - predicted
            expected = (jacobian[:, None] @ covariances @ jacobian[:, :, None])[:, 0, 0] + variance
            scores = innovation / np.sqrt(expected)
            plausible = np.abs(scores) - np.log(bank.weights) / 2
            records[name] = checks.scored(records[name], float(scores[plausible.argmin()]))
            names.append(name)
            rows.append((innovation, jacobian, variance))
        records, is_lost = checks.verdict(records, self._gauges)
        if is_lost:
            lost = self._padded(uncertainty.LOST) * self._per_relative(means)[:, None]
            covariances = covariances + lost.mT @ lost
        used = [k for k, name in enumerate(names) if not records[name].at_odds]
        weights = bank.weights
        if used:
            innovations, jacobians, variances = (
                np.stack(column, axis=1) for column in zip(*[rows[k] for k in used], strict=True)
            )
            freedom = np.array([self._gauges[names[k]].noise.freedom for k in used])
            measurements = kalman.Measurements(innovations, jacobians, variances, freedom)
            correction = kalman.correct(covariances, measurements)
            means += correction.shifts
            covariances = correction.covariances
            weights = banks.reweighed(weights, TEMPERING * correction.log_likelihoods)
        factors = means[:, s.FIRST_FACTOR : s.STATES]
        np.clip(factors, *self._factor_range, out=factors)
        return Bank(weights, means, covariances, bank.modes), records, is_lost

    def _moved(
        self, bank: Bank, change: Callable[[Array], None], transitions: Array, sensitivities: Array
    ) -> tuple[Bank, Array]:
        deviations = np.sqrt(
            np.abs(((sensitivities @ bank.covariances) * sensitivities).sum(axis=2))
        )
        amounts, means = self.amounts(bank.means), bank.means.copy()
        change(amounts)
        means[:, _MODEL] = encode(amounts, self.scale)
        covariances = kalman.propagate(bank.covariances, transitions)
        spread = np.sqrt(np.abs(covariances.diagonal(axis1=1, axis2=2))) / self._per_relative(means)
        if spread[:, _MODEL].max() > WIDEST:
            shrink = WIDEST / np.maximum(spread, WIDEST)
            shrink[:, s.STATES :] = 1.0
            covariances *= shrink[:, None] * shrink[:, :, None]
        return Bank(bank.weights, means, covariances, bank.modes), deviations

    def _add_unexplained_gas(
        self, covariances: Array, means: Array, outputs: Array, days: float
    ) -> None:
        """Gas that the model has no cause for, about half of it methane."""
        gas = UNEXPLAINED_GAS * (
            outputs[:, COLUMN["gas_flow"]] / 2 + outputs[:, COLUMN["methane_flow"]]
        )
        both = slice(s.METHANE, s.VENTED + 1)
        rows = gas[:, None] * (0.5, 1.0) / (MOLAR_VOLUME * self.scale[both])
        covariances[:, both, both] += days * rows[:, None] * rows[:, :, None]

    def _drift_in(self, mode: Mode) -> Array:
        """The covariance of a day's relative changes."""
        rows = self._padded([*uncertainty.DRIFT.values(), *uncertainty.FURTHER_DRIFT.get(mode, ())])
        drift = rows.T @ rows
        for gauge in self._zeroed:
            is_failing = mode is Mode.PROBE_DRIFTING and gauge.measures is Measures.PH
            drift[gauge.zero, gauge.zero] = (
                PROBE_RUNAWAY if is_failing else gauge.noise.drift
            ) ** 2
        return drift

    def _padded(self, causes: Sequence[Cause]) -> Array:
        return np.pad(directions(causes), ((0, 0), (0, len(self._zeroed))))

    def _per_relative(self, means: Array) -> Array:
        """The change in each coordinate for a relative change in its amount."""
        amounts, stretch = self.amounts(means), np.ones_like(means)
        stretch[:, _MODEL] = np.maximum(amounts / slope(amounts, self.scale), 1.0)
        return stretch


def _anchor(covariances: Array, zero: int, jacobians: Array, variances: Array) -> None:
    """Forget a sensor's zero and take it from one reading, which then says nothing of the bed."""
    shared = (covariances @ jacobians[:, :, None])[:, :, 0]
    covariances[:, zero], covariances[:, :, zero] = shared, shared
    covariances[:, zero, zero] = (shared * jacobians).sum(axis=1) + variances
