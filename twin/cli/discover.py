"""leachtwin discover"""

from typing import Annotated

import typer

from twin.cli.options import PlantFile

app = typer.Typer()


@app.command()
def discover(
    plant_file: PlantFile,
    seconds: Annotated[float, typer.Option(min=0, help="How long to listen.")] = 60,
    topic: Annotated[str, typer.Option(help="Listen here only, such as 'tele/#'.")] = "#",
) -> None:
    """Listen to the plant's broker and print sensor entries ready to paste."""
    from twin.cli.listening import listen_for
    from twin.errors import InputError
    from twin.plant.config import load_plant
    from twin.plant.sensors import check_topic
    from twin.service.discovery import Discovery

    plant = load_plant(plant_file)
    try:
        check_topic(topic)
    except ValueError as error:
        raise InputError(f"--topic: {error}") from None
    discovery = Discovery(plant)
    listen_for(seconds, plant, [topic], discovery.hear)
    print(discovery.report())
