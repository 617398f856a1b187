"""Writes CSV that a spreadsheet opens as it is meant: accents intact, and no text as a formula."""

import csv
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

Cell = str | float | None

# A spreadsheet that expects another separator starts a new cell in the middle of ours.
_BEFORE_FORMULA = re.compile(r'(?:^(?=\s*[-+=@＝＋－＠])|(?<=[,;\t\r\n])(?="*[-+=@]))')


def write_csv(
    path: Path, header: Sequence[str], rows: Iterable[Sequence[Cell]], *, semicolons: bool = False
) -> int:
    """Write row by row, and return how many. With `semicolons`, numbers have decimal commas."""
    decimal = "," if semicolons else "."
    count = 0
    # Without the byte-order mark, Excel takes the file for the local code page.
    with path.open("w", encoding="utf-8-sig", newline="", errors="replace") as file:
        writer = csv.writer(file, delimiter=";" if semicolons else ",")
        writer.writerow(map(_inert, header))
        for row in rows:
            writer.writerow([_written(cell, decimal) for cell in row])
            count += 1
    return count


def _written(cell: Cell, decimal: str) -> str:
    if cell is None:
        return ""
    if isinstance(cell, str):
        return _inert(cell)
    number = repr(float(cell)).removesuffix(".0")
    # A reader that expects the other decimal mark would take 1.234 for 1234 without a word.
    return (number + "0" if number[-4:-3] == "." else number).replace(".", decimal)


def _inert(text: str) -> str:
    return _BEFORE_FORMULA.sub("'", text)
