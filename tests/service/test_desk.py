import pytest

from tests.support.rig import BATCH, day, moment, pilot_readings
from twin.errors import InputError, NotFoundError
from twin.plant.actions import Action
from twin.plant.observations import Reading


def starting(on_day, **changes):
    return BATCH.model_copy(update={"start": moment(day(on_day)), **changes})


def spans(rig):
    return [(batch.start, batch.end) for batch in rig.store.batches.of("r1")]


def test_registering_a_batch_again_changes_nothing_even_after_it_ended(rig):
    rig.desk.start_batch(BATCH)
    rig.now = day(1)
    rig.desk.end_batch("r1")
    entries = rig.store.journal.last_id()
    rig.desk.start_batch(BATCH, end_previous=True)
    assert spans(rig) == [(day(0), day(1))]
    assert rig.store.journal.last_id() == entries == 2


def test_a_corrected_load_recomputes_the_batch(make_rig, undisturbed):
    rig = make_rig()
    rig.desk.start_batch(starting(0, solids=BATCH.solids[:1]))
    rig.live_until(2, pilot_readings(2))
    rig.desk.start_batch(BATCH)
    rig.engine.catch_up()
    assert rig.estimates() == undisturbed[0]


def test_a_second_batch_waits_for_the_first_to_end(rig):
    rig.now = day(1)
    with pytest.raises(InputError, match="leachtwin batch end r1"):
        rig.desk.start_batch(starting(1))
    rig.desk.start_batch(starting(1), end_previous=True)
    assert spans(rig) == [(day(0), day(1)), (day(1), None)]


def test_the_next_load_sets_an_end_that_was_entered_late(rig):
    rig.live_until(1, pilot_readings(1))
    first = rig.desk.end_batch("r1")
    rig.engine.catch_up()
    rig.desk.start_batch(starting(0.5))
    rig.engine.catch_up()
    assert rig.store.results.latest(first).time == day(0.5)
    assert [estimate.time for estimate in rig.estimates()[::48]] == [day(0.5), day(1)]


def test_an_earlier_batch_is_history(rig):
    rig.desk.start_batch(starting(-10))
    assert spans(rig) == [(day(-10), day(0)), (day(0), None)]


def test_an_ended_batch_has_no_forecast_checkpoint_or_standing_alert(rig):
    rig.live_until(3, pilot_readings(3))
    assert rig.store.alarms.standing() != []
    batch = rig.desk.end_batch("r1")
    rig.live_until(4)
    assert rig.estimates()[-1].time == day(3)
    assert rig.store.results.forecast(batch) is None
    assert rig.store.checkpoints.times(batch) == rig.store.alarms.standing() == []
    assert set({event.name: event.state for event in rig.alerts()}.values()) == {"cleared"}
    assert rig.store.batches.open() == []


def test_a_batch_from_long_ago_ends_with_its_last_reading(rig):
    rig.live_until(300, pilot_readings(1))
    assert rig.desk.end_batch("r1").end == day(1)


def test_a_discarded_batch_leaves_its_readings(rig):
    rig.live_until(0.5, pilot_readings(0.5))
    rig.desk.discard_batch("r1")
    rig.engine.catch_up()
    assert rig.store.batches.all() == []
    assert rig.store.readings.latest("r1", "gas")[0] == day(0.5)


def test_a_lab_result_can_be_repeated_corrected_and_withdrawn(rig):
    rig.now = day(1)
    assert rig.desk.add_readings("r1", [Reading(day(0.5), "vfa", 300.0)]) == 1
    entries = rig.store.journal.last_id()
    assert rig.desk.add_readings("r1", [Reading(day(0.5), "vfa", 300.0)]) == 0
    assert rig.store.journal.last_id() == entries
    assert rig.desk.add_readings("r1", [Reading(day(0.5), "vfa", 3000.0)]) == 1
    assert rig.store.readings.between("r1", "vfa") == [(day(0.5), 3000.0)]
    rig.desk.withdraw_reading("r1", "vfa", day(0.5))
    assert rig.store.readings.between("r1", "vfa") == []


def test_an_action_is_applied_at_its_time_once_and_can_be_withdrawn(rig):
    rig.live_until(0.5, pilot_readings(0.5))
    before = rig.estimates()
    dose = Action(kind="dose_bicarbonate", time=moment(day(0.25)), mass="200 g")
    stored = rig.desk.record_action("r1", dose)
    assert rig.desk.record_action("r1", dose) == stored
    rig.engine.catch_up()
    after = rig.estimates()
    assert after[:24] == before[:24]
    assert after[25].values["alkalinity_tank"] > before[25].values["alkalinity_tank"] + 2

    rig.desk.withdraw_action("r1", stored.id)
    rig.engine.catch_up()
    assert rig.estimates() == before


@pytest.mark.parametrize(
    ("entry", "error", "words"),
    [
        (lambda desk: desk.end_batch("box9"), NotFoundError, "no reactor 'box9'.* r1"),
        (lambda desk: desk.end_batch("r1", day(-1)), InputError, "cannot end at 2026-03-01 09:00"),
        (lambda desk: desk.end_batch("r1", day(1)), InputError, "in the future"),
        (lambda desk: desk.start_batch(starting(365)), InputError, "in the future"),
        (lambda desk: desk.add_readings("r1", [Reading(day(0), "x", 1)]), NotFoundError, "'x'"),
        (lambda desk: desk.add_readings("r1", [Reading(day(1), "vfa", 1)]), InputError, "future"),
        (lambda desk: desk.withdraw_reading("r1", "vfa", day(0)), NotFoundError, "no reading"),
        (lambda desk: desk.withdraw_action("r1", 7), NotFoundError, "no action number 7"),
        (
            lambda desk: desk.record_action(
                "r1", Action(kind="note", time=moment(day(-1)), note="x")
            ),
            InputError,
            "held no batch",
        ),
    ],
)
def test_a_wrong_entry_is_refused_and_leaves_no_trace(rig, entry, error, words):
    entries = rig.store.journal.last_id()
    with pytest.raises(error, match=words):
        entry(rig.desk)
    assert rig.store.journal.last_id() == entries
