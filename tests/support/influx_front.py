"""A stand-in in front of InfluxDB, for answers and API versions that the real one cannot give."""

import json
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
    """Passes requests on to the real `database`, those of 2.x translated, and records them.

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
        if path == "/api/v2/delete":
            return self._delete(parameters["bucket"], **json.loads(request.body))
        if path == "/api/v2/write":
            path = "/write"
            parameters = {"db": parameters["bucket"], "precision": parameters["precision"]}
        headers = {"Content-Type": request.headers.get("Content-Type", "text/plain")}
        real = self._behind.post(path, params=parameters, content=request.body, headers=headers)
        return Reply(real.status_code, real.text)

    def _delete(self, bucket, start, stop, predicate):
        measurement, *tags = predicate.removeprefix("_measurement=").split(" AND ")
        where = " AND ".join([*tags, f'time >= "{start}"', f'time <= "{stop}"']).replace('"', "'")
        statement = f"DELETE FROM {measurement} WHERE {where}"
        real = self._behind.post("/query", data={"db": bucket, "q": statement})
        return Reply(500, real.text) if "error" in real.text else Reply(204)


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        url = urlsplit(self.path)
        body = self.rfile.read(int(self.headers["Content-Length"])).decode()
        request = Request(url.path, dict(parse_qsl(url.query)), dict(self.headers), body)
        try:
            reply = self.server.answer(request)
        except httpx.TransportError:
            return  # the database is down: hang up
        self.send_response(reply.status)
        for header in reply.headers:
            self.send_header(*header)
        self.end_headers()
        self.wfile.write(reply.body.encode())

    def log_message(self, *_):
        pass
