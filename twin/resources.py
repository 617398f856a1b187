"""Finds the example configurations and the dashboards."""

from pathlib import Path
from typing import Literal


def shipped(folder: Literal["config", "dashboards"]) -> Path:
    """The folder inside an installed package, or else at the top of a checkout."""
    package = Path(__file__).parent
    installed = package / "shipped" / folder
    return installed if installed.is_dir() else package.parent / folder
