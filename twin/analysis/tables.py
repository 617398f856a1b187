"""Results as CSV files."""

import csv
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from twin.model.published.interface import Array, Profiles


def write_columns(path: Path, columns: Mapping[str, Array]) -> None:
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        rows = np.column_stack(list(columns.values())).tolist()
        writer.writerows([f"{value:.10g}" for value in row] for row in rows)


def profile_columns(days: Array, profiles: Profiles) -> dict[str, Array]:
    """One row for each day and place."""
    places = profiles.coordinates["depth"].size
    return {
        "day": np.repeat(days, places),
        **{name: np.tile(where, days.size) for name, where in profiles.coordinates.items()},
        **{name: values.T.ravel() for name, values in profiles.values.items()},
    }
