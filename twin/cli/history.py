"""leachtwin history"""

from pathlib import Path
from typing import Annotated

import typer

from twin.cli.client import Client, PlantOption, ReactorOption, Url
from twin.cli.importing import import_files

app = typer.Typer()


@app.command()
def history(
    logs: Annotated[list[Path], typer.Argument(metavar="LOG", help="Sensor and lab files.")],
    reactor: ReactorOption = None,
    batch: Annotated[
        str | None,
        typer.Option(help="The batch from whose start elapsed times count. Left out: the newest."),
    ] = None,
    url: Url = None,
    plant_file: PlantOption = None,
) -> None:
    """Import sensor logs into the running plant. Importing them twice changes nothing."""
    import_files(Client(url, plant_file), logs, reactor, batch)
