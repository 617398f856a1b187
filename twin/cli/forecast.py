"""leachtwin forecast"""

from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Annotated
from zoneinfo import ZoneInfo

import typer

from twin.alerts.wording import span, volume
from twin.analysis.amounts import Scale, gas_scale, mass_scale
from twin.cli.client import Client, PlantOption, Url
from twin.cli.tables import date, minute, print_paragraph, print_table
from twin.cli.terminal import compile_model, progress
from twin.errors import InputError
from twin.estimation.results import Scenario
from twin.plant.batch import load_batch
from twin.plant.config import Plant, load_plant
from twin.plant.documents import validate
from twin.web import answers

app = typer.Typer()

Texts = list[str] | None


@app.command()
def forecast(
    subject: Annotated[
        str | None,
        typer.Argument(
            metavar="REACTOR | PLANT.toml",
            help="A reactor of the running twin; or, with --batch, a plant file.",
        ),
    ] = None,
    logs: Annotated[
        list[Path] | None,
        typer.Argument(metavar="LOG", help="With --batch: forecast from where these end."),
    ] = None,
    batch_file: Annotated[
        Path | None, typer.Option("--batch", help="Forecast this load. It is not started.")
    ] = None,
    bicarbonate: Annotated[Texts, typer.Option(help='What if "250 kg" is dosed?')] = None,
    replace_leachate: Annotated[Texts, typer.Option(help='What if "10 m3" is replaced?')] = None,
    pump: Annotated[Texts, typer.Option(help='What if it runs "10 min every 2 h"?')] = None,
    temperature: Annotated[Texts, typer.Option(help='What if the bed is at "35 degC"?')] = None,
    together: Annotated[
        bool, typer.Option("--together", help="Also try all the changes at once.")
    ] = False,
    url: Url = None,
    plant_file: PlantOption = None,
) -> None:
    """Forecast a running batch or a planned load. Each what-if may be given several times."""
    changes = [{"bicarbonate": text} for text in bicarbonate or ()]
    changes += [{"replace_leachate": text} for text in replace_leachate or ()]
    changes += [_pump_schedule(text) for text in pump or ()]
    changes += [{"temperature": text} for text in temperature or ()]
    changes += [_all_at_once(changes)] if together and len(changes) > 1 else []
    scenarios = [validate(Scenario, change, "what-if") for change in changes]

    if batch_file:
        path = Path(subject) if subject else plant_file
        plant = load_plant(path) if path else Client(url, None).plant
        _forecast_load(plant, batch_file, logs or [], scenarios)
    elif logs or (subject or "").lower().endswith(".toml"):
        raise InputError("A forecast from files needs the load: add --batch BATCH.toml.")
    else:
        client = Client(url, plant_file)
        reactor = client.choose_reactor(subject)
        body = {"scenarios": changes, "remedy": True}
        answer = client.post(answers.Comparison, "reactors", reactor, "what-if", body=body)
        _print_comparison(reactor, answer, client.plant.zone)


def _pump_schedule(text: str) -> dict[str, str]:
    if text.strip().lower() == "off":
        return {"pump_on": "0 min", "pump_every": "1 h"}
    on, _, every = text.lower().replace("/", " every ").partition(" every ")
    if not every:
        raise InputError(f'--pump {text}: write a schedule such as "10 min every 2 h", or "off".')
    every = every.strip()
    return {"pump_on": on, "pump_every": f"1 {every}" if every.isalpha() else every}


def _all_at_once(changes: list[dict[str, str]]) -> dict[str, str]:
    merged = {key: value for change in changes for key, value in change.items()}
    if len(merged) < sum(map(len, changes)):
        raise InputError("--together takes one value of each what-if. Leave the others out.")
    return merged


def _forecast_load(
    plant: Plant, batch_file: Path, logs: list[Path], scenarios: list[Scenario]
) -> None:
    from twin.service.logs import read_logs

    batch = load_batch(batch_file, plant)
    read = read_logs(logs, plant, batch.reactor, batch.start.timestamp())
    if logs:
        print(*read.summary, "", sep="\n")

    compile_model()
    from twin.service.replay import Replay
    from twin.service.setup import Setup
    from twin.web.comparison import compare

    # All results are in by now, however late they were reported.
    known = [logged._replace(reported=logged.reading.time) for logged in read.readings]
    replay = Replay(Setup.of(plant, batch), known)
    with progress("Replaying") as report_progress:
        for moment in replay.moments():
            report_progress(moment.state.step / replay.steps)
    comparison = compare(replay.tracker.estimator, moment.state.belief, scenarios, True, plant.zone)
    subject = batch.reactor if logs else f"The planned load of {batch.reactor}"
    _print_comparison(subject, comparison, plant.zone)


def _print_comparison(subject: str, comparison: answers.Comparison, zone: ZoneInfo) -> None:
    baseline, remedy = comparison.baseline, comparison.remedy
    first, last = (datetime.fromtimestamp(baseline.forecast.times[at], zone) for at in (0, -1))
    print(f"{subject}, forecast from {minute(first)} to {minute(last)} ({zone})\n")
    named = [("No change", baseline), *((_name(o), o) for o in comparison.scenarios)]
    if remedy and remedy.outcome:
        named.append((f"Remedy: {_name(remedy.outcome)}", remedy.outcome))
    scale = gas_scale(baseline.methane.high)
    header = ["What if", "Souring", "Peak VFA", "Lowest pH", f"Methane, {scale.unit}"]
    print_table([*header, "Unload"], (_row(name, outcome, scale) for name, outcome in named))
    print("\nMethane is the batch's total at the forecast's end, with its 90 % band.")
    if remedy and baseline.sours_at and remedy.outcome:
        print(f"With no change, the bed would sour at about {minute(baseline.sours_at)}.")
    if remedy:
        print_paragraph(remedy.advice)


def _row(name: str, outcome: answers.Outcome, scale: Scale) -> list[str]:
    value, low, high = (scale.number(amount) for _, amount in outcome.methane)
    return [
        name,
        f"{100 * outcome.souring_probability:.0f} %",
        f"{outcome.highest_vfa:.1f} g/L",
        f"{outcome.lowest_ph:.1f}",
        f"{value} ({low}-{high})",
        date(outcome.unload_at) if outcome.unload_at else "later",
    ]


def _name(outcome: answers.Outcome) -> str:
    words = ", ".join(_changes_in(Scenario.model_validate(outcome.scenario)))
    return words[:1].upper() + words[1:]


def _changes_in(scenario: Scenario) -> Iterator[str]:
    if mass := scenario.bicarbonate:
        yield f"dose {mass_scale(mass).amount(mass)}"
    if scenario.replace_leachate:
        yield f"replace {volume(scenario.replace_leachate)}"
    if scenario.pump_on and scenario.pump_every:
        yield f"pump {span(scenario.pump_on)} every {span(scenario.pump_every)}"
    elif scenario.pump_on == 0:
        yield "pump off"
    if scenario.temperature:
        yield f"bed at {scenario.temperature:.3g} °C"
