import json
import socket
import subprocess
import sys
import threading
import tomllib
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

from tests.support.servers import Mosquitto, free_port, wait_until
from tests.support.signals import plant_text

PILOT = Path(__file__).parents[1] / "data" / "pilot"
GAS = 'gas = { measures = "gas_volume", unit = "L" }'


@pytest.fixture
def plant_file(tmp_path):
    def write(sensors, tables=""):
        path = tmp_path / "plant.toml"
        path.write_text(plant_text(sensors, tables), encoding="utf-8")
        return path

    return write


@pytest.fixture
def broker(tmp_path):
    with Mosquitto(tmp_path) as broker:
        yield broker


@contextmanager
def sending(broker, messages):
    """Repeats `messages`, since nothing tells when a command has subscribed."""
    stop = threading.Event()

    def send():
        with broker.client() as publisher:
            while not stop.wait(0.02):
                publisher.publish_all(messages)

    thread = threading.Thread(target=send)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def heard(leachtwin, *arguments, expected):
    """The output of a listening command, repeated until it has heard all that is `expected`."""

    def attempt():
        status, out, err = leachtwin(*arguments, "--seconds", 0.4)
        assert status == 0, err
        return all(text in out for text in expected) and out

    return wait_until(attempt, f"an output with {expected}")


def test_check_describes_plant_and_batch_without_the_network(leachtwin, monkeypatch):
    monkeypatch.setattr(socket, "socket", lambda *_, **__: pytest.fail("a socket was opened"))
    status, out, _ = leachtwin("check", PILOT / "plant.toml", "--batch", PILOT / "batch.toml")
    assert status == 0
    assert "leachtwin/r1/gas" in out
    assert "wet gas at 20 °C and 1013.25 hPa" in out
    assert "14.2 kg of cattle_manure" in out
    assert "Note" not in out


def test_check_loads_no_numerics():
    code = (
        "import sys; from twin.cli.main import main; main(['check', sys.argv[1]]);"
        " sys.exit(bool({'numba', 'scipy'} & sys.modules.keys()))"
    )
    subprocess.run([sys.executable, "-c", code, PILOT / "plant.toml"], check=True)


@pytest.mark.parametrize(
    ("sensors", "tables", "note"),
    [
        ("", "", "without a gas meter"),
        (GAS, "", "gas is taken to be at 20 °C"),
        (
            f'{GAS}\nb = {{ measures = "gas_volume", unit = "L", topic = "leachtwin/r1/gas" }}',
            "",
            "r1/gas and r1/b read the same value",
        ),
        (GAS, '[mqtt]\nusername = "u"\npassword_env = "NOT_SET"', "mqtt.password_env: "),
        (GAS, '[notifications.routes.mail]\nurl_env = "NOT_SET"', "NOT_SET"),
    ],
)
def test_check_notes_likely_oversights(leachtwin, plant_file, sensors, tables, note):
    status, out, _ = leachtwin("check", plant_file(sensors, tables))
    assert status == 0
    assert note in out


def test_check_refuses_a_bad_path_with_file_and_key(leachtwin, plant_file):
    status, _, err = leachtwin("check", plant_file('ph = { measures = "ph", path = "a[" }'))
    assert status == 2
    assert "plant.toml: reactors.r1.sensors.ph.path" in err


def test_check_refuses_a_batch_for_another_reactor(leachtwin, tmp_path):
    batch = tmp_path / "batch.toml"
    batch.write_text((PILOT / "batch.toml").read_text().replace('"r1"', '"r9"'))
    status, _, err = leachtwin("check", PILOT / "plant.toml", "--batch", batch)
    assert status == 2
    assert "r9" in err


def test_discover_refuses_a_bad_topic(leachtwin, plant_file):
    status, _, err = leachtwin("discover", plant_file(GAS), "--topic", "a#")
    assert status == 2
    assert "--topic" in err


def test_an_absent_broker_is_named(leachtwin, plant_file):
    port = free_port()
    status, _, err = leachtwin("check", plant_file(GAS, f"[mqtt]\nport = {port}"), "--listen")
    assert status == 1
    assert f"127.0.0.1:{port}" in err.splitlines()[-1]


