"""A whole installation: `leachtwin run` as a process, between real Mosquitto and InfluxDB.

It runs the plant file in deploy/, whose r1 is the pilot reactor. A second reactor, r2, has no
batch. Its payloads have no time, so only the journal can keep them from counting twice.
"""

import csv
import json
import os
import subprocess
import sys
from contextlib import ExitStack, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

import httpx

from connectors.store import Store
from tests.support.influx_front import InfluxFront
from tests.support.mqtt_clients import Subscriber
from tests.support.servers import DEPLOY, HOST, InfluxDB, Mosquitto, free_port, wait_until

PILOT = Path(__file__).parents[1] / "data" / "pilot"
START = datetime.fromisoformat("2026-03-02T08:00:00Z").timestamp()
SECRETS = {
    "MQTT_TWIN_PASSWORD": "s3cret-of-the-broker",
    "INFLUXDB_TOKEN": "s3cret-of-the-database",
    "LEACHTWIN_PASSWORD": "s3cret-of-the-page",
}
COUNTER = "leachtwin/r2/gas"
RECORDER = """
[reactors.r2]
temperature = "37 degC"
sensors.gas = { measures = "gas_volume", unit = "L" }
"""


def readings_in(log):
    """The (time, sensor, value) of one of the pilot's logs, all as text."""
    with (PILOT / log).open() as file:
        return [
            (row["time"], sensor, value)
            for row in csv.DictReader(file)
            for sensor, value in row.items()
            if value and sensor not in ("time", "reported")
        ]


def as_messages(readings, reactor="r1"):
    return [
        (f"leachtwin/{reactor}/{sensor}", f'{{"time": "{time}", "value": {value}}}')
        for time, sensor, value in readings
    ]


def pilot_messages(days, reactor="r1"):
    """The sensors' readings in order, the lab's, which are thus late, and one closing reading.

    Only that one reaches the last step, so an estimate for that step follows from all the others.
    """
    end = f"{datetime.fromtimestamp(START + days * 86400, UTC):%Y-%m-%dT%H:%M:%SZ}"
    readings = readings_in("sensors.csv") + readings_in("lab.csv")
    closing = next(reading for reading in readings if reading[:2] == (end, "gas"))
    return as_messages([*(reading for reading in readings if reading[0] < end), closing], reactor)


