"""The stored results are a function of the journal, however and whenever its entries came."""

import pickle
import sqlite3
import zlib
from contextlib import closing
from itertools import pairwise
from random import Random

import pytest

from tests.support.rig import BATCH, PLANT, changed_plant, day, pilot_readings
from twin.estimation.estimator import Estimator
from twin.plant.observations import Reading
from twin.plant.units import DAY, HOUR
from twin.service import checkpoints
from twin.service.logs import LoggedReading
from twin.service.outlook import load_forecast, load_plan, load_summary
from twin.service.replay import Replay
from twin.service.setup import Setup


def results(rig):
    return rig.estimates(), rig.alerts()


def test_live_gives_what_a_replay_with_the_same_knowledge_gives(undisturbed):
    logged = [LoggedReading(reading, reading.time) for reading in pilot_readings(2)]
    moments = list(Replay(Setup.of(PLANT, BATCH), logged).moments())
    assert undisturbed == ([m.estimate for m in moments], [e for m in moments for e in m.events])


def test_readings_that_come_step_by_step(rig, undisturbed):
    for hour in range(0, 49, 3):
        rig.live_until(hour / 24, pilot_readings(hour / 24, since_day=(hour - 3) / 24))
    assert results(rig) == undisturbed


def test_a_late_lab_result_is_applied_at_its_own_time(rig, undisturbed):
    lab = [r for r in pilot_readings(2) if r.sensor in ("vfa", "alkalinity")]
    rig.live_until(2, [r for r in pilot_readings(2) if r not in lab])
    without = rig.estimates()
    rig.live_until(2, lab)

    assert results(rig) == undisturbed
    differing = [a.time for a, b in zip(without, rig.estimates(), strict=True) if a != b]
    assert differing[0] == lab[0].time


@pytest.mark.parametrize("seed", range(5))
def test_any_order_of_arrival_gives_the_same_estimates(rig, undisturbed, seed):
    random = Random(seed)
    readings = pilot_readings(2)
    readings += random.sample(readings, 100)  # some come twice
    delay = random.choice([HOUR, 8 * HOUR, 100 * DAY])
    readings.sort(key=lambda reading: reading.time + random.expovariate(1 / delay))
    cuts = [0, *sorted(random.sample(range(len(readings)), 2)), len(readings)]
    for first, last in pairwise(cuts):
        rig.live_until((max(readings[:last]).time - day(0)) / DAY, readings[first:last])
        if random.random() < 0.5:
            rig.restart()
    rig.engine.catch_up()
    assert results(rig) == undisturbed


def test_a_restart_resumes_from_a_checkpoint(rig, undisturbed, monkeypatch):
    rig.live_until(1.6, pilot_readings(1.6))
    rig.restart()
    ends = []
    advance = Estimator.advance
    monkeypatch.setattr(
        Estimator, "advance", lambda self, belief, i: ends.append(i.end) or advance(self, belief, i)
    )
    rig.live_until(2, pilot_readings(2, since_day=1.6))
    assert results(rig) == undisturbed
    assert min(ends) == day(1.5) + PLANT.step


class Trap:
    def __reduce__(self):
        return print, ("a checkpoint ran code",)


