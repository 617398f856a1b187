"""What an operator can do to a running batch."""

from collections.abc import Iterator, Mapping
from enum import StrEnum
from typing import Any, Self

from pydantic import Field, model_validator

from twin.plant.config import Plant
from twin.plant.documents import Moment, Section, validate
from twin.plant.faults import Fault, refuse
from twin.plant.plausibility import LIQUID_RANGES, Range, implausible
from twin.plant.units import Alkalinity, Concentration, Mass, Volume


class ActionKind(StrEnum):
    DOSE_BICARBONATE = "dose_bicarbonate"
    DRAW_LEACHATE = "draw_leachate"
    ADD_LEACHATE = "add_leachate"
    REPLACE_LEACHATE = "replace_leachate"
    NOTE = "note"


# The first key of each kind is required.
_KEYS = {
    ActionKind.DOSE_BICARBONATE: ("mass",),
    ActionKind.DRAW_LEACHATE: ("volume",),
    ActionKind.ADD_LEACHATE: ("volume", "vfa", "alkalinity"),
    ActionKind.REPLACE_LEACHATE: ("volume", "vfa", "alkalinity"),
    ActionKind.NOTE: ("note",),
}
_EXAMPLES = {"mass": "25 kg", "volume": "5 m3", "note": "door seal replaced"}
_RANGES = {"mass": Range("mass", 1e-6, 20_000), **LIQUID_RANGES}


class Action(Section):
    kind: ActionKind
    time: Moment
    mass: Mass | None = Field(None, gt=0)  # of sodium bicarbonate, put into the tank
    volume: Volume | None = Field(None, gt=0)
    vfa: Concentration | None = Field(None, ge=0)  # of added liquid; left out, it is water
    alkalinity: Alkalinity | None = Field(None, ge=0)
    note: str = Field("", max_length=1000)

    @model_validator(mode="after")
    def _has_its_amount(self) -> Self:
        needed = _KEYS[self.kind][0]
        if not getattr(self, needed):
            raise ValueError(f'{self.kind} needs a {needed}, such as "{_EXAMPLES[needed]}"')
        return self


def parse_action(document: Mapping[str, Any], plant: Plant, source: str) -> Action:
    """A plausible action. A time without an offset is in the plant's time zone."""
    action = validate(Action, document, source, zone=plant.zone)
    refuse(_action_faults(action, document), document, source)
    return action


def _action_faults(action: Action, document: Mapping[str, Any]) -> Iterator[Fault]:
    for key in _RANGES:
        if getattr(action, key) is not None and key not in _KEYS[action.kind]:
            yield Fault((key,), f"{action.kind} takes no {key}. Leave it out")
    yield from implausible(action, _RANGES, document)
