"""What a plant's sensors and its lab make of the truth: noise, their own units, and delay."""

import random
from typing import NamedTuple

from twin.plant.conditioning.gas import Meter
from twin.plant.config import Reactor
from twin.plant.sensors import COUNTERS, GAS_METERS, Measures
from twin.plant.units import DAY, HOUR


class Habit(NamedTuple):
    """How a kind of measurement is taken. Noise is a standard deviation, in the twin's units."""

    noise: float = 0.0
    relative_noise: float = 0.0  # for a counter, of what it adds
    period: float = 0.0  # left out: at every sample
    delay: float = 0.0  # until the result is known


_ANALYSER = Habit(noise=0.005, period=2 * HOUR)
_LAB = Habit(noise=0.02, relative_noise=0.04, period=3.5 * DAY, delay=26 * HOUR)
HABITS = {
    Measures.GAS_VOLUME: Habit(relative_noise=0.02),
    Measures.METHANE_VOLUME: Habit(relative_noise=0.02),
    Measures.GAS_FLOW: Habit(relative_noise=0.03),
    Measures.METHANE_FRACTION: _ANALYSER,
    Measures.CO2_FRACTION: _ANALYSER,
    Measures.TEMPERATURE: Habit(noise=0.08),
    Measures.PUMP_STATE: Habit(),
    Measures.PUMP_FLOW: Habit(relative_noise=0.02),
    Measures.TANK_MASS: Habit(relative_noise=0.003),
    Measures.TANK_LEVEL: Habit(relative_noise=0.003),
    Measures.BED_MASS: Habit(relative_noise=0.001),
    Measures.PH: Habit(noise=0.025),
    Measures.VFA: _LAB,
    Measures.ALKALINITY: _LAB,
    Measures.GAS_TEMPERATURE: Habit(noise=0.08),
    Measures.GAS_PRESSURE: Habit(noise=0.2),
}


class Instrument:
    def __init__(self, reactor: Reactor, name: str, seed: str) -> None:
        sensor = reactor.sensors[name]
        self.name = name
        self.measures = sensor.measures
        self.habit = HABITS[sensor.measures]
        self._unit = sensor.conversion
        self._is_running_total = sensor.counts == "total"
        is_meter = sensor.measures in GAS_METERS
        self._normal_share = Meter.of(reactor.sensors, name).factor({}) if is_meter else 1.0
        self._random = random.Random(f"{seed} {name}")
        self._passed = self._counted = 0.0

    def read(self, truth: float) -> float:
        """The number that it sends. For a counter, `truth` is the gas since the start."""
        value = self._count(truth) if self.measures in COUNTERS else self._blur(truth)
        digits = 7 if self.measures in COUNTERS else 4
        return float(f"{self._unit.from_own(value / self._normal_share):.{digits}g}")

    def _count(self, passed: float) -> float:
        added = self._blur(passed - self._passed)
        self._passed = passed
        self._counted += added
        return self._counted if self._is_running_total else added

    def _blur(self, truth: float) -> float:
        spread = self.habit.noise + self.habit.relative_noise * abs(truth)
        return max(0.0, self._random.gauss(truth, spread))
