import json
import math
import time
from contextlib import closing
from email.utils import formatdate
from itertools import count

import pytest

from connectors.errors import UnreadableError
from connectors.influx import Influx, InfluxError, MissingDatabaseError, Point
from connectors.influx_api import Version1, Version2
from connectors.tls import client_context
from tests.support.certificates import Certificates
from tests.support.influx_front import InfluxFront, Reply
from tests.support.servers import InfluxDB, free_port

START = 1_772_438_400
TOKEN = "t0ken-of-the-test"
TRUST = client_context(None)
NAMES = (f"plant{number}" for number in count())


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with InfluxDB(tmp_path_factory.mktemp("influx")) as server:
        yield server


@pytest.fixture
def name(server):
    """Of a new, empty database."""
    name = next(NAMES)
    server.query(f"CREATE DATABASE {name}")
    return name


@pytest.fixture
def front(server):
    with InfluxFront(server) as front:
        yield front


def version1(url, name, login=None, tls=TRUST):
    return closing(Influx(Version1(url, name, login, tls)))


def version2(url, name, tls=TRUST):
    return closing(Influx(Version2(url, "farm", name, TOKEN, tls)))


@pytest.fixture(params=[version1, version2])
def influx(request, front, name):
    with request.param(front.url, name) as influx:
        yield influx


@pytest.fixture
def values(server, name):
    return lambda: [row["value"] for row in server.query("SELECT * FROM reading", name)]


def readings(*values, sensor="gas"):
    return [
        Point("reading", {"sensor": sensor}, START + second, {"value": value})
        for second, value in enumerate(values)
    ]


def test_points_are_there_when_write_returns_and_resending_overwrites(influx, values):
    influx.write(readings(1.5, 2.5))
    assert values() == [1.5, 2.5]
    influx.write(readings(1.5, 3.5))
    assert values() == [1.5, 3.5]


def test_readings_a_microsecond_apart_stay_apart(influx, values):
    influx.write(Point("reading", {}, START + tick * 1e-6, {"value": tick}) for tick in range(50))
    assert values() == list(range(50))


def test_numbers_are_always_floats(influx, server, name, values):
    influx.write(readings(1, True, 2.5))
    assert values() == [1, 1, 2.5]
    assert server.query("SHOW FIELD KEYS", name) == [{"fieldKey": "value", "fieldType": "float"}]


def test_a_value_that_is_not_finite_costs_nothing_else(influx, values):
    influx.write(readings(1.0, math.nan, math.inf, 4.0))
    assert values() == [1, 4]
    assert influx.set_aside == 0


def test_text_survives(influx, server, name):
    message = 'Say "stop",\nthen dose 2 kg at 37 °C \\'
    influx.write([Point("alert", {}, START, {"message": message})])
    assert server.query("SELECT * FROM alert", name)[0]["message"] == message


@pytest.mark.parametrize(
    ("tag", "stored"),
    [('Müller\'s "box", a=1', 'Müller\'s "box", a=1'), ("a\nb", "a b"), ("north\\", "north/")],
)
def test_awkward_tags_can_be_written_and_deleted(server, name, values, tag, stored):
    with version1(server.url, name) as influx:
        influx.write(readings(1.0, sensor=tag))
        assert server.query("SELECT * FROM reading", name)[0]["sensor"] == stored
        influx.delete("reading", {"sensor": tag}, START, START)
    assert values() == []


def test_delete_takes_one_series_with_both_ends(influx, values):
    influx.write(readings(0.0, 1.0, 2.0, 3.0) + readings(10.0, 11.0, sensor="pump"))
    influx.delete("reading", {"sensor": "gas"}, START + 1, START + 2)
    assert sorted(values()) == [0, 3, 10, 11]


def test_version_2_requests_follow_its_api(front, name):
    front.fault = lambda request: Reply(204)
    with version2(front.url, name) as influx:
        influx.write(readings(1.5))
        influx.delete("reading", {"sensor": 'a "b"'}, START, START + 0.25)
    write, delete = front.requests
    assert write.path == "/api/v2/write"
    assert write.parameters == {"org": "farm", "bucket": name, "precision": "ns"}
    assert write.headers["Authorization"] == f"Token {TOKEN}"
    assert write.body == f"reading,sensor=gas value=1.5 {START}000000000"
    assert (delete.path, delete.parameters) == ("/api/v2/delete", {"org": "farm", "bucket": name})
    assert json.loads(delete.body) == {
        "start": "2026-03-02T08:00:00.000000000Z",
        "stop": "2026-03-02T08:00:00.250000500Z",
        "predicate": '_measurement="reading" AND sensor="a \\"b\\""',
    }


def test_a_server_that_cannot_delete_is_told_of_once(front, name, caplog):
    front.fault = lambda request: Reply(404) if "delete" in request.path else None
    with version2(front.url, name) as influx:
        for _ in range(3):
            influx.delete("reading", {}, START, START)
    assert caplog.text.count("does not delete") == 1


def test_a_bucket_on_an_old_server_gets_the_remedy(server, name):
    with version2(server.url, name) as influx, pytest.raises(InfluxError, match="takes `database`"):
        influx.write(readings(1.0))


