"""`sensor`: a sensor is silent, sends only invalid values, is stuck, or contradicts the others."""

from collections.abc import Mapping
from typing import NamedTuple
from zoneinfo import ZoneInfo

from twin.alerts.rhythm import Rhythm
from twin.alerts.rule import Evidence, Finding, Situation, Verdict
from twin.alerts.tracks import ASSUMED_GAP, SCALES, Examiner, Fault, Track, silence
from twin.alerts.wording import moment, span
from twin.plant.batch import Batch
from twin.plant.config import Reactor
from twin.plant.observations import Reading
from twin.plant.sensors import GAS_METERS, Measures
from twin.plant.units import HOUR

RECOVERY = 6 * HOUR  # the estimate needs this long to get over a sensor that was stuck
SPENT_BELOW = 0.005  # a day's methane, as a share of the batch's so far
_LAB = (Measures.VFA, Measures.ALKALINITY)  # rare by nature, so they keep no rhythm
_ALL = "all sensors"  # the cause when nothing arrives


class Sensing(NamedTuple):
    tracks: Mapping[str, Track]
    heard_at: float  # the newest reading of any sensor
    anything: Rhythm  # of the readings of all sensors together
    last_outage: float  # when nothing at all was last arriving
    in_outage: bool
    faults: Mapping[str, Fault]
    recovering: Mapping[str, float]  # until when

    @property
    def doubted(self) -> frozenset[str]:
        """The sensors that other rules must not rely on."""
        return frozenset(self.tracks if self.in_outage else (*self.faults, *self.recovering))

    @property
    def failed(self) -> tuple[str, ...]:
        return tuple(name for name, fault in self.faults.items() if fault.certain)


class SensorFault:
    name = "sensor"
    on_delay = 0.0  # each kind of fault has its own patience
    off_delay = 2 * HOUR

    def __init__(self, reactor: Reactor, batch: Batch, zone: ZoneInfo) -> None:
        self._sensors, self._zone = reactor.sensors, zone
        self._loaded = batch.start.timestamp()
        self._least_silence = reactor.limits.sensor_silence
        self._examiners = {
            name: Examiner(sensor, self._least_silence)
            for name, sensor in reactor.sensors.items()
            if sensor.measures not in _LAB
        }

    def start(self) -> Sensing:
        tracks = dict.fromkeys(self._examiners, Track(self._loaded, self._loaded))
        return Sensing(tracks, self._loaded, Rhythm(), self._loaded, False, {}, {})

    def check(
        self, memory: Sensing, evidence: Evidence, situation: Situation
    ) -> tuple[Sensing, Finding | Verdict]:
        now = evidence.interval.end
        tracks, heard_at, anything = self._take_in(memory, evidence)
        if outage := self._outage(heard_at, anything, now):
            # One alert covers them all, and no single sensor is blamed for this time.
            memory = Sensing(
                tracks, heard_at, anything, now, True, memory.faults, memory.recovering
            )
            if not outage.certain:
                return memory, Verdict.UNKNOWN
            causes = (_ALL, *memory.failed)
            return memory, Finding("warning", lambda: self._no_data(outage), causes)

        faults = self._faults(memory, tracks, evidence)
        recovering = {name: until for name, until in memory.recovering.items() if until > now}
        for name, fault in faults.items():
            if fault.kind == "stuck" and fault.certain:
                recovering[name] = now + RECOVERY
        memory = Sensing(tracks, heard_at, anything, memory.last_outage, False, faults, recovering)
        if faults and memory.failed:
            return memory, Finding("warning", lambda: self._explain(memory), memory.failed)
        return memory, Verdict.NORMAL

    def _take_in(
        self, memory: Sensing, evidence: Evidence
    ) -> tuple[dict[str, Track], float, Rhythm]:
        sent: dict[str, list[Reading]] = {}
        heard_at, anything = memory.heard_at, memory.anything
        for reading in evidence.readings:
            time, name, _ = reading
            if name in self._examiners:
                sent.setdefault(name, []).append(reading)
                if time > heard_at:
                    heard_at, anything = time, anything.after(time - heard_at, time)
        tracks = dict(memory.tracks)
        is_spent = evidence.estimate["methane_flow"] < SPENT_BELOW * evidence.estimate["methane"]
        for name, readings in sent.items():
            tracks[name] = self._examiners[name].follow(tracks[name], readings, is_spent)
        return tracks, heard_at, anything

    def _outage(self, heard_at: float, anything: Rhythm, now: float) -> Fault | None:
        if len(self._examiners) < 2:
            return None
        return silence(heard_at, now - heard_at, anything.usual or ASSUMED_GAP, self._least_silence)

    def _faults(
        self, memory: Sensing, tracks: Mapping[str, Track], evidence: Evidence
    ) -> dict[str, Fault]:
        now, faults = evidence.interval.end, {}
        for name, check in evidence.assessment.sensors.items():
            if check.at_odds:
                faults[name] = Fault("at odds", now, certain=True)
        for name, track in tracks.items():
            had_failed = name in memory.faults and memory.faults[name].certain
            excused_until = self._loaded if had_failed else memory.last_outage
            fault = self._examiners[name].fault(track, now, excused_until)
            if fault and (fault.certain or name not in faults):
                faults[name] = fault
        return faults

    def _no_data(self, outage: Fault) -> str:
        return (
            f"No sensor has reported since {moment(outage.since, self._zone)}. "
            "The twin is estimating blind and cannot warn you. "
            "Check the logger or gateway, its power and the network."
        )

    def _explain(self, memory: Sensing) -> str:
        return " ".join(f'Sensor "{name}" {self._symptom(name, memory)}' for name in memory.failed)

    def _symptom(self, name: str, memory: Sensing) -> str:
        kind, since, _ = memory.faults[name]
        sensor = self._sensors[name]
        if kind == "at odds":
            advice = _advice(sensor.measures)
            return f"contradicts the other sensors, so the twin does not believe it. {advice}"
        track, when = memory.tracks[name], moment(since, self._zone)
        if track.value is None:
            return "has sent nothing in this batch. Check its power, its cable and its topic."
        if kind == "silent":
            usual = track.heard.usual
            usually = f", though it usually reports every {span(usual)}" if usual else ""
            return f"has sent nothing since {when}{usually}. Check its power and its cable."
        if kind == "invalid":
            return (
                f"has sent only invalid values since {when}, most recently {track.value:.10g}. "
                "Check its plug and cable, and its unit in the plant file."
            )
        return f"has been stuck at {track.value:.10g} since {when}. {_advice(sensor.measures)}"


def _advice(measures: Measures) -> str:
    if measures in GAS_METERS:
        return (
            "Check the meter, and the gas line for condensate, a closed valve or a leak. If "
            "all is sound, the bed may have stopped making gas: have the leachate tested today."
        )
    if measures in _LAB:
        return "Check the last result for a slip or a wrong unit, and have another sample tested."
    if measures in SCALES:
        return "Check that nothing is jammed against it, and that the pump moves leachate."
    return "Compare it with a second instrument, then clean, calibrate or restart it."
