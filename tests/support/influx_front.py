"""A stand-in in front of InfluxDB, for answers and API versions that the real one cannot give."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

import httpx


class Request(NamedTuple):
    path: str
    parameters: dict
    headers: dict
    body: str


class Reply(NamedTuple):
    status: int
    body: str = ""
    headers: tuple = ()


class InfluxFront:
    """Passes requests on to the real `database`, 2.x writes as 1.x writes, and records them.

    While `fault` is set, it is asked first: it returns a Reply, or None to let a request pass.
    """

    def __init__(self, database):
        self.fault = None
        self.requests = []
        self._behind = httpx.Client(base_url=database.url, timeout=60, trust_env=False)
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.answer = self._answer
        self._server.handle_error = lambda *_: None  # clients get killed in mid-request
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()
        self._behind.close()

    def _answer(self, request):
        self.requests.append(request)
        if (fault := self.fault) and (reply := fault(request)):
            return reply
        path, parameters = request.path, request.parameters
        if path == "/api/v2/write":
            path = "/write"
            parameters = {"db": parameters["bucket"], "precision": parameters["precision"]}
        headers = {"Content-Type": request.headers.get("Content-Type", "text/plain")}
        real = self._behind.post(path, params=parameters, content=request.body, headers=headers)
        return Reply(real.status_code, real.text)


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        url = urlsplit(self.path)
        body = self.rfile.read(int(self.headers["Content-Length"])).decode()
        request = Request(url.path, dict(parse_qsl(url.query)), dict(self.headers), body)
        reply = self.server.answer(request)
        self.send_response(reply.status)
        for header in reply.headers:
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(reply.body.encode())

    def log_message(self, *_):
        pass
