"""Moves rows of an array into packs and back."""

from twin.model.compiler import equation
from twin.model.constants import Array
from twin.model.lanes import LANES, Packs, get_lane, set_lane


@equation
def pack(rows: Array, first: int, packs: Packs) -> None:
    """LANES rows from the `first` on. Where they run out, the last one is repeated."""
    for lane in range(LANES):
        row = min(first + lane, len(rows) - 1)
        for column in range(rows.shape[1]):
            set_lane(packs, column, lane, rows[row, column])


@equation
def unpack(packs: Packs, rows: Array, first: int) -> None:
    for lane in range(min(LANES, len(rows) - first)):
        for column in range(rows.shape[1]):
            rows[first + lane, column] = get_lane(packs, column, lane)
