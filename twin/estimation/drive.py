"""What drives the model from outside: the pump and the temperature, as measured and as expected."""

from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

import numpy as np

from twin.estimation.loading import Load
from twin.estimation.results import Scenario
from twin.model.constants import Array
from twin.plant.config import Reactor
from twin.plant.observations import Observation
from twin.plant.sensors import Measures
from twin.plant.units import DAY, HOUR

USUAL_DUTY = 0.1  # of a pump whose rhythm is not known
PULSES_KEPT = 5
MISSED = 2.5  # so many periods without a start, or spacings without a reading, break a rhythm
RUNNING_ABOVE = 0.05  # of the highest flow
STEADY_WITHIN = 0.7  # K of the day's mean
WARMING_TIME = 1.3 * DAY  # the time constant with which a cold bed is expected to warm up


class Pump(NamedTuple):
    flow: float  # m3/d by the last reading
    highest: float  # m3/d
    started: float  # when the present or last pulse began
    heard: float | None = None  # the time of the last reading
    spacing: float | None = None  # of readings that repeat a value; None if only changes come
    pulse_volume: float = 0.0  # m3 since `started`
    pulses: tuple[tuple[float, float], ...] = ()  # the period and volume of the last few

    def schedule(self) -> tuple[float, float]:
        """For how long it usually runs, and in what period."""
        if not self.pulses:
            return USUAL_DUTY * HOUR, HOUR
        periods, volumes = zip(*self.pulses, strict=True)
        return median(volumes) / self.highest * DAY, median(periods)

    def is_silent(self, time: float) -> bool:
        """Whether the last reading says nothing any more of what the pump does at `time`."""
        if self.heard is None:
            return True
        return self.spacing is not None and time - self.heard > MISSED * self.spacing

    def usual_flow(self) -> float:
        running, period = self.schedule()
        return self.highest * running / period

    def is_out_of_rhythm(self, time: float) -> bool:
        """Whether it is known to have stood still, or to have run, for unusually long."""
        if self.is_silent(time):
            return False
        usual = HOUR if self.flow else 12 * HOUR
        return time - self.started > (MISSED * self.schedule()[1] if self.pulses else usual)


class Drive(NamedTuple):
    time: float
    pump: Pump
    duty: float  # in the last step
    temperature: float
    usual_temperature: float  # its running mean over about a day
    is_measured: bool = False  # whether the temperature has ever been


class Spell(NamedTuple):
    """One row of the integrator's schedule."""

    days: float
    pumped: float  # m3/d
    temperature: float


