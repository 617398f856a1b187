"""`temperature`: the bed has left its operating range, or does not reach it after loading."""

from collections.abc import Mapping
from typing import NamedTuple

from twin.alerts.rule import Evidence, Finding, Situation, Verdict
from twin.alerts.wording import span
from twin.plant.batch import Batch
from twin.plant.config import Reactor
from twin.plant.sensors import Measures
from twin.plant.units import HOUR

HYSTERESIS = 0.5  # K
SETTLING = 6 * HOUR  # after loading, a probe shows the box or the heap's own heat, not the bed
# A bed is still warming up as long as it gains this much in this time.
LEAST_RISE, RISE_WITHIN = 0.5, 12 * HOUR

_CHECK_HEATING = (
    "Cold slows the methane formers most, so acid can build up. Check the boiler, the heating "
    "circuit's pump and valves, and the thermostat. If the plant is meant to run this cool, "
    "lower limits.temperature_min."
)


class Warmth(NamedTuple):
    probes: Mapping[str, float]  # the newest value of each
    warmed: bool  # the warm-up is over
    best: float  # the warm-up's last notable gain reached this temperature ...
    best_at: float  # ... at this time


class BedTemperature:
    name = "temperature"
    on_delay = 1 * HOUR
    off_delay = 2 * HOUR

    def __init__(self, reactor: Reactor, batch: Batch) -> None:
        self._limits = reactor.limits
        self._probes = frozenset(reactor.sensors_of(Measures.TEMPERATURE))
        self._loaded = batch.start.timestamp()

    def start(self) -> Warmth:
        return Warmth({}, False, float("-inf"), self._loaded)

    def check(
        self, memory: Warmth, evidence: Evidence, situation: Situation
    ) -> tuple[Warmth, Finding | Verdict]:
        probes = {name: t for name, t in memory.probes.items() if name not in situation.doubted}
        for observation in evidence.interval.observations:
            if observation.sensor in self._probes and observation.sensor not in situation.doubted:
                probes[observation.sensor] = observation.value
        if not probes:
            return memory, Verdict.UNKNOWN

        bed, now = sum(probes.values()) / len(probes), evidence.interval.end
        if now - self._loaded < SETTLING:
            return Warmth(probes, False, bed, now), Verdict.NORMAL
        warmed = memory.warmed or bed >= self._limits.temperature_min + 2 * HYSTERESIS
        if bed >= memory.best + LEAST_RISE:
            memory = Warmth(probes, warmed, bed, now)
        else:
            memory = Warmth(probes, warmed, memory.best, memory.best_at)
        return memory, self._judge(memory, bed, now, situation.standing)

    def _judge(self, memory: Warmth, bed: float, now: float, standing: bool) -> Finding | Verdict:
        low, high = self._limits.temperature_min, self._limits.temperature_max
        margin = HYSTERESIS if standing else 0.0
        if bed > high - margin:
            return Finding("critical", lambda: self._too_hot(bed), ("hot",))
        if bed >= low + margin:
            return Verdict.NORMAL
        if memory.warmed:
            return Finding("warning", lambda: self._cooled(bed), ("cold",))
        stalled = now - memory.best_at > RISE_WITHIN
        if standing or stalled or now - self._loaded > self._limits.warm_up:
            return Finding("warning", lambda: self._never_warmed(bed, now), ("cold",))
        return Verdict.NORMAL

    def _too_hot(self, bed: float) -> str:
        return (
            f"The bed is at {bed:.1f} °C, above its range of {self._range()}. Heat kills the "
            "methane formers. Turn the heating down and check its thermostat and mixing valve. "
            "If the plant is meant to run this warm, raise limits.temperature_max."
        )

    def _cooled(self, bed: float) -> str:
        return (
            f"The bed has cooled to {bed:.1f} °C, below its range of {self._range()}. "
            f"{_CHECK_HEATING}"
        )

    def _never_warmed(self, bed: float, now: float) -> str:
        return (
            f"The bed is not warming up as it should: {span(now - self._loaded)} after loading "
            f"it is at {bed:.1f} °C, short of its range of {self._range()}. {_CHECK_HEATING}"
        )

    def _range(self) -> str:
        return f"{self._limits.temperature_min:g} to {self._limits.temperature_max:g} °C"
