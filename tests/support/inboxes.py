"""A web server and a mail server on loopback that keep what they are sent."""

import email
import email.policy
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from aiosmtpd.controller import Controller

from tests.support.servers import free_port

SECRET = "s3cret-t0ken"


class Webhook:
    """Answers with `status`. While `open` is cleared, requests hang."""

    def __init__(self):
        self.status, self.requests, self.received = 200, 0, []
        self.open = threading.Event()
        self.open.set()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.webhook = self
        self.address = f"127.0.0.1:{self._server.server_port}/{SECRET}"
        self.url = f"json://{self.address}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=[0.01], daemon=True).start()
        return self

    def __exit__(self, *exception):
        self.open.set()
        self._server.shutdown()
        self._server.server_close()

    @property
    def titles(self):
        return [message["title"] for message in self.received]


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        webhook = self.server.webhook
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        webhook.requests += 1
        webhook.open.wait()
        if webhook.status == 200:
            webhook.received.append(json.loads(body or "{}"))
        self.send_response(webhook.status)
        self.send_header("Content-Length", "0")
        self.end_headers()

    do_GET = do_POST

    def log_message(self, *arguments):
        pass


class Mailbox:
    def __init__(self):
        self.received, port = [], free_port()
        self._server = Controller(self, hostname="127.0.0.1", port=port, server_hostname="test")
        self.url = f"mailto://127.0.0.1:{port}?from=twin@example.org&to=operator@example.org"

    def __enter__(self):
        self._server.start()
        return self

    def __exit__(self, *exception):
        self._server.stop()

    async def handle_DATA(self, server, session, envelope):
        self.received.append(
            email.message_from_bytes(envelope.content, policy=email.policy.default)
        )
        return "250 OK"
