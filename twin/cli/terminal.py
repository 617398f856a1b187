"""What the commands share when they write to a terminal."""

import logging
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import Progress


@contextmanager
def progress(title: str) -> Iterator[Callable[[float], None]]:
    """A progress bar on standard error. Call what it yields with the share done, from 0 to 1."""
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(title, total=1.0)
        yield lambda share: bar.update(task, completed=share)


def compile_model() -> None:
    """Compile the model if this is the first run, and say why that takes a while."""
    from twin.estimation.warmup import is_compiled, warm_up

    if not is_compiled():
        Console(stderr=True).print(
            "Compiling the model for this machine. This happens once and can take half a minute."
        )
        warm_up()


def start_logging(level: int = logging.INFO) -> None:
    """Our own messages from `level` up. Libraries speak only of errors."""
    logging.basicConfig(
        level=logging.ERROR,
        format="%(asctime)s %(levelname)-7s %(message)s",
        datefmt="%Y-%m-%d %H:%M:%S",
    )
    for package in ("twin", "connectors"):
        logging.getLogger(package).setLevel(level)


@contextmanager
def stop_signal() -> Iterator[threading.Event]:
    """An event that Ctrl+C and SIGTERM set, in place of ending the process."""
    stop = threading.Event()
    before = {
        number: signal.signal(number, lambda *_: stop.set())
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield stop
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
