import json

import pytest

from tests.support.page import open_site
from tests.support.rig import START, changed_plant, day, pilot_readings
from twin.plant.observations import Reading
from twin.plant.units import HOUR

LOAD = {
    "reactor": "r1",
    "start": "2.3.2026 9:00",
    "solids": [{"kind": "cattle_manure", "mass": "14,2 kg", "total_solids": "22 %"}],
}
NOON = START + 3 * HOUR


def refused(answer, status=422):
    assert answer.status_code == status
    return answer.json()["detail"]


def stored(site, sensor):
    return site.store.readings.between("r1", sensor)


def test_a_batch_is_previewed_started_corrected_and_ended(site):
    preview = site.post("batches/preview", LOAD).json()
    assert site.store.batches.all() == []
    assert site.post("batches", LOAD).json()["start"] == "2026-03-02T09:00:00+01:00"
    site.live_until(0)
    assert site.get("reactors/r1/series")["plan"]["curves"]["methane"][-1] == pytest.approx(
        preview["outcome"]["methane"]["value"], rel=0.05
    )
    site.post("batches", LOAD | {"solids": [{"kind": "cattle_manure", "mass": "20 kg"}]})
    assert [batch["mass"] for batch in site.get("reactors/r1/batches")] == [20]
    site.now = day(0.2)
    assert "still running" in refused(site.post("batches", LOAD | {"start": "2026-03-02 10:00"}))
    assert "cannot end" in refused(site.post("reactors/r1/batch/end", {"time": "2026-03-01 12:00"}))
    site.post("reactors/r1/batch/end", {"time": "2026-03-02 12:00"})
    assert site.batch().end == NOON
    assert "no running batch" in refused(site.post("reactors/r1/batch/end"), 404)


def test_a_discarded_batch_leaves_its_readings(running):
    running.http.delete("/api/reactors/r1/batch").raise_for_status()
    assert running.get("reactors/r1")["batch"] is None
    assert running.get("plant")["reactors"][0]["state"] == "empty"
    assert stored(running, "gas")


def test_a_lab_sample_is_entered_moved_and_withdrawn(running):
    sample = {"time": "2026-03-02 12:00", "values": {"vfa": "2,4 g/L", "alkalinity": 5400}}
    assert running.post("reactors/r1/lab", sample).json() == {"changed": 2}
    assert running.post("reactors/r1/lab", sample).json() == {"changed": 0}
    assert stored(running, "vfa") == [(NOON, 2400)]

    correction = {"replaces": sample["time"], "values": {"vfa": "2100", "alkalinity": None}}
    assert "no batch" in refused(
        running.post("reactors/r1/lab", correction | {"time": "2025-03-02 13:00"})
    )
    assert stored(running, "alkalinity") == [(NOON, 5400)]
    running.post("reactors/r1/lab", correction | {"time": "2026-03-02 13:00"})
    assert (stored(running, "vfa"), stored(running, "alkalinity")) == ([(NOON + HOUR, 2100)], [])

    running.desk.add_readings("r1", [Reading(NOON + 0.1234567, "vfa", 900.0)])
    for listed in running.get("reactors/r1")["lab"]:
        running.http.delete(
            "/api/reactors/r1/lab", params={"time": listed["time"], "sensor": "vfa"}
        )
    assert stored(running, "vfa") == []


def test_a_lab_value_is_typed_in_its_unit_whatever_the_sensors_scale(tmp_path):
    def change(document):
        document["web"] = {"port": 0}
        document["reactors"]["r1"]["sensors"]["vfa"]["scale"] = 10

    with open_site(tmp_path, changed_plant(change)) as site:
        site.run_batch(0)
        site.post("reactors/r1/lab", {"values": {"vfa": "2400"}})
        assert stored(site, "vfa") == [(site.now, 240)]
        assert site.get("reactors/r1")["lab"][0]["values"] == {"vfa": 2400}


def test_doubtful_entries_are_refused_whole_with_their_cause(running):
    entries = running.store.journal.last_id()
    for path, body, status, words in [
        ("r1/lab", {"values": {"alkalinity": 5400, "vfa": "2,4"}}, 422, 'Did you mean "2.4 g/L"?'),
        ("r1/lab", {"values": {"vfa": "1,234"}}, 422, "thousands or decimals"),
        ("r1/lab", {"values": {"vfa": None}}, 422, "at least one value"),
        ("r1/lab", {"values": {"vfa": True}}, 422, "vfa"),
        ("r1/lab", {"values": {"fva": 1}}, 404, "vfa"),
        ("r1/lab", {"values": {"vfa": 900}, "time": "2026-03-03 12:00"}, 422, "in the future"),
        ("r1/lab", {"values": {"vfa": 900}, "time": "2025-10-26 02:30"}, 422, "twice"),
        ("r1/lab", {"values": {"vfa": 900}, "when": "now"}, 422, "when: unknown key"),
        ("r1/readings", {"readings": [[NOON, "gas", 1], [NOON, "gaz", 1]]}, 404, "gaz"),
        ("r1/readings", {"readings": [[NOON * 1000, "gas", 1]]}, 422, "readings"),
        ("r1/actions", {"kind": "dose_bicarbonate", "mass": "25"}, 422, "unit is missing"),
        ("r1/what-if", {"scenarios": [{"bicarb": "1 kg"}]}, 422, "bicarbonate"),
        ("r9/actions", {"kind": "note", "note": "x"}, 404, "no reactor 'r9'"),
    ]:
        assert words in refused(running.post(f"reactors/{path}", body), status)
    assert running.store.journal.last_id() == entries


