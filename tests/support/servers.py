"""Real Mosquitto and InfluxDB on free loopback ports. Each is a context manager:

with Mosquitto(tmp_path) as broker, InfluxDB(tmp_path) as database:
    broker.publish("leachtwin/r1/gas", "12.5")
    wait_until(lambda: database.query("SELECT * FROM reading"))
"""

import getpass
import os
import shutil
import socket
import subprocess
import time
from contextlib import suppress
from itertools import cycle, islice
from pathlib import Path

import httpx

from tests.support.mqtt_clients import Publisher

HOST = "127.0.0.1"
DEPLOY = Path(__file__).parents[2] / "deploy"

# Each process has its own block, below the ports that the system gives to outgoing connections.
# So nothing takes a server's port while a test has that server stopped.
_FIRST_PORT = 12_000 + os.getpid() % 100 * 200
_PORTS = cycle(range(_FIRST_PORT, _FIRST_PORT + 200))


def wait_until(condition, what="the condition", timeout=90.0, pause=0.005):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"waited {timeout:g} s in vain for {what}")
        time.sleep(pause)
        pause = max(pause, min(pause * 1.5, 0.2))
    return value


def free_port():
    for port in islice(_PORTS, 200):
        with suppress(OSError), socket.socket() as probe:
            probe.bind((HOST, port))
            return port
    raise AssertionError("found no free port")


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex((HOST, port)) == 0


def program(name, package):
    """The path of a program that the tests cannot do without."""
    path = shutil.which(name, path=os.environ.get("PATH", "") + os.pathsep + "/usr/sbin")
    if path is None:
        raise AssertionError(f"The tests need {name}. Install it: sudo apt-get install {package}")
    return path


class Server:
    """A process that keeps its folder and its port across restarts."""

    def __init__(self, parent):
        self.port = free_port()
        self.folder = parent / f"{type(self).__name__.lower()}-{self.port}"
        self.data = self.folder / "data"
        self.data.mkdir(parents=True)
        self._process = None

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.kill()

    @property
    def log(self):
        return (self.folder / "log").read_text(errors="replace")

    def start(self):
        with (self.folder / "log").open("ab") as log:
            self._process = subprocess.Popen(self._command(), stdout=log, stderr=log)
        wait_until(self._has_started, f"{type(self).__name__} to start")

    def stop(self):
        """An orderly shutdown."""
        self._process.terminate()
        self._process.wait()

    def kill(self):
        if self._process:
            self._process.kill()
            self._process.wait()

    def restart(self, forget=False):
        """With `forget`, the server comes back without its data."""
        self.stop()
        if forget:
            shutil.rmtree(self.data)
            self.data.mkdir()
        self.start()

    def _has_started(self):
        assert self._process.poll() is None, f"{type(self).__name__} stopped:\n{self.log}"
        return self._is_ready()


class Mosquitto(Server):
    """Runs the configuration in deploy/mosquitto, with `options` in place of its own.

    Without `users` (name: password) anyone may connect. With `tls` (Certificates) the port speaks
    TLS. Options are Mosquitto's: persistence="false", require_certificate="true", ...
    """

    def __init__(self, parent, users=None, tls=None, **options):
        super().__init__(parent)
        self.users, self.tls = users or {}, tls
        passwords = self.folder / "passwords"
        passwords.write_text("".join(f"{name}:{word}\n" for name, word in self.users.items()))
        if users:
            subprocess.run([program("mosquitto_passwd", "mosquitto"), "-U", passwords], check=True)
        lines = (DEPLOY / "mosquitto" / "mosquitto.conf").read_text().splitlines()
        settings = dict(line.split(maxsplit=1) for line in lines if line[:1].isalpha())
        settings |= {
            "listener": f"{self.port} {HOST}",
            "password_file": passwords,
            "persistence_location": f"{self.data}/",
            "user": getpass.getuser(),
        }
        if not users:
            settings["allow_anonymous"] = "true"
        if tls:
            settings |= {"cafile": tls.ca, "certfile": tls.server, "keyfile": tls.server_key}
        text = "".join(f"{key} {value}\n" for key, value in (settings | options).items())
        (self.folder / "mosquitto.conf").write_text(text)

    def client(self, kind=Publisher, *arguments):
        """A Publisher or Subscriber (tests.support.mqtt_clients) that this broker lets in."""
        login = next(iter(self.users.items()), None)
        return kind(self.port, *arguments, login=login, tls=self.tls)

    def publish(self, topic, payload, retain=False):
        with self.client() as publisher:
            publisher.publish(topic, payload, retain)

    def _command(self):
        return [program("mosquitto", "mosquitto"), "-c", self.folder / "mosquitto.conf"]

    def _is_ready(self):
        return is_listening(self.port)


