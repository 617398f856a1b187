"""What the twin is told. Times are seconds since 1970, UTC."""

from typing import NamedTuple

from twin.plant.actions import Action
from twin.plant.sensors import Measures


class Reading(NamedTuple):
    """A finite value as it was sent, in its sensor's unit."""

    time: float
    sensor: str
    value: float


class Observation(NamedTuple):
    """A reading that passed its checks, in the twin's own units.

    Gas is dry and at 0 °C and 1013.25 hPa. For `gas_volume` and `methane_volume` the value is
    the gas that passed from `since` to `time`. `since` is the time of the sensor's previous
    observation, except where counting starts afresh (a first reading, a reset that lost gas):
    there `since` equals `time` and the value is 0. A sensor that counts per interval or per tip
    starts with `since` at the start of the batch. `pump_state` is 0 or 1. The zero of a scale or
    level is arbitrary, and may have moved where `since` equals `time`.
    """

    time: float
    sensor: str
    measures: Measures
    value: float
    since: float | None = None


class Interval(NamedTuple):
    """One step of a batch, with what happened after `start`, up to and including `end`.

    A batch's first interval has no length and holds what was measured at its very start.
    Observations are in order of time. One that had to wait for the next reading to confirm it
    comes in a later interval, so its time can lie before `start`.
    """

    start: float
    end: float
    observations: tuple[Observation, ...] = ()
    actions: tuple[Action, ...] = ()
