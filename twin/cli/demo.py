"""leachtwin demo"""

import logging
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer
from tzlocal import get_localzone_name

from twin.cli.terminal import compile_model, progress, start_logging, stop_signal
from twin.errors import InputError, ServiceError
from twin.plant.times import zone_named
from twin.plant.units import DAY
from twin.plant.web_settings import WebSettings

app = typer.Typer()

SPEED = 60.0  # an hour a minute
MOST_DAYS = 3650
USUAL = WebSettings()


@app.command()
def demo(
    speed: Annotated[
        float | None,
        typer.Option(help="Times real time. Left out: 60, or with --days as fast as it can."),
    ] = None,
    days: Annotated[
        float | None, typer.Option(help="End with a summary after this many simulated days.")
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, help="Of the page. Left out: 8080, or else a free one."),
    ] = None,
    data: Annotated[
        Path | None, typer.Option(help="Keep the data in this folder, and go on from there.")
    ] = None,
) -> None:
    """Run a simulated farm of four boxes, one of them heading for souring, with the real twin."""
    if speed is not None and not speed > 0:
        raise InputError("--speed must be above 0. With 60, an hour passes in a minute.")
    if days is not None and not 0 <= days <= MOST_DAYS:
        raise InputError(f"--days must be between 0 and {MOST_DAYS}. Leave it out to run on.")
    if data and data.is_file():
        raise InputError(f"--data {data} is a file. Give a folder.")
    web = {"port": _choose_port(port)}
    print("All data in this demo is simulated: no real plant is measured.", flush=True)
    compile_model()
    start_logging(logging.ERROR)

    from twin.cli.narrator import Narrator
    from twin.service.demo.farm import demo_plant
    from twin.service.demo.show import open_demo
    from twin.web.server import serve_page

    speed = speed or (SPEED if days is None else inf)
    plant = demo_plant(timezone=_own_time_zone(), web=web)
    with (
        stop_signal() as stop,
        _folder(data) as folder,
        open_demo(plant, folder, time.time()) as show,
        serve_page(show.service, simulated=True) as url,
    ):
        narrator = Narrator(show)
        narrator.introduce(url, speed)
        with progress("Filling in the last three weeks") as report_progress:
            show.fill_history(stop, report_progress)
        if stop.is_set():
            return
        narrator.tell_present()
        until = inf if days is None else show.clock.now + days * DAY
        for _ in show.run(speed, until, stop):
            narrator.tell_news()
        if not stop.is_set():
            narrator.summarise()


def _choose_port(wanted: int | None) -> int:
    port = USUAL.port if wanted is None else wanted
    try:
        socket.create_server((USUAL.host, port)).close()
    except OSError as error:
        if wanted is None:
            return 0
        cause = (error.strerror or "").partition(" (")[0]
        raise ServiceError(f"Port {port} cannot be used: {cause}. Give another --port.") from None
    return port


def _own_time_zone() -> str:
    try:
        return zone_named(get_localzone_name() or "UTC").key
    except (LookupError, ValueError, OSError):
        return "UTC"


@contextmanager
def _folder(data: Path | None) -> Iterator[Path]:
    if data:
        yield data
    else:
        with TemporaryDirectory(prefix="leachtwin-demo-") as temporary:
            yield Path(temporary)
