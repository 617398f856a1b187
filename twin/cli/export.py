"""leachtwin export"""

from pathlib import Path
from typing import Annotated

import typer

from twin.cli.options import DATA_FOLDER, DataFolder
from twin.cli.terminal import progress
from twin.errors import InputError

app = typer.Typer()

OUT = Path("leachtwin-export")
SPREADSHEET_ROWS = 2**20 - 1  # under the header, in Excel and LibreOffice


@app.command()
def export(
    reactor: Annotated[
        str | None, typer.Argument(metavar="REACTOR", help="Left out: every reactor.")
    ] = None,
    batch: Annotated[str | None, typer.Option(help="Only the batch of this name.")] = None,
    data: DataFolder = DATA_FOLDER,
    out: Annotated[Path, typer.Option(help="The folder for the CSV files.")] = OUT,
    semicolons: Annotated[
        bool, typer.Option("--semicolons", help="Semicolons between cells, and decimal commas.")
    ] = False,
    influxdb: Annotated[
        Path | None,
        typer.Option(metavar="PLANT.toml", help="Write everything to this plant's InfluxDB."),
    ] = None,
) -> None:
    """Write readings, estimates, alerts and actions as CSV, or refill InfluxDB."""
    if influxdb is None:
        _write_files(data, reactor, batch, out, semicolons)
    elif reactor or batch or semicolons or out != OUT:
        raise InputError("--influxdb writes the whole store and no files. Give it only --data.")
    else:
        _refill(data, influxdb)


def _write_files(
    data: Path, reactor: str | None, batch: str | None, out: Path, semicolons: bool
) -> None:
    from connectors.store import Store
    from twin.service.export import Export

    if out.is_file() or out.suffix.lower() == ".csv":
        raise InputError(f"--out {out} names a file, but there will be several. Give a folder.")
    with Store(data) as store, progress("Exporting") as report_progress:
        written = Export(store, reactor, batch).write(out, semicolons, report_progress)
    for path, rows in written.items():
        print(f"{path}: {rows} {'row' if rows == 1 else 'rows'}")
        if rows > SPREADSHEET_ROWS:
            print("  That is more than a spreadsheet shows. Export one batch with --batch.")


def _refill(data: Path, plant_file: Path) -> None:
    from connectors.store import Store
    from twin.plant.config import load_plant
    from twin.service.influx_feed import refill

    plant = load_plant(plant_file)
    with Store(data) as store, progress("Writing to InfluxDB") as report_progress:
        points = refill(plant, store, report_progress)
    print(f"Wrote {points} points to InfluxDB.")
