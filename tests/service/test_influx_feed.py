from contextlib import closing
from pathlib import Path

import pytest

from connectors.store import Store
from connectors.store.readings import Sample
from connectors.store.results import AlertEvent, Estimate
from tests.support.influx_front import InfluxFront, Reply
from tests.support.servers import InfluxDB, wait_until
from twin.errors import InputError, ServiceError
from twin.plant.config import load_plant
from twin.plant.connections import InfluxSettings
from twin.service import influx_feed
from twin.service.health import Health
from twin.service.influx_feed import InfluxFeed, refill
from twin.service.influx_points import PAGE

PILOT = load_plant(Path(__file__).parents[1] / "data" / "pilot" / "plant.toml")
START = 1_772_438_400.0
MEASUREMENTS = ("reading", "estimate", "forecast", "alert")
HEALTH = Health([], [], True, "127.0.0.1:1883", 5.0, 7, 0, 1.0, 0, 0.1, 0, 4096)


@pytest.fixture(autouse=True)
def short_pauses(monkeypatch):
    monkeypatch.setattr(influx_feed, "FIRST_RETRY", 0.001)
    monkeypatch.setattr(influx_feed, "LAST_RETRY", 0.001)


@pytest.fixture
def database(tmp_path):
    with InfluxDB(tmp_path) as database:
        yield database


@pytest.fixture
def store(tmp_path):
    """With three readings, estimates and forecast points, and two alert events."""
    with Store(tmp_path / "data", owner=True) as store:
        batch = store.batches.add("r1", "spring", START)
        put_readings(store, range(3))
        estimates = [Estimate(START + 900 * step, {"methane": step}) for step in range(3)]
        store.results.put_estimates(batch, estimates)
        store.results.put_forecast(batch, forecast(3, 4, 5))
        events = [
            AlertEvent(START + 900, "souring", "raised", "critical", "Dose 2 kg"),
            AlertEvent(START + 1800, "souring", "cleared", "critical", "Over"),
        ]
        store.results.replace_alerts(batch, START, START + 1800, events)
        yield store


def put_readings(store, minutes):
    store.readings.put("r1", "gas", [Sample(START + 60 * m, float(m), 1) for m in minutes])


def forecast(*steps):
    times = [START + 900 * step for step in steps]
    return {"made": times[0], "times": times, "curves": {"methane": steps}, "sours_at": None}


def plant_at(server, database="leachtwin"):
    return PILOT.model_copy(update={"influxdb": InfluxSettings(url=server.url, database=database)})


def feed_to(server, store, database="leachtwin"):
    return closing(InfluxFeed(plant_at(server, database), store, lambda: START, lambda: HEALTH))


def drain(feed, store):
    wait_until(lambda: feed.run_once() or not (feed.problem or store.outbox.waiting()), "the feed")


def counts(database, name="leachtwin"):
    return [len(database.query(f"SELECT * FROM {each}", name)) for each in MEASUREMENTS]


def test_measurements_tags_and_fields(database, store):
    with feed_to(database, store) as feed:
        drain(feed, store)
    assert counts(database) == [3, 3, 3, 2]
    first = {m: database.query(f"SELECT * FROM {m} LIMIT 1")[0] for m in (*MEASUREMENTS, "health")}
    tags = {"plant": "Pilot reactor", "reactor": "r1"}
    assert first["reading"] == tags | {"time": START * 1000, "sensor": "gas", "value": 0}
    assert first["estimate"] == tags | {"time": START * 1000, "batch": "spring", "methane": 0}
    assert first["forecast"].items() > (tags | {"batch": "spring", "methane": 3}).items()
    assert first["alert"] == tags | {
        "time": (START + 900) * 1000,
        "alert": "souring",
        "state": "raised",
        "severity": "critical",
        "message": "Dose 2 kg",
        "level": 2,
    }
    assert first["health"].items() > {"plant": "Pilot reactor", "healthy": 1, "messages": 7}.items()
    assert {row["fieldType"] for row in database.query("SHOW FIELD KEYS")} == {"float", "string"}


def test_what_the_store_withdraws_is_deleted(database, store):
    [batch] = store.batches.all()
    with feed_to(database, store) as feed:
        drain(feed, store)
        store.readings.put("r1", "gas", [Sample(START + 60, None, 2)])
        store.results.remove_from(batch, START + 900)
        store.results.put_estimates(batch, [Estimate(START + 900, {"methane": 9})])
        store.results.put_forecast(batch, forecast(4, 6))
        drain(feed, store)
    assert [row["value"] for row in database.query("SELECT * FROM reading")] == [0, 2]
    assert [row["methane"] for row in database.query("SELECT * FROM estimate")] == [0, 9]
    assert [row["methane"] for row in database.query("SELECT * FROM forecast")] == [4, 6]
    assert database.query("SELECT * FROM alert") == []


def test_a_week_of_outage_drains_after_a_restart_of_both(database, store):
    week = 7 * 24 * 60
    with feed_to(database, store) as feed:
        drain(feed, store)
        database.stop()
        for hour in range(0, week, 60):
            put_readings(store, range(hour, hour + 60))
            feed.run_once()
        assert "cannot be reached" in feed.problem
        assert store.outbox.waiting() <= 10
    database.start()
    with feed_to(database, store) as feed:
        drain(feed, store)
    assert [row["value"] for row in database.query("SELECT * FROM reading")] == list(range(week))


def test_a_failure_in_the_middle_of_a_long_span_resumes_there(database, store):
    put_readings(store, range(3 * PAGE))
    failures = [Reply(500)]

    def fail_once(request):
        return failures.pop() if failures and f"value={2 * PAGE} " in request.body else None

    with InfluxFront(database) as front, feed_to(front, store) as feed:
        front.fault = fail_once
        drain(feed, store)
    assert not failures
    assert counts(database)[0] == 3 * PAGE


def test_retry_after_is_honoured(database, store):
    with InfluxFront(database) as front, feed_to(front, store) as feed:
        front.fault = lambda request: Reply(429, headers=[("Retry-After", "600")])
        for _ in range(200):
            feed.run_once()
        assert "429" in feed.problem
    assert len(front.requests) == 1


def test_a_new_target_and_a_dropped_database_are_filled(database, store):
    with feed_to(database, store) as feed:
        drain(feed, store)
        database.query("DROP DATABASE leachtwin")
        put_readings(store, [3])
        drain(feed, store)
    assert counts(database) == [4, 3, 3, 2]
    database.query("CREATE DATABASE other")
    with feed_to(database, store, "other") as feed:
        drain(feed, store)
    assert counts(database, "other") == [4, 3, 3, 2]


def test_refill_writes_everything_and_leaves_the_outbox(database, store):
    put_readings(store, range(PAGE + 1))
    waiting, shares = store.outbox.waiting(), []
    assert refill(plant_at(database), store, shares.append) == PAGE + 9
    assert counts(database) == [PAGE + 1, 3, 3, 2]
    assert (store.outbox.waiting(), shares[-1]) == (waiting, 1.0)


def test_refill_does_not_hide_rejected_points(database, store):
    database.write(f'reading value="text" {START * 1000:.0f}')
    with pytest.raises(ServiceError, match="took 8 points and rejected 3"):
        refill(plant_at(database), store, lambda _: None)
    with pytest.raises(InputError, match=r"no \[influxdb\]"):
        refill(PILOT, store, lambda _: None)
