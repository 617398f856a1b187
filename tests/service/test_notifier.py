import io
import logging
import sqlite3

import pytest

from connectors.store import Store
from tests.support.inboxes import SECRET, Mailbox, Webhook
from tests.support.servers import wait_until
from twin.alerts.watch import Alert
from twin.plant.config import Plant
from twin.plant.units import HOUR
from twin.service.alarms import AlarmPanel
from twin.service.notifier import LAST_RETRY, Heartbeat, Notifier

BOX = {"temperature": "38 degC", "sensors": {"gas": {"measures": "gas_volume", "unit": "m3"}}}


def farm(**notifications):
    reactors = {"box1": BOX, "box2": BOX}
    return Plant.model_validate(
        {"name": "Farm", "reactors": reactors, "notifications": notifications}
    )


class Rig:
    """A store with two running batches, its alarm panel, and a clock that the test moves."""

    def __init__(self, store, monkeypatch):
        self.store, self.now, self._setenv = store, 1772438400.0, monkeypatch.setenv
        self.batches = {
            name: store.batches.add(name, "march", self.now) for name in farm().reactors
        }
        self.panel = AlarmPanel(farm(), store, lambda: self.now)

    def start(self, **routes):
        tables = {}
        for name, (url, options) in routes.items():
            self._setenv(name.upper(), url)
            tables[name] = {"url_env": name.upper(), **options}
        self.notifier = Notifier(farm(routes=tables), self.store, lambda: self.now)

    def show(self, reactor="box1", **severities):
        active = {
            name: Alert(self.now, name, severity, f"About {name} at 38 °C.")
            for name, severity in severities.items()
        }
        self.panel.show(self.batches[reactor], active, self.now)

    def run(self, after=0.0):
        self.now += after
        self.panel.remind()
        self.notifier.run_once()
        self.notifier.finish(60)


@pytest.fixture
def rig(tmp_path, monkeypatch):
    with Store(tmp_path, owner=True) as store:
        yield Rig(store, monkeypatch)


@pytest.fixture
def log(caplog):
    """What a log file would get. `caplog` also listens to loggers that pass nothing on."""
    caplog.set_level(logging.DEBUG)
    handler = logging.StreamHandler(io.StringIO())
    logging.root.addHandler(handler)
    yield handler.stream
    logging.root.removeHandler(handler)


@pytest.fixture
def hook():
    with Webhook() as webhook:
        yield webhook


@pytest.fixture
def other():
    with Webhook() as webhook:
        yield webhook


def test_an_alarm_is_told_repeated_until_acknowledged_and_cleared(rig, hook):
    rig.start(phone=(hook.url, {}))
    rig.show(souring="warning")
    rig.run()
    rig.run(after=4 * HOUR)
    rig.panel.acknowledge(rig.store.alarms.standing()[0].id)
    rig.run(after=8 * HOUR)
    rig.show()
    rig.run()
    assert hook.titles == [
        "Warning: Farm, box1: souring",
        "Warning, still open: Farm, box1: souring",
        "Cleared: Farm, box1: souring",
    ]
    assert [message["type"] for message in hook.received] == ["warning", "warning", "success"]
    assert "Batch march. Raised at 08:00 on 2 Mar." in hook.received[0]["message"]


def test_mail(rig):
    with Mailbox() as mailbox:
        rig.start(mail=(mailbox.url, {}))
        rig.show(temperature="critical")
        rig.run()
    (mail,) = mailbox.received
    assert mail["Subject"] == "Critical: Farm, box1: temperature"
    assert "About temperature at 38 °C." in mail.get_body(["plain"]).get_content()


def test_routes_choose_by_severity_and_reactor(rig, hook, other):
    rig.start(
        night=(hook.url, {"severity": "critical"}), student=(other.url, {"reactors": ["box2"]})
    )
    rig.show(souring="warning")
    rig.show("box2", sensor="warning")
    rig.run()
    assert hook.titles == []
    rig.show(souring="critical")
    rig.run()
    assert hook.titles == ["Critical: Farm, box1: souring"]
    assert other.titles == ["Warning: Farm, box2: sensor"]


