"""leachtwin fit"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from twin.cli import workbench
from twin.cli.workbench import OptionalBatch, OptionalPlant, PlotFile

if TYPE_CHECKING:
    from twin.analysis.curves import CurveFit
    from twin.service.gas_records import GasRecord

app = typer.Typer()

_FAR_BEYOND = 1.5  # times the gas measured


@app.command()
def fit(
    log: Annotated[Path, typer.Argument(metavar="LOG", help="Times and the gas so far.")],
    column: Annotated[
        str | None, typer.Option(help="The column with the gas; with --plant, the sensor.")
    ] = None,
    plant: OptionalPlant = None,
    batch: OptionalBatch = None,
    days: Annotated[float | None, typer.Option(help="Fit only up to this day.")] = None,
    out: Annotated[Path | None, typer.Option(help="A CSV file for record and curves.")] = None,
    plot: PlotFile = None,
) -> None:
    """Fit first-order, dual-pool, modified Gompertz and logistic curves, and compare their AIC."""
    from twin.analysis.curves import fit_curves
    from twin.analysis.figures import save
    from twin.analysis.plots import plot_curves
    from twin.analysis.tables import write_columns
    from twin.service.gas_records import read_gas_record

    plot = workbench.choose_plot(out, plot)
    workbench.prepare_outputs([out, plot], [log, plant, batch])
    record = read_gas_record(log, column, plant, batch).until(days)
    print(*record.notes, sep="\n", end="\n\n")
    fits = fit_curves(record.days, record.gas)
    _print_fits(record, fits)
    if out:
        curves = {fit.name: fit.at(record.days) for fit in fits}
        write_columns(out, {"day": record.days, "measured": record.gas, **curves})
    if plot:
        save(plot_curves(record.name, record.unit, record.days, record.gas, fits), plot)
    workbench.say_written(out, plot)


def _print_fits(record: "GasRecord", fits: "list[CurveFit]") -> None:
    from twin.analysis.curves import unit_of_term

    best, second, *_ = fits
    rows = [
        [
            fit.name,
            *(f"{aic:.1f}" for aic in (fit.aic, fit.aic - best.aic)),
            f"{fit.rmse:.3g}",
            f"{fit.r_squared:.4f}",
            ", ".join(
                f"{name} {value:.4g} {unit_of_term(name, record.unit)}".strip()
                for name, value in fit.parameters.items()
            ),
        ]
        for fit in fits
    ]
    title = f"{record.name}: {record.days.size} points to day {record.days.max():.1f}"
    workbench.print_table(title, ["Curve", "AIC", "Behind", "RMSE", "R2", "Parameters"], rows)
    rival = f", but {second.name} is as good" if second.aic - best.aic < 2 else ""
    print(f"{best.name} fits best{rival}.")
    if best.parameters["potential"] > _FAR_BEYOND * record.gas.max():
        print("Its potential lies far beyond the record, which ends too early to tell it.")
