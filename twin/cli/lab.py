"""leachtwin lab"""

from pathlib import Path
from typing import Annotated

import typer

from twin.cli.client import Client, PlantOption, ReactorArgument, ReactorOption, Url
from twin.errors import InputError
from twin.plant.sensors import Measures
from twin.web import answers

app = typer.Typer(help="Give the running twin lab results.", no_args_is_help=True)

Result = Annotated[str | None, typer.Option(help='As in "2,4 g/L". Bare: in the sensor\'s unit.')]


@app.command()
def add(
    reactor: ReactorArgument = None,
    vfa: Result = None,
    alkalinity: Result = None,
    others: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="SENSOR=VALUE", help="A result for any sensor, by name."),
    ] = None,
    time: Annotated[
        str | None, typer.Option(help="When the sample was taken, in local time. Left out: now.")
    ] = None,
    url: Url = None,
    plant_file: PlantOption = None,
) -> None:
    """Enter one sample's results. The same time again corrects them."""
    values = dict(map(_split, others or ()))
    by_kind = {Measures.VFA: vfa, Measures.ALKALINITY: alkalinity}
    if not values and not any(by_kind.values()):
        raise InputError('The sample has no result. Give one, as in --vfa "2,4 g/L".')
    client = Client(url, plant_file)
    name = client.choose_reactor(reactor)
    values |= {_sensor_for(client, name, kind): text for kind, text in by_kind.items() if text}
    body = {"time": time, "values": values}
    entered = client.post(answers.Entered, "reactors", name, "lab", body=body)
    results = ", ".join(_with_unit(client, name, *result) for result in values.items())
    outcome = "entered" if entered.changed else "known already"
    print(f"{name}, sampled {time or 'now'}: {results} {outcome}.")


@app.command("import")
def import_file(
    files: Annotated[list[Path], typer.Argument(metavar="FILE", help="CSV, TSV or xlsx.")],
    reactor: ReactorOption = None,
    url: Url = None,
    plant_file: PlantOption = None,
) -> None:
    """Import a lab's file. Importing it twice changes nothing."""
    from twin.cli.importing import import_files

    import_files(Client(url, plant_file), files, reactor)


def _split(assignment: str) -> tuple[str, str]:
    sensor, _, value = assignment.partition("=")
    if not sensor.strip() or not value.strip():
        raise InputError(f"--set {assignment}: write the sensor and its value, as in ph=7,4.")
    return sensor.strip(), value.strip()


def _sensor_for(client: Client, reactor: str, kind: Measures) -> str:
    sensors = client.plant.reactors[reactor].sensors_of(kind)
    if not sensors:
        raise InputError(
            f'{reactor} has no sensor for {kind}. Add {kind} = {{ measures = "{kind}", unit ='
            ' "mg/L" } to its sensors in the plant file, and restart the twin.'
        )
    if len(sensors) > 1:
        choices = " or ".join(f"--set {sensor}=VALUE" for sensor in sensors)
        raise InputError(f"{reactor} has several sensors for {kind}. Give {choices}.")
    return sensors[0]


def _with_unit(client: Client, reactor: str, sensor: str, typed: str) -> str:
    """Shows which unit a bare number was taken to have."""
    unit = client.plant.reactors[reactor].sensors[sensor].unit
    is_bare = not any(map(str.isalpha, typed)) and "%" not in typed
    return f"{sensor} {typed} {unit}" if unit and is_bare else f"{sensor} {typed}"
