"""Tables and times as the operator's commands print them."""

import shutil
import sys
import textwrap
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


def print_paragraph(text: str, lead: str = "") -> None:
    """Broken between words on a terminal, and otherwise on one line."""
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else sys.maxsize
    indent = " " * len(lead)
    print(textwrap.fill(text, width, initial_indent=lead, subsequent_indent=indent), flush=True)


def minute(time: datetime | None) -> str:
    return f"{time:%Y-%m-%d %H:%M}" if time else "-"


def date(time: datetime) -> str:
    return f"{time.day} {time:%b}"
