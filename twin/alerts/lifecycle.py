"""Turns a rule's findings into an alert that neither chatters nor repeats itself."""

from collections.abc import Mapping
from typing import NamedTuple

from twin.alerts.rule import Finding, Rule, Severity, Verdict
from twin.plant.observations import Interval


class Alert(NamedTuple):
    time: float  # when it was raised
    name: str
    severity: Severity
    message: str


class Latch(NamedTuple):
    alert: Alert | None = None
    told: Mapping[str, float] = {}  # the alert's causes, and when each was last found
    pending_since: float | None = None  # the start of the on-delay


QUIET = Latch()


def advance(latch: Latch, rule: Rule, verdict: Finding | Verdict, interval: Interval) -> Latch:
    """The latch after one more step."""
    if latch.alert is None and not isinstance(verdict, Finding):
        return QUIET
    now = interval.end
    if verdict is Verdict.UNKNOWN:
        return Latch(latch.alert, dict.fromkeys(latch.told, now))
    if not isinstance(verdict, Finding):
        told = _still_told(latch, (), now, rule.off_delay)
        return Latch(latch.alert, told) if told else QUIET

    if not _is_news(latch, verdict):
        return Latch(latch.alert, _still_told(latch, verdict.causes, now, rule.off_delay))
    since = interval.start if latch.pending_since is None else latch.pending_since
    if now - since < rule.on_delay:
        return Latch(latch.alert, dict.fromkeys(latch.told, now), since)
    alert = Alert(now, rule.name, verdict.severity, verdict.explain())
    return Latch(alert, dict.fromkeys((*latch.told, *verdict.causes), now))


def _is_news(latch: Latch, finding: Finding) -> bool:
    return (
        latch.alert is None
        or (latch.alert.severity, finding.severity) == ("warning", "critical")
        or any(cause not in latch.told for cause in finding.causes)
    )


def _still_told(
    latch: Latch, found: tuple[str, ...], now: float, off_delay: float
) -> dict[str, float]:
    recent = {cause: time for cause, time in latch.told.items() if now - time < off_delay}
    return recent | dict.fromkeys(found, now)
