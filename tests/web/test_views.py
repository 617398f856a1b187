import re
from pathlib import Path

import numpy as np
import pytest

from tests.support.page import open_site, plant_with
from tests.support.rig import BATCH, PLANT, START, changed_plant, day, moment, pilot_readings
from twin.plant.config import Plant
from twin.plant.documents import validate
from twin.plant.observations import Reading
from twin.plant.units import DAY, HOUR, MINUTE
from twin.service import outlook
from twin.web.cards import Cards


def card(site):
    return site.get("plant")["reactors"][0]


def sensor_states(site):
    return {sensor["name"]: sensor["state"] for sensor in site.get("reactors/r1")["sensors"]}


def test_a_card_tells_what_the_store_holds_in_the_plants_time(running):
    overview = running.get("plant")
    [shown], values = overview["reactors"], running.estimates()[-1].values
    assert overview["plant"]["now"] == "2026-03-02T21:01:00+01:00"
    assert (shown["state"], shown["day"], shown["size"]) == ("running", 1, "pilot")
    assert shown["batch"]["planned_end"] == "2026-03-30T10:00:00+02:00"
    assert list(shown["progress"]["vfa"].values()) == [
        values[f"vfa_immobile{end}"] for end in ("", "_low", "_high")
    ]
    plan = outlook.load_plan(running.store, running.batch())
    assert shown["progress"]["methane_expected"] == np.interp(day(0.5), plan.times, plan.methane)

    running.live_until(1, pilot_readings(1, 0.5))
    assert card(running)["progress"]["time"] == "2026-03-03T09:00:00+01:00"
    running.post("reactors/r1/lab", {"time": "2026-03-03 08:00", "values": {"vfa": 3000}})
    running.engine.catch_up()
    assert (
        card(running)["progress"]["vfa"]["value"] == running.estimates()[-1].values["vfa_immobile"]
    )


def test_a_corrected_load_changes_what_a_card_expects(running):
    before = card(running)["progress"]["methane_expected"]
    load = running.get("reactors/r1")["batch"]["load"]
    running.post("batches", load | {"solids": load["solids"][:1]}).raise_for_status()
    running.engine.catch_up()
    after = card(running)["progress"]["methane_expected"]
    assert before != after == running.get("reactors/r1")["batch"]["methane_expected"]


def test_cards_come_in_order_of_urgency(tmp_path):
    names = ["empty", "planned", "fine", "shelved", "seen", "sensor", "pump", "sour"]
    with open_site(tmp_path, plant_with(names)) as site:
        site.run_batch(0.05, *names[2:])
        site.desk.start_batch(
            BATCH.model_copy(update={"reactor": "planned", "start": moment(day(2))})
        )
        site.panel.shelve(site.raise_alert("souring", "critical", reactor="shelved"), HOUR)
        site.panel.acknowledge(site.raise_alert("souring", reactor="seen"))
        site.raise_alert("sensor", reactor="sensor")
        site.raise_alert("pump_stopped", reactor="pump")
        site.raise_alert("vfa_high", reactor="sour")
        site.raise_alert("souring", "critical", "Dose now.", reactor="sour")
        cards = site.get("plant")["reactors"]
    assert [shown["name"] for shown in cards] == names[::-1]
    assert (cards[0]["headline"], cards[0]["advice"]) == ("Bed is sour", "Dose now.")
    assert [shown["state"] for shown in cards[3:]] == [
        "warning",
        "shelved",
        "running",
        "waiting",
        "empty",
    ]


def test_staleness_is_judged_by_the_twins_clock(running):
    running.engine.twins.stopping.set()  # so the estimate stays where it is
    running.now += 3 * HOUR
    assert (card(running)["state"], card(running)["headline"]) == ("stale", "No readings for 3 h")
    running.desk.add_readings("r1", [Reading(running.now, "temperature", 30.0)])
    assert card(running)["headline"] == "Estimate is 3 h old"
    running.raise_alert("drainage")
    assert (card(running)["state"], card(running)["stale"]) == ("warning", "Estimate is 3 h old")


def test_a_batch_is_ready_when_its_unloading_time_has_come(running):
    summary = running.store.batches.document(running.batch(), "summary")
    for unload_at, state in [(None, "running"), (day(0.6), "running"), (day(0.5), "ready")]:
        running.store.batches.put_document(
            running.batch(), "summary", summary | {"unload_at": unload_at}
        )
        assert Cards(running.engine).of("r1").state == state


