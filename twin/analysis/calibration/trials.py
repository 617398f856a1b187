"""One recorded batch against the model: what is fitted, and what is kept back to judge the fit."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from twin.analysis.calibration.criterion import Criterion
from twin.analysis.calibration.series import Series, coutu_series, sensor_series, usable_sensors
from twin.analysis.recording import Recording
from twin.errors import InputError
from twin.estimation.course import Course
from twin.model.published.interface import Array


class Comparison(NamedTuple):
    series: Series
    modelled: Array
    is_fitted: Array  # for each point

    @property
    def misses(self) -> Array:
        return self.modelled - self.series.measured

    @property
    def residuals(self) -> Array:
        return self.series.weights * self.misses


class Trial:
    """Of the batch's length, the first `fitted_share` is fitted. No `sensors` means all."""

    def __init__(
        self,
        recording: Recording,
        criterion: Criterion,
        sensors: Sequence[str],
        fitted_share: float,
    ) -> None:
        used = [name for name in usable_sensors(recording) if name in sensors or not sensors]
        if not used:
            wanted = ", ".join(sensors) or "gas or liquid"
            raise InputError(
                f"{recording.name}: there are no readings of {wanted} to compare the model with. "
                "Check the logs that go with this batch."
            )
        self.name, self.reactor = recording.name, recording.reactor
        self.days, self.fitted_days = recording.days, fitted_share * recording.days
        self._course = Course(recording.reactor, recording.batch, recording.intervals)
        self.parameters = self._course.parameters
        if criterion is Criterion.COUTU:
            self._series = coutu_series(recording, self._course, used)
        else:
            self._series = [
                sensor_series(recording, self._course, name, self.fitted_days) for name in used
            ]

    def compare(self, changes: Mapping[str, float]) -> list[Comparison]:
        outputs = self._course.run(changes)
        return [self._comparison(series, series.predict(outputs)) for series in self._series]

    def _comparison(self, series: Series, modelled: Array) -> Comparison:
        is_fitted = (series.days <= self.fitted_days) & (self.fitted_days > 0)
        if series.floats:
            offsets = series.measured - modelled
            modelled = modelled + (offsets[is_fitted] if is_fitted.any() else offsets).mean()
        return Comparison(series, modelled, is_fitted)
