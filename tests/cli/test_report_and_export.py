"""The commands that read a data folder."""

import csv
import re
import shutil

import pytest

from tests.support.browser import PHONE, chromium
from tests.support.page import plant_with
from tests.support.rig import BATCH, PILOT, Rig, changed_plant, day, moment, pilot_readings
from twin.cli.main import COMMANDS
from twin.estimation.results import COLUMNS
from twin.plant.actions import Action
from twin.plant.batch import parse_batch
from twin.plant.observations import Reading
from twin.service import export

DAYS = 3.5
NAME = "=<i>Füllung 1"
NOTE = '=HYPERLINK("x") <script>document.title = "ran"</script> {{ 7 * 7 }} $\\alpha$'


@pytest.fixture(scope="module")
def twin(tmp_path_factory):
    """It owns its folder, as a running twin does. r1 has had a batch, and r2 only records."""
    rig = Rig(tmp_path_factory.mktemp("data"), plant_with(["r1", "r2"]), day(DAYS + 1))
    rig.desk.add_readings("r1", pilot_readings(DAYS + 1))
    rig.desk.add_readings("r2", [Reading(day(1) + 0.25, "temperature", -1.25)])
    rig.desk.start_batch(BATCH.model_copy(update={"name": NAME}))
    rig.desk.record_action("r1", Action(kind="note", time=moment(day(1)), note=NOTE))
    rig.desk.end_batch("r1", day(DAYS))
    rig.engine.catch_up()
    yield rig
    rig.close()


def rows_of(path, **dialect):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, **dialect))


def test_export_holds_all_that_the_store_does(leachtwin, twin, tmp_path, monkeypatch):
    monkeypatch.setattr(export, "PAGE", 50)
    assert leachtwin("export", "--data", twin.folder, "--out", tmp_path).status == 0

    cells = [cell for row in rows_of(tmp_path / "readings-r1.csv") for cell in row.items()]
    values = sorted((name, float(text)) for name, text in cells if text and name != "time")
    assert values == sorted(reading[1:] for reading in pilot_readings(DAYS + 1))
    [recorded] = rows_of(tmp_path / "readings-r2.csv")
    assert recorded["time"] == "2026-03-03T09:00:00.250000+01:00"
    assert recorded["temperature"] == "-1.25"

    estimates = rows_of(tmp_path / "estimates.csv")
    assert [float(row["methane"]) for row in estimates] == pytest.approx(
        [values["methane"] for _, values in twin.estimates()], rel=1e-9
    )
    assert (estimates[-1]["batch"], estimates[-1]["day"]) == (f"'{NAME}", "3.5")
    alerts = rows_of(tmp_path / "alerts.csv")
    assert alerts and [(r["alert"], r["state"]) for r in alerts] == [e[1:3] for e in twin.alerts()]
    assert [row["note"] for row in rows_of(tmp_path / "actions.csv")] == [f"'{NOTE}"]


@pytest.mark.parametrize("style", [(), ("--semicolons",)])
def test_a_replay_of_the_export_ends_at_the_same_estimate(leachtwin, twin, tmp_path, style):
    leachtwin("export", "--batch", NAME, "--data", twin.folder, "--out", tmp_path, *style)
    assert not (tmp_path / "readings-r2.csv").exists()
    files = PILOT / "plant.toml", tmp_path / "readings-r1.csv", "--batch", PILOT / "batch.toml"
    assert leachtwin("replay", *files, "--out", tmp_path / "again").status == 0

    replayed = rows_of(tmp_path / "again" / "estimates.csv")[-1]
    exported = rows_of(tmp_path / "estimates.csv", delimiter=";" if style else ",")[-1]
    for name in ("vfa_immobile", "methane", "ph_immobile_low"):
        assert float(exported[name].replace(",", ".")) == pytest.approx(float(replayed[name]))


