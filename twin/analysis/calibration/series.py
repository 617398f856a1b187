"""What a calibration compares: measured series, each with its weights and its model counterpart."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from twin.analysis.recording import Recording
from twin.errors import InputError
from twin.estimation.course import Course
from twin.estimation.signals import WATER_DENSITY, weights_of
from twin.model.constants import ACETIC_ACID, METHANE_COD, MOLAR_VOLUME
from twin.model.outputs import COLUMN
from twin.model.published.interface import Array
from twin.plant.sensors import GAS_METERS, Measures
from twin.plant.units import DAY, HOUR

SCALES = (Measures.TANK_MASS, Measures.TANK_LEVEL, Measures.BED_MASS)
GAS_SPAN = 12 * HOUR  # gas is compared as the mean flow in spans of this length
PULSED_SPAN = 6 * HOUR  # and scales as means over this, under a pump that runs in pulses
POINTS_A_DAY = 2  # however often a sensor reads, it weighs no more than this many readings
LONGEST_GAP = 2 * HOUR  # that a reading of gas flow can stand for
ACETIC_COD = 64.0  # g/mol
COUTU_WEIGHTS = {"methane": 0.5, "vfa": 0.5, "methane flow": 1.0}  # equation 37


class Error(NamedTuple):
    """How far a sound model and a sound sensor may differ."""

    unit: str
    absolute: float
    relative: float = 0.0


# For gas the absolute part is a share of the mean flow, and for scales of the loaded mass.
ERRORS = {
    **dict.fromkeys(GAS_METERS, Error("Nm3/d", 0.1, 0.1)),
    Measures.METHANE_FRACTION: Error("", 0.03),
    Measures.CO2_FRACTION: Error("", 0.03),
    Measures.PH: Error("", 0.15),
    Measures.VFA: Error("g/L", 0.2, 0.1),
    Measures.ALKALINITY: Error("g/L", 0.2, 0.05),
    Measures.TANK_MASS: Error("kg", 0.005),
    Measures.BED_MASS: Error("kg", 0.005),
    Measures.TANK_LEVEL: Error("m", 0.005),
}

Predict = Callable[[Array], Array]  # from the outputs of a run of the course


class Series(NamedTuple):
    name: str
    unit: str
    days: Array
    measured: Array
    weights: Array
    predict: Predict
    floats: bool = False  # its zero is arbitrary


class Gas(NamedTuple):
    """Amounts of gas, each of which passed from `since` to `time`."""

    since: Array
    time: Array
    measured: Array
    predict: Predict


def sensor_series(recording: Recording, course: Course, sensor: str, fitted_days: float) -> Series:
    """For weighted least squares: each difference counts in units of its expected error."""
    measures = recording.reactor.sensors[sensor].measures
    if measures in GAS_METERS:
        return _gas_flows(recording, course, sensor, fitted_days)
    if measures in SCALES:
        return _mean_weights(recording, course, sensor)
    unit, absolute, relative = ERRORS[measures]
    times, measured = _readings(recording, sensor)
    weights = _thinning(recording, times) / (absolute + relative * np.abs(measured))
    predict = _signal(recording, course, measures, times)
    return Series(sensor, unit, (times - recording.start) / DAY, measured, weights, predict)


def _gas_flows(recording: Recording, course: Course, sensor: str, fitted_days: float) -> Series:
    unit, absolute, relative = ERRORS[Measures.GAS_FLOW]
    gas = _gas(recording, course, sensor)
    days, summed = _spans(gas.time - recording.start, GAS_SPAN)
    lengths = summed(gas.time - gas.since) / DAY
    flow = summed(gas.measured) / lengths
    seen = flow[days <= fitted_days]  # what is held out must not reach the fit, even as a weight
    error = absolute * (np.abs(seen if seen.any() else flow).mean() or 1.0) + relative * np.abs(
        flow
    )
    weights = np.sqrt(np.minimum(lengths * DAY / GAS_SPAN, 1)) / error
    return Series(sensor, unit, days, flow, weights, lambda y: summed(gas.predict(y)) / lengths)


def _mean_weights(recording: Recording, course: Course, sensor: str) -> Series:
    """The model does not follow the water through a short pulse, so those are averaged out."""
    measures = recording.reactor.sensors[sensor].measures
    unit, share, _ = ERRORS[measures]
    error = share * sum(solid.mass for solid in recording.batch.solids)
    if measures is Measures.TANK_LEVEL:
        error /= WATER_DENSITY * (recording.reactor.tank_area or 1.0)
    times, measured = _readings(recording, sensor)
    span = HOUR if _mean_pulse(course) > HOUR else PULSED_SPAN
    days, summed = _spans(times - recording.start, span)
    counts, shown = summed(np.ones(times.size)), _signal(recording, course, measures, times)
    weights = _thinning(recording, days) * np.sqrt(counts / counts.max()) / error
    means = summed(measured) / counts
    return Series(sensor, unit, days, means, weights, lambda y: summed(shown(y)) / counts, True)


def _mean_pulse(course: Course) -> float:
    """For how many seconds on end the model's pump runs."""
    runs = course.pumped[1:] > 0
    starts = int(np.count_nonzero(np.diff(runs.astype(int), prepend=0) > 0))
    return float(np.diff(course.times) @ runs) / max(starts, 1)


