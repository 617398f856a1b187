"""One reactor for a year, batch after batch: memory, disk, restart, and a lab result 3 weeks late.

Each batch is the pilot's log again: four sensors every 10 min, an analyser, and the lab.
"""

import os
import tempfile
import time
from datetime import UTC, datetime
from pathlib import Path

from benchmarks import harness
from connectors.store import Store
from tests.support.rig import START, Rig, pilot_readings
from tests.support.servers import Mosquitto, free_port
from twin.plant.config import load_plant
from twin.plant.units import DAY
from twin.service.horizon import GRACE

BATCHES, DAYS = 13, 28


def measure() -> dict[str, float]:
    with tempfile.TemporaryDirectory() as name, Mosquitto(Path(name)) as broker:
        folder, port = Path(name), free_port()
        plant_file = harness.write_plant(folder, 1, broker.port, port)
        figures = _live_a_year(plant_file, folder / "data")
        with harness.running(plant_file, folder / "data", port) as service:
            figures["restart_s"] = service.seconds_until_healthy
            figures["late_lab_s"] = _late_lab_result(broker, folder / "data")
    return figures


def _live_a_year(plant_file: Path, data: Path) -> dict[str, float]:
    first = round(time.time()) - BATCHES * DAYS * DAY
    rig = Rig(data, load_plant(plant_file), first)
    memory = []
    for number in range(BATCHES):
        start = rig.now = first + number * DAYS * DAY
        rig.desk.start_batch(harness.pilot_batch("r0", start), end_previous=True)
        for day in range(DAYS):
            readings = pilot_readings(day + 1, since_day=day)
            rig.store.journal.append(harness.messages_of("r0", readings, start - START))
            rig.now = start + (day + 1) * DAY + GRACE
            rig.engine.catch_up()
        memory.append(harness.resident_megabytes(os.getpid()))
    messages = rig.store.journal.last_id()
    rig.close()
    return {
        "mb_after_2_months": memory[1],
        "mb_after_12_months": memory[-1],
        "messages": messages,
        "disk_mb": rig.store.size() / harness.MB,
    }


def _late_lab_result(broker: Mosquitto, data: Path) -> float:
    """From publishing it until the newest stored estimate has changed."""
    with Store(data) as store:
        batch = store.batches.running("r0")
        time.sleep(10)  # for the service to resume from its checkpoint
        before = store.results.latest(batch)
        taken = datetime.fromtimestamp(before.time - 21 * DAY, UTC).isoformat()
        began = time.perf_counter()
        broker.publish("leachtwin/r0/vfa", f'{{"time": "{taken}", "value": 9000}}')
        while store.results.latest(batch) == before:
            time.sleep(0.01)
            if time.perf_counter() > began + 60:
                raise TimeoutError("the estimate was not corrected")
        return time.perf_counter() - began
