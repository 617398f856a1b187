import json
from pathlib import Path

import pytest

from twin.errors import InputError
from twin.model.parameters import PARAMETERS
from twin.plant.config import Plant, load_plant
from twin.plant.documents import validate

PLANT = """name = "Süd farm"
timezone = "Europe/Berlin"

[reactors.box1]
floor_area = "90 m²"
pump_flow = "12 m3/h"
temperature = "38 °C"

[reactors.box1.sensors]
gas = { measures = "gas_volume", unit = "m3", gas_temperature = "68 degF" }
"""
NAME, PARAMETER = next(iter(PARAMETERS.items()))


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write_and_load(content):
        Path("plant.toml").write_bytes(content.encode() if isinstance(content, str) else content)
        return load_plant(Path("plant.toml"))

    return write_and_load


def refusal(load, content):
    with pytest.raises(InputError) as caught:
        load(content)
    return str(caught.value)


@pytest.mark.parametrize(
    "content",
    [
        PLANT.encode("utf-8-sig"),
        PLANT.encode("utf-16"),
        PLANT.replace("\n", "\r"),
        PLANT.replace(" ", "\u00a0"),
        PLANT.replace("ü", "u\u0308"),
        f"```toml\n{PLANT}```\n",
        PLANT.replace("ü", "\\u00fc").encode("cp1252") + "# Gärrest".encode("cp1252"),
    ],
    ids=["mark", "utf-16", "mac", "no-break spaces", "split accents", "fence", "windows"],
)
def test_a_file_as_editors_save_it(load, content):
    assert load(content) == load(PLANT)


def test_an_error_names_file_line_key_value_and_remedy(load):
    assert refusal(load, PLANT.replace("38 °C", "98.6 °C")) == (
        'plant.toml, line 7: reactors.box1.temperature = "98.6 °C": '
        '98.6 °C is not plausible: expected 4 to 70 °C. Did you mean "98.6 degF"?'
    )


@pytest.mark.parametrize(
    ("old", "new", "parts"),
    [
        ("name", "nmae", ["line 1: nmae: unknown key. Did you mean name?"]),
        ('name = "Süd farm"', "", ["name: this is missing", 'name = "North farm"']),
        ('"Süd farm"', "7", ["name = 7", "in quotes"]),
        ("Süd farm", "a\\nb", ["line 1", "on one line"]),
        ("Berlin", "Berln", ["line 2", 'Did you mean "Europe/Berlin"']),
        ("floor_area", "flor_area", ["line 5", "Did you mean floor_area?"]),
        ("floor_area", "step", ["line 5", "Move it to the top"]),
        ("gas = {", 'gas_space = "2 m3"\ngas = {', ["line 10", "under [reactors.box1]"]),
        ('"90 m²"', "90", ["floor_area = 90", '"90 m2"']),
        ("90 m²", "-90 m²", ["more than 0 m²"]),
        ("90 m²", "90 m³", ["unit of volume, not of area"]),
        ("12 m3/h", "12 L/h", ["line 6", "0.133 L/h on each m2"]),
        ("12 m3/h", "1,200 L/h", ["Write 1200 or 1.200"]),
        ('temperature = "38 °C"', "", ["line 4: reactors.box1:", "temperature is not known"]),
        ("gas_volume", "gas_volumen", ["line 10", "Did you mean gas_volume?"]),
        ("unit =", "units =", ["line 10", "sensors.gas.units", "Did you mean unit?"]),
        ("68 degF", "room", ["no sensor 'room'"]),
        ("68 degF", "68 m", ["line 10", 'gas.gas_temperature = "68 m"']),
        (
            '"gas_volume", unit = "m3", gas_temperature = "68 degF"',
            '"tank_level", unit = "m"',
            ["tank_area"],
        ),
        ("reactors.box1", 'reactors."box 1/a"', ["line 4", "such as box_1_a"]),
        ("gas = {", "time = {", ["use this name for their times"]),
        ("gas = {", 'Gas.measures = "ph"\ngas = {', ["cannot tell this from Gas"]),
        ("[reactors.box1]", "[[reactors.box1]]", ["single [ ]"]),
        ("timezone", 'step = "30 s"\ntimezone', ['step = "30 s"', "at least 60 s"]),
        ("timezone", 'step = "25 h"\ntimezone', ["at most 24 h"]),
        ("timezone", 'retention = "2 d"\ntimezone', ["at least 7 d"]),
        ("timezone", 'limits.vfa = "6000 g/L"\ntimezone', ["line 2", '"6000 mg/L"']),
        ("timezone", 'limits.vfa = "6 kg"\ntimezone', ["line 2: limits.vfa"]),
        ("timezone", 'limits.vfaa = "6 g/L"\ntimezone', ["Did you mean vfa?"]),
        ("timezone", 'logs.encoding = "hex"\ntimezone', ["no such encoding"]),
        ("timezone", 'logs.time_format = "%H:%M"\ntimezone', ["year, month and day"]),
        ("pump_flow", f"parameters.{NAME}x = 1\npump_flow", [f"Did you mean {NAME}?"]),
        ("pump_flow", f"parameters.{NAME} = -1e9\npump_flow", ["line 6", "must lie between"]),
        ("pump_flow", f"parameters.{NAME} = nan\npump_flow", ["finite"]),
        ("pump_flow", 'parameter_file = "gone.toml"\npump_flow', ["line 6", "no file"]),
        ('"90 m²"', "90 m2", ["line 5", "floor_area", "number and unit in quotes"]),
        ('"Süd farm"', "“Süd farm”", ["line 1", "straight quotation marks"]),
        ('"Europe/Berlin"', "Europe/Berlin", ["line 2", "Put text in quotes"]),
        ('"Europe/Berlin"', '"C:\\plant"', ["single quotes"]),
        ("pump_flow", "floor_area", ["line 6", "given twice"]),
        (', unit = "m3"', ',\nunit = "m3"', ["line 10", "on one line"]),
    ],
)
def test_one_mistake_gives_one_line(load, old, new, parts):
    message = refusal(load, PLANT.replace(old, new))
    assert message.startswith("plant.toml")
    assert "\n" not in message
    assert [part for part in parts if part not in message] == []


