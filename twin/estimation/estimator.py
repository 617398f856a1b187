"""From observations to estimates, forecasts and advice, for one batch."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from twin.errors import InputError
from twin.estimation import bands, checks, forecasting, remedies
from twin.estimation.drive import Drive, Driver, Spell, joined
from twin.estimation.ensemble import Ensemble
from twin.estimation.filtering import Filter, Posterior, Span
from twin.estimation.forecasting import OUTLOOK_TIMES, SUFFIXES, Outlook, Premises
from twin.estimation.gauges import SAMPLED, Tally, after_update, first_tally, gauges_of, tallied
from twin.estimation.loading import feedstock_of, load, potential_of
from twin.estimation.operations import pieces
from twin.estimation.results import COLUMNS, SOUR_PH, Assessment, Forecast, Remedy, Scenario
from twin.model.constants import Array
from twin.model.outputs import COLUMN, METHANE_FLOW, PH_IMMOBILE
from twin.model.states import SUBSTRATE, WATER
from twin.plant.actions import Action
from twin.plant.batch import Batch
from twin.plant.config import Reactor
from twin.plant.observations import Interval
from twin.plant.units import DAY, HOUR


class Pace(NamedTuple):
    until: float  # this age of the batch
    update: float  # the time between updates of the filter
    outlook: float  # and between renewals of the outlook, while its premises hold
    pairs: int  # of members in the outlook


# A young batch changes by the hour, an old one by the day.
PACES = (
    Pace(2 * DAY, 1 * HOUR, 3 * HOUR, 32),
    Pace(6 * DAY, 2 * HOUR, 6 * HOUR, 24),
    Pace(np.inf, 3 * HOUR, 12 * HOUR, 16),
)
# Relative errors that no sensor can reveal, such as that of the gas meter's calibration.
LEAST_ERROR = {"methane": 0.02, "methane_flow": 0.03, "gas_flow": 0.03}
HIGHEST = {"methane_fraction": 1.0, "ph_immobile": 14.0, "ph_tank": 14.0}
FORECAST_PAIRS, REMEDY_PAIRS = 40, 16
SPENT_BELOW = 0.005  # of the load's methane potential in a day, without `unload_below`
SOLUBLE = 100.0  # kg of sodium bicarbonate in a m3 of water
TEMPERATURE_BAND = {True: 0.5, False: 2.0}  # K to either side, by whether it is measured

_UNCHANGED = Scenario()
_SHOWN = [name for name in COLUMNS if name in COLUMN]
_SHOWN_COLUMNS = [COLUMN[name] for name in _SHOWN]
_IS_FIELD = np.array([[True, COLUMNS[name].banded, COLUMNS[name].banded] for name in _SHOWN])
_FIELDS = np.array([[name + suffix for suffix in SUFFIXES] for name in _SHOWN])[_IS_FIELD].tolist()
_HIGHEST = np.array([[HIGHEST.get(name, np.inf)] for name in _SHOWN])
_VFA_BAND = ("vfa_immobile_low", "vfa_immobile", "vfa_immobile_high")
_LEAST_ERROR = np.array([LEAST_ERROR.get(name, 0.0) for name in COLUMN])


class Summary(NamedTuple):
    """What is reported from one update of the filter until the next."""

    values: Array  # of _FIELDS
    trends: Array  # their change per second
    assessment: Assessment


class Belief(NamedTuple):
    posterior: Posterior  # at the last update
    summary: Summary
    outlook: Outlook
    drive: Drive  # now
    spells: tuple[Spell, ...]  # since the last update
    tallies: Mapping[str, Tally]


class Estimator:
    def __init__(self, reactor: Reactor, batch: Batch) -> None:
        """Raises InputError for what cannot be modelled."""
        self._load = load(reactor, batch)
        self._start = batch.start.timestamp()
        self._end = self._start + batch.duration
        self._gauges = gauges_of(reactor, self._load)
        self._sampled = reactor.sensors_of(*SAMPLED)
        self._water = float(self._load.state[WATER:SUBSTRATE].sum())
        self._driver = Driver(reactor, self._load, self._start)
        self._filter = Filter(self._load, batch, self._gauges)
        self._ensemble = Ensemble(self._filter, self._driver, self._load.constants)
        potential = sum(potential_of(solid.mass, feedstock_of(solid)) for solid in batch.solids)
        self._unload_below = reactor.unload_below or SPENT_BELOW * potential

    def start(self) -> Belief:
        posterior, drive = self._filter.start(), self._driver.start()
        summary, outlook = self._summarise(posterior, drive), self._look_ahead(posterior, drive)
        tallies = {name: first_tally(gauge, self._start) for name, gauge in self._gauges.items()}
        return Belief(posterior, summary, outlook, drive, (), tallies)

    def advance(self, belief: Belief, interval: Interval) -> Belief:
        for piece in pieces(interval):
            drive, spell = self._driver.advance(belief.drive, piece.observations, piece.end)
            tallies = tallied(belief.tallies, piece.observations)
            belief = Belief(*belief[:3], drive, joined(belief.spells, spell), tallies)
            pace = _pace(piece.end - self._start)
            is_news = bool(piece.actions) or piece.end == self._start or self._has_sample(tallies)
            if is_news or self._is_due(belief.posterior.time, piece.end, pace.update):
                is_stale = is_news or self._is_due(belief.outlook.made, piece.end, pace.outlook)
                belief = self._update(belief, piece.actions, is_stale)
        return belief

    def describe(self, belief: Belief) -> dict[str, float]:
        """A value for every name in results.FIELDS."""
        summary, drive = belief.summary, belief.drive
        values = summary.values + summary.trends * (drive.time - belief.posterior.time)
        estimate = dict(zip(_FIELDS, values.tolist(), strict=True))
        coming, coming_low, coming_high = belief.outlook.methane_at(drive.time)
        margin = TEMPERATURE_BAND[drive.is_measured]
        estimate.update(
            methane_next_7d=coming,
            methane_next_7d_low=coming_low,
            methane_next_7d_high=coming_high,
            temperature=drive.temperature,
            temperature_low=drive.temperature - margin,
            temperature_high=drive.temperature + margin,
            pump_duty=drive.duty,
            souring_probability=belief.outlook.souring_probability,
            confidence=checks.confidence_of(*(estimate[name] for name in _VFA_BAND)),
        )
        return estimate

    def assess(self, belief: Belief) -> Assessment:
        return belief.summary.assessment

    def forecast(self, belief: Belief, scenario: Scenario = _UNCHANGED) -> Forecast:
        """Also right after `start`, for a load that is only planned."""
        if (scenario.bicarbonate or 0.0) > SOLUBLE * self._water:
            raise InputError(
                f"bicarbonate: all the water in this reactor dissolves no more than "
                f"{SOLUBLE * self._water:.3g} kg. Check the amount and its unit"
            )
        members = self._ensemble.draw(belief.posterior.bank, FORECAST_PAIRS, belief.spells)
        times = forecasting.forecast_times(self._start, belief.drive.time, self._end)
        course = self._ensemble.run(members, belief.drive, times, scenario)
        return forecasting.forecast_of(course, self._unload_below)

    def remedy(self, belief: Belief) -> Remedy:
        members = self._ensemble.draw(belief.posterior.bank, REMEDY_PAIRS, belief.spells)
        drive, estimate = belief.drive, self.describe(belief)
        is_sour = estimate["ph_immobile_low"] < SOUR_PH
        grace = remedies.TIME_TO_RECOVER if is_sour else 0.0

        def risk(scenario: Scenario) -> float:
            course = self._ensemble.run(members, drive, drive.time + OUTLOOK_TIMES, scenario)
            return course.souring_probability(after=drive.time + grace)

        has_pump, tank = self._load.stirring is None, estimate["water_tank"]
        heading_for, set_point = self._driver.heading_for(drive), self._driver.set_point
        means = remedies.Means(drive, has_pump, self._water, tank, heading_for, set_point)
        return remedies.find_remedy(means, risk, is_sour)

    def _is_due(self, last: float, now: float, period: float) -> bool:
        """Whether a new period of the batch has begun since `last`, give or take rounding."""
        return (now - self._start + 1e-3) // period > (last - self._start + 1e-3) // period

    def _has_sample(self, tallies: Mapping[str, Tally]) -> bool:
        """A lab result is worth an update of its own, but not each reading of a titrator."""
        samples = (tallies[name] for name in self._sampled)
        return any(tally.readings and tally.time - tally.moved > 3 * HOUR for tally in samples)

    def _update(self, belief: Belief, actions: tuple[Action, ...], is_stale: bool) -> Belief:
        drive, outlook = belief.drive, belief.outlook
        span = Span(drive.time, belief.spells, drive.temperature, belief.tallies, actions)
        posterior = self._filter.update(belief.posterior, span)
        summary = self._summarise(posterior, drive)
        if is_stale or not self._premises(posterior, drive).are_like(outlook.premises):
            outlook = self._look_ahead(posterior, drive)
        tallies = {
            name: after_update(self._gauges[name], tally, bool(actions))
            for name, tally in belief.tallies.items()
        }
        return Belief(posterior, summary, outlook, drive, (), tallies)

    def _summarise(self, posterior: Posterior, drive: Drive) -> Summary:
        weights, outputs = posterior.bank.weights, posterior.outputs
        deviations = np.hypot(posterior.deviations, _LEAST_ERROR * outputs)[:, _SHOWN_COLUMNS]
        values = bands.of_mixture(weights, outputs[:, _SHOWN_COLUMNS], deviations)

        # Until the next update, the values follow the model.
        period = _pace(drive.time - self._start + 1).update
        change = weights @ (self._ensemble.means_after(period, posterior.bank, drive) - outputs)
        values = np.minimum(values, _HIGHEST)
        trends = change[_SHOWN_COLUMNS, None].clip(-0.9 * values, _HIGHEST - values) / period
        low, middle, high = values[_SHOWN.index("vfa_immobile"), [1, 0, 2]].tolist()
        assessment = checks.assessment(
            (low, middle, high), posterior.records, self._gauges, posterior.recoveries
        )
        return Summary(values[_IS_FIELD], trends[_IS_FIELD], assessment)

    def _look_ahead(self, posterior: Posterior, drive: Drive) -> Outlook:
        members = self._ensemble.draw(posterior.bank, _pace(drive.time - self._start).pairs)
        course = self._ensemble.run(members, drive, drive.time + OUTLOOK_TIMES, _UNCHANGED)
        return forecasting.outlook_of(course, self._premises(posterior, drive))

    def _premises(self, posterior: Posterior, drive: Drive) -> Premises:
        outputs = (posterior.bank.weights @ posterior.outputs).tolist()
        ph, flow = outputs[PH_IMMOBILE], outputs[METHANE_FLOW]
        return Premises(ph, flow, self._driver.mean_flow(drive), self._driver.heading_for(drive))


def _pace(age: float) -> Pace:
    return next(pace for pace in PACES if age <= pace.until)
