"""leachtwin batch"""

from pathlib import Path
from typing import Annotated

import typer

from twin.cli.client import Client, PlantOption, ReactorArgument, Url
from twin.cli.tables import minute
from twin.plant.batch import load_batch
from twin.web import answers

app = typer.Typer(help="Tell the running twin of a batch.", no_args_is_help=True)


@app.command()
def start(
    batch_file: Annotated[
        Path, typer.Argument(metavar="BATCH.toml", help="What was loaded, and when.")
    ],
    url: Url = None,
    plant_file: PlantOption = None,
) -> None:
    """Start a batch. With the start time of one that runs, this corrects it."""
    client = Client(url, plant_file)
    document = load_batch(batch_file, client.plant).model_dump(mode="json", exclude_unset=True)
    batch = client.post(answers.Batch, "batches", body=document)
    course = (
        f"ended {minute(batch.end)}" if batch.end else f"planned to {minute(batch.planned_end)}"
    )
    print(f"{batch.reactor}: batch {batch.label} starts {minute(batch.start)}, {course}.")


@app.command()
def end(
    reactor: ReactorArgument = None,
    time: Annotated[str | None, typer.Option(help="When, in local time. Left out: now.")] = None,
    url: Url = None,
    plant_file: PlantOption = None,
) -> None:
    """End the running batch."""
    client = Client(url, plant_file)
    name = client.choose_reactor(reactor)
    batch = client.post(answers.Batch, "reactors", name, "batch", "end", body={"time": time})
    print(f"{name}: batch {batch.label} ended {minute(batch.end)}.")


@app.command()
def discard(
    reactor: ReactorArgument = None, url: Url = None, plant_file: PlantOption = None
) -> None:
    """Take back a running batch that was entered by mistake. Its readings stay."""
    client = Client(url, plant_file)
    name = client.choose_reactor(reactor)
    batch = client.delete(answers.Batch, "reactors", name, "batch")
    print(
        f"{name}: batch {batch.label} of {minute(batch.start)} is discarded."
        " Its readings stay, so starting it again brings it back."
    )
