"""Judges one sensor by its own past: how often it reports, and how often its value moves."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from twin.alerts.rhythm import Rhythm
from twin.plant.conditioning.values import Converter
from twin.plant.observations import Reading
from twin.plant.sensors import GAS_METERS, Measures, Sensor
from twin.plant.units import DAY, HOUR, MINUTE

# Multiples of the usual gap after which a sensor is doubted, and after which it has failed.
DOUBTED_AFTER, FAILED_AFTER = 2.5, 5.0
SHORTEST_DOUBT = 30 * MINUTE
ASSUMED_GAP = 10 * HOUR  # until the usual one is known

SCALES = (Measures.TANK_MASS, Measures.TANK_LEVEL, Measures.BED_MASS)
_PUMPS = (Measures.PUMP_STATE, Measures.PUMP_FLOW)
_OFTEN_BY_HAND = (Measures.PH, Measures.METHANE_FRACTION, Measures.CO2_FRACTION)
# However lively it has been, a sound sensor may keep one value for so long: before it is doubted,
# and before it has failed.
_MAY_STAND_STILL = {
    **dict.fromkeys(GAS_METERS, (SHORTEST_DOUBT, 3 * HOUR)),
    **dict.fromkeys(SCALES, (HOUR, 6 * HOUR)),
    **dict.fromkeys((*_OFTEN_BY_HAND, Measures.TEMPERATURE), (DAY, DAY)),
}


class Fault(NamedTuple):
    kind: Literal["silent", "invalid", "stuck", "at odds"]
    since: float
    certain: bool  # otherwise it is too early to tell the operator


class Track(NamedTuple):
    heard_at: float  # the start of the batch, until it has sent a value
    changed_at: float
    value: float | None = None  # as sent
    invalid_since: float | None = None
    heard: Rhythm = Rhythm()
    changes: Rhythm = Rhythm()
    may_rest: bool = False  # a gas meter that last moved when the bed was all but spent


def silence(since: float, quiet: float, usual: float, least: float) -> Fault | None:
    """Whether being `quiet` for so long is a fault. One shorter than `least` is never certain."""
    if quiet <= DOUBTED_AFTER * usual or quiet <= min(SHORTEST_DOUBT, least):
        return None
    return Fault("silent", since, quiet > max(least, FAILED_AFTER * usual))


class Examiner:
    def __init__(self, sensor: Sensor, least_silence: float) -> None:
        self._convert = Converter(sensor).convert
        self._least_silence = least_silence
        self._shortest_doubt = min(SHORTEST_DOUBT, least_silence)
        self._is_gas = sensor.measures in GAS_METERS
        self._is_pump = sensor.measures in _PUMPS
        self._often_by_hand = sensor.measures in _OFTEN_BY_HAND
        self._may_stand_still = _MAY_STAND_STILL.get(sensor.measures)
        self._sends_tips = sensor.counts == "tips"
        self._sends_portions = sensor.counts != "total"  # equal ones are progress, and 0 is none

    def follow(self, track: Track, readings: Sequence[Reading], bed_is_spent: bool) -> Track:
        heard_at, changed_at, last, invalid_since, heard, changes, may_rest = track
        for time, _, value in readings:
            if last is not None:
                heard = heard.after(time - heard_at, time)
            if value != last or (value and self._sends_portions):
                if last is not None:
                    changes = changes.after(time - changed_at, time)
                if self._convert(value) is not None:
                    invalid_since = None
                elif invalid_since is None:
                    invalid_since = time
                changed_at, may_rest = time, self._is_gas and bed_is_spent
            heard_at, last = time, value
        return Track(heard_at, changed_at, last, invalid_since, heard, changes, may_rest)

    def fault(self, track: Track, now: float, excused_until: float) -> Fault | None:
        """What is wrong, not counting the time before `excused_until`."""
        heard_at, changed_at, _, invalid_since, _, changes, may_rest = track
        if now - heard_at > self._shortest_doubt and (usual := self._usual_silence(track)):
            quiet = now - max(heard_at, excused_until)
            if fault := silence(heard_at, quiet, usual, self._least_silence):
                return fault
        if invalid_since is not None and heard_at > invalid_since:
            return Fault("invalid", invalid_since, heard_at - invalid_since >= self._least_silence)
        if heard_at - changed_at > SHORTEST_DOUBT and not may_rest:
            return self._standstill(changes, changed_at, heard_at - max(changed_at, excused_until))
        return None

    def _usual_silence(self, track: Track) -> float | None:
        """None where silence means nothing."""
        heard, changes = track.heard, track.changes
        if self._sends_tips and track.may_rest:
            return None
        if heard.usual is None:
            is_excused = self._often_by_hand or (self._is_pump and track.value is not None)
            return None if is_excused else ASSUMED_GAP
        if self._is_pump and heard.usual > max(changes.longest, default=float("inf")) / 2:
            return None  # it reports changes only, so its silence is the pump's
        return _slowing(heard) if self._is_gas else heard.usual

    def _standstill(self, changes: Rhythm, since: float, still: float) -> Fault | None:
        if self._may_stand_still is None or (changes.usual is None and not self._is_gas):
            return None
        doubted_after, failed_after = self._may_stand_still
        usual = _slowing(changes)
        if still <= max(doubted_after, DOUBTED_AFTER * usual):
            return None
        return Fault("stuck", since, still > max(failed_after, FAILED_AFTER * usual))


def _slowing(rhythm: Rhythm) -> float:
    """The gap to expect where gaps may grow by the hour, as when a souring bed's gas dwindles."""
    return ASSUMED_GAP if rhythm.usual is None else max(rhythm.usual, rhythm.longest[-1])
