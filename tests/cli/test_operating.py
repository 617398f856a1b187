"""The commands that talk to a running twin."""

import re
import subprocess
import sys
import threading
from contextlib import ExitStack
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from tests.support.page import open_site, plant_with
from tests.support.rig import BATCH, PILOT, START, day, pilot_readings
from tests.support.servers import free_port
from twin.alerts.watch import Alert
from twin.cli import importing
from twin.plant.units import HOUR

NOW = day(0.5) + 60  # 21:01 in Paris


@pytest.fixture(autouse=True)
def no_twin_but_ours(monkeypatch):
    monkeypatch.setenv("LEACHTWIN_URL", f"http://127.0.0.1:{free_port()}")
    monkeypatch.delenv("LEACHTWIN_TOKEN", raising=False)


@pytest.fixture
def start_twin(tmp_path, monkeypatch):
    with ExitStack() as stack:

        def start(*further_reactors, now=NOW, **web):
            plant = plant_with(["r1", *further_reactors], **web)
            rig = stack.enter_context(open_site(tmp_path / "data", plant, now=now))
            monkeypatch.setenv("LEACHTWIN_URL", rig.url)
            return rig

        yield start


@pytest.fixture
def twin(start_twin):
    """The pilot, half a day into its batch."""
    rig = start_twin()
    rig.desk.add_readings("r1", pilot_readings(0.5))
    rig.desk.start_batch(BATCH)
    rig.engine.catch_up()
    return rig


def written(folder, text, name="lab.csv"):
    (folder / name).write_text(text)
    return folder / name


def test_a_batch_is_started_corrected_discarded_and_ended(leachtwin, start_twin, tmp_path):
    twin = start_twin()
    assert "2026-03-02 09:00" in leachtwin("batch", "start", PILOT / "batch.toml").out
    assert leachtwin("batch", "start", PILOT / "batch.toml").status == 0
    assert [batch.start for batch in twin.store.batches.all()] == [START]

    text = (PILOT / "batch.toml").read_text()
    later = written(tmp_path, text.replace("T08:00:00Z", "T12:00:00"), "later.toml")
    refused = leachtwin("batch", "start", later)
    assert refused.status == 2 and "leachtwin batch end r1" in refused.err

    assert leachtwin("batch", "discard").status == 0
    assert leachtwin("batch", "start", later).status == 0
    assert leachtwin("batch", "end", "r1", "--time", "2.3.2026 15:00").status == 0
    [batch] = twin.store.batches.all()
    assert (batch.start, batch.end) == (START + 3 * HOUR, START + 6 * HOUR)
    assert leachtwin("batch", "end").status == 2

    faulty = written(tmp_path, text.replace("maize_silage", "maize"), "faulty.toml")
    refused = leachtwin("batch", "start", faulty)
    assert refused.status == 2 and "faulty.toml" in refused.err and "maize_silage" in refused.err


def test_a_lab_sample_is_taken_in_any_unit_at_local_time(leachtwin, twin):
    sample = ("--alkalinity", "6200", "--time", "2026-03-02 09:30")
    outcome = leachtwin("lab", "add", "--vfa", "2,4 g/L", *sample)
    assert "vfa 2,4 g/L, alkalinity 6200 mg/L entered" in outcome.out
    assert twin.store.readings.between("r1", "vfa") == [(START + HOUR / 2, 2400)]
    assert "known already" in leachtwin("lab", "add", "r1", "--set", "vfa=2400", *sample).out

    leachtwin("lab", "add", "--vfa", "2,6 g/L", *sample)
    leachtwin("lab", "add", "--vfa", "3 g/L")
    assert twin.store.readings.between("r1", "vfa") == [(START + HOUR / 2, 2600), (NOW, 3000)]


def test_each_kind_of_action_is_recorded(leachtwin, twin):
    for hour, arguments in enumerate(
        [
            ("dose", "--mass", "21,5 g", "--note", "dissolved first"),
            ("draw", "r1", "--volume", "2 L"),
            ("add", "--volume", "3 L", "--vfa", "500 mg/L"),
            ("replace", "--volume", "4 L"),
            ("note", "--text", "[bold]door seal"),
        ],
        10,
    ):
        assert leachtwin("action", *arguments, "--time", f"2026-03-02 {hour}:00").status == 0
    stored = twin.store.actions.between("r1")
    assert [action.time - START for action in stored] == [n * HOUR for n in range(1, 6)]
    assert [{k: v for k, v in a.document.items() if k != "time"} for a in stored] == [
        {"kind": "dose_bicarbonate", "mass": "0.0215 kg", "note": "dissolved first"},
        {"kind": "draw_leachate", "volume": "0.002 m3"},
        {"kind": "add_leachate", "volume": "0.003 m3", "vfa": "0.5 g/L"},
        {"kind": "replace_leachate", "volume": "0.004 m3"},
        {"kind": "note", "note": "[bold]door seal"},
    ]
    assert "[bold]door seal" in leachtwin("status", "r1").out