def test_a_missing_database_can_be_created(server):
    with version1(server.url, 'north "farm"') as influx:
        with pytest.raises(MissingDatabaseError):
            influx.delete("reading", {}, START, START)
        with pytest.raises(MissingDatabaseError):
            influx.write(readings(1.0))
        influx.create_database()
        influx.write(readings(1.0))
    assert len(server.query("SELECT * FROM reading", 'north "farm"')) == 1


def test_a_conflicting_point_is_set_aside_and_the_rest_kept(influx, server, name, values, caplog):
    server.write(f'other value="text" {START}000', name)
    points = readings(*range(20))
    points.insert(7, Point("other", {}, START, {"value": 1.0}))
    influx.write(points)
    assert values() == list(range(20))
    assert influx.set_aside == 1
    assert "field type conflict" in caplog.text


@pytest.mark.parametrize("status", [400, 422])
def test_bad_lines_are_found_where_the_server_rejects_all(influx, front, values, status):
    front.fault = lambda request: Reply(status, "no") if "value=13 " in request.body else None
    influx.write(readings(*range(20)))
    assert values() == [value for value in range(20) if value != 13]
    assert influx.set_aside == 1


def test_points_past_the_retention_period_take_few_requests(influx, front, server, name):
    server.query(f"ALTER RETENTION POLICY autogen ON {name} DURATION 1h SHARD DURATION 1h", name)
    influx.write(Point("reading", {}, second, {"value": 1.0}) for second in range(1000))
    assert influx.set_aside == 1000
    assert len(front.requests) == 3


def test_a_request_that_is_too_large_is_split(tmp_path):
    with InfluxDB(tmp_path, max_body_size=2000) as small, version1(small.url, "db") as influx:
        influx.create_database()
        influx.write(readings(*range(300)))
        assert [row["value"] for row in small.query("SELECT * FROM reading", "db")] == [*range(300)]
        assert influx.set_aside == 0


@pytest.mark.parametrize("status", [400, 401, 403, 404, 413, 422, 429, 500, 503])
def test_a_server_that_rejects_everything_loses_us_nothing(influx, front, status):
    front.fault = lambda request: Reply(status, '{"message": "not today"}')
    with pytest.raises(InfluxError, match=rf"answers {status} \(not today\): \w+"):
        influx.write(readings(*range(20)))
    with pytest.raises(InfluxError):
        influx.delete("reading", {}, START, START)
    assert influx.set_aside == 0


@pytest.mark.parametrize(
    ("header", "least", "most"),
    [("120", 120, 120), ("soon", 0, 0), ("99999999", 3600, 3600), (None, 300, 600)],
)
def test_retry_after_is_passed_on(influx, front, header, least, most):
    header = header or formatdate(time.time() + 600, usegmt=True)
    front.fault = lambda request: Reply(429, headers=[("Retry-After", header)])
    with pytest.raises(InfluxError) as raised:
        influx.write(readings(1.0))
    assert least <= raised.value.retry_after <= most


def test_a_web_page_is_not_taken_for_influxdb(front, name):
    front.fault = lambda request: Reply(200, "<html>Welcome</html>")
    with version1(front.url, name) as influx, pytest.raises(InfluxError, match="check url"):
        influx.write(readings(1.0))


@pytest.mark.parametrize("version", [version1, version2])
def test_an_absent_server_is_named(version):
    url = f"http://127.0.0.1:{free_port()}"
    with version(url, "db") as influx, pytest.raises(InfluxError, match=f"{url} cannot be reached"):
        influx.write(readings(1.0))


def test_the_token_is_never_repeated(front, name):
    front.fault = lambda request: Reply(401, f"bad header {request.headers['Authorization']}")
    with version2(front.url, name) as influx, pytest.raises(InfluxError) as raised:
        influx.write(readings(1.0))
    assert "bad header Token ***" in str(raised.value)
    with pytest.raises(UnreadableError) as raised:
        Version2(front.url, None, name, f"{TOKEN}\nmore", TRUST)
    assert TOKEN not in str(raised.value)


def test_credentials_and_tls(tmp_path):
    tls, login = Certificates(tmp_path), ("twin", "s3cret-wörd")
    trust = client_context(tls.ca)
    with InfluxDB(tmp_path, admin=login, tls=tls) as server:
        with version1(server.url, "db", login, trust) as influx:
            influx.create_database()
            influx.write(readings(1.5))
        assert server.query("SELECT * FROM reading", "db")[0]["value"] == 1.5

        for attempt, remedy in [
            (version1(server.url, "db", ("twin", "wrong"), trust), "401.*password"),
            (version1(server.url, "db", login), "ca_file"),
            (version2(server.url, "db"), "ca_file"),
            (version2(server.url, "db", trust), "answers 404"),  # so TLS itself has worked
            (version1(server.url.replace("https", "http"), "db", login), "https://"),
        ]:
            with attempt as influx, pytest.raises(InfluxError, match=remedy):
                influx.write(readings(1.5))
