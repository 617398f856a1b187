"""Reads TOML and JSON documents into checked models, with errors that a user can act on.

A stored document must open in every later release. So the models check only its structure, and
what is plausible or known today is checked where a user hands it in: `parse_plant`,
`parse_batch` and `parse_action`.
"""

import os.path
import unicodedata
from collections.abc import Mapping
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Annotated, Any, TypeVar
from zoneinfo import ZoneInfo

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ValidationError,
    ValidationInfo,
)

from twin.plant.faults import faults_in, refusal
from twin.plant.times import parse_time
from twin.plant.toml_files import read_toml

__all__ = ["FileName", "Moment", "Section", "Title", "read_toml", "validate"]


class Section(BaseModel):
    """A table of a document. Immutable; an unknown key is an error.

    `model_dump(mode="json", exclude_unset=True)` gives a document that reads back as equal.
    """

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


S = TypeVar("S", bound=Section)


def validate(
    kind: type[S],
    document: Mapping[str, Any],
    source: str,
    folder: Path | None = None,
    zone: ZoneInfo | None = None,
) -> S:
    """`document` as a `kind`; `source` names its origin in errors.

    File names are relative to `folder`, and times without an offset are in `zone`.
    """
    try:
        return kind.model_validate(document, context={"folder": folder, "zone": zone})
    except ValidationError as error:
        raise refusal(faults_in(error, kind, document), document, source) from None


def _beside_document(path: Path, info: ValidationInfo) -> Path:
    if "\0" in str(path) or not path.name:
        raise ValueError("give the name of a file")
    folder = (info.context or {}).get("folder")
    # Path.expanduser raises an error for a name such as "~notes.txt".
    return (folder / os.path.expanduser(path)).absolute() if folder else path  # noqa: PTH111


def _read_time(given: object, info: ValidationInfo) -> datetime:
    if isinstance(given, int | float) and 0 <= given < 1e10:
        given = datetime.fromtimestamp(given, UTC)
    written = given if isinstance(given, date) else str(given)
    return parse_time(written, (info.context or {}).get("zone"))


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFC", text).strip()


# Relative to the document that names it. The file need not exist.
FileName = Annotated[Path, AfterValidator(_beside_document)]
# Always with a fixed offset.
Moment = Annotated[datetime, BeforeValidator(_read_time)]
# Free text that names something, and so has one spelling on every system.
Title = Annotated[str, AfterValidator(_tidy)]