@pytest.mark.parametrize(
    "damage",
    [
        lambda body: body[: len(body) // 2],
        lambda body: body[:500] + bytes([body[500] ^ 1]) + body[501:],
        lambda body: "not even bytes",
        lambda body: zlib.compress(b"another release".ljust(32) + zlib.decompress(body)[32:]),
        lambda body: zlib.compress(checkpoints._code_fingerprint() + pickle.dumps(Trap())),
    ],
    ids=["cut", "flipped bit", "text", "other release", "foreign object"],
)
def test_damaged_checkpoints_are_rebuilt_from_the_journal(rig, undisturbed, damage, capsys):
    rig.live_until(1, pilot_readings(1))
    with closing(sqlite3.connect(rig.folder / "twin.sqlite")) as file, file:
        file.create_function("damage", 1, damage)
        assert file.execute("UPDATE checkpoints SET body = damage(body)").rowcount > 1
    rig.restart()
    rig.live_until(2, pilot_readings(2, since_day=1))
    assert results(rig) == undisturbed
    assert capsys.readouterr().out == ""


def test_old_checkpoints_are_thinned(rig):
    rig.live_until(2.5, pilot_readings(2.5))
    rig.live_until(5, pilot_readings(5, since_day=2.5))
    days = [(time - day(0)) / DAY for time in rig.store.checkpoints.times(rig.batch())]
    assert days == [0, 2, 4, 4.25, 4.5, 4.75, 5]


def test_the_clock_jumping_ahead_and_back_leaves_no_trace(rig, undisturbed):
    rig.live_until(1, pilot_readings(1))
    rig.live_until(4)
    assert rig.estimates()[-1].time == day(4)
    rig.live_until(2, pilot_readings(2, since_day=1))
    assert results(rig) == undisturbed


def test_the_clock_falling_back_loses_nothing(rig, undisturbed):
    rig.live_until(1.75, pilot_readings(1.75))
    rig.live_until(1.7, pilot_readings(2, since_day=1.75))
    assert rig.estimates()[-1].time == day(1.75)
    rig.live_until(2)
    assert results(rig) == undisturbed


def test_a_backlog_from_long_ago_ends_with_its_last_reading(rig, undisturbed):
    rig.live_until(300, pilot_readings(2))
    assert results(rig) == undisturbed


def test_a_reactor_without_a_batch_records(make_rig, undisturbed):
    rig = make_rig()
    rig.live_until(2, pilot_readings(2))
    assert rig.store.batches.all() == []
    rig.desk.start_batch(BATCH)
    rig.engine.catch_up()
    assert results(rig) == undisturbed


def test_a_pump_that_was_switched_on_before_the_batch_counts_as_running(rig):
    rig.live_until(0.1)
    rig.live_until(0.1, [Reading(day(0) - HOUR, "pump", 1.0)])
    assert rig.estimates()[-1].values["pump_duty"] == pytest.approx(1.0)


def test_malformed_messages_are_kept_counted_and_logged(rig, undisturbed, caplog):
    for payload in (b"\xff\xfe", b"{", b"{"):
        rig.receive("leachtwin/r1/gas", payload)
    rig.live_until(2, pilot_readings(2))
    assert results(rig) == undisturbed
    assert sum(refused.times for refused in rig.store.readings.refusals()) == 3
    assert b"\xff\xfe" in [entry.payload for entry in rig.store.journal.after(0, 10)]
    assert "Refused a message on 'leachtwin/r1/gas'" in caplog.text


def test_a_running_batch_has_a_plan_a_forecast_and_a_summary(rig):
    rig.live_until(1, pilot_readings(1))
    forecast = load_forecast(rig.store, rig.batch())
    assert forecast.made == day(1)
    assert load_summary(rig.store, rig.batch()).methane_at_end == forecast.curves["methane"][-1]
    assert load_plan(rig.store, rig.batch()).times[-1] == day(28)


def test_a_numerical_failure_stops_one_reactor_and_is_told(make_rig, undisturbed, monkeypatch):
    rig = make_rig(plant=changed_plant(lambda p: p["reactors"].update(r0=p["reactors"]["r1"])))
    advance = Estimator.advance

    def failing(self, belief, interval):
        if any(observation.value == 1.234 for observation in interval.observations):
            raise FloatingPointError("overflow")
        return advance(self, belief, interval)

    monkeypatch.setattr(Estimator, "advance", failing)
    for reactor in ("r0", "r1"):
        rig.desk.start_batch(BATCH.model_copy(update={"reactor": reactor}))
    rig.now = day(2)
    rig.send([*pilot_readings(2), Reading(day(0.5), "vfa", 1234.0)], "r0")
    rig.live_until(2, pilot_readings(2))

    assert results(rig) == undisturbed
    assert rig.estimates("r0")[-1].time == day(0.5) - PLANT.step
    [alarm] = rig.store.alarms.standing("r0")
    assert (alarm.name, alarm.severity) == ("twin_failed", "critical")
    assert "overflow" in alarm.message

    rig.desk.withdraw_reading("r0", "vfa", day(0.5))
    rig.engine.catch_up()
    assert rig.estimates("r0") == undisturbed[0]
    assert rig.batch("r0").failure is None
    assert ("twin_failed", "cleared") in rig.alarm_events()
