import signal
import socket
import sqlite3

import httpx
import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.support.page import open_site, plant_with
from tests.support.rig import changed_plant
from tests.support.servers import wait_until
from twin.errors import InputError, ServiceError
from twin.plant.web_settings import WebSettings


def test_a_busy_port_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        plant = plant_with(port=taken.getsockname()[1])
        with pytest.raises(ServiceError, match=r"in use.*\[web\] port"), open_site(tmp_path, plant):
            pass


def test_it_leaves_signals_alone_and_frees_its_port_despite_an_open_connection(tmp_path):
    handler = signal.getsignal(signal.SIGINT)
    with httpx.Client(trust_env=False) as lingering:
        with open_site(tmp_path) as site:
            assert lingering.get(f"{site.url}/healthz").json()["status"] == "ok"
            assert signal.getsignal(signal.SIGINT) is handler
        socket.create_server(("127.0.0.1", httpx.URL(site.url).port)).close()


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "192.0.2.1", "plant.example"])
def test_any_address_but_loopback_needs_a_secret(host):
    with pytest.raises(InputError, match="needs a password or token"):
        changed_plant(lambda document: document.update(web={"host": host}))
    assert WebSettings(host=host, token_env="TOKEN").host == host


@pytest.mark.parametrize(
    ("host", "url"),
    [
        ("0.0.0.0", "http://127.0.0.1:8080"),
        ("::", "http://[::1]:8080"),
        ("localhost", "http://localhost:8080"),
    ],
)
def test_a_client_on_the_same_computer_finds_the_page(host, url):
    assert WebSettings(host=host, token_env="TOKEN").url() == url


def test_health_turns_bad_with_the_reason_when_ticking_fails_and_recovers(site, monkeypatch):
    def fail():
        raise sqlite3.OperationalError("database or disk is full")

    with monkeypatch.context() as patch:
        patch.setattr(site.engine.twins, "tick", fail)
        wait_until(lambda: site.http.get("/healthz").status_code == 503)
        [reason] = site.http.get("/healthz").json()["problems"]
        assert "Estimating has stopped" in reason and "disk is full" in reason
        assert site.get("plant")["plant"]["problems"] == [reason]
        assert site.http.get("/healthz", headers={"Host": "other.example"}).json() == {
            "status": "failing"
        }
    wait_until(lambda: site.http.head("/healthz").status_code == 200)


def test_metrics_count_what_happened(running):
    running.receive("leachtwin/r1/gas", b"not a number")
    running.engine.catch_up()
    running.raise_alert("souring", "critical")
    families = text_string_to_metric_families(running.http.get("/metrics").text)
    samples = [sample for family in families for sample in family.samples]
    values = {(s.name, *s.labels.values()): s.value for s in samples}
    assert values["leachtwin_healthy",] == 1
    assert values["leachtwin_alerts", "critical"] == 1
    assert values["leachtwin_estimate_age_seconds", "r1"] == 60
    assert sum(s.value for s in samples if s.name == "leachtwin_refused_total") == 1


def test_a_failing_store_gives_503_and_changes_nothing(running, monkeypatch):
    def fail(*arguments):
        raise sqlite3.OperationalError("database or disk is full")

    monkeypatch.setattr(running.store.batches, "set_end", fail)
    entries = running.store.journal.last_id()
    answer = running.post("reactors/r1/batch/end")
    assert answer.status_code == 503 and "disk is full" in answer.json()["detail"]
    assert running.store.journal.last_id() == entries
