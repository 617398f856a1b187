"""leachtwin simulate"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from twin import api
from twin.cli import workbench
from twin.errors import InputError

if TYPE_CHECKING:
    from twin.model.published.interface import Description

app = typer.Typer()


@app.command()
def simulate(
    model: workbench.ModelName = None,
    days: workbench.Days = None,
    settings: workbench.Settings = None,
    preset: workbench.Preset = None,
    out: Annotated[Path | None, typer.Option(help="The CSV file to write.")] = None,
    plot: workbench.PlotFile = None,
    profiles: Annotated[
        Path | None, typer.Option(help="A CSV file for the values at every depth.")
    ] = None,
    per_day: workbench.PerDay = 24,
    plant: workbench.OptionalPlant = None,
    batch: workbench.OptionalBatch = None,
    logs: workbench.Logs = None,
    pump_on: workbench.PumpOn = None,
    pump_every: workbench.PumpEvery = None,
    temperature: workbench.Temperature = None,
    listing: Annotated[
        bool, typer.Option("--list", help="Show the models, or only --model, with parameters.")
    ] = False,
) -> None:
    """Run the twin's model or a published one, to a CSV file and a plot."""
    if listing:
        _list_models(model)
        return
    if out is None:
        raise InputError("Give --out FILE.csv for the results, or --list to see the models.")
    from twin.analysis.figures import save
    from twin.analysis.plots import plot_simulation
    from twin.analysis.tables import profile_columns, write_columns

    plot = workbench.choose_plot(out, plot)
    workbench.prepare_outputs([out, plot, profiles], [plant, batch, *(logs or ())])
    setting = workbench.setting(plant, batch, logs, pump_on, pump_every, temperature)
    changes = workbench.parse_settings(settings)
    result = api.simulate(model or "twin", days, changes, preset=preset, per_day=per_day, **setting)
    if profiles:
        if result.profiles is None:
            raise InputError(f"{result.model} does not resolve depth. Leave out --profiles.")
        write_columns(profiles, profile_columns(result["day"], result.profiles))
    write_columns(out, result.columns)
    if plot:
        save(plot_simulation(result), plot)

    description = api.models()[result.model]
    units = description.units
    last = (f"{name} {result[name][-1]:.5g} {units[name]}" for name in description.key_outputs)
    print(f"{result.model} on day {result['day'][-1]:g}: {', '.join(map(str.strip, last))}.")
    workbench.say_written(out, plot, profiles)


def _list_models(only: str | None) -> None:
    from twin.service.experiments import model_named

    models = [model_named(only)] if only else list(api.models().values())
    for model in models:
        _describe(model)
    if not only:
        summaries = [(model.name, model.summary) for model in models]
        workbench.print_table("Models", ["Name", "What it is"], summaries)


def _describe(model: "Description") -> None:
    rows = [
        (name, f"{p.default:g}", p.unit, f"{p.lower:g} to {p.upper:g}", p.meaning, p.source)
        for name, p in model.parameters.items()
    ]
    print(f"{model.name}: {model.summary}\nSource: {model.source}")
    if model.presets:
        print(f"Presets: {', '.join(model.presets)}")
    workbench.print_table("", ["Parameter", "Default", "Unit", "Range", "Meaning", "Source"], rows)
    columns = [(", ".join(q.columns), q.unit, q.title) for q in model.quantities]
    workbench.print_table("", ["Columns", "Unit", "Meaning"], columns)
