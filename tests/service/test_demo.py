"""The demo farm with the real broker and service. One box at a time, to save time."""

import socket
import threading
from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from tests.support.rig import BATCH, PLANT, START, Rig, changed_plant, moment
from twin.cli import demo as command
from twin.plant.actions import Action
from twin.plant.intervals import Timeline, intervals
from twin.plant.units import DAY, HOUR, MINUTE
from twin.service.demo import farm
from twin.service.demo.box import Box, simulated_readings
from twin.service.demo.review import review
from twin.service.demo.show import LONGEST_MOVE, TURNAROUND, open_demo

NOW = START + 5 * MINUTE


@pytest.fixture
def only(monkeypatch):
    def keep(name, **changes):
        monkeypatch.setattr(farm, "PARTS", {name: farm.PARTS[name]._replace(**changes)})

    return keep


@pytest.fixture
def start_demo(tmp_path):
    with ExitStack() as stack:

        def start():
            stack.close()
            demo = stack.enter_context(open_demo(farm.demo_plant(), tmp_path, NOW))
            demo.fill_history(threading.Event(), lambda share: None)
            return demo, demo.service.engine

        yield start


def live(demo, seconds):
    until = demo.clock.now + seconds
    while demo.clock.now < until:
        demo.move_to(min(until, demo.clock.now + LONGEST_MOVE))


def standing(engine):
    return {alarm.name: alarm.severity for alarm in engine.store.alarms.standing()}


def test_the_overloaded_box_is_warned_of_in_time_and_then_sours(only, start_demo):
    only("box3")
    demo, engine = start_demo()
    assert standing(engine)["souring"] == "warning"
    assert not engine.plant.reactors["box3"].parameters

    live(demo, 1.5 * DAY)
    found = review(demo, engine.store.batches.running("box3"))
    assert NOW + 12 * HOUR < found.soured <= NOW + DAY
    assert standing(engine)["souring"] == "critical"
    assert found.methane == pytest.approx(found.true_methane, rel=0.05)


def test_following_the_advice_averts_it(only, start_demo):
    only("box3")
    demo, engine = start_demo()
    estimator, belief = engine.present("box3")
    remedy = estimator.remedy(belief).scenario
    assert remedy.model_dump(exclude_none=True).keys() == {"bicarbonate"}

    live(demo, 3 * HOUR)
    dose = f"{remedy.bicarbonate} kg"
    action = Action(kind="dose_bicarbonate", time=moment(NOW + 2 * HOUR), mass=dose)
    engine.desk.record_action("box3", action)
    live(demo, 6 * HOUR)
    assert not any("To avert" in alarm.message for alarm in engine.store.alarms.standing())
    live(demo, 3 * DAY)
    assert review(demo, engine.store.batches.running("box3")).soured is None
    assert not standing(engine).keys() - {"vfa_high"}


def test_it_follows_a_visitors_batches_and_reloads_what_is_finished(only, start_demo):
    only("box1", age=DAY)
    demo, engine = start_demo()
    engine.desk.end_batch("box1")
    own = farm.usual_batch(engine.plant, "box1", NOW - 3 * HOUR)
    engine.desk.start_batch(own.model_copy(update={"duration": 9 * HOUR}))

    live(demo, 6 * HOUR + TURNAROUND + 2 * LONGEST_MOVE)
    first, visitors, reloaded = engine.store.batches.all()
    assert (first.end, visitors.end, reloaded.end) == (NOW - 3 * HOUR, NOW + 6 * HOUR, None)
    assert reloaded.start - visitors.end == pytest.approx(TURNAROUND, abs=15 * MINUTE)
    gas = [v for _, v in engine.store.readings.between("box1", "gas", first.end, visitors.end)]
    assert len(gas) == 36 and gas == sorted(gas)  # nothing of the first batch's counter is left
    assert engine.store.results.latest(reloaded).time > demo.clock.now - 15 * MINUTE
    assert not engine.store.readings.refusals() and not standing(engine)


def test_it_goes_on_where_it_was_stopped(only, start_demo):
    only("box1", age=DAY)
    demo, engine = start_demo()
    live(demo, 7 * HOUR)
    readings = engine.store.readings.between("box1", "gas")

    demo, engine = start_demo()
    assert demo.clock.now >= NOW + 6 * HOUR
    live(demo, 6 * HOUR)
    assert len(engine.store.batches.all()) == 1
    assert engine.store.readings.between("box1", "gas", until=NOW + 7 * HOUR) == readings


def test_readings_for_any_reactor_come_back_to_the_truth_through_its_units():
    def other_sensors(document):
        document["reactors"]["r1"]["sensors"] |= {
            "tips": {"measures": "gas_volume", "unit": "mL", "scale": 9.7, "counts": "interval"},
            "temperature": {"measures": "temperature", "unit": "degF"},
        }

    reactor, end = changed_plant(other_sensors).reactors["r1"], START + DAY
    readings = simulated_readings(reactor, BATCH, end, every=5 * MINUTE)
    steps = intervals(reactor, Timeline(START, HOUR), end, readings)
    seen = [observation for step in steps for observation in step.observations]
    counted = {name: sum(o.value for o in seen if o.sensor == name) for name in ("gas", "tips")}

    box = Box(reactor, BATCH, Timeline(START, 5 * MINUTE))
    vented = 0.0
    for sample in range(1, 289):
        box.readings_until(START + sample * 5 * MINUTE)
        vented += box.truth()["gas_flow"] / 288
    assert list(counted.values()) == pytest.approx([vented, vented], rel=0.05)
    last_temperature = [o.value for o in seen if o.sensor == "temperature"][-1]
    assert last_temperature == pytest.approx(box.truth()["temperature"], abs=0.4)


def test_a_lab_result_comes_a_day_after_its_sample():
    box = Box(PLANT.reactors["r1"], BATCH, Timeline(START, 15 * MINUTE))
    assert not [r for r in box.readings_until(START + DAY) if r.sensor == "vfa"]
    assert [r.time for r in box.readings_until(START + 2 * DAY) if r.sensor == "vfa"] == [START]


def test_days_end_with_a_summary_and_a_busy_usual_port_is_left_alone(leachtwin, only, monkeypatch):
    only("box1", age=DAY)
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        monkeypatch.setattr(command, "USUAL", SimpleNamespace(host="127.0.0.1", port=port))
        outcome = leachtwin("demo", "--days", "1")
        refused = leachtwin("demo", "--days", "1", "--port", port)
    assert outcome.status == 0
    assert "Open http://127.0.0.1:" in outcome.out and f":{port}\n" not in outcome.out
    assert "Summary after 1 simulated day." in outcome.out
    assert [line.split()[3] for line in outcome.out.splitlines() if line[:4] == "box1"] == ["2.0"]
    assert refused.status == 1 and "--port" in refused.err


def test_it_keeps_out_of_a_real_plants_data(leachtwin, tmp_path):
    Rig(tmp_path).close()
    before = (tmp_path / "twin.sqlite").read_bytes()
    outcome = leachtwin("demo", "--days", "0", "--port", "0", "--data", tmp_path)
    assert outcome.status == 2 and "real plant" in outcome.err
    assert (tmp_path / "twin.sqlite").read_bytes() == before


@pytest.mark.parametrize("option", ["--speed=0", "--speed=nan", "--days=-1", "--days=inf"])
def test_impossible_settings_are_refused(leachtwin, option):
    outcome = leachtwin("demo", "--port", "0", option)
    assert outcome.status == 2 and option.partition("=")[0] in outcome.err
