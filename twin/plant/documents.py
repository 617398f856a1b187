"""Reads TOML and JSON documents into checked models, with errors that a user can act on."""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError, ValidationInfo

from twin.errors import InputError


class Section(BaseModel):
    """A table of a document. Immutable; an unknown key is an error.

    `model_dump(mode="json", exclude_unset=True)` gives a document that reads back as equal.
    """

    model_config = ConfigDict(frozen=True, extra="forbid")


S = TypeVar("S", bound=Section)


def _beside_document(path: Path, info: ValidationInfo) -> Path:
    folder = (info.context or {}).get("folder")
    return (folder / path.expanduser()).absolute() if folder else path


# Relative to the document that names it. The file need not exist.
FileName = Annotated[Path, AfterValidator(_beside_document)]


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {error}") from None


def validate(
    kind: type[S], document: Mapping[str, Any], source: str, folder: Path | None = None
) -> S:
    """`document` as a `kind`; `source` names its origin in errors."""
    try:
        return kind.model_validate(document, context={"folder": folder})
    except ValidationError as error:
        raise InputError(f"{source}: {error}") from None