def site_messages(days):
    """The pilot's messages, and after each a count for r2. Each count is sent twice in a row."""
    return [
        message
        for number, reading in enumerate(pilot_messages(days))
        for message in (reading, (COUNTER, str(number // 2)))
    ]


def shares_of(messages, number):
    size = -(-len(messages) // number)
    return [messages[share * size : (share + 1) * size] for share in range(number)]


class Outcome(NamedTuple):
    """What others can see of a run, in InfluxDB and at the broker."""

    readings: list
    counts: list  # r2's values in order
    estimates: list
    alerts: list
    standing: set  # the alerts whose retained message says that they are raised


class Site:
    """Entering starts the servers; `start` starts the twin.

    The plant file speaks the 2.x API, so an InfluxFront stands before the database. With `tls`
    (Certificates) both servers ask for TLS and credentials, and the twin writes to 1.x directly.
    """

    def __init__(self, folder, tls=None):
        self.folder, self.data, self.tls = folder, folder / "data", tls
        self.batches = [PILOT / "batch.toml"]
        self.environment = dict(SECRETS)
        self.prelude = ""  # Python statements that each process runs first
        self._port = free_port()
        self._process = None

    def __enter__(self):
        users = {"twin": SECRETS["MQTT_TWIN_PASSWORD"]}
        admin = ("twin", SECRETS["INFLUXDB_TOKEN"]) if self.tls else None
        strict = {"require_certificate": "true"} if self.tls else {}
        with ExitStack() as stack:
            self.broker = stack.enter_context(Mosquitto(self.folder, users, self.tls, **strict))
            self.database = stack.enter_context(InfluxDB(self.folder, admin, self.tls))
            self.front = stack.enter_context(InfluxFront(self.database))
            self._page = stack.enter_context(
                httpx.Client(
                    base_url=f"http://{HOST}:{self._port}",
                    headers={"Authorization": f"Bearer {SECRETS['LEACHTWIN_PASSWORD']}"},
                    timeout=60,
                    trust_env=False,
                )
            )
            stack.callback(self.kill)
            if not self.tls:
                self.database.query("CREATE DATABASE leachtwin")
            self.plant_file = self.folder / "plant.toml"
            self.plant_file.write_text(self._plant())
            self._close = stack.pop_all().close
        return self

    def __exit__(self, failure, *_):
        self._close()
        if failure and self._process:
            print(self.log[-6000:])

    @property
    def pid(self):
        return self._process.pid

    @property
    def log(self):
        return (self.folder / "twin.log").read_text()

    def _command(self, *arguments):
        script = f"{self.prelude}\nfrom twin.cli.main import main\nraise SystemExit(main())"
        return [sys.executable, "-c", script, *arguments, "--data", self.data]

    def call(self, *arguments):
        environment = os.environ | self.environment
        return subprocess.run(
            self._command(*arguments), env=environment, capture_output=True, text=True, timeout=120
        )

    def launch(self):
        batches = [argument for batch in self.batches for argument in ("--batch", batch)]
        command = self._command("run", self.plant_file, *batches)
        with (self.folder / "twin.log").open("a") as log:
            self._process = subprocess.Popen(
                command, env=os.environ | self.environment, stdout=log, stderr=log
            )

    def start(self):
        self.launch()
        self.await_health()

    def stop(self):
        self._process.terminate()
        assert self._process.wait(90) == 0

    def kill(self):
        if self._process:
            self._process.kill()
            self._process.wait()

    def get(self, path):
        return self._page.get(path)

    def health(self):
        """The body of /healthz, which is empty until the twin answers."""
        assert self._process.poll() is None, "the twin has stopped"
        with suppress(httpx.TransportError):
            return self.get("/healthz").json()
        return {}

    def await_health(self):
        wait_until(lambda: self.health().get("status") == "ok", "health", timeout=200)

    def await_report(self, kind, text):
        """Wait until one of the "problems" or "warnings" of /healthz holds `text`."""
        wait_until(lambda: text in " ".join(self.health().get(kind, ())), f"{text!r} in {kind}")

    def send(self, messages, retain=False):
        with self.broker.client() as plant:
            plant.publish_all(messages, retain)

    def journal(self):
        """The (topic, payload) of every message stored."""
        with Store(self.data) as store:
            entries = store.journal.after(0, -1)
        return [(e.topic, e.payload.decode(errors="replace")) for e in entries if e.kind == "mqtt"]

    def rows(self, measurement, reactor="r1"):
        return self.database.query(f"SELECT * FROM {measurement} WHERE reactor = '{reactor}'")

    def standing(self, reactor="r1"):
        with self.broker.client(Subscriber, f"leachtwin/{reactor}/alert/#") as onlooker:
            onlooker.synchronise()
            newest = {message.topic: json.loads(message.payload) for message in onlooker.messages}
        return {entry["alert"] for entry in newest.values() if entry["state"] == "raised"}

    def outcome(self):
        return Outcome(
            readings=sorted((r["sensor"], r["time"], r["value"]) for r in self.rows("reading")),
            counts=[row["value"] for row in self.rows("reading", "r2")],
            estimates=self.rows("estimate"),
            alerts=self.rows("alert"),
            standing=self.standing(),
        )

    def await_rest(self, messages):
        """Wait until so many messages, up to a closing reading, have had all their effects."""
        wait_until(lambda: self._is_at_rest(messages), "the twin to catch up", 200, pause=0.5)

    def _is_at_rest(self, messages):
        with Store(self.data) as store:
            # In the order in which work is handed on, so that none slips between two looks.
            if not messages <= store.journal.last_id() == store.note("decoded"):
                return False
            batch = store.batches.running("r1")
            assert batch.failure is None
            newest, last = store.results.latest(batch), store.readings.latest("r1", "gas")
            if not newest or newest.time < last[0] or any(b.end for b in store.batches.open()):
                return False
            states = {event.name: event.state for event in store.results.alerts(batch)}
            raised = {name for name, state in states.items() if state == "raised"}
            if store.outbox.waiting() or self.standing() != raised:
                return False
        return len(self.journal()) >= messages

    def _plant(self):
        text = (DEPLOY / "plant" / "plant.toml").read_text()
        changes = {
            '"mosquitto"': f'"{HOST}"',
            "port = 1883": f"port = {self.broker.port}",
            "http://influxdb:8086": self.database.url if self.tls else self.front.url,
            '"0.0.0.0"': f'"{HOST}"',
            "port = 8080": f"port = {self._port}",
        }
        if tls := self.tls:
            trust = f'ca_file = "{tls.ca}"\n'
            keys = f'certificate_file = "{tls.client}"\nkey_file = "{tls.client_key}"\n'
            changes |= {
                "[mqtt]\n": f"[mqtt]\ntls = true\n{trust}{keys}",
                'org = "leachtwin"\nbucket': f'{trust}username = "twin"\ndatabase',
                "token_env": "password_env",
            }
        for old, new in changes.items():
            assert text.count(old) == 1, old
            text = text.replace(old, new)
        return text + RECORDER
