"""leachtwin action"""

from typing import Annotated

import typer

from twin.cli.client import Client, PlantOption, ReactorArgument, Url
from twin.cli.tables import minute
from twin.plant.actions import ActionKind
from twin.web import answers

app = typer.Typer(help="Record what was done to a running batch.", no_args_is_help=True)

Time = Annotated[str | None, typer.Option(help="When, in local time. Left out: now.")]
Remark = Annotated[str | None, typer.Option("--note", help="A remark to keep with it.")]
Volume = Annotated[str, typer.Option(help='With its unit, as in "5 m3".')]
Content = Annotated[str | None, typer.Option(help="Of the new liquid. Left out, it is water.")]


@app.command()
def dose(
    mass: Annotated[str, typer.Option(help='With its unit, as in "250 kg".')],
    reactor: ReactorArgument = None,
    time: Time = None,
    note: Remark = None,
    url: Url = None,
    plant_file: PlantOption = None,
) -> None:
    """Sodium bicarbonate was put into the tank."""
    client = Client(url, plant_file)
    _record(client, reactor, kind=ActionKind.DOSE_BICARBONATE, mass=mass, time=time, note=note)


@app.command()
def draw(
    volume: Volume,
    reactor: ReactorArgument = None,
    time: Time = None,
    note: Remark = None,
    url: Url = None,
    plant_file: PlantOption = None,
) -> None:
    """Leachate was drawn from the tank."""
    client = Client(url, plant_file)
    _record(client, reactor, kind=ActionKind.DRAW_LEACHATE, volume=volume, time=time, note=note)


def _pour(
    context: typer.Context,
    volume: Volume,
    reactor: ReactorArgument = None,
    vfa: Content = None,
    alkalinity: Content = None,
    time: Time = None,
    note: Remark = None,
    url: Url = None,
    plant_file: PlantOption = None,
) -> None:
    kind = ActionKind.ADD_LEACHATE if context.info_name == "add" else ActionKind.REPLACE_LEACHATE
    liquid = {"volume": volume, "vfa": vfa, "alkalinity": alkalinity}
    _record(Client(url, plant_file), reactor, kind=kind, time=time, note=note, **liquid)


app.command("add", help="Water or leachate was added to the tank.")(_pour)
app.command("replace", help="Leachate was drawn, and made up with other liquid.")(_pour)


@app.command("note")
def take_note(
    text: Annotated[str, typer.Option(help="What to remember.")],
    reactor: ReactorArgument = None,
    time: Time = None,
    url: Url = None,
    plant_file: PlantOption = None,
) -> None:
    """Keep a remark with the batch. It does not change the estimates."""
    _record(Client(url, plant_file), reactor, kind=ActionKind.NOTE, note=text, time=time)


def _record(client: Client, reactor: str | None, **keys: str | None) -> None:
    name = client.choose_reactor(reactor)
    document = {key: value for key, value in keys.items() if value is not None}
    action = client.post(answers.Action, "reactors", name, "actions", body=document)
    print(f"{name}, {minute(action.time)}: {action.text}. Recorded.")
