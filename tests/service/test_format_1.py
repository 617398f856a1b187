"""A store written in format 1 must open, whole, in every later release. Never renew these files."""

import gzip
import json
from contextlib import closing
from pathlib import Path

import pytest

from connectors.store import Store
from tests.support.rig import Rig, day
from twin.service import archive, outlook
from twin.service.setup import Setup

FIXTURE = Path(__file__).parents[1] / "data" / "format1"


def contents(store):
    """Everything that a user can get out of a store, as JSON would hold it."""
    batches = store.batches.all()
    setups = [Setup.load(store, batch) for batch in batches]
    found = {
        "journal": [
            (e.kind, e.received, e.topic, e.payload.hex()) for e in store.journal.after(0, -1)
        ],
        "readings": [(key, store.readings.between(*key)) for key in store.readings.series()],
        "refusals": store.readings.refusals(),
        "batches": [(b.reactor, b.label, b.start, b.end) for b in batches],
        "loads": [[(solid.kind, solid.mass) for solid in setup.batch.solids] for setup in setups],
        "limits": [(setup.step, setup.reactor.limits.vfa) for setup in setups],
        "actions": [(a.kind, a.mass, a.note) for a in archive.actions_of(store, setups[0])],
        "estimates": [store.results.estimates(batch) for batch in batches],
        "alerts": [store.results.alerts(batch) for batch in batches],
        "plans": [outlook.load_plan(store, batch).methane for batch in batches],
        "grades": [outlook.load_summary(store, batch).assessment.grade for batch in batches],
        "forecast": outlook.load_forecast(store, batches[-1]).curves["methane"],
        "alarms": [(e.time, e.alarm.name, e.event, e.message) for e in store.alarms.log_after(0)],
    }
    return json.loads(json.dumps(found))


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "twin.sqlite").write_bytes(
        gzip.decompress((FIXTURE / "twin.sqlite.gz").read_bytes())
    )
    return tmp_path


def test_it_holds_what_it_held(folder):
    with Store(folder) as store:
        found = contents(store)
    assert found == json.loads(gzip.decompress((FIXTURE / "contents.json.gz").read_bytes()))
    assert found["actions"] == [["dose_bicarbonate", 0.2, "Natron, 1 Tüte"]]
    assert [len(estimates) for estimates in found["estimates"]] == [13, 2]


def test_the_running_batch_goes_on_and_the_closed_one_stays(folder):
    with Store(folder) as store:
        plant, closed = archive.stored_plant(store), store.batches.all()[0]
        before = store.results.estimates(closed)
    with closing(Rig(folder, plant, day(1.625))) as rig:
        rig.live_until(2)
        assert rig.estimates()[-1].time == day(2)
        assert rig.store.results.estimates(closed) == before


def test_it_can_be_reported_and_exported(folder, leachtwin):
    report = folder / "report.html"
    assert leachtwin("report", "--batch", "first", "--data", folder, "--out", report).status == 0
    assert "Natron, 1 Tüte" in report.read_text()
    assert leachtwin("export", "--data", folder, "--out", folder / "csv").status == 0
    assert len((folder / "csv" / "estimates.csv").read_text().splitlines()) == 1 + 13 + 2
