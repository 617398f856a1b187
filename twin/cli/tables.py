"""Tables and times as the operator's commands print them."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

PIPED_WIDTH = 200  # so that a script finds each row on one line


def print_table(header: Sequence[str], rows: Iterable[Sequence[str | Text]]) -> None:
    columns = (Column(Text(title), overflow="fold") for title in header)
    table = Table(
        *columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0)
    )
    for row in rows:
        table.add_row(*(Text(cell) if isinstance(cell, str) else cell for cell in row))
    Console(width=None if Console().is_terminal else PIPED_WIDTH).print(table)


def minute(time: datetime | None) -> str:
    return f"{time:%Y-%m-%d %H:%M}" if time else "-"


def date(time: datetime | None) -> str:
    return f"{time.day} {time:%b}" if time else "-"
