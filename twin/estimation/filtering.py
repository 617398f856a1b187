"""One update of the bank of extended Kalman filters.

The model is linearised from the last update to now, the readings correct the state at the last
update, and the model runs again from there. So fast states always agree with the slow ones.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from twin.estimation import bank as banks
from twin.estimation import checks, kalman, uncertainty
from twin.estimation.bank import Bank
from twin.estimation.checks import Record
from twin.estimation.coordinates import MODEL, Coordinates, encode
from twin.estimation.drive import Spell
from twin.estimation.gauges import Gauge, Tally, crudeness
from twin.estimation.innovations import TOTALS, UNEXPLAINED, Innovation, Prediction, compare
from twin.estimation.linearisation import Change, Linearised, linearise
from twin.estimation.loading import Load
from twin.estimation.operations import apply
from twin.estimation.recovery import recovered, uncorrelated
from twin.estimation.uncertainty import Mode
from twin.model import states as s
from twin.model.constants import MOLAR_VOLUME, Array
from twin.model.integrator import LONGEST_STEP, integrate
from twin.model.outputs import GAS_FLOW, METHANE_FLOW, observe
from twin.plant.actions import Action
from twin.plant.batch import Batch
from twin.plant.sensors import Measures
from twin.plant.units import DAY

FACTOR_LIMIT = 4.5  # on the logarithm of an estimated factor
WIDEST = 2.0  # relative standard deviation of any state
LONGEST_STRIDE = 3.0  # relative change of any state in one correction

_FACTORS = slice(s.FIRST_FACTOR, s.STATES)


class Span(NamedTuple):
    """What has happened since the last update."""

    end: float
    spells: Sequence[Spell]
    temperature: float  # at the end
    tallies: Mapping[str, Tally]
    actions: Sequence[Action] = ()  # taken at the end


class Posterior(NamedTuple):
    """What the filter knows after an update."""

    time: float
    bank: Bank
    outputs: Array  # by hypothesis
    deviations: Array  # of those outputs
    records: Mapping[str, Record]
    recoveries: int


class Filter:
    def __init__(self, load: Load, batch: Batch, gauges: Mapping[str, Gauge]) -> None:
        self._load, self._batch, self._gauges = load, batch, gauges
        self._zeroed = [gauge for gauge in gauges.values() if gauge.zero is not None]
        self.coordinates = Coordinates(load.state, len(self._zeroed))
        self._drift = np.array([self._drift_in(mode) for mode in Mode])
        self._unit = encode(np.ones(s.STATES), self.coordinates.scale)[_FACTORS]

    def start(self) -> Posterior:
        state, coordinates = self._load.state, self.coordinates
        causes = uncertainty.at_loading(self._batch, state[s.COLONISATION])
        mean = np.zeros(coordinates.size)
        mean[MODEL] = encode(state, coordinates.scale)
        rows = coordinates.directions(causes.values()) * coordinates.stretch(state[None])
        covariance = rows.T @ rows
        for gauge in self._zeroed:
            covariance[gauge.zero, gauge.zero] = gauge.noise.offset**2
        splits = [(rows[list(causes).index(name)], n) for name, n in uncertainty.SPLIT.items()]
        has_probe = any(gauge.measures is Measures.PH for gauge in self._zeroed)
        modes = [mode for mode in uncertainty.ONSET if has_probe or mode != Mode.PROBE_DRIFTING]
        bank = banks.split(mean, covariance, splits, modes)

        stay = self._change((), self._load.temperature)
        model = linearise(stay, coordinates.amounts(bank.means), coordinates)
        deviations = kalman.deviations(bank.covariances, model.sensitivities)
        records = dict.fromkeys(self._gauges, Record())
        return Posterior(self._batch.start.timestamp(), bank, model.outputs, deviations, records, 0)

    def update(self, prior: Posterior, span: Span) -> Posterior:
        try:
            with np.errstate(invalid="raise"):
                return self._update(prior, span)
        except (np.linalg.LinAlgError, FloatingPointError):
            # Absurd readings can leave covariances that rounding has made indefinite.
            bank = prior.bank._replace(covariances=uncorrelated(prior.bank.covariances))
            prior = prior._replace(bank=bank, recoveries=prior.recoveries + 1)
            return self._update(prior, span._replace(tallies={}))

    def _update(self, prior: Posterior, span: Span) -> Posterior:
        run = self._change(span.spells, span.temperature)
        mixed = banks.mixed(prior.bank, (span.end - prior.time) / DAY)
        bank, prediction = self._predict(mixed, run, prior.time, span)
        innovations, records = compare(bank, prediction, self._gauges, span.tallies, prior.records)
        records, lost_to = checks.verdict(records, self._gauges, self._probe_errors(bank))
        if lost_to:
            samples = [name for name in lost_to if self._gauges[name].measures is Measures.VFA]
            missing = innovations[samples[0]].value if samples else None
            mixed = recovered(mixed, self.coordinates, self._load.constants, missing)
            bank, prediction = self._predict(mixed, run, prior.time, span)
            innovations, _ = compare(bank, prediction, self._gauges, span.tallies, prior.records)
        believed = {name: row for name, row in innovations.items() if not records[name].at_odds}
        if believed:
            bank = self._corrected(bank, believed)

        bank, outputs, deviations = self._moved(bank, run, prediction.model)
        if span.actions:
            bank, outputs, deviations = self._acted(bank, span)
        recoveries = prior.recoveries + bool(lost_to)
        return Posterior(span.end, bank, outputs, deviations, records, recoveries)

    def drift(self, modes: Sequence[Mode], stretch: Array) -> Array:
        """The covariances of a day's process noise."""
        return self._drift[list(modes)] * stretch[:, None] * stretch[:, :, None]

    def _change(
        self, spells: Sequence[Spell], temperature: float, actions: Sequence[Action] = ()
    ) -> Change:
        schedule, constants = np.array(spells).reshape(-1, 3), self._load.constants

        def change(amounts: Array) -> Array:
            integrate(amounts, constants, schedule, LONGEST_STEP)
            for action in actions:
                apply(amounts, action, constants)
            return observe(amounts, constants, temperature)

        return change

    def _predict(
        self, bank: Bank, run: Change, start: float, span: Span
    ) -> tuple[Bank, Prediction]:
        """A copy of the bank with the span's process noise, and what it expects at the end."""
        seconds, amounts = span.end - start, self.coordinates.amounts(bank.means)
        model = linearise(run, amounts, self.coordinates)
        before = observe(amounts, self._load.constants, span.temperature)
        trends = (model.outputs - before) / (seconds or math.inf)

        noise = self.drift(bank.modes, self.coordinates.stretch(amounts))
        noise[:, TOTALS, TOTALS] += self._unexplained_gas(model.outputs)
        for gauge in self._zeroed:
            if gauge.noise.slip:
                slip = gauge.noise.slip * DAY * (trends @ gauge.weights) / gauge.size
                noise[:, gauge.zero, gauge.zero] += slip**2
        covariances = bank.covariances + seconds / DAY * noise
        noisy = Bank(bank.weights, bank.means.copy(), covariances, bank.modes)
        return noisy, Prediction(span.end, model, trends)

    def _unexplained_gas(self, outputs: Array) -> Array:
        """The covariance of a day's gas that the model has no cause for."""
        flow = outputs[:, GAS_FLOW] / 2 + outputs[:, METHANE_FLOW]
        gas = uncertainty.UNEXPLAINED_GAS * flow * crudeness(outputs) / MOLAR_VOLUME
        rows = gas[:, None] * UNEXPLAINED / self.coordinates.scale[TOTALS]
        return rows[:, None] * rows[:, :, None]

    def _corrected(self, bank: Bank, innovations: Mapping[str, Innovation]) -> Bank:
        columns = zip(*innovations.values(), strict=True)
        values, jacobians, variances = (np.array(column).swapaxes(0, 1) for column in columns)
        freedom = np.array([self._gauges[name].noise.freedom for name in innovations])
        measurements = kalman.Measurements(values, jacobians, variances, freedom)
        shifts, covariances, log_likelihoods = kalman.correct(bank.covariances, measurements)

        # A linear model says little of what lies far away, so a huge correction is cut short.
        stretch = self.coordinates.stretch(self.coordinates.amounts(bank.means))
        stride = np.abs(shifts / stretch)[:, : s.METHANE].max(axis=1, keepdims=True)
        means = bank.means + shifts * (LONGEST_STRIDE / np.maximum(stride, LONGEST_STRIDE))
        means[:, _FACTORS] = means[:, _FACTORS].clip(
            self._unit - FACTOR_LIMIT, self._unit + FACTOR_LIMIT
        )
        say = [self._gauges[name].noise.say for name in innovations]
        weights = banks.reweighed(bank.weights, log_likelihoods @ say)
        return Bank(weights, means, covariances, bank.modes)

    def _moved(self, bank: Bank, change: Change, model: Linearised) -> tuple[Bank, Array, Array]:
        """The bank after a change, with its outputs and their standard deviations."""
        amounts, means = self.coordinates.amounts(bank.means), bank.means.copy()
        outputs = change(amounts)
        means[:, MODEL] = encode(amounts, self.coordinates.scale)
        covariances = kalman.propagate(bank.covariances, model.transitions)
        spread = np.sqrt(np.abs(covariances.diagonal(axis1=1, axis2=2)))
        spread /= self.coordinates.stretch(amounts)
        spread[:, s.STATES :] = 0.0
        if spread.max() > WIDEST:
            shrink = WIDEST / np.maximum(spread, WIDEST)
            covariances *= shrink[:, None] * shrink[:, :, None]
        deviations = kalman.deviations(bank.covariances, model.sensitivities)
        return Bank(bank.weights, means, covariances, bank.modes), outputs, deviations

    def _acted(self, bank: Bank, span: Span) -> tuple[Bank, Array, Array]:
        """As `_moved`, for actions, whose amounts are never quite as recorded."""
        act = self._change((), span.temperature, span.actions)
        model = linearise(act, self.coordinates.amounts(bank.means), self.coordinates)
        after, outputs, deviations = self._moved(bank, act, model)
        amounts = self.coordinates.amounts(after.means)
        change = 1 - self.coordinates.amounts(bank.means) / amounts
        doubt = self.coordinates.stretch(amounts)[:, MODEL] * change.clip(-1, 1)
        doubt *= uncertainty.ACTION_ERROR
        after.covariances[:, MODEL, MODEL] += doubt[:, None] * doubt[:, :, None]
        return after, outputs, deviations

    def _probe_errors(self, bank: Bank) -> dict[str, float]:
        return {
            name: float(bank.weights @ bank.means[:, gauge.zero])
            for name, gauge in self._gauges.items()
            if gauge.measures is Measures.PH
        }

    def _drift_in(self, mode: Mode) -> Array:
        """The covariance of a day's relative changes."""
        causes = [*uncertainty.DRIFT.values(), *uncertainty.FURTHER_DRIFT.get(mode, ())]
        rows = self.coordinates.directions(causes)
        drift = rows.T @ rows
        for gauge in self._zeroed:
            is_failing = mode is Mode.PROBE_DRIFTING and gauge.measures is Measures.PH
            deviation = uncertainty.PROBE_RUNAWAY if is_failing else gauge.noise.drift
            drift[gauge.zero, gauge.zero] = deviation**2
        return drift
