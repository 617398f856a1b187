"""Each fault strikes while readings flow, and the outcome must equal an undisturbed run's."""

import json
import sqlite3
from contextlib import closing, suppress
from datetime import datetime
from random import Random

import pytest

from tests.support.crashes import kill_while_sending
from tests.support.influx_front import Reply
from tests.support.machine import SmallDisk, SteppedClock
from tests.support.mqtt_clients import Subscriber
from tests.support.servers import wait_until
from tests.support.site import COUNTER, PILOT, START, Site, pilot_messages, shares_of, site_messages

DAYS = 3
MESSAGES = site_messages(DAYS)
SHORT_WAITS = """
from twin.service import backlog, influx_feed
backlog.SETTLE, influx_feed.LAST_RETRY = 2.0, 0.5
"""


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    with Site(tmp_path_factory.mktemp("undisturbed")) as site:
        site.prelude = SHORT_WAITS
        site.start()
        site.send(MESSAGES)
        site.await_rest(len(MESSAGES))
        outcome = site.outcome()
    assert len(outcome.readings) == len(outcome.counts) == len(MESSAGES) / 2
    assert len(outcome.estimates) == DAYS * 96 + 1
    assert outcome.alerts
    assert outcome.standing
    return outcome


@pytest.fixture
def site(tmp_path):
    with Site(tmp_path) as site:
        site.prelude = SHORT_WAITS
        yield site
        print(site.log[-6000:])  # shown if the test fails


def assert_reaches(site, expected):
    with suppress(AssertionError):  # the comparison below says more
        wait_until(lambda: site.standing() == expected.standing, pause=0.3)  # the cheapest part
        wait_until(lambda: site.outcome() == expected, pause=0.5)
    assert site.outcome() == expected
    assert site.health()["status"] == "ok"


def test_kill_9_damaged_checkpoints_and_a_second_process(site, undisturbed):
    *flowing, last = shares_of(MESSAGES, 8)
    before = [message for share in flowing for message in share]
    with site.broker.client(Subscriber, "leachtwin/status") as onlooker:
        site.start()
        kill_while_sending(site, before, kills=3, random=Random(1))
        wait_until(
            lambda: (
                onlooker.payloads("leachtwin/status") == [b"online", b"offline"] * 3 + [b"online"]
            )
        )

    intruder = site.call("run", site.plant_file)
    assert (intruder.returncode, "in use by another leachtwin" in intruder.stderr) == (1, True)

    wait_until(lambda: len(site.rows("estimate")) > 96)
    site.kill()
    with closing(sqlite3.connect(site.data / "twin.sqlite")) as store, store:
        assert store.execute("UPDATE checkpoints SET body = substr(body, 1, 200)").rowcount
    site.send(last)
    site.start()
    assert_reaches(site, undisturbed)
    assert site.journal() == MESSAGES
    assert "checkpoint is damaged" in site.log


def test_a_broker_that_is_absent_restarts_and_loses_the_session(site, undisturbed):
    first, second, third = shares_of(MESSAGES, 3)
    site.broker.stop()
    site.launch()
    site.await_report("problems", "cannot be reached")
    assert site.get("/healthz").status_code == 503
    site.broker.start()
    site.await_health()

    site.send(first)
    site.broker.restart()
    site.send(second)
    wait_until(lambda: len(site.journal()) >= len(first + second))

    site.broker.restart(forget=True)
    wait_until(lambda: "lost our session" in site.log)
    site.send(third)
    assert_reaches(site, undisturbed)
    assert site.journal() == MESSAGES


def test_duplicates_disorder_retained_replays_wrong_times_and_rubbish(site, undisturbed):
    random = Random(2)
    readings = pilot_messages(DAYS)
    counts = [message for message in MESSAGES if message[0] == COUNTER]
    rubbish = ["", "nan", "[" * 100_000, b"\xff\xfe", "9" * 2_000_000]
    rubbish += ['{"time": "2099-01-01T00:00:00Z", "value": 1}', '{"time": 1, "value": "?"}']
    jumble = readings + random.sample(readings, 500) + [("leachtwin/r1/gas", r) for r in rubbish]
    random.shuffle(jumble)
    first, second = shares_of(jumble, 2)

    site.start()
    site.send(first + counts[:-1])
    site.send([readings[0], counts[-1]], retain=True)
    wait_until(lambda: site.rows("estimate"))
    site.broker.restart()  # subscribing again brings both retained messages back
    site.send(second)
    assert_reaches(site, undisturbed)
    metrics = site.get("/metrics").text
    for reason in ("retained", "future", "too_large"):
        assert f'leachtwin_refused_total{{reason="{reason}"}} 1.0' in metrics

    site.send([(COUNTER, '{"time": "1970-01-01T00:00:07", "value": -1}')])
    wait_until(lambda: site.outcome().counts == [*undisturbed.counts, -1], "its time of arrival")
    assert "Traceback" not in site.log


