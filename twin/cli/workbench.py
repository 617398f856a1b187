"""What simulate, sensitivity, calibrate and fit have in common on the command line."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich import box
from rich.console import Console
from rich.table import Table

from twin.cli.terminal import compile_model
from twin.errors import InputError
from twin.plant.spelling import parse_number

if TYPE_CHECKING:
    from twin.service.experiments import Setting

ModelName = Annotated[
    str | None, typer.Option("--model", help="A name from simulate --list. Left out: twin.")
]
Days = Annotated[
    float | None, typer.Option(help="How long to run. Left out: 28, or as the batch or logs last.")
]
PerDay = Annotated[int, typer.Option(help="Rows for each day.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Change a parameter. May be repeated."),
]
Preset = Annotated[str | None, typer.Option(help="Start from one of the model's parameter sets.")]
PlotFile = Annotated[
    Path | None,
    typer.Option("--plot", help="A .png, .svg or .pdf file. Left out: --out, ending in .png."),
]
OptionalPlant = Annotated[Path | None, typer.Option("--plant", help="The plant's description.")]
OptionalBatch = Annotated[Path | None, typer.Option("--batch", help="What was loaded, and when.")]
Logs = Annotated[
    list[Path] | None,
    typer.Option("--log", help="twin: take pump and temperature from this log. May be repeated."),
]
PumpOn = Annotated[str | None, typer.Option(help='twin: the pump runs this long, as in "5 min",')]
PumpEvery = Annotated[str | None, typer.Option(help='in each period of this length, as in "2 h".')]
Temperature = Annotated[str | None, typer.Option(help='twin: that of the bed, as in "38 degC".')]


def setting(
    plant: Path | None,
    batch: Path | None,
    logs: list[Path] | None,
    pump_on: str | None,
    pump_every: str | None,
    temperature: str | None,
) -> "Setting":
    """The options of the twin's own model, which is compiled here if they call for it."""
    if plant and batch:
        compile_model()
    return {
        "plant": plant,
        "batch": batch,
        "logs": logs,
        "pump_on": pump_on,
        "pump_every": pump_every,
        "temperature": temperature,
    }


def parse_settings(settings: Iterable[str] | None) -> dict[str, float]:
    values = {}
    for text in settings or ():
        name, is_split, number = text.partition("=")
        if not is_split:
            raise InputError(f"--set {text}: write NAME=VALUE, such as --set S0=150.")
        try:
            values[name.strip()] = parse_number(number)
        except ValueError as error:
            raise InputError(f"--set {text}: {error}.") from None
    return values


def split_names(options: Iterable[str] | None) -> list[str]:
    """Names may come in several options, or in one with commas."""
    names = (name.strip() for option in options or () for name in option.split(","))
    return list(dict.fromkeys(filter(None, names)))


def choose_plot(out: Path | None, plot: Path | None) -> Path | None:
    from twin.analysis.figures import check_format

    if plot is None and out is not None and out.name and not out.is_char_device():
        plot = out.with_suffix(".png")
    if plot is not None:
        check_format(plot)
    return plot


def prepare_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """Refuse before the work what would fail, or destroy a file that is read, after it."""
    taken = {path.resolve() for path in inputs if path}
    for path in filter(None, outputs):
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give the name of a file.")
        if path.resolve() in taken:
            raise InputError(f"{path} is already an input or another output. Give another name.")
        taken.add(path.resolve())
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"Cannot write {path}: {error.strerror}. Give another name.") from None


def say_written(*paths: Path | None) -> None:
    if names := [str(path) for path in paths if path]:
        print(f"Wrote {', '.join(names)}.")


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, title=title, title_justify="left", show_edge=False)
    for name in header:
        table.add_column(name, overflow="fold")
    for row in rows:
        table.add_row(*row)
    console = Console(markup=False, highlight=False)
    if not console.is_terminal:
        console.width = 200
    console.print(table)
    console.print()
