"""What the benchmarks of the whole service share: a plant of any size, and the running process."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

import httpx

from connectors.store.journal import Message
from tests.support.rig import BATCH, PILOT
from tests.support.servers import wait_until
from twin.plant.batch import Batch
from twin.plant.observations import Reading

COMMAND = Path(sys.executable).with_name("leachtwin")
MB = 1e6


class Usage(NamedTuple):
    seconds: float
    megabytes: float  # the most that was resident


def run_command(*arguments: object, program: Path = COMMAND, **environment: str) -> Usage:
    began = time.perf_counter()
    process = subprocess.Popen(
        [program, *map(str, arguments)], stdout=subprocess.DEVNULL, env=os.environ | environment
    )
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise RuntimeError(f"{program.name} {arguments} failed")
    return Usage(time.perf_counter() - began, usage.ru_maxrss * 1024 / MB)


def write_plant(folder: Path, reactors: int, broker_port: int = 1883, web_port: int = 0) -> Path:
    """That many copies of the pilot reactor, r0 and so on. Each has six sensors and a lab."""
    head, tables = (PILOT / "plant.toml").read_text().split("\n\n", 1)
    copies = (tables.replace("reactors.r1", f"reactors.r{n}") for n in range(reactors))
    connections = f"[mqtt]\nport = {broker_port}\n[web]\nport = {web_port}"
    path = folder / "plant.toml"
    path.write_text("\n".join([head, connections, *copies]))
    return path


def pilot_batch(reactor: str, start: float) -> Batch:
    return BATCH.model_copy(
        update={"reactor": reactor, "start": datetime.fromtimestamp(start, UTC)}
    )


def messages_of(reactor: str, readings: Sequence[Reading], shift: float) -> list[Message]:
    """The readings as they would have come over MQTT, `shift` seconds later."""
    return [
        Message(
            when + shift,
            f"leachtwin/{reactor}/{sensor}",
            json.dumps(
                {"time": f"{datetime.fromtimestamp(when + shift, UTC):%FT%TZ}", "value": value}
            ).encode(),
        )
        for when, sensor, value in readings
    ]


class Running(NamedTuple):
    pid: int
    page: httpx.Client
    seconds_until_healthy: float

    def cpu_seconds(self) -> float:
        fields = Path(f"/proc/{self.pid}/stat").read_text().rsplit(")", 1)[1].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def resident_megabytes(pid: int, key: str = "VmRSS") -> float:
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(key)) * 1024 / MB


@contextmanager
def running(plant_file: Path, data: Path, web_port: int) -> Iterator[Running]:
    began = time.perf_counter()
    with (
        plant_file.with_name("log").open("ab") as log,
        subprocess.Popen([COMMAND, "run", plant_file, "--data", data], stderr=log) as process,
        httpx.Client(base_url=f"http://127.0.0.1:{web_port}", trust_env=False, timeout=60) as page,
    ):
        try:
            wait_until(lambda: _is_healthy(page), "the service")
            yield Running(process.pid, page, time.perf_counter() - began)
        finally:
            process.terminate()


def _is_healthy(page: httpx.Client) -> bool:
    try:
        return page.get("/healthz").is_success
    except httpx.TransportError:
        return False