def test_sensor_health_agrees_with_the_sensor_alert(running):
    assert set(sensor_states(running).values()) <= {"good", "unheard"}
    faults = {"gas": pilot_readings(0.5, 0.4)[-1].value, "temperature": -127.0}
    readings = [r._replace(value=faults.get(r.sensor, r.value)) for r in pilot_readings(1, 0.5)]
    running.receive("leachtwin/r1/pump", b"sideways")
    running.live_until(1, [reading for reading in readings if reading.sensor != "tank"])
    states = sensor_states(running)
    assert (states["gas"], states["temperature"], states["tank"]) == ("stuck", "invalid", "silent")
    pump = next(s for s in running.get("reactors/r1")["sensors"] if s["name"] == "pump")
    assert pump["refused"] == 1 and "sideways" in pump["last_refusal"]


def test_a_probes_readings_are_no_lab_samples(tmp_path):
    def add_ph(document):
        document["web"] = {"port": 0}
        document["reactors"]["r1"]["sensors"].update(
            probe={"measures": "ph"}, strip={"measures": "ph"}
        )

    with open_site(tmp_path, changed_plant(add_ph)) as site:
        site.run_batch(0.25)
        probe = [Reading(START + n * 15 * MINUTE, "probe", 7.4) for n in range(20)]
        site.desk.add_readings("r1", [*probe, Reading(START + HOUR, "strip", 7.3)])
        detail = site.get("reactors/r1")
    assert [sample["values"] for sample in detail["lab"]] == [{"strip": 7.3}]
    assert [s["name"] for s in detail["sensors"] if s["is_lab"]] == ["vfa", "alkalinity", "strip"]


def test_series_are_whole_when_they_fit_and_means_when_thinned(running):
    estimates = running.estimates()
    whole = running.get("reactors/r1/series", curves="methane,pump_duty")["estimate"]
    assert whole["times"] == [estimate.time for estimate in estimates]
    assert set(whole["curves"]) == {"methane", "methane_low", "methane_high", "pump_duty"}
    assert whole["curves"]["methane"] == pytest.approx(
        [e.values["methane"] for e in estimates], rel=1e-4
    )

    thin = running.get("reactors/r1/series", points=10)["estimate"]
    assert len(thin["times"]) <= 10
    assert (thin["times"][0], thin["times"][-1]) == (START, day(0.5))
    assert thin["curves"]["pump_duty"][1] == pytest.approx(
        np.mean(whole["curves"]["pump_duty"][1:8]), rel=1e-3
    )

    part = running.get("reactors/r1/series", since="2026-03-02 12:00", until="2026-03-02 13:00")
    assert part["estimate"]["times"] == [START + 3 * HOUR + n * 15 * MINUTE for n in range(5)]
    assert running.get("reactors/r1/series", since="2027-01-01 00:00")["estimate"]["times"] == []


@pytest.mark.parametrize("period", [600, 5])
def test_a_counter_is_plotted_as_normal_dry_flow_however_often_it_reports(site, period):
    site.desk.start_batch(BATCH)
    site.now = day(0.5) + MINUTE
    litres = [Reading(START + t, "gas", 100 + 48 * t / DAY) for t in range(0, 43201, period)]
    site.desk.add_readings("r1", litres)
    site.engine.catch_up()
    [gas] = site.get("reactors/r1/series")["measured"]
    dry_and_normal = 273.15 / 293.15 * (1 - 23.39 / 1013.25)  # from wet gas at 20 °C
    assert gas["curve"] == "gas_flow" and 40 < len(gas["values"]) < 50
    assert gas["values"] == pytest.approx([0.048 * dry_and_normal] * len(gas["values"]), rel=1e-3)


def test_an_earlier_batch_keeps_its_own_figures_and_its_load_can_be_sent_again(running):
    first = running.get("reactors/r1")["batch"]
    again = first["load"] | {"start": "2026-03-02 21:00", "name": "Spring #2 & co"}
    running.post("batches", again, end_previous=True).raise_for_status()
    running.engine.catch_up()
    newer, older = running.get("reactors/r1/batches")
    assert (newer["label"], newer["end"], newer["mass"]) == ("Spring #2 & co", None, 20.95)
    assert (older["end"], older["methane"]) == (newer["start"], first["methane"])
    assert (
        running.get("reactors/r1", batch=older["label"])["estimate"]["methane"] == first["methane"]
    )
    assert running.get("reactors/r1/series", batch=older["label"])["forecast"] is None


def test_a_client_can_rebuild_the_reactors_from_the_settings(site):
    plant = validate(Plant, site.get("settings")["plant"], "the twin")
    assert (plant.reactors, plant.zone) == (PLANT.reactors, PLANT.zone)


def test_the_manual_lists_every_route_and_no_other(site):
    manual = (Path(__file__).parents[2] / "docs" / "http-api.md").read_text()
    paths = site.get("openapi.json")["paths"]
    routes = {(method.upper(), path) for path in paths for method in paths[path]}
    assert set(re.findall(r"^\| `(GET|POST|DELETE) (\S+)`", manual, re.M)) == routes