def test_bad_input_is_named(leachtwin, twin, tmp_path):
    data = "--data", twin.folder
    for arguments, words in [
        (("export", "--data", tmp_path), "holds no leachtwin data"),
        (("export", "r3", *data), "no reactor 'r3'"),
        (("export", "--batch", "2", *data), NAME),
        (("export", "--out", tmp_path / "all.csv", *data), "Give a folder"),
        (("export", "r1", "--influxdb", PILOT / "plant.toml", *data), "whole store"),
        (("export", "--influxdb", PILOT / "plant.toml", *data), "no [influxdb]"),
        (("report", "--data", tmp_path), "holds no leachtwin data"),
        (("report", "r2", *data), "no such batch"),
        (("report", "--out", tmp_path / "r.pdf", *data), ".html"),
    ]:
        outcome = leachtwin(*arguments)
        assert (outcome.status, words in outcome.err) == (2, True), (arguments, outcome.err)
    assert not list(tmp_path.iterdir())


def test_the_report_stands_alone_and_gives_the_batchs_figures(leachtwin, twin, tmp_path):
    assert leachtwin("report", "--data", twin.folder, "--out", tmp_path / "made").status == 0
    path = shutil.move(tmp_path / "made" / "report-r1--i-Füllung-1.html", tmp_path / "moved.html")
    requests, complaints = [], []
    with chromium() as browser:
        page = browser.new_page(**PHONE)
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: complaints.append(message.text))
        page.goto(path.as_uri())
        widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
        assert len(widths) == 8 and all(widths)
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"]
        assert page.locator("script, i").count() == 0
        assert page.inner_text("h1") == f"r1, batch {NAME}"
        text = {
            part: page.inner_text(f"#{part}") for part in ("yield", "balance", "alerts", "actions")
        }
    assert (requests, complaints) == ([path.as_uri()], [])

    assert NOTE in text["actions"] and "2026-03-03 09:00" in text["actions"]
    raised = [event.message for event in twin.alerts() if event.state == "raised"]
    assert raised and all(message in text["alerts"] for message in raised)

    # 14.2 kg x 22 % x 87.7 % x 223 NL/kg + 6.75 kg x 33 % x 95 % x 340 NL/kg, on 4.856 kg of VS
    assert "1330 NL\t274 NL/kg\t100 %" in text["yield"]
    methane = twin.estimates()[-1].values["methane"]
    formed = re.search(r"Formed in 3.5 days\t(\S+) NL .*\t(\S+) NL/kg\t(\d+) %", text["yield"])
    expected = [1000 * methane, 1000 * methane / 4.856, 100 * methane / 1.330]
    assert list(map(float, formed.groups())) == pytest.approx(expected, abs=0.51)

    pools = [float(now) for now in re.findall(r"\t\S+ k?g\t(\S+) k?g\t", text["balance"])]
    unit = 1 if " kg" in text["balance"] else 1000
    assert pools[3] == pytest.approx(unit * methane / 0.350, rel=0.01)
    assert sum(pools[:4]) == pytest.approx(pools[4], rel=0.01)


def test_a_bottle_can_be_reported_from_its_first_moment(leachtwin, tmp_path):
    def bottle(document):
        document["reactors"]["r1"] = {"temperature": "37 degC"}

    rig = Rig(tmp_path / "data", changed_plant(bottle), day(0) + 60)
    solids = [{"kind": "cellulose", "mass": "2 g"}, {"kind": "digestate", "mass": "200 g"}]
    document = {"reactor": "r1", "start": BATCH.start, "solids": solids}
    rig.desk.start_batch(parse_batch(document, rig.engine.plant, "bottle"))
    command = "report", "--data", rig.folder, "--out", tmp_path / "bottle.html"
    assert "no estimates yet" in leachtwin(*command).err
    rig.engine.catch_up()
    rig.close()

    assert leachtwin(*command).status == 0
    page = (tmp_path / "bottle.html").read_text(encoding="utf-8")
    assert "Still running" in page and "NmL" in page and "* Not stated" in page
    assert "Forecast for 28 days" in page


def test_the_docs_list_every_command_and_every_column():
    docs = PILOT.parents[2] / "docs"
    commands = (docs / "commands.md").read_text(encoding="utf-8")
    assert set(re.findall(r"^\| \[?`([a-z]+)`", commands, re.M)) == COMMANDS.keys()
    columns = (docs / "reports.md").read_text(encoding="utf-8").partition("## Columns")[2]
    listed = re.findall(r"^\| `(\w+)` \|( ±)? \| ?(\S*) \|", columns, re.M)
    assert listed == [(name, " ±" * c.banded, c.unit) for name, c in COLUMNS.items()]
