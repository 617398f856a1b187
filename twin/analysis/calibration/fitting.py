"""The search for the best parameters, from several starts."""

from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import least_squares

from twin.analysis.calibration.criterion import Criterion
from twin.analysis.calibration.space import Axis
from twin.analysis.calibration.trials import Comparison, Trial
from twin.analysis.calibration.uncertainty import MIMICKED, half_widths, stand_ins
from twin.errors import InputError
from twin.model.published.interface import Array

# These are positions, on the scale from 0 to 1 between a parameter's bounds.
_SCATTER = 0.3  # of the further starts around the first
_DIFFERENCE = 1e-4
_AT_BOUND = 0.002
_UNDETERMINED = 0.25  # half an interval that is wider than this tells nothing

_PULL = 0.3  # crossing the whole range costs as much as missing one point by this many errors
_MOST_ITERATIONS = 60
_BLOCKS = 8  # into which the jackknife cuts each batch
_ROUNDED_WITHIN = 0.01  # g COD/L: absolute values have no derivative at zero
_AGREEMENT = 0.02  # of the criterion, between starts that found the same fit
_TOLD_APART = 0.1  # of its value: within this a parameter is known, whatever it resembles
_IDENTICAL = 0.9999


class Estimate(NamedTuple):
    name: str
    before: float
    value: float
    low: float
    high: float
    has_effect: bool
    is_determined: bool
    is_at_bound: bool
    confused_with: tuple[str, ...]


class Outcome(NamedTuple):
    """A batch as the model told it before and after."""

    trial: Trial
    before: list[Comparison]
    after: list[Comparison]


class Calibration(NamedTuple):
    criterion: Criterion
    estimates: list[Estimate]
    outcomes: list[Outcome]
    starts: int
    agreeing_starts: int
    has_converged: bool

    @property
    def values(self) -> dict[str, float]:
        return {estimate.name: estimate.value for estimate in self.estimates}

    def scores(self, fitted: bool) -> tuple[float, float] | None:
        """The criterion before and after, on the data that were fitted or on the others."""
        before = _residuals([c for o in self.outcomes for c in o.before], fitted)
        after = _residuals([c for o in self.outcomes for c in o.after], fitted)
        if not before.size:
            return None
        return _score(self.criterion, before), _score(self.criterion, after)


def calibrate(
    trials: Sequence[Trial],
    axes: Sequence[Axis],
    criterion: Criterion,
    starts: int,
    report: Callable[[float], None] = lambda share: None,
) -> Calibration:
    search = _Search([trial for trial in trials if trial.fitted_days], axes, criterion)
    found = []
    for number, start in enumerate(search.starts(starts)):
        found.append(search.descend(start, _portion(report, number, starts)))
        report(len(found) / starts)
    best = min(found, key=lambda descent: descent.cost)
    agreeing = sum(descent.cost <= (1 + _AGREEMENT) * best.cost + 1e-6 for descent in found)
    values = search.values(best.x)
    outcomes = [Outcome(trial, trial.compare({}), trial.compare(values)) for trial in trials]
    estimates = search.estimates(best.x)
    return Calibration(criterion, estimates, outcomes, starts, agreeing, best.success)


