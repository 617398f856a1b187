import time

import pytest

from tests.support.page import open_site, plant_with
from twin.errors import InputError
from twin.web import access
from twin.web.gate import LARGEST_BODY

PASSWORD, TOKEN = "Gärrest 7", "a-token-for-programs"
LOCKED = {"password_env": "PAGE_PASSWORD", "token_env": "PAGE_TOKEN"}
NOTE = {"kind": "note", "note": "door seal replaced"}


@pytest.fixture
def secrets(monkeypatch):
    monkeypatch.setenv("PAGE_PASSWORD", PASSWORD)
    monkeypatch.setenv("PAGE_TOKEN", TOKEN)


@pytest.fixture
def locked(tmp_path, secrets):
    with open_site(tmp_path, plant_with(**LOCKED)) as site:
        yield site


def bearer(secret):
    return {"Authorization": f"Bearer {secret}".encode()}


def test_every_route_needs_the_secret_but_health_and_signing_in(locked):
    paths = locked.http.get("/api/openapi.json", headers=bearer(TOKEN)).json()["paths"]
    statuses = {
        (method, path): locked.http.request(
            method, path.format(reactor="r1", alert=1, action=1)
        ).status_code
        for path in paths
        for method in paths[path]
    }
    assert {path for (_, path), status in statuses.items() if status != 401} == {
        "/healthz",
        "/api/session",
    }
    assert locked.http.get("/healthz").json() == {"status": "ok"}
    assert "Pilot" not in locked.http.get("/").raise_for_status().text
    for secret, status in ((TOKEN, 200), (PASSWORD, 200), (TOKEN[:-1], 401)):
        assert locked.http.get("/api/plant", headers=bearer(secret)).status_code == status
    settings = locked.http.get("/api/settings", headers=bearer(TOKEN)).text
    assert "PAGE_" not in settings and TOKEN not in settings


def test_a_session_outlasts_a_restart_but_not_a_new_password_or_its_time(
    tmp_path, secrets, monkeypatch
):
    def status_with(cookies):
        with open_site(tmp_path, plant_with(**LOCKED)) as site:
            site.http.cookies = cookies
            return site.http.get("/api/plant").status_code

    with open_site(tmp_path, plant_with(**LOCKED)) as site:
        signed_in = site.post("session", {"password": PASSWORD})
        assert "httponly" in signed_in.headers["set-cookie"].lower()
        [(name, session)] = site.http.cookies.items()
        site.http.cookies = {name: f"{int(time.time()) + 10**8}.{session.partition('.')[2]}"}
        assert site.http.get("/api/plant").status_code == 401
        monkeypatch.setattr(access, "SESSION_LIFE", -1)
        site.http.cookies = {
            name: site.post("session", {"password": PASSWORD})
            .headers["set-cookie"]
            .split(";")[0]
            .split("=")[1]
        }
        assert site.http.get("/api/plant").status_code == 401
    assert status_with({name: session}) == 200
    monkeypatch.setenv("PAGE_PASSWORD", "another")
    assert status_with({name: session}) == 401


def test_guessing_is_slowed_and_those_signed_in_carry_on(locked):
    locked.post("session", {"password": PASSWORD})
    statuses = [locked.post("session", {"password": f"guess {n}"}).status_code for n in range(11)]
    assert statuses == [401] * 10 + [429]
    assert locked.post("session", {"password": PASSWORD}).status_code == 429
    assert locked.http.get("/api/plant").status_code == 200


def test_a_secret_that_cannot_be_read_stops_the_start(tmp_path):
    plant = plant_with(password_env="NO_SUCH_PASSWORD")
    with pytest.raises(InputError, match="NO_SUCH_PASSWORD is not set"), open_site(tmp_path, plant):
        pass


def test_without_a_secret_only_loopback_names_are_served(site):
    def status(host):
        return site.http.get("/api/plant", headers={"Host": host}).status_code

    assert set(map(status, ["localhost:1", "LOCALHOST", "127.0.0.1", "[::1]:8080"])) == {200}
    assert set(map(status, ["other.example:8080", "127.0.0.1.example", "localhost.example"])) == {
        403
    }


def test_changes_come_only_from_programs_and_the_page_itself(running):
    def status(headers):
        return running.http.post("/api/reactors/r1/actions", json=NOTE, headers=headers).status_code

    assert status({"Origin": "http://other.example"}) == 403
    assert status({"Origin": "null"}) == 403
    assert status({"Origin": "http://127.0.0.1:1"}) == 403
    assert status({"Sec-Fetch-Site": "cross-site"}) == 403
    assert status({"Sec-Fetch-Site": "same-site", "Origin": running.url}) == 403
    assert status({"Content-Type": "text/plain"}) == 415
    assert running.http.post("/api/reactors/r1/batch/end", data={"time": ""}).status_code == 415
    assert running.store.actions.between("r1") == []

    assert status({}) == status({"Origin": running.url}) == 200
    assert status({"Sec-Fetch-Site": "same-origin", "Origin": "https://proxy.example"}) == 200


def test_a_body_has_a_limit(site):
    json = {"Content-Type": "application/json"}
    too_large = site.http.post("/api/batches", content=b" " * (LARGEST_BODY + 1), headers=json)
    assert (too_large.status_code, too_large.json()) == (
        413,
        {"detail": "Send at most 4 MiB at a time."},
    )
    assert site.http.post("/api/batches", content=iter([b"{}"]), headers=json).status_code == 411


def test_pages_and_refusals_forbid_foreign_scripts_and_frames(site):
    for path in ("/", "/static/js/main.js", "/api/plant", "/api/nothing"):
        policy = site.http.get(path).headers["content-security-policy"]
        assert "default-src 'none'" in policy and "frame-ancestors 'none'" in policy
        assert "unsafe" not in policy
    assert site.http.get("/docs").status_code == 404
