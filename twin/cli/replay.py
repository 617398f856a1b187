"""leachtwin replay"""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from twin.cli.options import PlantFile
from twin.cli.terminal import compile_model, progress

app = typer.Typer()


@app.command()
def replay(
    plant_file: PlantFile,
    logs: Annotated[list[Path], typer.Argument(metavar="LOG...", help="Sensor and lab files.")],
    batch_file: Annotated[Path, typer.Option("--batch", help="What was loaded, and when.")],
    out: Annotated[Path, typer.Option(help="The folder for estimates.csv and alerts.csv.")],
) -> None:
    """Run the twin over recorded logs. Each row shows what was known at its time."""
    from twin.errors import InputError
    from twin.plant.batch import load_batch
    from twin.plant.config import load_plant
    from twin.service.logs import read_logs
    from twin.service.setup import Setup

    plant = load_plant(plant_file)
    batch = load_batch(batch_file, plant)
    read = read_logs(logs, plant, batch.reactor, batch.start.timestamp())
    if out.is_file():
        raise InputError(f"--out {out} is a file. Give a folder.")
    print(*read.summary, sep="\n")

    compile_model()
    from twin.service.replay import Replay, write_replay

    run = Replay(Setup.of(plant, batch), read.readings)
    with progress("Replaying") as report_progress:
        last, events = write_replay(run, out, report_progress)

    for event in events:
        when = datetime.fromtimestamp(event.time, plant.zone)
        print(f"{when:%Y-%m-%d %H:%M}  {event.name} {event.state}: {event.message}")
    print(
        f"Wrote {run.steps} estimates and {len(events)} alert events to {out}. At the end: "
        f"methane {last.values['methane']:.4g} Nm3, bed VFA {last.values['vfa_immobile']:.2f} g/L, "
        f"bed pH {last.values['ph_immobile']:.2f}."
    )
