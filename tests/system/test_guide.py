"""The guide to connecting a plant, command by command, with the ports of this test."""

import re
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

from tests.support.servers import HOST, Mosquitto, free_port, wait_until
from tests.test_docs import ROOT, command_lines

LOG = "time,gas\n" + "".join(f"2026-03-03 {hour}:00,{hour * 4}\n" for hour in range(8, 12))


def test_the_guide_leads_to_a_running_twin(leachtwin, tmp_path, monkeypatch):
    page = (ROOT / "docs" / "connect-a-plant.md").read_text()
    init, *lines = command_lines(page)
    port = free_port()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LEACHTWIN_URL", f"http://{HOST}:{port}")
    Path("logger.csv").write_text(LOG)

    with Mosquitto(tmp_path) as broker, ExitStack() as stack:
        assert leachtwin(*init).status == 0
        with Path("plant.toml").open("a") as plant:
            plant.write(f"[mqtt]\nport = {broker.port}\n[web]\nport = {port}\n")
        batch = Path("batch.toml")
        batch.write_text(
            re.sub("(?m)^start = .*", "start = 2026-03-02T09:30:00", batch.read_text())
        )
        reading = '{"time": "2026-03-02T12:00:00Z", "value": 37.5}'
        broker.publish("leachtwin/box1/temperature", reading, retain=True)
        broker.publish("tele/box1/SENSOR", '{"COUNTER": {"C1": 412}}', retain=True)

        said = ""
        for line in lines:
            if line[0] == "run":
                command = [Path(sys.executable).with_name("leachtwin"), *line]
                twin = stack.enter_context(subprocess.Popen(command))
                stack.callback(twin.terminate)
                wait_until(lambda: leachtwin("status").status == 0, "the twin")
                continue
            listens = line[0] == "discover" or "--listen" in line
            done = leachtwin(*line, *(["--seconds", "1"] if listens else []))
            assert done.status == 0, (line, done.err)
            said += done.out
        wait_until(lambda: "2400" in leachtwin("status", "box1").out, "the lab result")

    assert twin.returncode == 0
    assert 'path = "COUNTER.C1"' in said
    assert "box1/temperature: 37.5" in said
