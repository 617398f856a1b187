"""From the bytes of a text file to rows of cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterator

from connectors.errors import UnreadableError
from connectors.tables.table import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_LINES,
    LineError,
    Notes,
    Row,
    setting,
)

SEPARATORS = ("\t", ";", ",", "|")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Bytes that are not UTF-8 are taken as Windows-1252 one by one, since files get mixed by editing.
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)
}
_CONTROL = re.compile("[\x01-\x08\x0e-\x19]")


def decode(data: bytes, encoding: str | None = None) -> str:
    """The text with plain line ends. A byte-order mark overrules `encoding`."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    chosen = marked or _unmarked_utf16(data) or encoding or "utf-8"
    if chosen != "utf-8":
        text = data.decode(chosen, "replace")
    elif not (text := data.decode(chosen, "surrogateescape")).isascii():
        text = text.translate(_STRAY_BYTES)
    if len(_CONTROL.findall(text, 0, 2000)) > 20:
        raise UnreadableError("this is not a table in text form. Save it as CSV or xlsx")
    # Joined files have marks in their middle, and a power cut leaves zeros.
    for noise in "\ufeff\u200b\x00\x1a":
        text = text.replace(noise, "")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if text.count("\n") > MAX_LINES or max(map(text.count, SEPARATORS)) > MAX_CELLS:
        raise UnreadableError(
            f"the file has more than {MAX_LINES:,} lines or {MAX_CELLS:,} cells. "
            "Split it, and give the parts together"
        )
    return text


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:40:2].count(0), data[1:40:2].count(0)
    if abs(even - odd) < 10:
        return None
    return "utf-16-be" if even > odd else "utf-16-le"


def split_rows(text: str, separator: str) -> Iterator[Row]:
    """The rows that are not blank, with their cells stripped."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    swallowed_row = re.compile(rf"\n\d[^\n{separator}]*[{separator}][^\n]*\d")
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and any(map(swallowed_row.search, cells)):
                raise csv.Error
            if len(cells) > MAX_COLUMNS and any(cells[MAX_COLUMNS:]):
                raise LineError(line, f"more than {MAX_COLUMNS} columns. Delete those not needed")
            stripped = list(map(str.strip, cells[:MAX_COLUMNS]))
            if any(stripped):
                yield Row(line, stripped)
            line = reader.line_num + 1
    except csv.Error:
        raise LineError(
            line, 'a quotation mark (") is not closed, or a cell is far too long. Correct the line'
        ) from None


def drop_torn_cell(text: str, rows: list[Row], notes: Notes) -> None:
    """A file copied while it was being written can end in the middle of a number."""
    if len(rows) < 3 or text.endswith("\n"):
        return
    *_, earlier, before, last = rows
    if len(last.cells) < len(before.cells) == len(earlier.cells) and last.cells[-1]:
        notes.add("skipped, cut off? If it is whole, add a line end", last.line, last.cells[-1])
        last.cells[-1] = ""


def encoding_hint(labels: list[str]) -> str:
    """Advice for column names that may have come out of the wrong code page."""
    if all(label.isascii() for label in labels):
        return ""
    remedy = setting('its code page, such as encoding = "cp1251",')
    return f". Do the names look garbled? {remedy}"
