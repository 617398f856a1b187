"""Sensors as the filter sees them: what each has said since the last update, and how surely.

Counters, scales and pH probes each add one state to the filter: the offset of their zero.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from twin.estimation.loading import Load
from twin.estimation.signals import weights_of
from twin.model import states as s
from twin.model.constants import Array
from twin.model.outputs import CO2_FRACTION, GAS_FLOW, METHANE_FLOW, METHANE_FRACTION, PH_IMMOBILE
from twin.plant.config import Reactor
from twin.plant.observations import Observation
from twin.plant.sensors import COUNTERS, GAS_METERS, Measures
from twin.plant.units import DAY, HOUR

SCALES = (Measures.TANK_MASS, Measures.TANK_LEVEL, Measures.BED_MASS)
ANALYSED = (Measures.METHANE_FRACTION, Measures.CO2_FRACTION)
SAMPLED = (Measures.VFA, Measures.ALKALINITY)
LONGEST_HOLD = 6 * HOUR
NOTHING_TO_TITRATE = 0.3  # g/L; a sample with less alkalinity was at or below pH 5 already


class Noise(NamedTuple):
    """Standard deviations. Those of counters and scales are shares of `Gauge.size`."""

    reading: float  # of one reading
    relative: float  # the same, as a share of the value
    lasting: float  # what averaging over an hour leaves, with the model's own error
    offset: float = 0.0  # of the zero at the start; that of a scale comes from its first reading
    drift: float = 0.0  # of the zero in a day
    slip: float = 0.0  # the same for a meter, as a share of the day's gas
    say: float = 0.3  # in weighing hypotheses: under 1 where errors last from update to update
    freedom: float = 4.0  # of the Student-t distribution: the fewer, the more outliers


NOISE = {
    Measures.METHANE_FRACTION: Noise(0.01, 0.0, 0.015),
    Measures.CO2_FRACTION: Noise(0.01, 0.0, 0.015),
    Measures.PH: Noise(0.03, 0.0, 0.04, offset=0.05, drift=0.015),
    Measures.VFA: Noise(0.08, 0.08, 0.0, say=1.0, freedom=8.0),
    Measures.ALKALINITY: Noise(0.1, 0.05, 0.0, say=1.0, freedom=8.0),
    **dict.fromkeys(SCALES, Noise(0.005, 0.0, 0.015, drift=0.002, say=0.0)),
    **dict.fromkeys(GAS_METERS, Noise(0.0, 0.0, 0.003, say=0.2)),
}
FURTHER_METER_SLIP = 0.1  # no two meters agree, so the first one sets the total
GAS_JITTER = 0.018  # the error of a meter's total, in days of methane flow
FRESH_JITTER = 0.1  # more of it, in days of gas flow, while the gas space is full of air
DEEPLY_SOUR = 5.6  # pH
SOUR_ERROR, AIR_ERROR = 3.0, 2.0  # what each adds to the model's error in gas, at most


class Gauge(NamedTuple):
    measures: Measures
    weights: Array  # of the model's outputs in a reading
    noise: Noise
    size: float  # the gas space for a meter, all water for a scale, in the sensor's terms; else 1
    zero: int | None  # where the offset of its zero is in the filter's state


class Tally(NamedTuple):
    """A sensor's readings since the last update."""

    readings: int = 0
    time: float = 0.0  # their mean time; of a meter, the last one's
    value: float = 0.0  # their mean; of a meter, its total since the start
    is_adrift: bool = False  # its zero has moved by an unknown amount
    moved: float = 0.0  # when a meter last counted anything, or a sample was last used
    spacing: float = 0.0  # between the last two readings of gas flow
    finest: float = math.inf  # the least that a meter has ever counted


def gauges_of(reactor: Reactor, load: Load) -> dict[str, Gauge]:
    """The sensors that tell the filter something."""
    gauges: dict[str, Gauge] = {}
    zero = s.STATES
    water = load.state[s.WATER : s.SUBSTRATE].sum()
    for name, sensor in reactor.sensors.items():
        weights = weights_of(sensor.measures, reactor)
        if weights is None:
            continue
        noise, size = NOISE[sensor.measures], 1.0
        if sensor.measures in GAS_METERS:
            size = float(load.constants["gas_space"][0])
            if any(gauge.measures in GAS_METERS for gauge in gauges.values()):
                noise = noise._replace(slip=FURTHER_METER_SLIP)
        elif sensor.measures in SCALES:
            size = float(water * weights.max())
        has_zero = sensor.measures in (*GAS_METERS, *SCALES, Measures.PH)
        gauges[name] = Gauge(sensor.measures, weights, noise, size, zero if has_zero else None)
        zero += has_zero
    return gauges


