"""What an alert rule is given, and what it answers."""

from collections.abc import Callable, Mapping, Sequence
from enum import Enum, auto
from typing import Any, Literal, NamedTuple, Protocol

from twin.estimation.results import Assessment, Remedy
from twin.plant.observations import Interval, Reading

Severity = Literal["warning", "critical"]


class Evidence(NamedTuple):
    """Everything known of one step."""

    interval: Interval
    readings: Sequence[Reading]  # as sent, with those that failed their checks
    estimate: Mapping[str, float]
    assessment: Assessment
    remedy: Callable[[], Remedy]  # costly


class Situation(NamedTuple):
    """What the watch itself knows."""

    standing: bool  # the rule's alert is raised, so its limits for clearing apply
    doubted: frozenset[str]  # sensors that have failed, or look as if they are failing


class Finding(NamedTuple):
    """Something is wrong in this step."""

    severity: Severity
    explain: Callable[[], str]  # called only if the operator is to be told
    causes: tuple[str, ...] = ("limit",)  # a further cause is news to the operator


class Verdict(Enum):
    NORMAL = auto()
    UNKNOWN = auto()  # there is nothing to judge by: neither raise nor clear


class Rule(Protocol):
    """Judges one step at a time. What it must remember goes in and comes out, immutable."""

    name: str
    on_delay: float  # a finding must last this long before it is raised
    off_delay: float  # and be gone this long before it is cleared

    def start(self) -> Any: ...

    def check(
        self, memory: Any, evidence: Evidence, situation: Situation
    ) -> tuple[Any, Finding | Verdict]: ...
