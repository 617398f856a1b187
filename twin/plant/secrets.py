"""Secrets are named by the configuration, never held in it.

They are read when a connection is made, so that a stored or printed copy of the settings is safe.
"""

import os
import re
from pathlib import Path
from typing import Any

from pydantic import model_validator

from twin.errors import InputError
from twin.plant.documents import Section


class SectionWithSecrets(Section):
    """A table in which each secret has the two keys `<name>_env` and `<name>_file`."""

    @model_validator(mode="before")
    @classmethod
    def _names_one_source(cls, table: Any) -> Any:
        if not isinstance(table, dict):
            return table
        for name in (key.removesuffix("_env") for key in cls.model_fields if key.endswith("_env")):
            if name in table:
                raise ValueError(
                    f"{name} must not be written into this file. Name an environment variable"
                    f" that holds it with {name}_env, or a file with {name}_file"
                )
            if table.get(f"{name}_env") and table.get(f"{name}_file"):
                raise ValueError(f"give either {name}_env or {name}_file, not both")
        return table

    def has_secret(self, name: str) -> bool:
        return bool(getattr(self, f"{name}_env") or getattr(self, f"{name}_file"))

    def secret(self, name: str) -> str | None:
        """Read the secret, if the table names one."""
        if variable := getattr(self, f"{name}_env"):
            return _from_environment(name, variable)
        if path := getattr(self, f"{name}_file"):
            return _from_file(name, path)
        return None


def _from_environment(name: str, variable: str) -> str:
    if value := os.environ.get(variable):
        return value
    if re.fullmatch(r"[A-Z][A-Z0-9_]*", variable):
        raise InputError(
            f"{name}_env: the environment variable {variable} is not set, or is empty."
            f" Set it to the {name} before starting leachtwin"
        )
    # What does not look like a variable's name may be the secret itself, so it is not repeated.
    raise InputError(
        f"{name}_env: there is no such environment variable. Give the name of a variable,"
        f" such as LEACHTWIN_{name.upper()}, and not the {name} itself"
    )


def _from_file(name: str, path: Path) -> str:
    try:
        value = path.read_text(encoding="utf-8-sig").strip("\r\n")
    except OSError as error:
        raise InputError(
            f"{name}_file: cannot read {path}: {error.strerror}."
            f" Put the {name} into that file, readable by the user who runs leachtwin"
        ) from None
    except UnicodeDecodeError:
        raise InputError(f"{name}_file: {path} is not UTF-8 text. Save it as such") from None
    if not value:
        raise InputError(f"{name}_file: {path} is empty. Put the {name} into it")
    return value
