"""`leachtwin demo` as a newcomer starts it."""

import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import httpx

from tests.support.servers import wait_until


@contextmanager
def demo(folder):
    process = subprocess.Popen(
        [Path(sys.executable).with_name("leachtwin"), "demo", "--port", "0", "--speed", "600"],
        env=os.environ | {"TMPDIR": str(folder)},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    with process:
        try:
            yield process
        finally:
            process.kill()


def read_until(process, words):
    said = ""
    while words not in said:
        line = process.stdout.readline()
        assert line, said
        said += line
    return said


def assert_stops_cleanly(process, number, folder):
    assert list(folder.glob("leachtwin-demo-*"))
    process.send_signal(number)
    assert "Traceback" not in process.stdout.read()
    assert process.wait() == 0
    assert not list(folder.glob("leachtwin-demo-*"))


def test_it_shows_four_boxes_of_which_one_needs_attention(tmp_path):
    with demo(tmp_path) as process:
        said = read_until(process, "The history is in")
        url = re.search(r"Open (\S+)", said)[1]

        def overview():
            return httpx.get(f"{url}/api/plant", trust_env=False, timeout=60).json()

        first = overview()
        assert "simulated" in said and first["plant"]["simulated"]
        assert [(card["name"], card["day"], card["state"]) for card in first["reactors"]] == [
            ("box3", 3, "warning"),
            ("box1", 23, "running"),
            ("box2", 15, "running"),
            ("box4", 9, "running"),
        ]
        assert "bicarbonate" in first["reactors"][0]["advice"]
        estimated = first["reactors"][0]["progress"]["time"]
        wait_until(lambda: overview()["reactors"][0]["progress"]["time"] != estimated)
        assert_stops_cleanly(process, signal.SIGTERM, tmp_path)


def test_ctrl_c_stops_it_while_the_history_is_filled_in(tmp_path):
    with demo(tmp_path) as process:
        read_until(process, "Open http")
        assert_stops_cleanly(process, signal.SIGINT, tmp_path)
