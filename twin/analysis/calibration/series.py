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
    Measures.TANK_MASS: Error("kg", 0.01),
    Measures.BED_MASS: Error("kg", 0.01),
    Measures.TANK_LEVEL: Error("m", 0.01),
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


def sensor_series(recording: Recording, course: Course, sensor: str) -> Series:
    """For weighted least squares: each difference counts in units of its expected error."""
    measures = recording.reactor.sensors[sensor].measures
    unit, absolute, relative = ERRORS[measures]
    if measures in GAS_METERS:
        gas = _gas(recording, course, sensor)
        days, lengths, summed = _spans(gas, recording.start, GAS_SPAN)
        flow = summed(gas.measured) / lengths
        error = absolute * (np.abs(flow).mean() or 1.0) + relative * np.abs(flow)
        weights = np.sqrt(np.minimum(lengths * DAY / GAS_SPAN, 1)) / error
        return Series(sensor, unit, days, flow, weights, lambda y: summed(gas.predict(y)) / lengths)

    times, measured = _readings(recording, sensor)
    if measures in SCALES:
        absolute *= sum(solid.mass for solid in recording.batch.solids)
    if measures is Measures.TANK_LEVEL:
        absolute /= WATER_DENSITY * (recording.reactor.tank_area or 1.0)
    if measures in SCALES:  # the timing of each pulse must not outweigh all other sensors
        absolute = max(absolute, measured.std())
    share = min(1.0, POINTS_A_DAY * recording.days / times.size)
    weights = np.sqrt(share) / (absolute + relative * np.abs(measured))
    predict = _signal(recording, course, measures, times)
    days = (times - recording.start) / DAY
    return Series(sensor, unit, days, measured, weights, predict, floats=measures in SCALES)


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
    days, lengths, summed = _spans(methane, recording.start, DAY)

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


def _spans(gas: Gas, start: float, span: float) -> tuple[Array, Array, Callable[[Array], Array]]:
    """The day on which each span with gas ends, the days it covers, and a sum over each span."""
    numbers, places = np.unique(np.ceil((gas.time - start) / span), return_inverse=True)
    last = np.searchsorted(places, np.arange(numbers.size), side="right") - 1

    def summed(amounts: Array) -> Array:
        return np.bincount(places, amounts)

    return (gas.time[last] - start) / DAY, summed(gas.time - gas.since) / DAY, summed
