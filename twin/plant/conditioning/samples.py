"""What the checks of the single sensors have in common."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol


class Sample(NamedTuple):
    """One value of one sensor. `since` means what it means for an Observation."""

    time: float
    value: float
    since: float | None = None


class Check(Protocol):
    def take(self, state: Any, sample: Sample) -> tuple[Any, Sequence[Sample]]:
        """The state after `sample`, and the samples that can now be trusted.

        `state` is None at first. A doubtful sample waits in the state for later ones to settle it.
        """
