"""One batch as it really goes: the twin's model with no filter, a pump, a heater and sensors."""

from collections.abc import Iterator, Mapping, Sequence
from math import exp, pi, sin

from twin.estimation.simulation import Simulation
from twin.plant.actions import Action
from twin.plant.batch import Batch
from twin.plant.conditioning.gas import NORMAL_PRESSURE, ROOM_TEMPERATURE
from twin.plant.config import Reactor
from twin.plant.intervals import Timeline
from twin.plant.observations import Interval, Observation, Reading
from twin.plant.sensors import Measures
from twin.plant.units import DAY, HOUR, MINUTE
from twin.service.demo.instruments import Instrument

SAMPLE_EVERY = 15 * MINUTE
# More than this the twin never advises, so its remedies are ones that a visitor can record.
PUMP_ON, PUMP_EVERY = 30 * MINUTE, HOUR
LOADED_AT, HEATED_TO, DAILY_SWING = 19.0, 38.0, 0.3  # °C
WARM_UP = 1.1 * DAY  # the time constant
_DRIVERS = (Measures.TEMPERATURE, Measures.PUMP_STATE, Measures.PUMP_FLOW)


class Box:
    """Its readings are a pure function of its arguments, noise included.

    `reactor.parameters` are the true ones. `samples` says when the sensors are read.
    """

    def __init__(
        self, reactor: Reactor, batch: Batch, samples: Timeline, actions: Sequence[Action] = ()
    ) -> None:
        self.batch, self.actions = batch, tuple(actions)
        self._reactor = reactor
        self._samples = samples
        self._simulation = Simulation(reactor, batch)
        self._state = self._simulation.start()
        self._instruments = [Instrument(reactor, name, batch.reactor) for name in reactor.sensors]
        self._start = self._time = batch.start.timestamp()
        self._next = samples.last_step_by(self._start - 1) + 1
        self._unreported: list[tuple[float, Reading]] = []

    def readings_until(self, time: float) -> list[Reading]:
        """Run on, and return the readings that have become known since the last call."""
        while self._samples.end_of(self._next) <= time:
            self._advance_to(self._samples.end_of(self._next))
            self._unreported += self._measure()
            self._next += 1
        known = [reading for reported, reading in self._unreported if reported <= time]
        self._unreported = [waiting for waiting in self._unreported if waiting[0] > time]
        return known

    def truth(self) -> Mapping[str, float]:
        """The state that the twin has to find out, under the names of its estimates."""
        return self._simulation.describe(self._state)

    def _advance_to(self, end: float) -> None:
        start, self._time = self._time, end
        conditions = self._conditions()
        drivers = tuple(
            Observation(end, instrument.name, instrument.measures, conditions[instrument.measures])
            for instrument in self._instruments
            if instrument.measures in _DRIVERS
        )
        since = start if end - self._start >= self._samples.step else -1.0
        actions = tuple(a for a in self.actions if since < a.time.timestamp() <= end)
        self._state = self._simulation.advance(self._state, Interval(start, end, drivers, actions))

    def _measure(self) -> Iterator[tuple[float, Reading]]:
        conditions = self._conditions()
        for instrument in self._instruments:
            measures, habit = instrument.measures, instrument.habit
            if self._next % max(1, round(habit.period / self._samples.step)):
                continue
            truth = conditions.get(measures)
            if truth is None:
                truth = self._simulation.expected(self._state, measures)
            reading = Reading(self._time, instrument.name, instrument.read(truth))
            yield self._time + habit.delay, reading

    def _conditions(self) -> dict[Measures, float]:
        """What the plant imposes on the bed, and on its gas meter."""
        age = self._time - self._start
        warmed = HEATED_TO - (HEATED_TO - LOADED_AT) * exp(-age / WARM_UP)
        pumps = float(self._next * self._samples.step % PUMP_EVERY < PUMP_ON)
        return {
            Measures.TEMPERATURE: warmed + DAILY_SWING * sin(2 * pi * age / DAY),
            Measures.PUMP_STATE: pumps,
            Measures.PUMP_FLOW: pumps * (self._reactor.pump_flow or 0.0),
            Measures.GAS_TEMPERATURE: ROOM_TEMPERATURE,
            Measures.GAS_PRESSURE: NORMAL_PRESSURE,
        }


def simulated_readings(
    reactor: Reactor, batch: Batch, until: float, every: float = SAMPLE_EVERY
) -> list[Reading]:
    """All that a batch's sensors and lab have reported by `until`, in order of time."""
    return Box(reactor, batch, Timeline(batch.start.timestamp(), every)).readings_until(until)