def test_listening_tells_what_became_of_each_sensor(leachtwin, plant_file, broker):
    sensors = """
        gas = { measures = "gas_volume", unit = "L", scale = 0.25, topic = "box", path = "c1" }
        ph = { measures = "ph", topic = "box", path = "pH" }
        bed = { measures = "temperature", unit = "degC" }
        vfa = { measures = "vfa", unit = "g/L" }
        tank = { measures = "tank_mass", unit = "kg" }
        level = { measures = "tank_level", unit = "m" }
        pump = { measures = "pump_state" }"""
    broker.publish("leachtwin/r1/level", "2", retain=True)
    messages = [
        ("box", '{"c1": 412, "ph": 7}'),
        ("box", '{"battery": 90}'),
        ("leachtwin/r1/bed", "\x1b[2Jwarm"),
        ("leachtwin/r1/vfa", "3500"),
        ("leachtwin/r1/tnak", "20"),
        ("leachtwin/r1/estimate", "{}"),
        ("leachtwin/r1/pump", "ON"),
    ]
    expected = [
        'ok r1/gas: 103 L\n     last message: {"c1": 412',
        "-- r1/ph: nothing at `path` pH",
        "-- r1/bed: refused (unreadable)",
        "-- r1/vfa: 3500 g/L is not used",
        "-- r1/tank: nothing heard on leachtwin/r1/tank",
        "-- r1/level: refused (retained)",
        "ok r1/pump: on",
        "leachtwin/r1/tnak. Did you mean leachtwin/r1/tank?",
        "2 of 7 sensors",
    ]
    path = plant_file(sensors, f"[mqtt]\nport = {broker.port}")
    with sending(broker, messages):
        out = heard(leachtwin, "check", path, "--listen", expected=expected)
    assert "estimate" not in out
    assert "\x1b" not in out


def test_discovered_entries_work_as_pasted(leachtwin, plant_file, broker):
    now = datetime.now(ZoneInfo("Europe/Berlin"))
    epoch = int(now.timestamp())
    tasmota = {"Time": f"{now:%Y-%m-%dT%H:%M:%S}", "COUNTER": {"C1": 412}, "TempUnit": "F"}
    messages = [
        ("leachtwin/r1/gas", "1"),
        ("leachtwin/r1/estimate", '{"ph_immobile": 7}'),
        ("homeassistant/sensor/a/config", '{"temperature_step": 1}'),
        ("tele/box1/SENSOR", json.dumps(tasmota | {"DS18B20": {"Temperature": 98.6}})),
        ("zigbee2mqtt/pump house", '{"state": "ON", "battery": 90, "model": "TS011F"}'),
        ("telegraf", f"box,host=pc,n=1 ch4=52.5 {epoch}\nbox,host=pc,n=2 ch4=48 {epoch}"),
        ("plc", json.dumps({"values": [{"id": "Box1.pH", "v": 7.2, "q": True, "t": epoch}]})),
        ("old", json.dumps({"time": f"{now:%d/%m/%Y %H:%M:%S}", "Gas.Druck": 1002})),
        ("lab/balance", "ST,GS,+21340.0 g"),
        ("camera", b"\xff\xd8\xff\x00"),
    ]
    values = ["412 L", "98.6 F", ": on", "52.5 %", "48 %", ": 7.2", "1002 hPa", "21340 g"]
    mqtt = f"[mqtt]\nport = {broker.port}"
    with sending(broker, messages):
        entries = heard(
            leachtwin, "discover", plant_file(GAS, mqtt), expected=["no sensor reads: 9."]
        )
        pasted = plant_file(f"{GAS}\n{entries}", mqtt)
        heard(leachtwin, "check", pasted, "--listen", expected=[*values, "9 of 9 sensors"])
        rest = heard(leachtwin, "discover", pasted, expected=["battery"])
    assert len(tomllib.loads(entries)) == 8
    assert tomllib.loads(rest) == {}


def test_a_plant_without_sensors_can_listen_and_discover(leachtwin, plant_file, broker):
    path = plant_file("", f"[mqtt]\nport = {broker.port}")
    heard(leachtwin, "check", path, "--listen", expected=["0 of 0 sensors"])
    heard(leachtwin, "discover", path, expected=["Messages heard: 0", "listen longer"])