class _Search:
    def __init__(self, trials: Sequence[Trial], axes: Sequence[Axis], criterion: Criterion) -> None:
        self._trials, self._axes, self._criterion = trials, axes, criterion
        self._before = [trials[0].parameters[axis.name] for axis in axes]
        self._origin = np.array([*map(Axis.position, axes, self._before)])
        if (points := self.residuals(self._origin).size) < len(axes) + 2:
            raise InputError(
                f"{points} measurements are too few to fit {len(axes)} parameters. "
                "Give longer records or more sensors, or fit fewer parameters."
            )

    def values(self, position: Array) -> dict[str, float]:
        return {axis.name: axis.value(at) for axis, at in zip(self._axes, position, strict=True)}

    def residuals(self, position: Array) -> Array:
        values = self.values(position)
        return _residuals([c for trial in self._trials for c in trial.compare(values)], True)

    def starts(self, number: int) -> Iterator[Array]:
        """The present values, and then a Latin hypercube around them."""
        yield self._origin
        random = np.random.default_rng(0)
        strata = np.array([random.permutation(number - 1) for _ in self._axes]).T
        lowest, highest = (np.clip(self._origin + way * _SCATTER, 0, 1) for way in (-1, 1))
        for stratum in strata:
            yield lowest + (highest - lowest) * (stratum + random.random()) / (number - 1)

    def descend(self, start: Array, report: Callable[[float], None]) -> Any:
        """A faint pull keeps what the data do not fix where it was, instead of at a bound."""
        is_absolute = self._criterion is Criterion.COUTU
        pull = _ROUNDED_WITHIN if is_absolute else _PULL
        iterations = count(1)

        def objective(position: Array) -> Array:
            return np.append(self.residuals(position), pull * (position - self._origin))

        def slopes(position: Array) -> Array:
            report(1 - 0.9 ** next(iterations))
            return _jacobian(objective, position)

        return least_squares(
            objective,
            np.clip(start, _AT_BOUND / 2, 1 - _AT_BOUND / 2),
            slopes,
            bounds=(0, 1),
            loss="soft_l1" if is_absolute else "linear",
            f_scale=_ROUNDED_WITHIN,
            ftol=1e-5,
            xtol=1e-5,
            max_nfev=_MOST_ITERATIONS * (2 if is_absolute else 1),
        )

    def estimates(self, position: Array) -> list[Estimate]:
        jacobian = _jacobian(self.residuals, position)
        jacobian[:, np.linalg.norm(jacobian, axis=0) < 1e-6] = 0.0
        widths = half_widths(jacobian, self.residuals(position), self._blocks())
        if self._criterion is Criterion.COUTU:
            widths *= np.sqrt(np.pi / 2)  # as a median scatters more than a mean
        return [self._estimate(i, position[i], widths[i], jacobian) for i in range(position.size)]

    def _estimate(self, index: int, at: float, width: float, jacobian: Array) -> Estimate:
        axis = self._axes[index]
        value, low, high = axis.value(at), axis.value(at - width), axis.value(at + width)
        likeness, others = stand_ins(jacobian, index)
        is_vague = high - low > 2 * _TOLD_APART * value
        is_confused = likeness > _IDENTICAL or (likeness > MIMICKED and is_vague)
        return Estimate(
            axis.name,
            self._before[index],
            value,
            low,
            high,
            has_effect=bool(jacobian[:, index].any()),
            is_determined=bool(width * axis.reach < _UNDETERMINED),
            is_at_bound=bool(min(at, 1 - at) < _AT_BOUND),
            confused_with=tuple(self._axes[other].name for other in others if is_confused),
        )

    def _blocks(self) -> Array:
        """For each residual, the number of its stretch of time."""
        return np.concatenate(
            [
                _BLOCKS * number + np.ceil(_BLOCKS * days / trial.fitted_days).clip(1, _BLOCKS)
                for number, trial in enumerate(self._trials)
                for days in (c.series.days[c.is_fitted] for c in trial.compare({}))
            ]
        )


def _jacobian(function: Callable[[Array], Array], position: Array) -> Array:
    """By one-sided differences that stay within the bounds."""
    here = function(position)
    steps = np.diag(np.where(position < 0.5, _DIFFERENCE, -_DIFFERENCE))
    return np.column_stack([(function(position + step) - here) / step.sum() for step in steps])


def _portion(report: Callable[[float], None], number: int, of: int) -> Callable[[float], None]:
    return lambda share: report((number + share) / of)


def _residuals(comparisons: Sequence[Comparison], fitted: bool) -> Array:
    return np.concatenate([c.residuals[c.is_fitted == fitted] for c in comparisons])


def _score(criterion: Criterion, residuals: Array) -> float:
    return float(np.sum(np.abs(residuals) if criterion is Criterion.COUTU else residuals**2))
