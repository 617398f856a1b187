"""From the bytes of an xlsx file to rows of cells."""

import io
import warnings
import zipfile
from datetime import datetime, time, timedelta
from typing import Any

from connectors.errors import UnreadableError
from connectors.tables.table import MAX_LINES, Exact, Row

MAX_UNPACKED = 50_000_000  # bytes
MAX_UNPACKED_BESIDE_SHEETS = 20_000_000  # styles and texts, which are all loaded at once
MAX_PARTS = 2000
MAX_TAGS = 7_000_000  # more than real cells of that size have
MAX_GRID = 5_000_000  # cells up to the last one of each row, empty ones included
_LONGEST_CELL = 200  # characters


def read_sheets(data: bytes) -> dict[str, list[Row]]:
    """The rows of each visible sheet that are not blank."""
    import openpyxl  # takes longer to import than a text log takes to read

    try:
        _check_package(data)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = openpyxl.load_workbook(
                io.BytesIO(data), read_only=True, data_only=True, keep_links=False
            )
            return _read_book(book)
    except UnreadableError:
        raise
    except Exception:  # openpyxl lets through whatever a damaged part makes it raise
        raise UnreadableError(
            "this workbook is damaged. Open it in a spreadsheet and save it again as xlsx or CSV"
        ) from None


def _check_package(data: bytes) -> None:
    """The declared sizes can be trusted, because zipfile unpacks no more than they say."""
    with zipfile.ZipFile(io.BytesIO(data)) as package:
        parts = package.infolist()
        if "[Content_Types].xml" not in package.namelist():
            raise UnreadableError(
                "this is an archive or an OpenDocument file. Unpack it, or save it as xlsx or CSV"
            )
        loaded = [part for part in parts if part.filename.endswith((".xml", ".rels"))]
        if (
            len(parts) > MAX_PARTS
            or sum(part.file_size for part in parts) > MAX_UNPACKED
            or sum(part.file_size for part in loaded if "/worksheets/" not in part.filename)
            > MAX_UNPACKED_BESIDE_SHEETS
        ):
            raise _too_large()
        tags = 0
        for part in parts:
            content = package.read(part).replace(b"\0", b"")
            tags += content.count(b"<")
            # No spreadsheet writes entities, and they would multiply the size.
            if b"<!ENTITY" in content or tags > MAX_TAGS:
                raise _too_large()


def _read_book(book: Any) -> dict[str, list[Row]]:
    sheets: dict[str, list[Row]] = {}
    lines = cells = 0
    for sheet in book.worksheets:
        if sheet.sheet_state != "visible":
            continue
        sheet.reset_dimensions()  # many programs state them wrongly
        rows = sheets[sheet.title] = []
        for line, row in enumerate(sheet.iter_rows(), start=1):
            lines, cells = lines + 1, cells + len(row)
            if lines > MAX_LINES or cells > MAX_GRID:
                raise _too_large()
            texts = ["" if cell.value is None else _as_text(cell) for cell in row]
            if any(texts):
                rows.append(Row(line, texts))
    return sheets


def _as_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime):
        moment = (value + timedelta(seconds=0.5)).replace(microsecond=0)
        return str(moment.date() if moment.time() == time() else moment)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if type(value) not in (int, float):
        return str(value)[:_LONGEST_CELL].strip()
    if _shows_percent(cell.number_format):
        return Exact(f"{value * 100:.14g} %")
    return Exact(value)


def _shows_percent(number_format: str) -> bool:
    """A sign in quotes or after a backslash is only text, and does not multiply by 100."""
    return "%" in number_format and "%" in "".join(number_format.replace("\\%", "").split('"')[::2])


def _too_large() -> UnreadableError:
    return UnreadableError(
        f"this workbook unpacks to more than can be read ({MAX_UNPACKED // 10**6} MB, "
        f"{MAX_LINES:,} rows or {MAX_GRID:,} cells). Save the sheet with the log as CSV"
    )
