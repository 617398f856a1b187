"""`leachtwin notify`"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from twin.errors import InputError, ServiceError

app = typer.Typer()


@app.command()
def notify(
    plant_file: Annotated[Path, typer.Argument(metavar="PLANT.toml", help="The plant file.")],
    route: Annotated[str | None, typer.Option(help="Test this route alone.")] = None,
) -> None:
    """Send a test message by every route, and call the heartbeat URL once."""
    from connectors.notifications import DeliveryError

    failed = 0
    for name, attempt in _attempts(plant_file, route).items():
        try:
            attempt()
        except DeliveryError as error:
            print(f"{name}: not delivered, {error}")
            failed += 1
        else:
            print(f"{name}: delivered")
    if failed:
        raise ServiceError("Not everything was delivered. Check those URLs and the network.")


def _attempts(plant_file: Path, route: str | None) -> dict[str, Callable[[], None]]:
    from connectors.notifications import Notice
    from twin.plant.config import load_plant
    from twin.service.notifier import channels_of, monitor_of

    plant = load_plant(plant_file)
    try:
        channels, monitor = channels_of(plant), monitor_of(plant)
    except InputError as error:
        raise InputError(f"{plant_file}: {error}") from None
    if route is not None and route not in channels:
        known = ", ".join(channels) or "none"
        raise InputError(f"{plant_file}: there is no route {route!r}. Its routes are: {known}")
    if not channels and not monitor:
        raise InputError(
            f"{plant_file}: nobody is notified. Add a table such as [notifications.routes.phone] "
            'with url_env = "PHONE_URL", and set that variable to an apprise URL'
        )
    test = Notice(f"Test: {plant.name}", "Alerts from leachtwin will reach you this way.", "info")
    attempts: dict[str, Callable[[], None]] = {
        f"Route {name}": partial(channel.send, test)
        for name, channel in channels.items()
        if route in (None, name)
    }
    if monitor and route is None:
        attempts["Heartbeat"] = monitor.call
    return attempts