def _thinning(recording: Recording, points: Array) -> float:
    return min(1.0, POINTS_A_DAY * recording.days / points.size) ** 0.5


def coutu_series(recording: Recording, course: Course, sensors: Sequence[str]) -> list[Series]:
    """Daily methane, its total and VFA, as COD per litre of water (Coutu et al., equation 37)."""

    def of(*kinds: Measures) -> list[str]:
        return [name for name in sensors if recording.reactor.sensors[name].measures in kinds]

    def series(name: str, unit: str, days: Array, measured: Array, predict: Predict) -> Series:
        weights = np.full(days.size, COUTU_WEIGHTS[name])
        return Series(name, unit, days, measured, weights, predict)

    if meters := of(Measures.METHANE_VOLUME):
        methane = _gas(recording, course, meters[0])
    elif (meters := of(*GAS_METERS)) and (analysers := of(Measures.METHANE_FRACTION)):
        methane = _methane_in(_gas(recording, course, meters[0]), recording, course, analysers[0])
    else:
        raise InputError(
            f"{recording.name}: Coutu's criterion needs methane, from a methane meter or from a "
            "gas meter with an analyser. Use --criterion least-squares."
        )
    loaded = course.run({})[0]
    water = sum(loaded[COLUMN[f"water_{place}"]] for place in ("immobile", "mobile", "tank"))
    days, summed = _spans(methane.time - recording.start, DAY)
    lengths = summed(methane.time - methane.since) / DAY

    def flow(amounts: Array) -> Array:
        return summed(amounts) * METHANE_COD / MOLAR_VOLUME / water / lengths

    def total(amounts: Array) -> Array:
        return np.cumsum(flow(amounts) * lengths)

    _, _, measured, predict = methane
    found = [
        series("methane", "g COD/L", days, total(measured), lambda y: total(predict(y))),
        series("methane flow", "g COD/L/d", days, flow(measured), lambda y: flow(predict(y))),
    ]
    if labs := of(Measures.VFA):
        times, vfa = _readings(recording, labs[0])
        acids, as_cod = _signal(recording, course, Measures.VFA, times), ACETIC_COD / ACETIC_ACID
        days = (times - recording.start) / DAY
        found.append(series("vfa", "g COD/L", days, as_cod * vfa, lambda y: as_cod * acids(y)))
    return found


def usable_sensors(recording: Recording) -> list[str]:
    """Those that show something the model tells, and that have something to show."""
    return [
        name
        for name, sensor in recording.reactor.sensors.items()
        if sensor.measures in ERRORS
        and (
            _passages(recording, name)[0].size
            if sensor.measures in GAS_METERS
            else recording.observations(name)
        )
    ]


def _readings(recording: Recording, sensor: str) -> tuple[Array, Array]:
    times, values = np.reshape(
        [(o.time, o.value) for o in recording.observations(sensor)], (-1, 2)
    ).T
    return times, values


def _signal(recording: Recording, course: Course, measures: Measures, times: Array) -> Predict:
    shown = weights_of(measures, recording.reactor)
    return lambda outputs: np.interp(times, course.times, outputs @ shown)


def _passages(recording: Recording, sensor: str) -> tuple[Array, Array, Array]:
    """Since when and until when gas passed a meter, and how much."""
    time, amount = _readings(recording, sensor)
    if recording.reactor.sensors[sensor].measures is Measures.GAS_FLOW:
        since = time - np.minimum(np.diff(time, prepend=recording.start), LONGEST_GAP)
        amount = amount * (time - since) / DAY
    else:
        since = np.array([observation.since for observation in recording.observations(sensor)])
    lasts = time > since
    return since[lasts], time[lasts], amount[lasts]


def _gas(recording: Recording, course: Course, sensor: str) -> Gas:
    since, time, amount = _passages(recording, sensor)
    measures = recording.reactor.sensors[sensor].measures
    totals = _signal(recording, course, measures, np.array([since, time]))
    return Gas(since, time, amount, lambda outputs: np.diff(totals(outputs), axis=0)[0])


def _methane_in(gas: Gas, recording: Recording, course: Course, analyser: str) -> Gas:
    measured = np.interp(gas.time, *_readings(recording, analyser))
    share = _signal(recording, course, Measures.METHANE_FRACTION, gas.time)
    return gas._replace(
        measured=gas.measured * measured, predict=lambda y: gas.predict(y) * share(y)
    )


def _spans(elapsed: Array, span: float) -> tuple[Array, Callable[[Array], Array]]:
    """The last day in each span that holds any of the times, and a sum over each of them."""
    numbers, places = np.unique(np.ceil(elapsed / span).clip(1), return_inverse=True)
    last = np.searchsorted(places, np.arange(numbers.size), side="right") - 1
    return elapsed[last] / DAY, lambda amounts: np.bincount(places, amounts)
