"""leachtwin run"""

import logging
from pathlib import Path
from typing import Annotated

import typer

from twin.cli.options import DATA_FOLDER, DataFolder, PlantFile
from twin.cli.terminal import compile_model, start_logging, stop_signal

app = typer.Typer()
log = logging.getLogger(__name__)


@app.command()
def run(
    plant_file: PlantFile,
    data: DataFolder = DATA_FOLDER,
    batch_files: Annotated[
        list[Path] | None,
        typer.Option("--batch", help="Register this batch. Harmless when repeated at every start."),
    ] = None,
) -> None:
    """Run the twin of a plant until it is stopped with Ctrl+C or SIGTERM."""
    from twin.plant.batch import load_batch
    from twin.plant.config import load_plant

    plant = load_plant(plant_file)
    batches = [load_batch(path, plant) for path in batch_files or ()]
    start_logging()

    from twin.service.runtime import open_engine, serve
    from twin.web.server import serve_page

    with open_engine(plant, data) as engine:
        compile_model()
        for batch in sorted(batches, key=lambda batch: batch.start):
            engine.desk.start_batch(batch, end_previous=True)
        with stop_signal() as stop, serve(engine) as service, serve_page(service) as url:
            log.info("%s: %d reactors, data in %s", plant.name, len(plant.reactors), data.resolve())
            log.info("The operator page is at %s", url)
            stop.wait()
            log.info("Stopping")
