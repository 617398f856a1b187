"""leachtwin sensitivity"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from twin import api
from twin.cli import workbench
from twin.cli.terminal import progress

if TYPE_CHECKING:
    from twin.analysis.sensitivity import Sensitivity

app = typer.Typer()

_MOST_ALIKE = 3


@app.command()
def sensitivity(
    model: workbench.ModelName = None,
    days: workbench.Days = None,
    settings: workbench.Settings = None,
    preset: workbench.Preset = None,
    parameter: Annotated[
        list[str] | None, typer.Option(help="Parameters to vary. Left out: the model's main ones.")
    ] = None,
    output: Annotated[
        list[str] | None, typer.Option(help="Columns to watch. Left out: the model's main ones.")
    ] = None,
    out: Annotated[Path | None, typer.Option(help="A CSV file for the derivatives.")] = None,
    plot: workbench.PlotFile = None,
    per_day: workbench.PerDay = 24,
    plant: workbench.OptionalPlant = None,
    batch: workbench.OptionalBatch = None,
    logs: workbench.Logs = None,
    pump_on: workbench.PumpOn = None,
    pump_every: workbench.PumpEvery = None,
    temperature: workbench.Temperature = None,
) -> None:
    """Rank parameters by their influence over time, and find those that act alike."""
    from twin.analysis.figures import save
    from twin.analysis.plots import plot_sensitivity
    from twin.analysis.tables import write_columns

    plot = workbench.choose_plot(out, plot)
    workbench.prepare_outputs([out, plot], [plant, batch, *(logs or ())])
    setting = workbench.setting(plant, batch, logs, pump_on, pump_every, temperature)
    with progress("Differentiating") as report:
        study = api.sensitivity(
            model or "twin",
            days,
            workbench.parse_settings(settings),
            vary=workbench.split_names(parameter),
            outputs=workbench.split_names(output),
            preset=preset,
            per_day=per_day,
            progress=report,
            **setting,
        )
    print(
        f"{study.model} over {study.days[-1]:g} days, by {study.method}.\n"
        "Share: of what the same change in percent does, over the whole run.\n"
        "Unscaled: the same for plain derivatives, as Coutu et al. compare them.\n"
        "Peak: the largest unscaled share at any one time.\n"
    )
    for name in study.derivatives:
        _print_ranking(study, name)
    if out:
        write_columns(out, study.columns)
    if plot:
        save(plot_sensitivity(study), plot)
    workbench.say_written(out, plot)


def _print_ranking(study: "Sensitivity", output: str) -> None:
    peaks = dict(zip(study.parameters, study.shares(output).max(axis=1), strict=True))
    unscaled = study.ranking(output, scaled=False)
    alike: dict[str, list[str]] = {name: [] for name in study.parameters}
    for one, other, cosine in study.collinear(output):
        alike[one].append(f"{other} {cosine:+.3f}")
        alike[other].append(f"{one} {cosine:+.3f}")
    rows = [
        (
            name,
            f"{study.parameters[name]:g}",
            *(f"{100 * part:.1f} %" for part in (share, unscaled[name], peaks[name])),
            ", ".join(alike[name][:_MOST_ALIKE]),
        )
        for name, share in study.ranking(output).items()
    ]
    header = ["Parameter", "Value", "Share", "Unscaled", "Peak", "Collinear with (cosine)"]
    workbench.print_table(output, header, rows)