def test_bad_input_is_named_and_changes_nothing(leachtwin, twin, tmp_path):
    future = written(tmp_path, "time,vfa\n2026-03-02 10:00,900\n2027-03-02 10:00,950\n")
    entries = twin.store.journal.last_id()
    for arguments, words in [
        (("lab", "add"), "no result"),
        (("lab", "add", "--vfa", "3500 g/L"), "3500 mg/L"),
        (("lab", "add", "--vfa", "2 g/L", "--time", "2027-01-01 10:00"), "future"),
        (("lab", "add", "--vfa", "2 g/L", "--time", "yesterday"), "2026-03-02 09:30"),
        (("lab", "add", "--set", "vfa"), "ph=7,4"),
        (("lab", "add", "--set", "fva=2"), "vfa"),
        (("lab", "add", "../r1", "--vfa", "2 g/L"), "no reactor"),
        (("lab", "import", tmp_path / "missing.csv"), "missing.csv"),
        (("lab", "import", future), "future"),
        (("history", future, "--batch", "none"), BATCH.label),
        (("action", "dose", "--mass", "25"), "unit"),
        (("action", "draw", "--volume", "-2 L"), "volume"),
        (("action", "note", "--text", "caf\udce9"), "UTF-8"),
        (("batch", "end", "--time", "2026-03-01 10:00"), "cannot end"),
        (("status", "r2"), "r1"),
        (("forecast", "--bicarbonate", "5 m3"), "bicarbonate"),
        (("forecast", "--pump", "often"), "10 min every 2 h"),
        (("forecast", "--pump", "off", "--pump", "5 min/h", "--together"), "one value"),
        (("forecast", PILOT / "plant.toml"), "--batch"),
    ]:
        outcome = leachtwin(*arguments)
        assert (outcome.status, words in outcome.err) == (2, True), (arguments, outcome.err)
    assert twin.store.journal.last_id() == entries


def test_importing_history_twice_changes_nothing(leachtwin, start_twin, monkeypatch):
    monkeypatch.setattr(importing, "READINGS_AT_A_TIME", 7000)
    twin = start_twin(now=day(30))
    logs = PILOT / "sensors.csv", PILOT / "lab.csv"
    expected = pilot_readings(30)

    first = leachtwin("history", *logs)
    assert f"r1: {len(expected)} new or corrected, 0 known" in first.out
    assert "used: gas" in first.out and f"{len(expected)} lie outside every batch" in first.out
    gas = [(time, value) for time, sensor, value in expected if sensor == "gas"]
    assert twin.store.readings.between("r1", "gas") == gas

    entries = twin.store.journal.last_id()
    assert f"0 new or corrected, {len(expected)} known" in leachtwin("history", *logs).out
    assert twin.store.journal.last_id() == entries


def test_a_corrected_result_holds_at_every_import(leachtwin, twin, tmp_path):
    rows = "2026-03-02 10:00,2026-03-02 12:00,900\n2026-03-02 10:00,2026-03-02 15:00,700\n"
    path = written(tmp_path, f"time,reported,FOS\n{rows}")
    assert "1 new or corrected" in leachtwin("lab", "import", path).out
    assert "0 new or corrected" in leachtwin("lab", "import", path).out
    assert twin.store.readings.between("r1", "vfa") == [(START + HOUR, 700)]


def test_elapsed_times_count_from_the_running_batch(leachtwin, twin, tmp_path):
    assert leachtwin("lab", "import", written(tmp_path, "hours,vfa\n3,900\n")).status == 0
    assert twin.store.readings.between("r1", "vfa") == [(START + 3 * HOUR, 900)]


def test_with_several_reactors_the_user_or_the_file_names_one(leachtwin, start_twin, tmp_path):
    readings = start_twin("r2", "r3").store.readings
    assert "r1, r2, r3" in leachtwin("lab", "add", "--vfa", "2 g/L").err
    plain = written(tmp_path, "time,vfa\n2026-03-02 10:00,900\n")
    refused = leachtwin("lab", "import", plain)
    assert refused.status == 2 and "--reactor" in refused.err
    assert readings.series() == []

    leachtwin("lab", "import", plain, "--reactor", "r3")
    by_row = "time,reactor,vfa\n2026-03-02 11:00,r1,100\n2026-03-02 11:00,r2,200\n"
    by_column = "time,r1 vfa,r3 vfa\n2026-03-02 12:00,110,330\n"
    for text in (by_row, by_column):
        assert leachtwin("lab", "import", written(tmp_path, text)).status == 0
    values = {r: [value for _, value in readings.between(r, "vfa")] for r in ("r1", "r2", "r3")}
    assert values == {"r1": [100, 110], "r2": [200], "r3": [900, 330]}


def test_status_shows_the_newest_estimate_and_what_stands(leachtwin, start_twin):
    twin = start_twin("r2")
    twin.desk.start_batch(BATCH)
    twin.live_until(0.5, pilot_readings(0.5))
    twin.engine.twins.stopping.set()
    twin.engine.catch_up()
    twin.panel.add(twin.batch(), Alert(NOW, "drainage", "critical", "Look at the [drain]."))
    values = twin.estimates()[-1].values

    out = leachtwin("status").out
    assert "Pilot reactor, 2026-03-02 21:01 (Europe/Paris)" in out
    assert re.search(
        rf"r1 +1 .* {values['vfa_immobile']:.1f} \(.* {values['ph_immobile']:.1f}", out
    )
    assert re.search(r"r2 +- +Empty", out)
    assert "drainage, critical since 2026-03-02 21:01\n  Look at the [drain]." in out
    gas = twin.store.readings.latest("r1", "gas")[1]
    assert re.search(rf"gas +good +{gas:g} L", leachtwin("status", "r1").out)


