"""leachtwin calibrate"""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from twin.analysis.calibration.criterion import Criterion
from twin.cli import workbench
from twin.cli.options import DATA_FOLDER, DataFolder, PlantFile
from twin.cli.terminal import compile_model, progress
from twin.errors import InputError
from twin.plant.spelling import parse_number, suggest

if TYPE_CHECKING:
    from twin.analysis.calibration.fitting import Calibration
    from twin.analysis.calibration.space import Axis
    from twin.analysis.recording import Recording

app = typer.Typer()

USUAL_PARAMETERS = ("degradable", "hydrolysis_fast", "hydrolysis_slow", "inoculum")
USUAL_HOLDOUT = 0.25


@app.command()
def calibrate(
    plant_file: PlantFile,
    out: Annotated[Path, typer.Option(help="The parameter file to write.")],
    logs: Annotated[
        list[Path] | None, typer.Argument(metavar="LOG...", help="Logs for every batch file.")
    ] = None,
    batch: Annotated[
        list[str] | None,
        typer.Option(
            help="A batch to fit: BATCH.toml, with its own logs after commas; or in --data "
            "REACTOR or REACTOR/BATCH. May be repeated. Left out: all that are in --data."
        ),
    ] = None,
    validate: Annotated[
        list[str] | None, typer.Option(help="A batch that only judges the fit, given as --batch.")
    ] = None,
    parameter: Annotated[
        list[str] | None,
        typer.Option(
            help=f"To fit: NAME or NAME=LOW:HIGH. Left out: {', '.join(USUAL_PARAMETERS)}."
        ),
    ] = None,
    sensor: Annotated[list[str] | None, typer.Option(help="Compare only these sensors.")] = None,
    criterion: Annotated[
        Criterion, typer.Option(help="What to minimise.")
    ] = Criterion.LEAST_SQUARES,
    holdout: Annotated[
        float | None,
        typer.Option(
            help="The last share of each batch, which only judges the fit. "
            f"Left out: {USUAL_HOLDOUT}, or 0 with --validate."
        ),
    ] = None,
    days: Annotated[
        float | None, typer.Option(help="Use each batch up to this day. Left out: its duration.")
    ] = None,
    starts: Annotated[int, typer.Option(min=1, max=100, help="Starts of the search.")] = 5,
    data: DataFolder = DATA_FOLDER,
    plot: workbench.PlotFile = None,
) -> None:
    """Fit parameters of the twin's model to recorded batches, and write them to a file."""
    from twin.analysis.calibration import findings, fitting
    from twin.analysis.calibration.trials import Trial
    from twin.analysis.figures import save
    from twin.plant.config import load_plant
    from twin.service.recordings import BatchFinder, files_in

    holdout = (0.0 if validate else USUAL_HOLDOUT) if holdout is None else holdout
    if not 0 <= holdout <= 0.9:
        raise InputError(f"--holdout {holdout:g}: give a share from 0 to 0.9, such as 0.25.")
    axes = _axes(workbench.split_names(parameter) or list(USUAL_PARAMETERS))
    plot = workbench.choose_plot(out, plot)
    named = [path for text in [*(batch or ()), *(validate or ())] for path in files_in(text)]
    workbench.prepare_outputs([out, plot], [plant_file, *named, *(logs or ())])
    finder = BatchFinder(load_plant(plant_file), logs or [], data, days)
    fitted, judging = finder.find(batch or [], validate or [])
    print(*finder.notes, sep="\n", end="\n\n" * bool(finder.notes))
    sensors = _sensors(workbench.split_names(sensor), fitted)

    compile_model()
    with progress("Calibrating") as report:
        trials = [Trial(recording, criterion, sensors, 1 - holdout) for recording in fitted]
        trials += [Trial(recording, criterion, sensors, 0) for recording in judging]
        result = fitting.calibrate(trials, axes, criterion, starts, report)
    out.write_text(findings.parameter_file(result), encoding="utf-8")
    if plot:
        save(findings.plot_calibration(result), plot)
    _print_tables(result)
    print(*findings.findings(result), *_overruled(plant_file, result), sep="\n")
    workbench.say_written(out, plot)
    print(f'To use it, add parameter_file = "{out.name}" to the reactor, beside the plant file.')


def _axes(options: list[str]) -> "list[Axis]":
    from twin.analysis.calibration.space import axis_for

    axes = {}
    for option in options:
        name, is_bounded, text = option.partition("=")
        try:
            low, high = map(parse_number, text.split(":")) if is_bounded else (0.0, 0.0)
        except ValueError:
            raise InputError(f"--parameter {option}: write {name} or {name}=LOW:HIGH.") from None
        axes[name] = axis_for(name, (low, high) if is_bounded else None)
    return list(axes.values())


def _sensors(names: list[str], recordings: "list[Recording]") -> list[str]:
    from twin.analysis.calibration.series import usable_sensors

    usable = dict.fromkeys(name for recording in recordings for name in usable_sensors(recording))
    for name in names:
        if name not in usable:
            remedy = suggest(name, usable) if usable else "Check the logs"
            raise InputError(f"--sensor {name}: it has no readings that can be fitted. {remedy}.")
    return names


def _print_tables(result: "Calibration") -> None:
    from twin.analysis.calibration.findings import rms_miss
    from twin.model.parameters import PARAMETERS

    misses = [
        [
            outcome.trial.name,
            before.series.name,
            *(_change(rms_miss(before, part), rms_miss(after, part)) for part in (True, False)),
            before.series.unit,
        ]
        for outcome in result.outcomes
        for before, after in zip(outcome.before, outcome.after, strict=True)
    ]
    header = ["Batch", "Series", "Fitted", "Not fitted", "Unit"]
    workbench.print_table("Root mean square miss, before and after", header, misses)
    estimates = [
        (e.name, f"{e.before:.4g}", f"{e.value:.4g}", f"{e.low:.4g} to {e.high:.4g}", unit)
        for e in result.estimates
        for unit in [PARAMETERS[e.name].unit]
    ]
    title = f"{result.agreeing_starts} of {result.starts} starts found this fit"
    header = ["Parameter", "Before", "After", "95 % interval", "Unit"]
    workbench.print_table(title, header, estimates)
    print(
        f"Criterion ({result.criterion}) on the fitted data:", _change(*result.scores(True) or ())
    )


def _change(before: float | None = None, after: float | None = None) -> str:
    return "" if before is None else f"{before:.3g} -> {after:.3g}"


def _overruled(plant_file: Path, result: "Calibration") -> Iterator[str]:
    from twin.plant.documents import read_toml

    for reactor, table in read_toml(plant_file)["reactors"].items():
        if names := [name for name in result.values if name in table.get("parameters", {})]:
            yield (
                f"{plant_file} sets {', '.join(names)} for {reactor}, which overrules a parameter "
                "file. Remove that there."
            )
