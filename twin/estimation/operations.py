"""What an operator's actions do to the tank, and where in a step they fall."""

from collections.abc import Iterator
from math import ceil

import numpy as np

from twin.model import states as s
from twin.model.chemistry import TITRATED_VFA
from twin.model.constants import (
    ACETIC_ACID,
    CACO3_EQUIVALENT,
    SODIUM_BICARBONATE,
    Array,
    Constants,
)
from twin.plant.actions import Action, ActionKind
from twin.plant.observations import Interval
from twin.plant.units import HOUR

LEFT_IN_TANK = 0.02  # the share that cannot be drawn
_IN_TANK = [species + s.TANK for species in (s.WATER, *s.SOLUTES)]


def pieces(interval: Interval) -> Iterator[Interval]:
    """The interval in pieces of at most an hour. Actions come at the very end of theirs."""
    start, end, observations, actions = interval
    if not actions and end - start <= HOUR:
        yield interval
        return
    count = max(ceil((end - start) / HOUR), 1)
    timed = [(min(max(action.time.timestamp(), start), end), action) for action in actions]
    ends = {end, *(start + (end - start) * k / count for k in range(1, count))}
    taken = 0
    for until in sorted(ends | {time for time, _ in timed}):
        first = taken
        while taken < len(observations) and observations[taken].time <= until:
            taken += 1
        due = [item for time, item in timed if time == until and item.kind is not ActionKind.NOTE]
        yield Interval(start, until, observations[first:taken], tuple(due))
        start = until


def apply(states: Array, action: Action, constants: Constants) -> None:
    """Change each row of `states` in place."""
    if action.kind is ActionKind.DOSE_BICARBONATE:
        dose(states, action.mass or 0.0)
        return
    volume = np.full(len(states), action.volume or 0.0)
    if action.kind in (ActionKind.DRAW_LEACHATE, ActionKind.REPLACE_LEACHATE):
        volume = draw(states, action.volume or 0.0)
    if action.kind in (ActionKind.ADD_LEACHATE, ActionKind.REPLACE_LEACHATE):
        acids = (action.vfa or 0.0) / ACETIC_ACID
        bicarbonate = max((action.alkalinity or 0.0) / CACO3_EQUIVALENT - TITRATED_VFA * acids, 0)
        states[:, s.WATER + s.TANK] += volume
        states[:, s.VFA + s.TANK] += volume * acids * constants["vfa_cod"]
        states[:, s.CARBON + s.TANK] += volume * bicarbonate
        states[:, s.CATIONS + s.TANK] += volume * (bicarbonate + acids)


def dose(states: Array, mass: float) -> None:
    """Dissolve `mass` kg of sodium bicarbonate in the tank."""
    states[:, [s.CARBON + s.TANK, s.CATIONS + s.TANK]] += mass / SODIUM_BICARBONATE


def draw(states: Array, volume: float) -> Array:
    """Take leachate from the tank. Returns the m3 that each row could give."""
    held = states[:, s.WATER + s.TANK]
    drawn = np.minimum(volume, (1 - LEFT_IN_TANK) * held)
    states[:, _IN_TANK] *= (1 - drawn / held)[:, None]
    return drawn
