"""leachtwin init"""

import re
import shlex
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import Annotated
from zoneinfo import ZoneInfo

import typer

from twin.errors import InputError
from twin.resources import shipped

app = typer.Typer()


class Example(StrEnum):
    FARM = "farm"
    PILOT = "pilot"
    BOTTLE = "bottle"


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(help="Where to write them.")] = Path(),
    example: Annotated[Example, typer.Option(help="The kind of plant.")] = Example.FARM,
    dashboards: Annotated[
        bool, typer.Option("--dashboards", help="Write Grafana's dashboards instead.")
    ] = False,
) -> None:
    """Write a commented plant.toml and batch.toml to start from. Nothing is overwritten."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give a folder, as in `leachtwin init my-plant`")
    if dashboards:
        _write_dashboards(folder)
        return
    plant, batch = folder / "plant.toml", folder / "batch.toml"
    _make_room(folder, [plant, batch])
    zone = _local_zone()
    _write_example(example, plant, "timezone", zone.key)
    _write_example(example, batch, "start", f"{datetime.now(zone):%Y-%m-%d %H:%M}")
    print(f"Wrote {plant} and {batch}, in the time zone {zone.key}, with a batch that starts now.")
    print("Change their example numbers to yours, then check them:")
    print("   ", shlex.join(["leachtwin", "check", str(plant), "--batch", str(batch)]))


def _write_dashboards(folder: Path) -> None:
    copies = {folder / path.name: path for path in sorted(shipped("dashboards").glob("*.json"))}
    _make_room(folder, list(copies))
    for copy, original in copies.items():
        copy.write_bytes(original.read_bytes())
    print(f"Wrote {', '.join(map(str, copies))}. Import them into Grafana.")


def _make_room(folder: Path, paths: list[Path]) -> None:
    for path in paths:
        if path.exists() or path.is_symlink():
            raise InputError(f"{path} exists, so nothing was written. Give another folder")
    folder.mkdir(parents=True, exist_ok=True)


def _local_zone() -> ZoneInfo:
    from tzlocal import get_localzone_name

    try:
        return ZoneInfo(get_localzone_name() or "UTC")
    except (LookupError, ValueError, OSError):
        return ZoneInfo("UTC")


def _write_example(example: Example, path: Path, key: str, value: str) -> None:
    text = (shipped("config") / example / path.name).read_text(encoding="utf-8")
    with path.open("x", encoding="utf-8") as file:
        file.write(re.sub(rf'(?m)^{key} = ".*?"', f'{key} = "{value}"', text))
