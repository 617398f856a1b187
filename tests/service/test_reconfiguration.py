import json

from tests.support.rig import BATCH, PLANT, changed_plant, day, moment, pilot_readings
from twin.alerts.watch import Alert
from twin.plant.units import HOUR


def with_sensor(name, **settings):
    def change(plant):
        plant["reactors"]["r1"]["sensors"].setdefault(name, {}).update(settings)

    return changed_plant(change)


def test_a_corrected_unit_recomputes_the_running_batch(make_rig, undisturbed):
    rig = make_rig(plant=with_sensor("gas", unit="mL"))
    rig.desk.start_batch(BATCH)
    rig.live_until(2, pilot_readings(2))
    assert rig.estimates() != undisturbed[0]
    rig.restart(PLANT)
    rig.engine.catch_up()
    assert (rig.estimates(), rig.alerts()) == undisturbed


def test_a_new_sensor_is_read_from_messages_already_in_the_journal(make_rig, undisturbed):
    rig = make_rig(plant=changed_plant(lambda p: p["reactors"]["r1"]["sensors"].pop("ch4")))
    rig.desk.start_batch(BATCH)
    rig.live_until(2, pilot_readings(2))
    assert rig.store.readings.between("r1", "ch4") == []
    rig.restart(PLANT)
    rig.restart(PLANT)  # before the work was done
    rig.engine.catch_up()
    assert (rig.estimates(), rig.alerts()) == undisturbed


def test_a_closed_batch_stays_as_it_was_and_keeps_its_settings(rig, undisturbed):
    lab = [r for r in pilot_readings(2) if r.sensor == "vfa"]
    rig.live_until(2, [r for r in pilot_readings(2) if r not in lab])
    rig.desk.end_batch("r1")
    rig.engine.catch_up()
    before = rig.estimates()

    rig.restart(with_sensor("gas", unit="mL"))
    rig.engine.catch_up()
    assert rig.estimates() == before

    rig.live_until(3, lab)
    assert rig.estimates() == undisturbed[0]


def test_a_changed_step_leaves_no_estimate_of_the_old_one(rig):
    rig.live_until(1, pilot_readings(1))
    rig.restart(changed_plant(lambda plant: plant.update(step="1 h")))
    rig.engine.catch_up()
    assert [estimate.time for estimate in rig.estimates()] == [day(0) + h * HOUR for h in range(25)]


def test_a_sensor_that_moves_to_another_topic_keeps_its_readings(rig):
    rig.live_until(0.5, pilot_readings(0.5))
    before = rig.store.readings.between("r1", "gas")
    rig.restart(with_sensor("gas", topic="gateway/gas"))
    rig.engine.catch_up()
    assert rig.store.readings.between("r1", "gas") == before != []


def test_a_corrected_time_zone_moves_readings_and_does_not_double_them(rig):
    rig.now = day(1)
    for hour in (2, 3):
        utc = moment(day(0) + hour * HOUR).replace(tzinfo=None).isoformat()
        rig.receive("leachtwin/r1/tank", json.dumps({"time": utc, "value": hour}).encode())
    rig.engine.decode()
    assert rig.store.readings.between("r1", "tank")[0] == (day(0) + HOUR, 2)  # read as Paris time

    rig.restart(changed_plant(lambda plant: plant.update(timezone="UTC")))
    rig.engine.decode()
    assert rig.store.readings.between("r1", "tank") == [(day(0) + h * HOUR, h) for h in (2, 3)]


def test_a_removed_reactor_keeps_its_results_and_resumes_when_it_is_back(rig, undisturbed):
    rig.live_until(1, pilot_readings(1))
    rig.panel.add(rig.batch(), Alert(day(1), "drainage", "warning", "Ponding."))
    before = rig.estimates()
    rig.restart(changed_plant(lambda p: p.update(reactors={"other": p["reactors"]["r1"]})))
    rig.live_until(2, pilot_readings(2, since_day=1))
    assert rig.estimates() == before
    assert rig.store.alarms.standing() == []

    rig.restart(PLANT)
    rig.engine.catch_up()
    assert rig.estimates() == undisturbed[0]
