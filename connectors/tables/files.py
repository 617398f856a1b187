"""Opens a file of any supported kind, and finds its tables."""

from contextlib import suppress
from itertools import islice
from pathlib import Path

from connectors.errors import UnreadableError
from connectors.tables import text
from connectors.tables.headers import (
    HEAD,
    Wanted,
    find_header,
    fit_rows,
    header_score,
    is_data,
    split_tables,
)
from connectors.tables.labels import key_of
from connectors.tables.table import (
    MAX_CELLS,
    LineError,
    Notes,
    Options,
    Row,
    Table,
    listed,
    setting,
)
from connectors.tables.workbook import read_sheets

MAX_BYTES = 50_000_000
_HEAD_SIZE = 500_000  # characters
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file. Save it as xlsx or CSV",
    b"\x1f\x8b": "a compressed file. Unpack it first",
    b"%PDF": "a PDF. Ask for the table as xlsx or CSV",
}


class NoHeaderError(UnreadableError):
    """No row names a wanted column. `labels` is the row most like a header."""

    def __init__(self, labels: list[str]) -> None:
        super().__init__(f"no known column among {listed(labels)}")
        self.labels = labels


def read_tables(
    path: Path, options: Options, wanted: Wanted, notes: Notes, preferred_sheet: str = ""
) -> list[Table]:
    """One table for each header in the file. Errors do not repeat the file's name."""
    data = _read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        rows = _choose_sheet(read_sheets(data), options, wanted, preferred_sheet)
        return _find_tables(_padded(rows), options, wanted, notes)
    content = text.decode(data, options.encoding)
    head = content[:_HEAD_SIZE]
    present = [sign for sign in text.SEPARATORS if sign in head]
    separator = max(present, key=lambda sign: _fitness(head, sign, options, wanted), default=",")
    rows = list(text.split_rows(content, separator))
    text.drop_torn_cell(content, rows, notes)
    tables = _find_tables(rows, options, wanted, notes)
    return [table._replace(separator=separator) for table in tables]


def _read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise UnreadableError(f"cannot read the file: {error.strerror}. Check its name") from None
    if len(data) > MAX_BYTES:
        raise UnreadableError(
            f"the file is larger than {MAX_BYTES // 10**6} MB. Split it and give all the parts"
        )
    for mark, advice in _OTHER_FORMATS.items():
        if data.startswith(mark):
            raise UnreadableError(f"this is {advice}")
    return data


def _fitness(head: str, separator: str, options: Options, wanted: Wanted) -> tuple[int, ...]:
    """How well a separator brings out a header, or else the stated columns, or else any cells."""
    rows: list[Row] = []
    with suppress(LineError):
        rows.extend(islice(text.split_rows(head, separator), HEAD))
    header = find_header(rows, wanted)
    if header is not None:
        return *header_score(rows[header].cells, wanted), len(rows[header].cells)
    fits_columns = _first_headless_row(rows, options) is not None
    return False, 0, fits_columns, sum(len(row.cells) > 1 for row in rows)


def _choose_sheet(
    sheets: dict[str, list[Row]], options: Options, wanted: Wanted, preferred: str
) -> list[Row]:
    fitting = [name for name, rows in sheets.items() if find_header(rows, wanted) is not None]
    for choice, among in ((options.sheet, sheets), (preferred, fitting)):
        for name in among:
            if choice and key_of(name) == key_of(choice):
                return sheets[name]
    if len(fitting) > 1:
        remedy = setting(f'the one to read, such as sheet = "{fitting[0]}",')
        raise UnreadableError(f"the sheets {listed(fitting)} all have fitting columns. {remedy}")
    return sheets[fitting[0]] if fitting else max(sheets.values(), key=len, default=[])


def _padded(rows: list[Row]) -> list[Row]:
    """Cells of a workbook cannot slip, so a remark beside the table makes no row too long."""
    width = max((len(row.cells) for row in rows[:HEAD]), default=0)
    if width * len(rows) > MAX_CELLS:
        raise UnreadableError("the sheet is too wide for its length. Delete the unused columns")
    return [Row(line, cells[:width] + [""] * (width - len(cells))) for line, cells in rows]


def _find_tables(rows: list[Row], options: Options, wanted: Wanted, notes: Notes) -> list[Table]:
    if not rows:
        raise UnreadableError("the file is empty. Export it again")
    if (header := find_header(rows, wanted)) is not None:
        return split_tables(rows, header, wanted, notes)
    if (first := _first_headless_row(rows, options)) is not None:
        for row in rows[:first]:
            notes.add("skipped, above the table", row.line)
        return [fit_rows(Table(list(options.columns), rows[first:]), notes)]
    widest = max(rows[:HEAD], key=lambda row: sum(not is_data(c) for c in filter(None, row.cells)))
    line, cells = rows[0]
    if sum(map(is_data, widest.cells)) > len(widest.cells) / 2:
        stated = f", and columns names {len(options.columns)}" if options.columns else ""
        remedy = setting('their names in order, such as columns = ["time", "gas", ""],')
        raise LineError(
            line, f"there is no header. The row has {len(cells)} cells{stated}. {remedy}"
        )
    raise NoHeaderError(widest.cells)


def _first_headless_row(rows: list[Row], options: Options) -> int | None:
    """Where the stated columns begin to apply. They never overrule a header of the file's own."""
    width = len(options.columns)
    for index, (_, cells) in enumerate(rows[:HEAD]):
        if width and len(cells) >= width and not any(cells[width:]):
            if any(map(is_data, cells)):
                return index
            if all(cells[:width]):
                return None
    return None
