"""From observations to estimates, forecasts and advice, for one batch."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from twin.estimation import bands, checks, forecasting, remedies
from twin.estimation.drive import Drive, Driver, Spell, joined
from twin.estimation.ensemble import SOUR_PH, Ensemble
from twin.estimation.filtering import Filter, Posterior
from twin.estimation.forecasting import OUTLOOK_TIMES, SUFFIXES, Outlook
from twin.estimation.gauges import SAMPLED, SCALES, Tally, gauges_of, tallied
from twin.estimation.loading import feedstock_of, load, potential_of
from twin.estimation.operations import pieces
from twin.estimation.results import COLUMNS, Assessment, Forecast, Remedy, Scenario
from twin.model.constants import Array
from twin.model.outputs import COLUMN
from twin.plant.batch import Batch
from twin.plant.config import Reactor
from twin.plant.observations import Interval
from twin.plant.sensors import GAS_METERS
from twin.plant.units import DAY, HOUR

# A young batch changes by the hour. By the batch's age: how often the filter is updated, and how
# often the outlook is renewed.
PACE = ((2 * DAY, 1 * HOUR, 2 * HOUR), (6 * DAY, 2 * HOUR, 4 * HOUR), (np.inf, 2 * HOUR, 12 * HOUR))
OUTLOOK_PAIRS, FORECAST_PAIRS = 16, 40
SPENT_BELOW = 0.005  # of the load's methane potential in a day, without `unload_below`
TIME_TO_RECOVER = 2 * DAY  # that a remedy is given in a bed that is sour already
TEMPERATURE_BAND = {True: 0.5, False: 2.0}  # K to either side, by whether it is measured

_UNCHANGED = Scenario()
_SHOWN = [name for name in COLUMNS if name in COLUMN]
_SHOWN_COLUMNS = [COLUMN[name] for name in _SHOWN]
_IS_FIELD = np.array([[True, COLUMNS[name].banded, COLUMNS[name].banded] for name in _SHOWN])
_FIELDS = np.array([[name + suffix for suffix in SUFFIXES] for name in _SHOWN])[_IS_FIELD].tolist()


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
        self._driver = Driver(reactor, self._load, self._start)
        self._filter = Filter(self._load, batch, self._gauges)
        self._ensemble = Ensemble(self._filter, self._driver, self._load.constants)
        potential = sum(potential_of(solid.mass, feedstock_of(solid)) for solid in batch.solids)
        self._unload_below = reactor.unload_below or SPENT_BELOW * potential

    def start(self) -> Belief:
        drive, tallies = self._driver.start(), dict.fromkeys(self._gauges, Tally())
        posterior = self._filter.update(
            self._filter.start(), self._start, (), drive.temperature, tallies, ()
        )
        summary = self._summarise(posterior, None)
        return Belief(posterior, summary, self._look_ahead(posterior, drive), drive, (), tallies)

    def advance(self, belief: Belief, interval: Interval) -> Belief:
        for piece in pieces(interval):
            drive, spell = self._driver.advance(belief.drive, piece.observations, piece.end)
            tallies = tallied(belief.tallies, piece.observations, self._start)
            belief = Belief(*belief[:3], drive, joined(belief.spells, spell), tallies)
            between_updates, between_outlooks = _pace(piece.end - self._start)
            is_news = bool(piece.actions) or piece.end == self._start
            is_news = is_news or any(self._is_sample(name, belief) for name in self._sampled)
            if is_news or self._is_due(belief.posterior.time, piece.end, between_updates):
                is_stale = self._is_due(belief.outlook.made, piece.end, between_outlooks)
                belief = self._update(belief, piece, is_news or is_stale)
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
            confidence=checks.confidence_of(*_vfa_band(estimate)),
        )
        return estimate

    def assess(self, belief: Belief) -> Assessment:
        return belief.summary.assessment

    def forecast(self, belief: Belief, scenario: Scenario = _UNCHANGED) -> Forecast:
        members = self._ensemble.draw(belief.posterior.bank, FORECAST_PAIRS, belief.spells)
        times = forecasting.forecast_times(self._start, belief.drive.time, self._end)
        course = self._ensemble.run(members, belief.drive, times, scenario)
        return forecasting.forecast_of(course, self._unload_below)

    def remedy(self, belief: Belief) -> Remedy:
        members = self._ensemble.draw(belief.posterior.bank, OUTLOOK_PAIRS, belief.spells)
        drive, estimate = belief.drive, self.describe(belief)
        grace = TIME_TO_RECOVER if estimate["ph_immobile_low"] < SOUR_PH else 0.0

        def risk(scenario: Scenario) -> float:
            course = self._ensemble.run(members, drive, drive.time + OUTLOOK_TIMES, scenario)
            return course.souring_probability(after=drive.time + grace)

        tank = estimate["water_tank"]
        water = tank + estimate["water_mobile"] + estimate["water_immobile"]
        has_pump = self._load.stirring is None
        plant = remedies.Plant(drive, has_pump, water, tank, self._driver.set_point)
        return remedies.find_remedy(plant, risk)

    def _is_due(self, last: float, now: float, period: float) -> bool:
        return (now - self._start + 1e-3) // period > (last - self._start + 1e-3) // period

    def _is_sample(self, name: str, belief: Belief) -> bool:
        """A lab result is worth an update of its own, but not each reading of an online titrator."""
        return bool(belief.tallies[name].readings)

    def _update(self, belief: Belief, piece: Interval, renew_outlook: bool) -> Belief:
        drive, before = belief.drive, belief.posterior
        posterior = self._filter.update(
            before, piece.end, belief.spells, drive.temperature, belief.tallies, piece.actions
        )
        tallies = {}
        for name, tally in belief.tallies.items():
            measures = self._gauges[name].measures
            is_adrift = tally.is_adrift and not tally.readings
            if measures in GAS_METERS:
                tallies[name] = tally._replace(readings=0, is_adrift=is_adrift)
            else:
                tallies[name] = Tally(
                    is_adrift=is_adrift or (bool(piece.actions) and measures in SCALES)
                )
        summary = self._summarise(posterior, None)
        has_changed = abs(summary.values[_PH] - belief.summary.values[_PH]) > 0.05
        outlook = belief.outlook
        if renew_outlook or has_changed:
            outlook = self._look_ahead(posterior, drive)
        return Belief(posterior, summary, outlook, drive, (), tallies)

    def _summarise(self, posterior: Posterior, _: None) -> Summary:
        outputs = posterior.outputs[:, _SHOWN_COLUMNS]
        deviations = posterior.deviations[:, _SHOWN_COLUMNS]
        values = bands.of_mixture(posterior.bank.weights, outputs, deviations)[_IS_FIELD]
        band = _vfa_band(dict(zip(_FIELDS, values.tolist(), strict=True)))
        assessment = checks.assessment(band, posterior.records, self._gauges, posterior.recoveries)
        return Summary(values, 0 * values, assessment)

    def _look_ahead(self, posterior: Posterior, drive: Drive) -> Outlook:
        members = self._ensemble.draw(posterior.bank, OUTLOOK_PAIRS)
        course = self._ensemble.run(members, drive, drive.time + OUTLOOK_TIMES, _UNCHANGED)
        return forecasting.outlook_of(course)


_PH = _FIELDS.index("ph_immobile")


def _pace(age: float) -> tuple[float, float]:
    return next((update, outlook) for until, update, outlook in PACE if age <= until)


def _vfa_band(estimate: Mapping[str, float]) -> tuple[float, float, float]:
    return estimate["vfa_immobile_low"], estimate["vfa_immobile"], estimate["vfa_immobile_high"]
