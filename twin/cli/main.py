"""The `leachtwin` command. Each subcommand is imported only when it is called."""

import atexit
import gc
import importlib
import os
import sys
from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup

from connectors.errors import UnreadableError
from twin import __version__
from twin.errors import InputError, ServiceError

# twin/cli/<name>.py holds `app`, a typer.Typer.
COMMANDS = {
    "demo": "Run a simulated plant, live, with nothing to set up.",
    "init": "Write a commented plant and batch file to start from.",
    "discover": "Listen to the broker and print sensor entries ready to paste.",
    "check": "Check a plant file, and with --listen its sensors.",
    "run": "Run the twin of a plant.",
    "status": "Show the state of each reactor.",
    "batch": "Start or end a batch.",
    "lab": "Enter or import lab results.",
    "action": "Record a dose, or leachate drawn or added.",
    "history": "Import sensor logs into the running plant.",
    "forecast": "Forecast a batch or a planned load, and compare what-ifs.",
    "notify": "Send a test notification.",
    "report": "Write a batch's report as one HTML file.",
    "export": "Write readings and estimates as CSV, or refill InfluxDB.",
    "backup": "Copy the data folder's store, also while the twin runs.",
    "replay": "Run the twin over recorded logs.",
    "simulate": "Run the twin's model or a published one.",
    "calibrate": "Fit model parameters to recorded batches.",
    "sensitivity": "Rank parameters by their influence over time.",
    "fit": "Fit the usual methane curves to a gas record.",
}


class LazyGroup(TyperGroup):
    """Lists commands from the table above, so that --help imports none of them."""

    def list_commands(self, ctx: Any) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        return TyperCommand(cmd_name, help=COMMANDS[cmd_name]) if cmd_name in COMMANDS else None

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        name, _, rest = super().resolve_command(ctx, args)
        subcommand = importlib.import_module(f"twin.cli.{name}").app
        subcommand._add_completion = False
        return name, typer.main.get_command(subcommand), rest


app = typer.Typer(
    cls=LazyGroup, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"leachtwin {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(
        False, "--version", callback=_print_version, is_eager=True, help="Print the version."
    ),
) -> None:
    """Look inside a leach-bed digester, and be warned before it sours."""


def main(arguments: list[str] | None = None) -> int:
    """Run a command and return its exit status: 0 done, 2 bad input, 1 anything else."""
    # The filter's matrices are small: threads in BLAS would only cost time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # At Python 3.11's default of 700, imports and large answers spend much time in the collector.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)  # a last search through numba and scipy takes half a second
    try:
        app(arguments, prog_name="leachtwin")
    except SystemExit as stop:
        return int(stop.code or 0)
    except (InputError, UnreadableError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2
    except (ServiceError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 1
    return 0