def first_tally(gauge: Gauge, start: float) -> Tally:
    """A meter's total is zero at the batch's `start`."""
    return Tally(time=start, moved=start) if gauge.measures in GAS_METERS else Tally()


def tallied(tallies: Mapping[str, Tally], observations: Sequence[Observation]) -> dict[str, Tally]:
    tallies = dict(tallies)
    for observation in observations:
        time, sensor, measures, value, since = observation
        if (tally := tallies.get(sensor)) is None:
            continue
        if measures in COUNTERS:
            tallies[sensor] = _counted(tally, time, value, since == time)
        elif measures is Measures.GAS_FLOW:
            tallies[sensor] = _summed(tally, time, value)
        elif since == time:
            tallies[sensor] = Tally(1, time, value, is_adrift=True)
        elif measures is not Measures.ALKALINITY or value > NOTHING_TO_TITRATE:
            count = tally.readings + 1
            time = tally.time + (time - tally.time) / count
            value = tally.value + (value - tally.value) / count
            tallies[sensor] = Tally(count, time, value, tally.is_adrift, tally.moved)
    return tallies


def _summed(tally: Tally, time: float, flow: float) -> Tally:
    """A reading of gas flow stands for the time since the last one, unless that was a gap."""
    spacing = time - tally.time
    is_gap = spacing > max(LONGEST_HOLD, 2 * tally.spacing)
    gas = 0.0 if is_gap else flow * spacing / DAY
    return _counted(tally, time, gas, is_gap)._replace(spacing=spacing)


def _counted(tally: Tally, time: float, gas: float, starts_afresh: bool) -> Tally:
    moved = time if gas > 0 or starts_afresh else tally.moved
    finest = min(tally.finest, gas) if gas > 0 else tally.finest
    is_adrift = tally.is_adrift or (starts_afresh and time > tally.time)
    return Tally(tally.readings + 1, time, tally.value + gas, is_adrift, moved, finest=finest)


def after_update(gauge: Gauge, tally: Tally, has_acted: bool) -> Tally:
    """An action shows on a scale at a time of its own, so the scale's zero is taken anew."""
    is_adrift = tally.is_adrift and not tally.readings
    if gauge.measures in GAS_METERS:
        return tally._replace(readings=0, is_adrift=is_adrift)
    is_adrift = is_adrift or (has_acted and gauge.measures in SCALES)
    return Tally(is_adrift=is_adrift, moved=tally.time if tally.readings else tally.moved)


def crudeness(outputs: Array) -> Array:
    """A factor on the model's error in gas.

    It has no hydrogen, which a deeply sour bed gives off, and is rough on how fast a fresh load
    loses its CO2 to a gas space full of air.
    """
    sour = ((DEEPLY_SOUR - outputs[:, PH_IMMOBILE]) / 0.5).clip(0, 1)
    return 1 + SOUR_ERROR * sour + AIR_ERROR * _air(outputs)


def _air(outputs: Array) -> Array:
    return 1 - outputs[:, METHANE_FRACTION] - outputs[:, CO2_FRACTION]


def variance_of(gauge: Gauge, tally: Tally, predicted: Array, outputs: Array) -> Array:
    """Of a tally's noise under each hypothesis, given what it `predicted` and its `outputs`."""
    noise = gauge.noise
    if gauge.measures in GAS_METERS:
        step = tally.finest if tally.finest < math.inf else 0.01 * gauge.size
        # Gas is held up in the heap, above all the CO2 that a fresh load loses to the air above it.
        jitter = GAS_JITTER * outputs[:, METHANE_FLOW]
        if gauge.measures is not Measures.METHANE_VOLUME:
            jitter += FRESH_JITTER * outputs[:, GAS_FLOW] * _air(outputs) ** 2
        return (noise.lasting * gauge.size) ** 2 + step**2 / 12 + jitter**2
    relative = noise.relative * (predicted + tally.value) / 2
    single = (noise.reading * gauge.size) ** 2 + relative**2
    lasting = noise.lasting * gauge.size * (crudeness(outputs) if gauge.measures in ANALYSED else 1)
    return np.asarray(single / tally.readings + lasting**2)
