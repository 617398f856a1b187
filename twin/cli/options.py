"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

DATA_FOLDER = Path("leachtwin-data")

PlantFile = Annotated[Path, typer.Argument(metavar="PLANT.toml", help="The plant's description.")]
DataFolder = Annotated[
    Path,
    typer.Option("--data", envvar="LEACHTWIN_DATA", help="The folder with journal and results."),
]
