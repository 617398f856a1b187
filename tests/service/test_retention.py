import pytest

from tests.support.rig import BATCH, changed_plant, day, moment, pilot_readings
from twin.plant.observations import Reading
from twin.service.retention import expire


@pytest.fixture
def rig(make_rig):
    """A batch of two days whose readings came as they were made, on a plant that keeps a week."""
    rig = make_rig(plant=changed_plant(lambda plant: plant.update(retention="7 d")))
    rig.desk.start_batch(BATCH)
    for reading in pilot_readings(2)[::20]:
        rig.now = reading.time
        rig.send([reading])
    rig.live_until(2)
    return rig


def expire_at(rig, on_day, rounds=50):
    rig.now = day(on_day)
    for _ in range(rounds):
        expire(rig.store, rig.engine.plant, rig.now)


def oldest_reading(rig):
    series = rig.store.readings.series()
    return min((t for key in series for t, _ in rig.store.readings.between(*key)), default=None)


def test_old_messages_and_readings_go_and_the_batch_keeps_a_daily_record(rig):
    rig.desk.end_batch("r1")
    rig.engine.catch_up()
    before, alerts = rig.estimates(), rig.alerts()
    expire_at(rig, 8)
    assert day(1) <= oldest_reading(rig) == rig.store.journal.oldest_message() < day(1.1)
    expire_at(rig, 10)
    assert oldest_reading(rig) is None
    assert [entry.kind for entry in rig.store.journal.after(0, 9)] == ["batch", "batch_end"]

    rig.live_until(10, [Reading(day(1), "vfa", 9000.0)])  # too late to change anything
    assert (rig.estimates(), rig.alerts()) == (before[::96], alerts)


def test_a_running_batch_keeps_its_readings(rig):
    expire_at(rig, 30)
    assert oldest_reading(rig) == day(0)


def test_a_clock_that_is_years_ahead_costs_hours_not_everything(rig):
    rig.desk.end_batch("r1")
    rig.engine.catch_up()
    expire_at(rig, 4000, rounds=1)
    assert day(0) < oldest_reading(rig) < day(0.15)


def test_imported_history_is_kept_from_when_it_was_entered(rig):
    rig.desk.end_batch("r1")
    rig.now = day(9)
    old = rig.desk.start_batch(BATCH.model_copy(update={"start": moment(day(-100))}))
    rig.desk.add_readings("r1", [Reading(day(-99.9), "vfa", 500.0)])
    rig.engine.catch_up()
    expire_at(rig, 10)
    assert oldest_reading(rig) == day(-99.9)
    assert rig.store.batches.get(old.id).phase == "closed"


def test_what_influxdb_has_yet_to_get_is_kept(rig):
    rig.desk.end_batch("r1")
    rig.restart(changed_plant(lambda p: p.update(retention="7 d", influxdb={"database": "x"})))
    rig.engine.catch_up()
    expire_at(rig, 30)
    assert oldest_reading(rig) == day(0)