def table_of(outcome):
    rows = [re.split(r"  +", line.strip()) for line in outcome.out.splitlines()]
    return {row[0]: row[1:] for row in rows if len(row) == 6}


def test_forecast_compares_what_ifs_as_it_does_from_files(leachtwin, twin, tmp_path):
    what_ifs = ("--bicarbonate", "300 g", "--pump", "10 min every 2 h", "--together")
    live = table_of(leachtwin("forecast", *what_ifs))
    assert {"Dose 300 g", "Pump 10 min every 2 h", "Dose 300 g, pump 10 min every 2 h"} < set(live)
    assert float(live["Dose 300 g"][2]) > float(live["No change"][2])  # the lowest pH

    rows = "".join(f"{time:.0f},{sensor},{value}\n" for time, sensor, value in pilot_readings(0.5))
    log = written(tmp_path, f"time,sensor,value\n{rows}")
    files = PILOT / "plant.toml", log, "--batch", PILOT / "batch.toml"
    assert table_of(leachtwin("forecast", *files, *what_ifs)) == live


def test_a_planned_load_needs_no_service(leachtwin, tmp_path):
    text = (PILOT / "batch.toml").read_text()
    heavy = written(tmp_path, text.replace('"6.75 kg"', '"14 kg"'), "heavy.toml")
    inoculated = re.sub(r'"maize_silage"(.*\n){5}', '"digestate"\nmass = "12 kg"\n', text)
    light = written(tmp_path, inoculated, "light.toml")

    def risk(batch_file):
        outcome = leachtwin("forecast", PILOT / "plant.toml", "--batch", batch_file)
        assert "forecast from 2026-03-02" in outcome.out and "to 2026-03-30" in outcome.out
        return int(table_of(outcome)["No change"][0].removesuffix(" %"))

    assert risk(light) < 50 < risk(heavy)


def test_silence_is_one_sentence_with_the_remedy(leachtwin):
    outcome = leachtwin("status")
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (1, "", 1)
    assert "leachtwin run" in outcome.err and "--url" in outcome.err


def test_another_program_on_the_port_is_recognised(leachtwin):
    class Other(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.end_headers()
            self.wfile.write(self.server.page)

    with HTTPServer(("127.0.0.1", 0), Other) as server:
        for server.page in (b"<html>Router</html>", b'{"status": "ok"}', b"[]"):
            for command in (["status"], ["batch", "end"]):
                thread = threading.Thread(target=server.handle_request)
                thread.start()
                outcome = leachtwin(*command, "--url", f"127.0.0.1:{server.server_port}")
                thread.join()
                assert outcome.status == 1 and "is not a leachtwin" in outcome.err


@pytest.mark.parametrize("url", ["ftp://127.0.0.1", "http://", "127.0.0.1:port", "127.0.0.1:99999"])
def test_an_unreadable_address_is_bad_input(leachtwin, url):
    assert leachtwin("status", "--url", url).status == 2


def test_the_secret_comes_from_the_environment_or_the_plant(
    leachtwin, start_twin, tmp_path, monkeypatch
):
    secret = written(tmp_path, "s3crét\n", "token")
    twin = start_twin(token_file=str(secret))
    for name in ("http_proxy", "HTTP_PROXY", "ALL_PROXY"):
        monkeypatch.setenv(name, f"http://127.0.0.1:{free_port()}")
    monkeypatch.setenv("NO_PROXY", "")
    monkeypatch.setenv("no_proxy", "")

    refused = leachtwin("status")
    assert refused.status == 1 and "LEACHTWIN_TOKEN" in refused.err
    refused = leachtwin("status", "--url", twin.url.replace("//", "//me:s3cr@"))
    assert refused.status == 2 and "s3cr" not in refused.err
    monkeypatch.setenv("LEACHTWIN_TOKEN", "s3crét")
    assert leachtwin("status").status == 0

    monkeypatch.setenv("LEACHTWIN_TOKEN", "of another plant")
    monkeypatch.setenv("LEACHTWIN_URL", f"http://127.0.0.1:{free_port()}")
    web = f'[web]\nport = {twin.url.rpartition(":")[2]}\ntoken_file = "token"\n'
    plant = written(tmp_path, (PILOT / "plant.toml").read_text() + web, "plant.toml")
    assert "Pilot reactor" in leachtwin("status", "--plant", plant).out


def test_they_load_no_compiler_and_no_server():
    commands = "status, batch, lab, history, action, forecast, export"
    heavy = "{'numba', 'scipy', 'fastapi', 'matplotlib'}"
    script = (
        f"import sys; from twin.cli import {commands}; import twin.service.export;"
        f"print({heavy} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