def test_a_pump_sensor_needs_the_pumps_flow(load):
    content = PLANT.replace('pump_flow = "12 m3/h"', "") + 'pump.measures = "pump_state"'
    assert "line 11: reactors.box1.sensors.pump: without pump_flow" in refusal(load, content)


def test_several_mistakes_are_told_together(load):
    lines = refusal(load, PLANT.replace("m²", "qm").replace("°C", "Grad")).splitlines()
    assert [line.split(":")[0] for line in lines] == ["plant.toml, line 5", "plant.toml, line 7"]


@pytest.mark.parametrize(
    "table",
    [
        '[mqtt]\npassword = "hunter2"',
        '[mqtt]\nhost = "me:hunter2@broker"',
        '[mqtt]\nport = "hunter2"',
        "[mqtt]\npassword = hunter2",
        '[influxdb]\nurl = "http://me:hunter2@db"',
        '[web]\npasword = "hunter2"',
        '[notifications.routes.a]\nurl = "hunter2"',
        '[reactors.box1.limits]\ntoken = "hunter2"',
    ],
)
def test_no_error_repeats_what_may_be_a_secret(load, table):
    assert "hunter2" not in refusal(load, PLANT + table)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLANT.encode("cp1252"), "line 1: this line is not UTF-8"),
        ("#" * 1_000_001, "larger than 1 MB"),
        ("a = " + "[" * 5000, "not a TOML file"),
        ("a = " + "9" * 5000, "not a TOML file"),
        ("", "name: this is missing"),
    ],
    ids=["code page", "size", "depth", "digits", "empty"],
)
def test_files_that_are_no_plant(load, content, message):
    assert message in refusal(load, content)


def test_a_missing_file_points_to_init(tmp_path):
    with pytest.raises(InputError, match="leachtwin init"):
        load_plant(tmp_path / "plant.toml")


def test_a_reactor_inherits_the_plants_limits_key_by_key(load):
    plant = load(
        PLANT + '[limits]\nvfa = "8 g/L"\nwarm_up = "2 d"\n[reactors.box1.limits]\nvfa = "5 g/L"\n'
        '[reactors.box2]\ntemperature = "38 degC"'
    )
    box1, box2 = (reactor.limits for reactor in plant.reactors.values())
    assert (box1.vfa, box1.warm_up, box2.vfa, box2.warm_up) == (5, 172800, 8, 172800)


def test_a_parameter_file_lies_under_the_reactors_own_parameters(tmp_path):
    other, default = next((n, p.default) for n, p in PARAMETERS.items() if n != NAME)
    (tmp_path / "fit.toml").write_text(
        f"format = 1\n[parameters]\n{NAME} = {PARAMETER.lower}\n{other} = {default}\n[fit]\nr2 = 1"
    )
    keys = f'parameter_file = "fit.toml"\nparameters.{NAME} = {PARAMETER.upper}\npump_flow'
    (tmp_path / "plant.toml").write_text(PLANT.replace("pump_flow", keys), encoding="utf-8")
    plant = load_plant(tmp_path / "plant.toml")
    assert plant.reactors["box1"].parameters == {NAME: PARAMETER.upper, other: default}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("format = 2\n[parameters]", "fit.toml, line 1: format = 2: this release reads format 1"),
        ("format = 1\n[parameters]\nspeed = 1", "fit.toml, line 3: parameters.speed"),
    ],
)
def test_a_fault_in_a_parameter_file_names_that_file(load, content, message):
    Path("fit.toml").write_text(content)
    assert message in refusal(load, PLANT.replace("pump_", 'parameter_file = "fit.toml"\npump_'))


def test_a_stored_plant_opens_equal_when_the_files_it_named_are_gone(load, tmp_path):
    Path("fit.toml").write_text(f"format = 1\n[parameters]\n{NAME} = {PARAMETER.default}")
    plant = load(
        PLANT.replace("pump_", 'parameter_file = "fit.toml"\npump_')
        + '[limits]\ntank_min = "7 %"\n[web]\npassword_file = "secret"\n'
        + '[logs.files."a*"]\ncolumns = ["time", "gas"]'
    )
    assert plant.web.password_file == tmp_path / "secret"
    Path("fit.toml").unlink()
    stored = json.dumps(plant.model_dump(mode="json", exclude_unset=True))
    assert validate(Plant, json.loads(stored), "the store") == plant


def test_a_stored_plant_opens_though_todays_checks_would_refuse_it():
    reactor = {"floor_area": "1e6 m2", "parameters": {"retired": 1.0}}
    plant = validate(Plant, {"name": "Old", "reactors": {"a b": reactor}}, "the store")
    assert plant.reactors["a b"].floor_area == 1e6