class InfluxDB(Server):
    """InfluxDB 1.x, with no database yet.

    With `admin` (name, password) it asks for credentials. With `tls` (Certificates) it speaks
    HTTPS. `http` are further settings of its [http] table: max_body_size=1000.
    """

    def __init__(self, parent, admin=None, tls=None, **http):
        super().__init__(parent)
        self.admin = admin
        self.url = f"{'https' if tls else 'http'}://{HOST}:{self.port}"
        self._http = httpx.Client(
            base_url=self.url,
            auth=admin,
            verify=tls.client_context() if tls else False,
            timeout=60,
            trust_env=False,
        )
        http |= {"bind_address": f'"{HOST}:{self.port}"', "log_enabled": "false"}
        if admin:
            http["auth_enabled"] = "true"
        if tls:
            http["https_enabled"] = "true"
            http["https_certificate"] = f'"{tls.server}"'
            http["https_private_key"] = f'"{tls.server_key}"'
        self._http_table = "".join(f"{key.replace('_', '-')} = {http[key]}\n" for key in http)

    def __exit__(self, *_):
        self.kill()
        self._http.close()

    def start(self):
        super().start()
        if self.admin:
            name, password = self.admin
            self.query(f"CREATE USER \"{name}\" WITH PASSWORD '{password}' WITH ALL PRIVILEGES")

    def query(self, statement, database="leachtwin"):
        """The rows of all series as dicts, with their tags. `time` is in milliseconds.

        A database that is not there yet has no rows; any other error fails the test.
        """
        answer = self._http.post("/query", data={"q": statement, "db": database, "epoch": "ms"})
        assert answer.status_code == 200, f"{statement}: {answer.text}"
        rows = []
        for result in answer.json()["results"]:
            error = result.get("error")
            assert not error or "database not found" in error, f"{statement}: {error}"
            for series in result.get("series", ()):
                for values in series.get("values", ()):
                    row = dict(zip(series["columns"], values, strict=True))
                    rows.append(series.get("tags", {}) | row)
        return rows

    def write(self, lines, database="leachtwin"):
        """Store line protocol with times in milliseconds."""
        self.query(f'CREATE DATABASE "{database}"')
        parameters = {"db": database, "precision": "ms"}
        self._http.post("/write", params=parameters, content=lines).raise_for_status()

    def _command(self):
        (self.folder / "influxdb.conf").write_text(
            f'reporting-enabled = false\nbind-address = "{HOST}:{free_port()}"\n'
            f'[meta]\ndir = "{self.data}/meta"\n'
            f'[data]\ndir = "{self.data}/data"\nwal-dir = "{self.data}/wal"\n'
            "query-log-enabled = false\n"
            "[monitor]\nstore-enabled = false\n"
            f"[http]\n{self._http_table}"
        )
        return [program("influxd", "influxdb"), "-config", self.folder / "influxdb.conf"]

    def _is_ready(self):
        try:
            return self._http.get("/ping").status_code == 204
        except httpx.TransportError:
            return False