def test_it_retries_with_back_off_and_across_a_restart(rig, hook, log):
    hook.status = 500
    rig.start(phone=(hook.url, {}))
    rig.show(souring="warning")
    for _ in range(4):
        rig.run(after=1)
    assert hook.requests == 2
    assert "'phone'" in rig.notifier.problem and "status 500" in rig.notifier.problem
    assert "status 500" in log.getvalue() and SECRET not in log.getvalue()

    rig.start(phone=(hook.url, {}))
    rig.run()
    hook.status = 200
    rig.run(after=LAST_RETRY)
    assert hook.titles == ["Warning: Farm, box1: souring"]
    assert rig.notifier.problem is None


def test_nothing_is_repeated_after_a_restart(rig, hook):
    rig.start(phone=(hook.url, {}))
    rig.show(souring="warning")
    rig.run()
    rig.start(phone=(hook.url, {}))
    rig.run()
    assert hook.requests == 1


def test_a_clock_that_steps_back_does_not_delay_a_retry(rig, hook):
    hook.status = 503
    rig.start(phone=(hook.url, {}))
    rig.show(souring="warning")
    rig.run()
    hook.status = 200
    rig.run(after=-HOUR)
    assert len(hook.received) == 1


def test_after_an_outage_stale_reminders_are_dropped(rig, hook):
    rig.start(phone=(hook.url, {}))
    rig.show(souring="warning")
    for _ in range(3):
        rig.now += 4 * HOUR
        rig.panel.remind()
    rig.run()
    assert [title.split(":")[0] for title in hook.titles] == ["Warning", "Warning, still open"]


def test_an_alarm_that_ended_during_an_outage_says_so(rig, hook):
    rig.start(phone=(hook.url, {}))
    rig.show(souring="warning")
    rig.now += HOUR
    rig.show()
    rig.run()
    assert "Cleared at 09:00 on 2 Mar." in hook.received[0]["message"]


def test_a_route_that_hangs_blocks_no_other(rig, hook, other):
    hook.open.clear()
    rig.start(dead=(hook.url + "?rto=120", {}), alive=(other.url, {}))
    rig.show(souring="warning")
    rig.notifier.run_once()
    wait_until(lambda: other.received and hook.requests)
    rig.notifier.run_once()
    assert hook.received == []
    hook.open.set()
    rig.notifier.finish(60)
    assert hook.requests == 1


def test_a_new_or_returning_route_gets_no_history(rig, hook):
    rig.start(phone=(hook.url, {}))
    rig.start()
    rig.show(souring="warning")
    rig.start(phone=(hook.url, {}), second=(hook.url, {}))
    rig.run()
    assert hook.requests == 0
    rig.run(after=4 * HOUR)
    assert hook.titles == ["Warning, still open: Farm, box1: souring"] * 2


def test_a_shelved_alarm_is_silent_until_its_time_is_over(rig, hook):
    rig.start(phone=(hook.url, {}))
    rig.show(sensor="warning")
    rig.run()
    rig.panel.shelve(rig.store.alarms.standing()[0].id, 24 * HOUR)
    rig.run(after=5 * HOUR)
    rig.show()
    rig.show(sensor="warning")
    rig.run(after=5 * HOUR)
    assert hook.requests == 1
    rig.run(after=15 * HOUR)
    assert hook.titles[1:] == ["Warning, still open: Farm, box1: sensor"]


def test_a_full_disk_does_not_repeat_a_message(rig, hook, monkeypatch):
    def full(*arguments):
        raise sqlite3.OperationalError("database or disk is full")

    rig.start(phone=(hook.url, {}))
    rig.show(souring="warning")
    with monkeypatch.context() as patch:
        patch.setattr(rig.store, "put_note", full)
        rig.run()
        rig.run(after=LAST_RETRY)
        assert "disk is full" in rig.notifier.problem
    rig.run(after=LAST_RETRY)
    assert rig.notifier.problem is None
    rig.start(phone=(hook.url, {}))
    rig.run()
    assert hook.requests == 1


def test_the_heartbeat_calls_once_a_minute_and_keeps_its_url_secret(hook, monkeypatch, log):
    monkeypatch.setenv("BEAT", f"http://{hook.address}")
    now, problems = 0, set()
    heartbeat = Heartbeat(farm(heartbeat_url_env="BEAT"), lambda: now)
    for now in range(150):
        hook.status = 404 if now == 60 else 200
        heartbeat.beat()
        problems.add(heartbeat.problem)
    assert hook.requests == 3
    assert problems == {None, "The heartbeat is not arriving: the server answered with status 404."}
    assert heartbeat.problem is None and SECRET not in log.getvalue()