def test_influxdb_absent_failing_and_emptied(site, undisturbed):
    statuses = (400, 401, 404, 413, 429, 500)
    shares = iter(shares_of(MESSAGES, len(statuses) + 2))
    site.database.stop()
    site.start()
    site.send(next(shares))
    site.await_report("warnings", "cannot be reached")
    site.database.start()
    wait_until(lambda: site.rows("reading"))

    for status in statuses:
        site.front.fault = lambda _, status=status: Reply(status, headers=[("Retry-After", "1")])
        site.send(next(shares))
        site.await_report("warnings", f"answers {status}")
        assert site.health()["status"] == "ok"
    site.front.fault = lambda request: Reply(413) if len(request.body) > 50_000 else None
    site.send(next(shares))
    assert_reaches(site, undisturbed)
    assert "InfluxDB" not in str(site.health())

    site.await_rest(len(MESSAGES))
    site.database.query("DROP SERIES FROM /.*/")
    assert site.outcome().estimates == []
    export = site.call("export", "--influxdb", site.plant_file)
    assert export.returncode == 0, export.stderr
    assert site.outcome() == undisturbed


def test_a_full_disk(site, undisturbed):
    first, second, third = shares_of(MESSAGES, 3)
    with SmallDisk(site) as disk:
        site.start()
        site.send(first)
        wait_until(lambda: site.rows("estimate"))
        disk.fill()
        site.send(second)
        site.await_report("problems", "make room")
        assert site.get("/healthz").status_code == 503
        disk.free()
        wait_until(lambda: len(site.journal()) >= len(first + second))

        disk.fill()
        site.send(third)
        site.await_report("problems", "make room")
        site.kill()  # what it had acknowledged without storing would now be gone
        disk.free()
        site.start()
        assert_reaches(site, undisturbed)
        assert site.journal() == MESSAGES


def test_clock_steps_and_both_changes_of_daylight_saving_time(site, undisturbed):
    # The clock of a sender in Paris, at each of these moments.
    moments = {
        "2026-10-25T00:30:00Z": "2026-10-25T02:30:00",
        "2026-10-25T01:30:00Z": "2026-10-25T02:30:00",
        "2026-03-29T00:45:00Z": "2026-03-29T01:45:00",
        "2026-03-29T01:15:00Z": "2026-03-29T03:15:00",
    }
    readings = pilot_messages(DAYS)
    clock = SteppedClock(
        site, "2026-03-06T00:00:00Z"
    )  # so soon that the model runs on past the data
    site.start()
    *shares, last = shares_of(readings, len(moments) + 1)
    site.send(last)
    wait_until(lambda: len(site.rows("estimate")) >= 3.5 * 96)
    for sent, (share, (moment, local)) in enumerate(zip(shares, moments.items(), strict=True), 1):
        clock.set(moment)
        site.send([*share, (COUNTER, json.dumps({"time": local, "value": 0}))])
        wait_until(lambda sent=sent: len(site.rows("reading", "r2")) == sent, f"the {moment} count")
    assert_reaches(site, undisturbed._replace(counts=[0] * 4))
    expected = sorted(datetime.fromisoformat(moment).timestamp() * 1000 for moment in moments)
    assert [row["time"] for row in site.rows("reading", "r2")] == expected


# The batch that starts on the second day fails after some steps.
FAILING_ESTIMATOR = f"""
from twin.service.tracker import Tracker
advance = Tracker.advance
def advance_or_fail(tracker, state, inputs):
    if tracker.timeline.start == {START + 86400} and state.step > 10:
        raise FloatingPointError("overflow")
    return advance(tracker, state, inputs)
Tracker.advance = advance_or_fail
"""


def test_a_numerical_failure_and_a_changed_configuration(site, undisturbed):
    right = site.plant_file.read_text()
    pilot = right[right.index("[reactors.r1]") : right.index("[mqtt]")]
    right += pilot.replace("r1", "twice")
    wrong = right.replace('"gas_volume", unit = "L", gas', '"gas_volume", unit = "mL", gas')
    wrong = wrong.replace("ch4 = ", "# ch4 = ", 1) + pilot.replace("r1", "failing")
    batch = (PILOT / "batch.toml").read_text()
    for name, reactor, day in [("a", "twice", 2), ("b", "twice", 3), ("c", "failing", 3)]:
        site.batches.append(site.folder / f"{name}.toml")
        site.batches[-1].write_text(batch.replace("r1", reactor).replace("03-02", f"03-0{day}"))

    def ended_batch():
        return [row for row in site.rows("estimate", "twice") if "03-02" in row["batch"]]

    site.plant_file.write_text(wrong)
    site.prelude += FAILING_ESTIMATOR
    site.start()
    messages = pilot_messages(2, "failing")[-1:] + pilot_messages(1, "twice") + MESSAGES
    site.send(messages)
    wait_until(lambda: "twin_failed" in site.standing("failing"))
    site.await_rest(len(messages))
    as_it_was = ended_batch()
    assert len(as_it_was) == 96 + 1
    assert len(site.outcome().estimates) == len(undisturbed.estimates)
    assert site.outcome().estimates != undisturbed.estimates
    site.stop()

    site.plant_file.write_text(right)
    site.batches.pop()
    site.start()
    assert_reaches(site, undisturbed)
    assert ended_batch() == as_it_was
    assert site.standing("failing") == set()
