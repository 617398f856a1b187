"""How the time to read a log grows with its size, and how soon a file past a limit is refused.

Run from the top of a checkout: python -m benchmarks.log_reading
"""

import csv
import tempfile
import time
import zipfile
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

import openpyxl

from benchmarks.timing import cpu_seconds
from connectors.tables.files import MAX_BYTES
from connectors.tables.workbook import MAX_UNPACKED
from twin.errors import InputError
from twin.plant.config import load_plant
from twin.service.logs import read_logs

PILOT = Path(__file__).parents[1] / "tests" / "data" / "pilot"
PLANT = load_plant(PILOT / "plant.toml")
ROUNDS = 3

Rows = list[list[str]]


def pilot_rows(copies: int) -> Rows:
    """The pilot's log of four weeks, repeated end to end."""
    with (PILOT / "sensors.csv").open() as file:
        header, *rows = csv.reader(file)
    times = [datetime.fromisoformat(row[0]) for row in rows]
    span = times[-1] - times[0] + (times[1] - times[0])
    return [header] + [
        [(moment + copy * span).isoformat(), *row[1:]]
        for copy in range(copies)
        for moment, row in zip(times, rows, strict=True)
    ]


def write_clean(path: Path, rows: Rows) -> None:
    path.write_text("".join(",".join(row) + "\n" for row in rows))


def write_german(path: Path, rows: Rows) -> None:
    """Local day-first times, semicolons and decimal commas."""
    lines = [";".join(rows[0])]
    for moment, *cells in rows[1:]:
        local = datetime.fromisoformat(moment).astimezone(PLANT.zone)
        lines.append(f"{local:%d.%m.%Y %H:%M:%S};" + ";".join(cells).replace(".", ","))
    path.write_text("\n".join(lines) + "\n")


def write_workbook(path: Path, rows: Rows) -> None:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    sheet.append(rows[0])
    for moment, *cells in rows[1:]:
        sheet.append([moment, *(float(cell) if cell else None for cell in cells)])
    book.save(path)


def seconds_to_read(path: Path) -> float:
    return cpu_seconds(read_logs, [path], PLANT, "r1")


def seconds_to_refuse(path: Path) -> float:
    began = time.process_time()
    try:
        read_logs([path], PLANT, "r1")
    except InputError:
        return time.process_time() - began
    raise AssertionError(f"{path.name} was not refused")


def measure() -> dict[str, float]:
    """Mean CPU seconds. Both sizes are read for about as long, since a machine's speed varies."""
    writers: dict[str, Callable[[Path, Rows], None]] = {
        "csv": write_clean,
        "german_csv": write_german,
        "xlsx": write_workbook,
    }
    figures = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "log"
        for name, write in writers.items():
            for copies, size in ((1, "usual"), (10, "tenfold")):
                write(path, pilot_rows(copies))
                times = [seconds_to_read(path) for _ in range(ROUNDS * 10 // copies)]
                figures[f"{name}_{size}_s"] = sum(times) / len(times)
            figures[f"{name}_ratio"] = figures[f"{name}_tenfold_s"] / figures[f"{name}_usual_s"]

        with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as package:
            package.writestr("xl/worksheets/padding.xml", b" " * MAX_UNPACKED)
        figures["xlsx_past_limit_s"] = seconds_to_refuse(path)
        path.write_bytes(b"0" * (MAX_BYTES + 1))
        figures["csv_past_limit_s"] = seconds_to_refuse(path)
    return figures


if __name__ == "__main__":
    for name, figure in measure().items():
        print(f"{name}: {figure:.3f}")