class Driver:
    def __init__(self, reactor: Reactor, load: Load, start: float) -> None:
        self._load, self._start, self._limits = load, start, reactor.limits
        self._nominal = reactor.pump_flow or 0.0
        # A flow meter knows more than a switch, and two sensors on one pump must not count twice.
        pumps = reactor.sensors_of(Measures.PUMP_FLOW) + reactor.sensors_of(Measures.PUMP_STATE)
        self._pump_sensor = pumps[0] if pumps else None
        adapted = float(load.constants["adapted_temperature"][0])
        self.set_point = min(
            max(adapted, self._limits.temperature_min), self._limits.temperature_max
        )

    def start(self) -> Drive:
        pump = Pump(0.0, self._nominal, self._start)
        return Drive(self._start, pump, 0.0, self._load.temperature, self._load.temperature)

    def advance(
        self, drive: Drive, observations: Sequence[Observation], end: float
    ) -> tuple[Drive, Spell]:
        """What happened from `drive.time` to `end`."""
        pump, time, volume = drive.pump, drive.time, 0.0
        temperatures = []
        for observation in observations:
            if observation.measures is Measures.TEMPERATURE:
                temperatures.append(observation.value)
            elif observation.sensor == self._pump_sensor:
                volume += (pumped := _pumped(pump, time, observation.time))
                pump = self._hear(pump, observation, pump.pulse_volume + pumped)
                time = max(time, observation.time)
        volume += (pumped := _pumped(pump, time, end))
        if pumped:
            pump = pump._replace(pulse_volume=pump.pulse_volume + pumped)

        days = (end - drive.time) / DAY
        flow = volume / days if days else pump.flow
        duty = min(flow / pump.highest, 1.0) if pump.highest else 0.0
        temperature = sum(temperatures) / len(temperatures) if temperatures else drive.temperature
        usual = drive.usual_temperature if drive.is_measured else temperature
        usual += (temperature - usual) * min(days, 1.0)
        after = Drive(end, pump, duty, temperature, usual, drive.is_measured or bool(temperatures))
        return after, Spell(days, self._load.stirring or flow, temperature)

    def _hear(self, pump: Pump, observation: Observation, pulse_volume: float) -> Pump:
        time, flow = observation.time, observation.value
        if observation.measures is Measures.PUMP_STATE:
            flow *= self._nominal
        highest = max(pump.highest, flow)
        flow = flow if flow > RUNNING_ABOVE * highest else 0.0
        spacing, started, pulses = pump.spacing, pump.started, pump.pulses
        if pump.heard is not None and bool(flow) == bool(pump.flow):
            # A gap in the log, or a message sent twice, must not be taken for the usual spacing.
            gap = max(time - pump.heard, HOUR / 6)
            spacing = gap if spacing is None else min(max(gap, 0.9 * spacing), 1.5 * spacing)
        if flow and not pump.flow:
            if pump.heard is not None and time > started and pulse_volume:
                pulses = (*pulses[1 - PULSES_KEPT :], (time - started, pulse_volume))
            started, pulse_volume = time, 0.0
        return Pump(flow, highest, started, time, spacing, pulse_volume, pulses)

    def mean_flow(self, drive: Drive) -> float:
        """What the pump is expected to deliver from now on, in m3/d."""
        pump = drive.pump
        return self._load.stirring or (
            pump.flow if pump.is_out_of_rhythm(drive.time) else pump.usual_flow()
        )

    def plan(self, drive: Drive, times: Array, scenario: Scenario) -> Array:
        """The schedule that is expected between `times`, which begin at `drive.time`."""
        days = np.diff(times) / DAY
        flows = np.diff(self._volumes(drive, times, scenario)) / days
        middles = (times[1:] + times[:-1]) / 2 - drive.time
        target = scenario.temperature or self.heading_for(drive)
        temperatures = target + (drive.temperature - target) * np.exp(-middles / WARMING_TIME)
        return np.column_stack([days, flows, temperatures])

    def _volumes(self, drive: Drive, times: Array, scenario: Scenario) -> Array:
        """What will have been pumped by each of `times`, from an arbitrary zero."""
        pump, ahead = drive.pump, (times - drive.time) / DAY
        if self._load.stirring:
            return self._load.stirring * ahead
        running, period = pump.schedule()
        if scenario.pump_on is not None or scenario.pump_every is not None:
            running = running if scenario.pump_on is None else scenario.pump_on
            return _pulses(times - drive.time, running, scenario.pump_every or period, pump.highest)
        if pump.is_out_of_rhythm(drive.time):
            return pump.flow * ahead
        return _pulses(times - pump.started, running, period, pump.highest)

    def heading_for(self, drive: Drive) -> float:
        """A bed that is new or warming is bound for the set point. Any other stays as it is."""
        is_new = drive.time - self._start < self._limits.warm_up
        is_warming = drive.temperature > drive.usual_temperature + STEADY_WITHIN
        is_cooling = drive.temperature < drive.usual_temperature - STEADY_WITHIN
        if drive.is_measured and (is_warming or (is_new and not is_cooling)):
            return max(drive.temperature, self.set_point)
        return drive.temperature if is_warming or is_cooling else drive.usual_temperature


def _pumped(pump: Pump, start: float, end: float) -> float:
    """While its sensor is silent, a pump is taken to carry on as usual."""
    flow = pump.usual_flow() if pump.is_silent(end) else pump.flow
    return flow * max(end - start, 0.0) / DAY


def _pulses(elapsed: Array, running: float, period: float, flow: float) -> Array:
    running = min(running, period)
    completed, into_pulse = np.divmod(elapsed, period)
    return (completed * running + np.minimum(into_pulse, running)) * flow / DAY


def joined(spells: tuple[Spell, ...], spell: Spell) -> tuple[Spell, ...]:
    """Add a spell, as part of the last one while that is shorter than an hour."""
    if not spell.days:
        return spells
    if not spells or spells[-1].days > 0.99 * HOUR / DAY:
        return (*spells, spell)
    last = spells[-1]
    days = last.days + spell.days
    share = spell.days / days
    pumped = last.pumped + share * (spell.pumped - last.pumped)
    temperature = last.temperature + share * (spell.temperature - last.temperature)
    return (*spells[:-1], Spell(days, pumped, temperature))