def test_recorded_readings_count_once(site):
    site.now, readings = day(1), pilot_readings(0.2)
    assert site.post("reactors/r1/readings", {"readings": readings}).json() == {
        "changed": len(readings)
    }
    assert site.post("reactors/r1/readings", {"readings": readings}).json() == {"changed": 0}


def test_an_action_reaches_the_estimate_and_withdrawing_it_undoes_that(running):
    before = running.estimates()
    dose = {"kind": "dose_bicarbonate", "mass": "80,5 g", "time": "2026-03-02 12:00"}
    action = running.post("reactors/r1/actions", dose).json()
    running.engine.catch_up()
    assert running.estimates()[-1].values["alkalinity_tank"] > before[-1].values["alkalinity_tank"]
    marked = {"time": NOON, "kind": "action", "text": "Dosed 80.5 g of bicarbonate"}
    assert marked in running.get("reactors/r1/series")["events"]
    running.http.delete(f"/api/reactors/r1/actions/{action['id']}").raise_for_status()
    running.engine.catch_up()
    assert running.estimates() == before


def test_what_if_compares_scenarios_and_stores_nothing(running):
    entries = running.store.journal.last_id()
    question = {"scenarios": [{"bicarbonate": "200 g"}, {"temperature": "20 degC"}], "remedy": True}
    answer = running.post("reactors/r1/what-if", question).json()
    baseline, (dosed, cold) = answer["baseline"], answer["scenarios"]
    assert dosed["scenario"] == {"bicarbonate": "0.2 kg"}
    assert dosed["lowest_ph"] > baseline["lowest_ph"]
    assert cold["forecast"]["curves"]["methane"][5] < baseline["forecast"]["curves"]["methane"][5]
    estimator, belief = running.engine.present("r1")
    assert answer["remedy"]["advice"] == estimator.remedy(belief).advice
    assert running.store.journal.last_id() == entries


def test_an_alerts_life_is_kept(running):
    number = running.raise_alert("pump_stopped")
    running.post(f"alerts/{number}/acknowledge", {"note": "on my way"})
    shelved = running.post(f"alerts/{number}/shelve", {"duration": "1,5 h"}).json()
    assert shelved["shelved_until"] == "2026-03-02T22:31:00+01:00"
    assert "14 days" in refused(running.post(f"alerts/{number}/shelve", {"duration": "3 weeks"}))
    assert "no alert" in refused(running.post("alerts/999/acknowledge"), 404)
    running.post(f"alerts/{number}/shelve", {"duration": "0 h"})
    running.post("reactors/r1/batch/end")
    assert running.get("alerts") == []
    events = running.get("alerts", history=True)[0]["events"]
    assert [e["event"] for e in events] == [
        "raised",
        "acknowledged",
        "shelved",
        "unshelved",
        "cleared",
    ]
    assert events[1]["message"] == "on my way"


ODD = [
    *(None, True, -1, 0, 1e308, 10**400, float("nan"), [], {}, [[]]),
    *("", " ", "\0", "\ud800", "x" * 2000, "9999-12-31 23:59", "0001-01-01 00:00Z"),
    *("1e308 kg", "-5 min", "0 min", "1e-300 s", "1e300 d", "1e300 m3"),
]
BODIES = {
    "batches/preview": LOAD | {"name": "a", "duration": "2 d", "leachate": {}},
    "reactors/r1/lab": {"time": None, "values": {"vfa": 900}, "replaces": None},
    "reactors/r1/readings": {"readings": []},
    "reactors/r1/actions": {"kind": "note", "note": "x", "time": None, "mass": None},
    "alerts/1/shelve": {"duration": "1 h", "note": ""},
    "session": {"password": "x"},
}


def test_no_odd_value_in_any_key_breaks_a_route(running):
    running.raise_alert("sensor")
    for path, body in BODIES.items():
        for changed in (body | {key: odd} for key in body for odd in ODD):
            answer = send_as_is(running, path, changed)
            assert answer.status_code < 500, (path, changed)
    for key in ("pump_on", "pump_every", "bicarbonate", "replace_leachate"):
        for odd in ODD:
            scenario = {"pump_on": "5 min", "pump_every": "1 h", key: odd}
            answer = send_as_is(running, "reactors/r1/what-if", {"scenarios": [scenario]})
            assert answer.status_code < 500, scenario
    assert running.get("reactors/r1")["batch"]["end"] is None
    assert running.get("alerts", history=True)


def send_as_is(site, path, body):
    """httpx itself would refuse to write NaN, or half of a UTF-16 pair."""
    headers = {"Content-Type": "application/json"}
    return site.http.post(f"/api/{path}", content=json.dumps(body), headers=headers)
