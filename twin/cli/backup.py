"""leachtwin backup"""

from pathlib import Path
from typing import Annotated

import typer

from twin.cli.options import DATA_FOLDER, DataFolder

app = typer.Typer()


@app.command()
def backup(
    target: Annotated[Path, typer.Argument(metavar="FOLDER", help="A new folder for the copy.")],
    data: DataFolder = DATA_FOLDER,
) -> None:
    """Copy the journal and all results. This is safe while the twin runs."""
    from connectors.store import Store

    with Store(data) as store:
        store.back_up(target)
    print(f"Copied {data} to {target}. To restore it, run the twin with --data {target}.")
