"""What can be checked of deploy/ without a Docker engine or a running systemd."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from tests.support.servers import program
from twin.plant.config import load_plant

ROOT = Path(__file__).parents[2]
DEPLOY = ROOT / "deploy"
EXAMPLE = (DEPLOY / "env.example").read_text()
SECRETS = re.findall(r"^(\w+)=$", EXAMPLE, re.MULTILINE)


def run(*command):
    bare = {"PATH": os.environ["PATH"]}
    return subprocess.run(command, capture_output=True, text=True, env=bare)


def compose_config(folder, settings):
    """Resolves the compose file, which needs no engine."""
    (folder / "env").write_text(settings)
    files = ("--file", DEPLOY / "compose.yaml", "--env-file", folder / "env")
    return run(program("docker-compose", "docker-compose"), *files, "config")


@pytest.fixture(scope="module")
def services(tmp_path_factory):
    filled = re.sub(r"^(\w+)=$", r"\1=value-of-\1", EXAMPLE, flags=re.MULTILINE)
    resolved = compose_config(tmp_path_factory.mktemp("compose"), filled)
    assert resolved.returncode == 0, resolved.stderr
    return yaml.safe_load(resolved.stdout)["services"]


def test_compose_does_not_start_without_every_secret(tmp_path):
    refusal = compose_config(tmp_path, EXAMPLE)
    assert refusal.returncode != 0
    assert "set it in .env" in refusal.stderr
    uses = set(re.findall(r"\$\{(.*?)\}", (DEPLOY / "compose.yaml").read_text()))
    assert uses == {f"{secret}:?set it in .env" for secret in SECRETS}


def test_images_are_pinned_and_checked_and_keep_their_data(services):
    written = yaml.safe_load((DEPLOY / "compose.yaml").read_text())
    assert services.keys() == {"twin", "mosquitto", "influxdb", "grafana"}
    for name, service in written["services"].items():
        if name != "twin":
            assert re.fullmatch(r"[a-z/-]+:\d+\.\d+\.\d+", service["image"])
            assert service["healthcheck"]["test"]
        sources = [volume.split(":")[0] for volume in service["volumes"]]
        assert name in sources
        assert all(source in written["volumes"] or (DEPLOY / source).exists() for source in sources)


def test_the_plant_file_and_grafana_fit_the_compose_file(services):
    plant = load_plant(DEPLOY / "plant" / "plant.toml")
    twin, mosquitto, influxdb, grafana = (
        services[name]["environment"] for name in ("twin", "mosquitto", "influxdb", "grafana")
    )
    token = influxdb["DOCKER_INFLUXDB_INIT_ADMIN_TOKEN"]
    assert twin[plant.mqtt.password_env] == mosquitto["MQTT_TWIN_PASSWORD"]
    assert twin[plant.influxdb.token_env] == grafana["INFLUXDB_TOKEN"] == token
    assert plant.web.password_env in twin
    assert plant.influxdb.org == influxdb["DOCKER_INFLUXDB_INIT_ORG"]
    assert plant.influxdb.bucket == influxdb["DOCKER_INFLUXDB_INIT_BUCKET"]

    provisioning = DEPLOY / "grafana"
    [source] = yaml.safe_load((provisioning / "datasources/leachtwin.yaml").read_text())[
        "datasources"
    ]
    [board] = yaml.safe_load((provisioning / "dashboards/leachtwin.yaml").read_text())["providers"]
    assert (source["uid"], source["url"]) == ("leachtwin", plant.influxdb.url)
    assert source["jsonData"]["dbName"] == plant.influxdb.bucket
    assert f"../dashboards:{board['options']['path']}:" in (DEPLOY / "compose.yaml").read_text()


def test_the_brokers_start_up_script_writes_hashed_passwords(tmp_path):
    compose = yaml.safe_load((DEPLOY / "compose.yaml").read_text())
    script = compose["services"]["mosquitto"]["command"][-1].replace("$$", "$")
    preparation = script.partition("chown")[0].replace("/mosquitto/data", str(tmp_path))
    secrets = ("MQTT_TWIN_PASSWORD=s3cret 100%", "MQTT_SENSORS_PASSWORD=s3cret")
    assert run("env", *secrets, "sh", "-ec", preparation).returncode == 0
    lines = (tmp_path / "passwords").read_text().splitlines()
    assert [line.partition(":$")[0] for line in lines] == ["twin", "sensors"]


def test_the_image_runs_unprivileged_and_is_built_without_secrets():
    final_stage = (DEPLOY / "Dockerfile").read_text().rpartition("\nFROM ")[2]
    assert re.match(r"python:3\.\d+\.\d+-", final_stage)
    assert re.findall(r"^USER (\d+)", final_stage, re.MULTILINE) == ["10001"]
    assert "/healthz" in final_stage
    patterns = (ROOT / ".dockerignore").read_text().splitlines()
    assert "*" in patterns
    assert [pattern for pattern in patterns if pattern.startswith("!deploy")] == []


def test_systemd_accepts_the_unit_and_finds_it_hardened(tmp_path):
    command = shutil.which("leachtwin", path=Path(sys.executable).parent)
    unit = tmp_path / "leachtwin.service"
    text = (DEPLOY / unit.name).read_text()
    unit.write_text(text.replace("/opt/leachtwin/bin/leachtwin", command))
    analyze = program("systemd-analyze", "systemd")
    verdict = run(analyze, "verify", unit)
    assert verdict.returncode == 0
    assert unit.name not in verdict.stdout + verdict.stderr
    exposure = run(analyze, "security", "--offline=true", "--threshold=25", unit)
    assert exposure.returncode == 0, exposure.stdout
