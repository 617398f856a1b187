"""Runs the operator page and its API beside the service."""

import errno
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import uvicorn

from twin.errors import ServiceError
from twin.plant.web_settings import WebSettings
from twin.service.runtime import Service
from twin.service.scheduling import Jobs
from twin.web.app import create_app

PREPARE_EVERY = 10.0  # s
STOP_WITHIN = 2  # s that a request may still take once the service is stopping


@contextmanager
def serve_page(service: Service, *, simulated: bool = False) -> Iterator[str]:
    """Serve in the background until the block ends, which is given the page's address.

    With `simulated`, the page says that its data comes from no real plant.
    """
    settings = service.engine.plant.web
    with _listen(settings) as listener, Jobs() as jobs:
        app = create_app(service, simulated)
        # So that the first look at a large plant finds its cards made.
        jobs.add("Preparing the page", PREPARE_EVERY, app.state.cards.all)
        config = uvicorn.Config(
            app,
            lifespan="off",
            ws="none",
            log_config=None,
            log_level="error",
            access_log=False,
            server_header=False,
            timeout_graceful_shutdown=STOP_WITHIN,
        )
        server = uvicorn.Server(config)
        # Off the main thread, uvicorn leaves the signals to the command that runs it.
        thread = threading.Thread(target=server.run, args=([listener],), name="web", daemon=True)
        url = settings.url(listener.getsockname()[1])
        thread.start()
        try:
            yield url
        finally:
            server.should_exit = True
            thread.join(2 * STOP_WITHIN)


def _listen(settings: WebSettings) -> socket.socket:
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        listener = socket.create_server((settings.host, settings.port), family=family)
    except OSError as error:
        raise ServiceError(_why_not(settings, error)) from None
    # Connections inherit this. Without it, each answer waits 40 ms between header and body.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _why_not(settings: WebSettings, error: OSError) -> str:
    if error.errno == errno.EADDRINUSE:
        return (
            f"Port {settings.port} is in use, perhaps by another leachtwin. Stop that program,"
            " or set another [web] port in the plant file."
        )
    if error.errno == errno.EACCES:
        return f"This user may not open port {settings.port}. Set a [web] port above 1023."
    return (
        f"The page cannot listen on {settings.host}. Set [web] host to an address of this"
        ' computer, or to "0.0.0.0" for all of them.'
    )
