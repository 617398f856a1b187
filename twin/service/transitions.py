"""Turns the alerts that stand at two moments into the events between them."""

from collections.abc import Mapping

from connectors.store.results import AlertEvent
from twin.alerts.watch import Alert

BATCH_ENDED = "The batch has ended."


def is_news(alert: Alert, known_severity: str, known_until: float) -> bool:
    """Whether an alert that was already standing at `known_until` must be announced again.

    Late data can move the moment at which an alert was raised. That alone is no news.
    """
    escalated = (known_severity, alert.severity) == ("warning", "critical")
    return escalated or alert.time > known_until


def transitions(
    before: Mapping[str, Alert], after: Mapping[str, Alert], since: float, time: float
) -> list[AlertEvent]:
    """The events at `time` that lead from what stood at `since` to what stands now."""
    cleared = [
        AlertEvent(time, name, "cleared", alert.severity, cleared_message(name))
        for name, alert in before.items()
        if name not in after
    ]
    raised = [
        AlertEvent(time, name, "raised", alert.severity, alert.message)
        for name, alert in after.items()
        if name not in before or is_news(alert, before[name].severity, since)
    ]
    return sorted(cleared + raised)


def cleared_message(name: str) -> str:
    return _CLEARED.get(name, "The condition has passed.")


_CLEARED = {
    "vfa_high": "The bed's VFA is back under its limit.",
    "souring": "The bed is no longer on course to sour.",
    "pump_stopped": "Recirculation is running again.",
    "temperature": "The bed's temperature is back in its range.",
    "drainage": "The leachate is draining as it should again.",
    "sensor": "The sensors are reporting normally again.",
    "twin_failed": "The twin is estimating this batch again.",
}
