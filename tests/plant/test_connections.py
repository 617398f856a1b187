import pytest

from twin.errors import InputError
from twin.plant.config import load_plant
from twin.plant.connections import MqttSettings
from twin.service.connecting import broker_of

SECRET = "s3cret-word"
REACTOR = """
[reactors.r1]
temperature = "37 degC"
sensors.gas = { measures = "gas_volume", unit = "L" }
"""


@pytest.fixture
def load(tmp_path):
    def load(tables):
        (tmp_path / "plant.toml").write_text(f'name = "Farm"\n{REACTOR}\n{tables}')
        return load_plant(tmp_path / "plant.toml")

    return load


@pytest.mark.parametrize(
    ("tables", "remedy"),
    [
        (f'[mqtt]\nusername = "a"\npassword = "{SECRET}"', "password_env"),
        (f'[mqtt]\nusername = "a"\npasswd = "{SECRET}"', "passwd"),
        (f'[mqtt]\nusername = "a"\npassword = {SECRET}', "line"),
        (f'[mqtt]\nhost = "mqtt://twin:{SECRET}@127.0.0.1"', "only the name or address"),
        ('[mqtt]\nhost = "127.0.0.1:1883"', "keys of their own"),
        ('[mqtt]\npassword_env = "A"', "needs a username"),
        ('[mqtt]\nusername = "a"\npassword_env = "A"\npassword_file = "a"', "not both"),
        ('[mqtt]\nca_file = "ca.crt"', "tls = true"),
        ('[mqtt]\ntls = true\nkey_file = "a.key"', "certificate_file"),
        ('[mqtt]\nprefix = "farm/#"', "without . or #"),
        (f'[influxdb]\nbucket = "b"\ntoken = "{SECRET}"', "token_env"),
        (f'[influxdb]\ndatabase = "d"\nurl = "http://a:{SECRET}@127.0.0.1"', "credentials"),
        (f'[influxdb]\ndatabase = "d"\nurl = "http://127.0.0.1?p={SECRET}"', "credentials"),
        ('[influxdb]\ndatabase = "d"\nurl = "127.0.0.1:8086"', "http://"),
        ('[influxdb]\ndatabase = "d"\nurl = "http://127.0.0.1:port"', "http://"),
        ('[influxdb]\nurl = "http://127.0.0.1"', "either database"),
        ('[influxdb]\ndatabase = "d"\ntoken_env = "A"', "rename database to bucket"),
        ('[influxdb]\ndatabase = "d"\nusername = "a"', "together with password_env"),
        ('[influxdb]\ndatabase = "d"\nca_file = "ca.crt"', "https://"),
    ],
)
def test_wrong_settings_get_a_remedy_that_repeats_no_secret(load, tables, remedy):
    with pytest.raises(InputError, match=remedy) as raised:
        load(tables)
    assert SECRET not in str(raised.value)


def test_a_secret_file_lies_beside_the_plant_file_and_stays_out_of_copies(load, tmp_path):
    (tmp_path / "password").write_bytes(f"\ufeff{SECRET}\r\n".encode())
    plant = load('[mqtt]\nusername = "twin"\npassword_file = "password"')
    broker = broker_of(plant.mqtt)
    assert broker.password == SECRET
    assert SECRET not in f"{plant.model_dump_json()} {plant!r} {broker!r}"


def test_a_secret_from_the_environment_is_read_only_on_connecting(load, monkeypatch):
    plant = load('[mqtt]\nusername = "twin"\npassword_env = "FARM_PASSWORD"')
    with pytest.raises(InputError, match="FARM_PASSWORD is not set"):
        broker_of(plant.mqtt)
    monkeypatch.setenv("FARM_PASSWORD", SECRET)
    assert broker_of(plant.mqtt).password == SECRET


def test_a_secret_in_place_of_a_variables_name_is_not_repeated(load):
    with pytest.raises(InputError, match="name of a variable") as raised:
        broker_of(load(f'[mqtt]\nusername = "twin"\npassword_env = "{SECRET}"').mqtt)
    assert SECRET not in str(raised.value)


@pytest.mark.parametrize(
    ("content", "cause"), [(None, "No such file"), (b"\n", "empty"), (b"\xff\xfea\x00", "UTF-8")]
)
def test_an_unusable_secret_file_is_named(load, tmp_path, content, cause):
    if content:
        (tmp_path / "password").write_bytes(content)
    with pytest.raises(InputError, match=f"password_file.*{cause}"):
        broker_of(load('[mqtt]\nusername = "twin"\npassword_file = "password"').mqtt)


def test_the_port_follows_tls():
    assert broker_of(MqttSettings()).address == "127.0.0.1:1883"
    assert broker_of(MqttSettings(host="::1", tls=True)).address == "[::1]:8883"


def test_the_client_id_is_fixed_and_tells_plants_apart():
    default = MqttSettings().client_id_for
    # A release that changed this would orphan every plant's session, and its queued readings.
    assert default("North Farm") == "leachtwin-north-farm-ea777191"
    assert default("北") != default("南")
    assert MqttSettings(client_id="mine").client_id_for("North Farm") == "mine"
