import logging
from pathlib import Path

import pytest

from tests.support.inboxes import SECRET, Webhook
from tests.support.servers import free_port

PILOT = (Path(__file__).parents[1] / "data/pilot/plant.toml").read_text()
PHONE = '[notifications.routes.phone]\nurl_env = "PHONE"\n'


@pytest.fixture
def notify(leachtwin, tmp_path):
    def run(tables, *options):
        (tmp_path / "plant.toml").write_text(f"{PILOT}\n{tables}")
        outcome = leachtwin("notify", tmp_path / "plant.toml", *options)
        assert SECRET not in outcome.out + outcome.err
        return outcome

    return run


def test_it_tries_every_route_and_the_heartbeat(notify, tmp_path, monkeypatch):
    tables = f'[notifications]\nheartbeat_url_env = "BEAT"\n{PHONE}'
    tables += '[notifications.routes.office]\nurl_file = "office.url"\nseverity = "critical"\n'
    with Webhook() as hook:
        monkeypatch.setenv("PHONE", f"json://127.0.0.1:{free_port()}/{SECRET}")
        monkeypatch.setenv("BEAT", f"http://{hook.address}")
        (tmp_path / "office.url").write_text(f"{hook.url}\n")
        everything, one = notify(tables), notify(tables, "--route", "office")
    assert everything.status == 1
    assert everything.out.splitlines() == [
        "Route phone: not delivered, the server could not be reached, or refused the login",
        "Route office: delivered",
        "Heartbeat: delivered",
    ]
    assert (one.status, one.out) == (0, "Route office: delivered\n")
    assert hook.received[0]["title"].startswith("Test: ")


@pytest.mark.parametrize(
    ("tables", "url", "words"),
    [
        ("", "", "nobody is notified"),
        (PHONE, "", "PHONE is not set"),
        (PHONE, f"nosuch://{SECRET}", "routes.phone: apprise does not understand"),
        (PHONE, f"json://127.0.0.1/{SECRET} json://127.0.0.1/b", "a route of its own"),
        (PHONE + 'reactors = ["r9"]', "", "no reactor 'r9'"),
        ("[notifications.routes.phone]", "", "needs url_env or url_file"),
        (f'[notifications.routes.phone]\nurl = "json://127.0.0.1/{SECRET}"', "", "url_env"),
        ('[notifications]\nheartbeat_url_env = "PHONE"', SECRET, "must begin with https://"),
    ],
)
def test_bad_settings_name_their_remedy(notify, monkeypatch, tables, url, words):
    monkeypatch.setenv("PHONE", url)
    outcome = notify(tables)
    assert outcome.status == 2
    assert words in outcome.err


def test_a_refusal_gives_its_status_although_libraries_log_only_errors(notify, monkeypatch, caplog):
    caplog.set_level(logging.ERROR)
    with Webhook() as hook:
        hook.status = 401
        monkeypatch.setenv("PHONE", hook.url)
        assert "status 401" in notify(PHONE).out


def test_an_unknown_route(notify, monkeypatch):
    monkeypatch.setenv("PHONE", f"json://127.0.0.1/{SECRET}")
    assert "Its routes are: phone" in notify(PHONE, "--route", "fone").err
