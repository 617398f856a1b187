"""What the routes share."""

from datetime import datetime
from typing import Annotated

from fastapi import Depends, Request
from pydantic import BaseModel, ConfigDict, Field

from twin.errors import InputError
from twin.plant.times import parse_time
from twin.service.engine import Engine


async def _engine(request: Request) -> Engine:
    return request.app.state.service.engine


Twin = Annotated[Engine, Depends(_engine)]
TypedTime = Annotated[
    str,
    Field(
        max_length=60,
        description="In the plant's time zone, unless it has an offset",
        examples=["2026-03-02 09:30"],
    ),
]


class Entry(BaseModel):
    """A request's body. An unknown key is an error."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


def time_of(engine: Engine, typed: object, key: str = "time") -> datetime:
    try:
        return parse_time(str(typed), engine.plant.zone)
    except ValueError as error:
        raise InputError(f"{key}: {error}") from None
