"""leachtwin check"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from twin.cli.options import PlantFile

if TYPE_CHECKING:
    from twin.plant.config import Plant

app = typer.Typer()


@app.command()
def check(
    plant_file: PlantFile,
    batch_files: Annotated[
        list[Path] | None, typer.Option("--batch", help="Check this batch file too.")
    ] = None,
    listen: Annotated[
        bool, typer.Option("--listen", help="Show what the twin makes of each sensor's messages.")
    ] = False,
    seconds: Annotated[float, typer.Option(min=0, help="How long to listen.")] = 60,
) -> None:
    """Check a plant file and show how it is understood. Only --listen uses the network."""
    from twin.errors import InputError
    from twin.plant.batch import load_batch
    from twin.plant.config import load_plant
    from twin.service.decoding import Decoder
    from twin.service.summary import describe_batch, describe_plant, notes_on

    plant = load_plant(plant_file)
    try:
        Decoder(plant)
    except InputError as error:
        raise InputError(f"{plant_file}: {error}") from None
    batches = [(path, load_batch(path, plant)) for path in batch_files or ()]

    if listen:
        _listen(plant, seconds)
        return
    print(*describe_plant(plant), sep="\n")
    for path, batch in batches:
        print(f"\n{path}: {describe_batch(batch, plant)}")
    if notes := notes_on(plant):
        print("", *(f"Note: {note}" for note in notes), sep="\n")
    print(f"\n{plant_file} is valid.")


def _listen(plant: "Plant", seconds: float) -> None:
    from twin.cli.listening import listen_for
    from twin.service.listening import Listening

    listening = Listening(plant)
    listen_for(seconds, plant, listening.topics, listening.hear)
    findings = listening.findings()
    for finding in findings:
        mark = typer.style("ok", "green") if finding.is_good else typer.style("--", "yellow")
        typer.echo(f"{mark} {finding.reactor}/{finding.sensor}: {finding.verdict}")
        if finding.last_message:
            typer.echo(f"     last message: {finding.last_message}")
    for stray in listening.strays():
        typer.echo(stray)
    good = sum(finding.is_good for finding in findings)
    typer.echo(f"\n{good} of {len(findings)} sensors gave a usable value.")
