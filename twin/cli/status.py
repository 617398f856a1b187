"""leachtwin status"""

import typer
from rich.text import Text

from twin.analysis.amounts import gas_scale
from twin.cli.client import Client, PlantOption, Url
from twin.cli.tables import date, minute, print_paragraph, print_table
from twin.web import answers

app = typer.Typer()

_STYLES = {"critical": "bold red", "warning": "bold yellow", "stale": "magenta", "running": "green"}


@app.command()
def status(
    reactor: str | None = typer.Argument(None, metavar="REACTOR", help="Show this one in full."),
    url: Url = None,
    plant_file: PlantOption = None,
) -> None:
    """Show the state of each reactor, the most urgent first."""
    client = Client(url, plant_file)
    if reactor is None:
        overview = client.get(answers.Overview, "plant")
        _print_cards(overview.plant, overview.reactors)
    else:
        name = client.choose_reactor(reactor)
        _print_detail(client.get(answers.ReactorDetail, "reactors", name))


def _print_cards(plant: answers.Status, cards: list[answers.Card]) -> None:
    print(f"{plant.name}, {minute(plant.now)} ({plant.timezone})")
    for problem in plant.problems:
        print(f"Problem: {problem}")
    for warning in plant.warnings:
        print(f"Warning: {warning}")
    print()
    header = ["Reactor", "Day", "State", "Bed VFA, g/L", "pH", "Methane", "Unload"]
    print_table(header, map(_row, cards))
    for card in cards:
        for alert in card.alerts:
            print(f"\n{card.name}: {alert.name}, {_standing(alert)}")
            print_paragraph(alert.message, "  ")
        if card.advice and card.advice not in [alert.message for alert in card.alerts]:
            print()
            print_paragraph(card.advice, f"{card.name}: ")


def _row(card: answers.Card) -> list[str | Text]:
    state = Text(card.headline, style=_STYLES.get(card.state, ""))
    row: list[str | Text] = [card.name, str(card.day or "-"), state]
    if (progress := card.progress) is None:
        return row
    vfa, methane = progress.vfa, progress.methane.value
    return [
        *row,
        f"{vfa.value:.1f} ({vfa.low:.1f}-{vfa.high:.1f})",
        f"{progress.ph.value:.1f}",
        gas_scale(max(methane, progress.methane_at_end or 0.0)).amount(methane),
        date(progress.unload_at) if progress.unload_at else "later",
    ]


def _standing(alert: answers.Alert) -> str:
    words = f"{alert.severity} since {minute(alert.raised)}"
    if alert.shelved_until:
        return f"{words}, shelved until {minute(alert.shelved_until)}"
    return f"{words}, acknowledged" if alert.acknowledged else words


def _print_detail(detail: answers.ReactorDetail) -> None:
    _print_cards(detail.plant, [detail.card])
    if batch := detail.card.batch:
        print(f"\nBatch {batch.label}, from {minute(batch.start)} to {minute(batch.planned_end)}.")
        if detail.progress:
            chance = detail.progress.souring_probability
            print(f"Chance of souring: {100 * chance:.0f} %. {detail.statement}")
        for action in detail.actions:
            print(f"{minute(action.time)}  {': '.join(filter(None, (action.text, action.note)))}")
    print()
    print_table(["Sensor", "State", "Newest reading", "Time"], map(_sensor_row, detail.sensors))
    for sensor in detail.sensors:
        if sensor.refused:
            print(f"{sensor.name}: {sensor.refused} refused. The last: {sensor.last_refusal}")


def _sensor_row(sensor: answers.SensorHealth) -> list[str]:
    value = "-" if sensor.value is None else f"{sensor.value:.6g} {sensor.unit}"
    return [sensor.name, sensor.state.replace("_", " "), value, minute(sensor.time)]
