import pytest

from tests.support.rig import BATCH, day, pilot_readings
from twin.alerts.watch import Alert
from twin.errors import InputError
from twin.plant.observations import Reading
from twin.plant.units import DAY, HOUR
from twin.service import backlog

COLD = Alert(day(0), "temperature", "warning", "The bed is cold.")


def show(rig, hour, *alerts):
    rig.now = day(0) + hour * HOUR
    rig.panel.show(rig.batch(), {alert.name: alert for alert in alerts}, rig.now)
    rig.panel.remind()


def events(rig):
    return [event for _, event in rig.alarm_events()]


def test_reminders_repeat_until_the_alarm_is_acknowledged(rig):
    for hour in range(10):
        show(rig, hour, COLD)
    rig.panel.acknowledge(rig.store.alarms.standing()[0].id, "on my way")
    rig.restart()
    show(rig, 30, COLD)
    show(rig, 31)
    assert events(rig) == ["raised", "reminded", "reminded", "acknowledged", "cleared"]


def test_late_data_that_moves_the_onset_is_no_news_but_getting_worse_is(rig):
    show(rig, 2, COLD)
    rig.panel.acknowledge(1)
    show(rig, 3, COLD._replace(time=day(0) + HOUR, message="It is 30 °C."))
    assert events(rig) == ["raised", "acknowledged"]
    show(rig, 4, COLD._replace(severity="critical"))
    [alarm] = rig.store.alarms.standing()
    assert events(rig)[-1] == "raised"
    assert (alarm.id, alarm.severity, alarm.acknowledged) == (1, "critical", None)


def test_a_shelving_outlasts_a_flicker_and_ends_with_a_reminder(rig):
    show(rig, 0, COLD)
    rig.panel.shelve(1, 12 * HOUR)
    show(rig, 1)
    again = COLD._replace(time=day(0) + 2 * HOUR)
    for hour in range(2, 12):
        show(rig, hour, again)
    assert rig.store.alarms.standing()[0].shelved_until == day(0.5)
    show(rig, 12, again)
    assert events(rig) == ["raised", "shelved", "cleared", "raised", "unshelved", "reminded"]


def test_getting_worse_ends_a_shelving(rig):
    show(rig, 0, COLD)
    rig.panel.shelve(1, DAY)
    show(rig, 1, COLD._replace(severity="critical"))
    assert rig.store.alarms.standing()[0].shelved_until is None


def test_nothing_is_shelved_for_ever(rig):
    show(rig, 0, COLD)
    with pytest.raises(InputError, match="up to 14 days"):
        rig.panel.shelve(1, 15 * DAY)


def test_an_episode_that_is_over_when_its_backlog_ends_is_history_only(make_rig, monkeypatch):
    stopwatch = type("Stopwatch", (), {"seconds": 0.0, "monotonic": lambda self: self.seconds})()
    monkeypatch.setattr(backlog, "time", stopwatch)
    rig = make_rig(settle=5.0)
    rig.desk.start_batch(BATCH)
    readings = [
        Reading(time, sensor, 20.0 if sensor == "temperature" and day(1) < time < day(2) else value)
        for time, sensor, value in pilot_readings(3)
    ]
    for until in (1.9, 3):
        stopwatch.seconds += 60 if until < 2 else 0
        rig.live_until(300, [r for r in readings if r.time <= day(until)])
        stopwatch.seconds += 2  # a pause in the backlog, long enough for estimates
        rig.engine.catch_up()
        assert rig.estimates()[-1].time > day(until) - HOUR
        assert rig.alarm_events() == []
    stopwatch.seconds += 5
    rig.engine.catch_up()

    history = [event.state for event in rig.alerts() if event.name == "temperature"]
    assert (history[0], history[-1]) == ("raised", "cleared")
    announced = {name for name, _ in rig.alarm_events()}
    assert "souring" in announced
    assert "temperature" not in announced


def test_a_sender_that_only_lags_is_no_backlog():
    gauge = backlog.BacklogGauge(settle=1e6)
    gauge.observe("r1", "gas", [(second, second + HOUR) for second in range(0, 100, 2)])
    assert not gauge.holds_estimates("r1")
    gauge.observe("r1", "gas", [(minute * 60, 100 + HOUR) for minute in range(2, 30)])
    assert gauge.holds_estimates("r1")
