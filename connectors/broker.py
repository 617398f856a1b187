"""A small MQTT broker inside this process, for trying things out.

It has no passwords, so it listens on loopback only. It never redelivers and forgets everything
when it stops: a real plant needs Mosquitto.
"""

import asyncio
import logging
import socket
import threading
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import Self

from amqtt.broker import Broker

HOST = "127.0.0.1"
_CONFIG = {
    "listeners": {"default": {"type": "external"}},
    "plugins": {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}},
}


class EmbeddedBroker:
    """Serves inside a `with` block. Port 0 picks a free one; a busy port raises OSError."""

    def __init__(self, port: int) -> None:
        self.port = port

    def __enter__(self) -> Self:
        for name in ("amqtt", "transitions"):
            logging.getLogger(name).setLevel(logging.CRITICAL)
        listener = socket.create_server((HOST, self.port))
        self.port = listener.getsockname()[1]
        started: Future[None] = Future()
        self._stopped: Future[None] = Future()
        self._thread = threading.Thread(
            target=lambda: asyncio.run(self._serve(listener, started)), name="broker", daemon=True
        )
        self._thread.start()
        started.result(timeout=60)
        return self

    def __exit__(self, *_: object) -> None:
        self._stopped.set_result(None)
        self._thread.join(timeout=10)

    async def _serve(self, listener: socket.socket, started: Future[None]) -> None:
        # amqtt lets a client's sudden departure surface as a traceback of the event loop.
        asyncio.get_running_loop().set_exception_handler(lambda _loop, _context: None)
        broker = Broker(dict(_CONFIG))
        await broker.start()
        serve_client = partial(broker.stream_connected, listener_name="default")
        server = await asyncio.start_server(serve_client, sock=listener)
        started.set_result(None)
        await asyncio.wrap_future(self._stopped)
        server.close()
        with suppress(TimeoutError):
            await asyncio.wait_for(broker.shutdown(), timeout=5)
