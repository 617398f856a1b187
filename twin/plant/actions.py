"""What an operator can do to a running batch."""

from enum import StrEnum
from typing import Self

from pydantic import AwareDatetime, Field, model_validator

from twin.plant.documents import Section
from twin.plant.units import Alkalinity, Concentration, Mass, Volume


class ActionKind(StrEnum):
    DOSE_BICARBONATE = "dose_bicarbonate"
    DRAW_LEACHATE = "draw_leachate"
    ADD_LEACHATE = "add_leachate"
    REPLACE_LEACHATE = "replace_leachate"
    NOTE = "note"


class Action(Section):
    kind: ActionKind
    time: AwareDatetime
    mass: Mass | None = Field(None, gt=0)  # of sodium bicarbonate, put into the tank
    volume: Volume | None = Field(None, gt=0)
    vfa: Concentration | None = Field(None, ge=0)  # of added liquid; left out, it is water
    alkalinity: Alkalinity | None = Field(None, ge=0)
    note: str = Field("", max_length=1000)

    @model_validator(mode="after")
    def _has_its_amount(self) -> Self:
        if self.kind is ActionKind.NOTE:
            needed, example = "note", "door seal replaced"
        elif self.kind is ActionKind.DOSE_BICARBONATE:
            needed, example = "mass", "25 kg"
        else:
            needed, example = "volume", "5 m3"
        if not getattr(self, needed):
            raise ValueError(f'{self.kind} needs a {needed}, such as "{example}"')
        return self
