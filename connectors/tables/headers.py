"""Finds the headers among titles, units and notes, and the rows that belong to each."""

import re
from collections.abc import Callable

from connectors.tables.labels import VALUE_NAMES, key_of, names_a_time, split_label
from connectors.tables.table import MAX_CELLS, LineError, Notes, Row, Table, quoted

Wanted = Callable[[str], bool]  # whether a label names a column that the caller can use
HEAD = 200  # the first header is among this many rows

_DATA = re.compile(
    r"[-+<>]? ?[.,]?\d[\d.,'\s]*+([eE][-+]?\d+)?+ ?%?$"  # 1,234.5
    r"|\d+:\d\d"  # 9:30
    r"|\d++[-./ ]++\w++[-./ ]++\d\d"  # 2.3.26, 2026-03-02, 2 Mar 2026
    r"|\w{2,9}[.,]* .{0,20}\d{4}.{0,12}\d:\d\d"  # Mar 2, 2026 9:30
)
_NO_UNIT = ("", "na", "nan", "none", "unit", "units")


def is_data(cell: str) -> bool:
    """Whether a cell is a number, date or time, and so no name."""
    return bool(_DATA.match(cell))


def header_score(cells: list[str], wanted: Wanted) -> tuple[bool, int]:
    """Whether a row names both a time and a wanted column, and how many wanted ones it names."""
    count = 0
    for cell in filter(None, cells):
        if wanted(cell) or key_of(split_label(cell)[0]) in VALUE_NAMES:
            count += 1
        elif is_data(cell):
            return False, 0
    if sum(map(bool, cells)) < 2:
        return False, 0
    return count > 0 and any(map(names_a_time, cells)), count


def find_header(rows: list[Row], wanted: Wanted) -> int | None:
    """The first row that names a time and a wanted column, or else the most wanted ones."""
    best, most = None, 0
    for index, row in enumerate(rows[:HEAD]):
        is_complete, count = header_score(row.cells, wanted)
        if is_complete:
            return index
        if count > most:
            best, most = index, count
    return best


def split_tables(rows: list[Row], first: int, wanted: Wanted, notes: Notes) -> list[Table]:
    """The table under the header at `first`, and those of further exports joined to it."""
    for row in rows[:first]:
        notes.add("skipped, above the header", row.line)
    header = rows[first].cells
    tables = [Table(header, [])]
    below_header = True
    for row in rows[first + 1 :]:
        table = tables[-1]
        if is_data(row.cells[0]):
            table.rows.append(row)
        elif _is_next_header(row.cells, header, bool(table.rows), wanted):
            header = row.cells
            tables.append(Table(header, []))
            below_header = True
            continue
        elif table.rows or any(map(is_data, row.cells)):
            table.rows.append(row)
        elif below_header:
            tables[-1] = Table(_with_units(header, row.cells), [])
        else:
            notes.add("skipped, below the header", row.line)
        below_header = False
    return [fit_rows(table, notes) for table in tables if table.rows] or tables[-1:]


def _is_next_header(cells: list[str], header: list[str], after_data: bool, wanted: Wanted) -> bool:
    if cells == header:
        return True
    if any(map(is_data, cells)):
        return False
    is_complete, count = header_score(cells, wanted)
    if not after_data:
        return is_complete and count > header_score(header, wanted)[1]
    is_as_wide = sum(map(bool, cells)) >= min(3, len(header))
    return is_complete or count > 1 or (is_as_wide and any(map(names_a_time, cells)))


def _with_units(header: list[str], units: list[str]) -> list[str]:
    labels = list(header)
    for index, (label, cell) in enumerate(zip(header, units, strict=False)):
        unit = cell[1:-1].strip() if cell[:1] + cell[-1:] in ("[]", "()") else cell
        if (key_of(unit) not in _NO_UNIT or unit == "%") and not label.endswith("]"):
            labels[index] = f"{label} [{unit}]" if label else unit
    return labels


def fit_rows(table: Table, notes: Notes) -> Table:
    """Pad short rows. In a long row the values may have slipped, so it is skipped."""
    width = len(table.labels)
    line, first = table.rows[0]
    if width * len(table.rows) > MAX_CELLS:
        raise LineError(line, f"the table has more than {MAX_CELLS:,} cells. Split the file")
    # Some loggers end each row with a separator, but not the header.
    usual = width + 1 if len(first) == width + 1 and not first[-1] else width
    rows, too_long = [], []
    for row in table.rows:
        if len(row.cells) < width:
            rows.append(Row(row.line, row.cells + [""] * (width - len(row.cells))))
        elif len(row.cells) == width or _ends_harmlessly(row.cells, width, usual):
            rows.append(row)
        else:
            too_long.append(row)
            notes.add("skipped, more cells than the header has", row.line)
    if len(too_long) > len(rows) / 4:
        line, cells = too_long[0]
        raise LineError(
            line,
            f"{len(cells)} cells stand under {width} column names ({quoted(' | '.join(cells))}). "
            "Name every column; with decimal commas, separate the columns by semicolons",
        )
    return table._replace(rows=rows)


def _ends_harmlessly(cells: list[str], width: int, usual: int) -> bool:
    """Whether the surplus is an empty cell, or the rest of a remark with a separator in it."""
    if len(cells) == usual and not cells[-1]:
        return True
    return all(cell and not is_data(cell) for cell in cells[width - 1 :])
