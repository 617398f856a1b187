"""Runs every alert rule over a batch, one step at a time."""

from collections.abc import Mapping
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from twin.alerts.acid import Souring, VfaHigh
from twin.alerts.drainage import Drainage
from twin.alerts.lifecycle import QUIET, Alert, Latch, advance
from twin.alerts.pump import PumpStopped
from twin.alerts.rule import Evidence, Finding, Rule, Situation, Verdict
from twin.alerts.sensor import Sensing, SensorFault
from twin.alerts.temperature import BedTemperature
from twin.alerts.wording import moment, span
from twin.plant.batch import Batch
from twin.plant.config import Reactor

__all__ = ["Alert", "Evidence", "Watch", "WatchState"]


class WatchState(NamedTuple):
    memories: Mapping[str, Any]
    latches: Mapping[str, Latch]

    @property
    def active(self) -> Mapping[str, Alert]:
        """The alerts that stand, by name. One is replaced only when there is news to tell."""
        return {name: latch.alert for name, latch in self.latches.items() if latch.alert}


class Watch:
    def __init__(self, reactor: Reactor, batch: Batch, zone: ZoneInfo) -> None:
        self._zone = zone
        self._rules: tuple[Rule, ...] = (
            SensorFault(reactor, batch, zone),  # first, as it tells the others what to doubt
            VfaHigh(reactor),
            Souring(reactor),
            PumpStopped(reactor, batch, zone),
            BedTemperature(reactor, batch),
            Drainage(reactor, batch),
        )

    def start(self) -> WatchState:
        return WatchState(
            memories={rule.name: rule.start() for rule in self._rules},
            latches={rule.name: QUIET for rule in self._rules},
        )

    def review(self, state: WatchState, evidence: Evidence) -> WatchState:
        memories, latches = {}, {}
        situation = Situation(standing=False, doubted=frozenset())
        for rule in self._rules:
            latch = state.latches[rule.name]
            own = situation._replace(standing=True) if latch.alert else situation
            memory, verdict = rule.check(state.memories[rule.name], evidence, own)
            memories[rule.name] = memory
            latches[rule.name] = advance(latch, rule, verdict, evidence.interval)
            if isinstance(memory, Sensing):
                situation = Situation(standing=False, doubted=memory.doubted)
        return WatchState(memories, latches)

    def restate(self, state: WatchState, evidence: Evidence) -> Mapping[str, Alert]:
        """The alerts that stand, in the figures and with the advice of the present.

        `evidence` is that of an interval of no length, at the end of the last one reviewed. This
        is costly, so it is for what an operator reads now and is no part of a step.
        """
        alerts = dict(state.active)
        situation = Situation(standing=False, doubted=state.memories[SensorFault.name].doubted)
        for rule in (rule for rule in self._rules if rule.name in alerts):
            _, verdict = rule.check(state.memories[rule.name], evidence, situation)
            alert = alerts[rule.name]
            alerts[rule.name] = alert._replace(message=self._present_text(alert, rule, verdict))
        return alerts

    def _present_text(self, alert: Alert, rule: Rule, verdict: Finding | Verdict) -> str:
        """Old advice must not read as new, or the operator would dose a second time."""
        if isinstance(verdict, Finding):
            return verdict.explain()
        if verdict is Verdict.NORMAL:
            return (
                "This seems to be passing, and needs no further action for now. The alert clears "
                f"once all has been well for {span(rule.off_delay)}."
            )
        return (
            "This cannot be checked at present, for lack of sound readings. "
            f"At {moment(alert.time, self._zone)} it read: {alert.message}"
        )
