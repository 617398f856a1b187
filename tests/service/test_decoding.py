import json
import math
import re
from datetime import UTC, datetime
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from connectors.payloads.faults import Reason
from tests.support.signals import START, plant_with
from twin.errors import InputError
from twin.service.decoding import Decoder

MANUAL = (Path(__file__).parents[2] / "docs" / "payloads.md").read_text(encoding="utf-8")
NOW = START + 900
TOPIC = "leachtwin/r1/s"


def recipes():
    for section in MANUAL.split("\n## ")[1].split("\n### ")[1:]:
        sensors = re.search(r"```toml\n\[reactors.r1.sensors\]\n(.*?)```", section, re.S)[1]
        for row in re.findall(r"^\| `(.*?)` \| `(.*)` \| (.*) \|$", section, re.M):
            yield pytest.param(sensors, *row, id=section.partition("\n")[0])


def decoder(keys=""):
    return Decoder(plant_with(f's = {{ measures = "tank_mass", unit = "kg"{keys} }}'))


def outcome(payload, keys="", received=NOW, retained=False):
    """The times and values of the readings, followed by the reasons of the refusals."""
    payload = payload if isinstance(payload, bytes) else payload.encode()
    readings, refusals = decoder(keys).decode(TOPIC, payload, received, retained)
    return [(one.time, one.value) for _, one in readings] + [one.reason for one in refusals]


def dated(time):
    return json.dumps({"time": time, "value": 5})


def utc(text):
    return datetime.fromisoformat(f"{text}Z").timestamp()


@pytest.mark.parametrize(("sensors", "topic", "payload", "result"), list(recipes()))
def test_the_recipes_in_the_manual(sensors, topic, payload, result):
    readings, refusals = Decoder(plant_with(sensors)).decode(topic, payload.encode(), NOW, False)
    told = [
        f"{one.sensor} {one.value:g} at {datetime.fromtimestamp(one.time, UTC):%H:%M}"
        for _, one in readings
    ]
    assert "; ".join(told + [f"refused: {one.reason}" for one in refusals]) == result
    assert all(START - 7200 < one.time <= NOW for _, one in readings)


def test_the_manual_has_its_recipes_and_every_reason():
    assert len(list(recipes())) > 25
    assert [reason for reason in Reason if f"| `{reason}` |" not in MANUAL] == []


@pytest.mark.parametrize(
    "time",
    [
        1772438400,
        1772438400.0,
        "1772438400",
        1772438400 * 10**3,
        1772438400 * 10**6,
        1772438400 * 10**9,
        "2026-03-02T08:00:00Z",
        "2026-03-02T08:00:00.000000000Z",
        "2026-03-02T03:00:00-0500",
        "2026-03-02 09:00",
        "2.3.2026 9:00:00",
    ],
)
def test_every_spelling_of_a_time(time):
    assert outcome(dated(time)) == [(START, 5)]


@pytest.mark.parametrize(
    ("time", "result"),
    [
        (START - 60 * 86400, (START - 60 * 86400, 5)),
        (NOW + 20, (NOW + 20, 5)),
        (NOW + 13 * 3600, "future"),
        ("2099-01-01T00:00:00Z", "future"),
        (1e300, "future"),
        (0, (NOW, 5)),
        (-1, (NOW, 5)),
        ("1970-01-01T00:00:09", (NOW, 5)),
        ("2000-01-01T00:03:00Z", (NOW, 5)),
        ("0001-01-01T00:00:00Z", (NOW, 5)),
        (None, (NOW, 5)),
        ("yesterday", "bad_time"),
        ("2026-02-30T00:00:00Z", "bad_time"),
        ("02/03/2026 08:00", "bad_time"),
        ("28/02/2026 08:00", "bad_time"),
        (math.nan, "bad_time"),
        (True, "bad_time"),
    ],
)
def test_odd_times(time, result):
    assert outcome(dated(time)) == [result]


def test_a_wrong_clock_can_be_ignored():
    assert outcome(dated("2099-01-01T00:00:00Z"), ", ignore_time = true") == [(NOW, 5)]


@pytest.mark.parametrize("prefix", ["", "rows.", "rows[id=b]."])
def test_time_and_quality_are_those_of_the_values_own_entry(prefix):
    rows = [
        {"id": "a", "v": 1, "at": START, "ok": False},
        {"id": "b", "v": 2, "at": START + 1, "ok": True},
        {"id": "b", "v": 3, "at": START + 2, "ok": True},
    ]
    keys = f', path = "rows[id=b].v", time_path = "{prefix}at", quality_path = "{prefix}ok"'
    assert outcome(json.dumps({"rows": rows}), keys) == [(START + 1, 2), (START + 2, 3)]


def test_the_time_can_be_an_entry_of_its_own():
    rows = [{"id": "b", "v": 2}, {"id": "clock", "v": START}]
    keys = ', path = "rows[id=b].v", time_path = "rows[id=clock].v"'
    assert outcome(json.dumps({"rows": rows}), keys) == [(START, 2)]


def test_a_stated_time_path_must_be_there():
    assert outcome(dated(START), ', time_path = "at"') == ["bad_time"]


@pytest.mark.parametrize(
    ("local", "received", "meant"),
    [
        ("2026-10-25T02:30:00", "2026-10-25T00:30:01", "2026-10-25T00:30:00"),
        ("2026-10-25T02:30:00", "2026-10-25T01:10:00", "2026-10-25T00:30:00"),
        ("2026-10-25T02:30:00", "2026-10-25T01:29:50", "2026-10-25T01:30:00"),
        ("2026-10-25T03:00:00", "2026-10-25T02:00:01", "2026-10-25T02:00:00"),
        ("2026-03-29T01:59:00", "2026-03-29T01:00:01", "2026-03-29T00:59:00"),
        ("2026-03-29T02:01:00", "2026-03-29T01:01:01", "2026-03-29T01:01:00"),
        ("2026-03-29T03:01:00", "2026-03-29T01:01:01", "2026-03-29T01:01:00"),
    ],
)
def test_local_times_across_both_clock_changes(local, received, meant):
    assert outcome(dated(local), received=utc(received)) == [(utc(meant), 5)]


@pytest.mark.parametrize(
    ("payload", "result"), [("5", "retained"), (dated(12), "retained"), (dated(START), (START, 5))]
)
def test_a_retained_message_needs_its_own_time(payload, result):
    assert outcome(payload, retained=True) == [result]


@pytest.mark.parametrize(
    ("payload", "result"),
    [
        (b"\xef\xbb\xbf 5.5\r\n\0", (NOW, 5.5)),
        ('"5.5"', (NOW, 5.5)),
        ("5e-1", (NOW, 0.5)),
        ("-127", (NOW, -127)),
        ("ST,+00021.34  kg", (NOW, 21.34)),
        ('{"value": 5, "other": nan}', (NOW, 5)),
        (b'{"value": 5, "note": "\xb0C"}', (NOW, 5)),
        ('{"value": 5, "q": 0.4, "t": 21.5}', (NOW, 5)),
        ('{"value": 5, "quality": "BadNotConnected"}', "bad_quality"),
        ("", "no_value"),
        ("None", "no_value"),
        ("1e999", "no_value"),
        ('{"value": NaN}', "no_value"),
        ("OL,GS,+999.999kg", "no_value"),
        ("1,234", "ambiguous"),
        ('[{"value": 1}, {"value": 2}]', "ambiguous"),
        ("ON", "unreadable"),
        ('{"value": true}', "unreadable"),
        ("1_000", "unreadable"),
        ("1.2.3", "unreadable"),
        ('{"value": 5', "unreadable"),
        ('{"value": [5]}', "unreadable"),
        pytest.param('{"value": ' + "9" * 5000 + "}", "unreadable", id="endless number"),
        pytest.param("a,b=" * 250_000, "unreadable", id="endless line"),
        pytest.param("5" + " " * 2**20, "too_large", id="over 1 MiB"),
        pytest.param("a b=1\n" * 50_001, "too_large", id="too many lines"),
        pytest.param("[" * 100_000, "too_deep", id="endless nesting"),
        ('{"value": 5, "x": ' + "[" * 32 + "]" * 32 + "}", "too_deep"),
        ('{"value": 5, "x": ' + "[" * 31 + "]" * 31 + ', "y": []}', (NOW, 5)),
    ],
)
def test_odd_payloads(payload, result):
    assert outcome(payload) == [result]


def test_a_bad_entry_does_not_cost_the_rest_of_a_backlog():
    entries = [{"time": START + n, "value": None if n % 2 else n} for n in range(4)]
    assert outcome(json.dumps(entries)) == [(START, 0), (START + 2, 2), "no_value"]


def test_numbers_can_stand_for_on_and_off():
    inverted = Decoder(plant_with('s = { measures = "pump_state", on = 0, off = [true, 1] }'))
    payloads = (b"0", b"1.0", b'{"value": 0.0}', b'{"value": true}')
    values = [inverted.decode(TOPIC, payload, NOW, False).readings[0][1] for payload in payloads]
    assert [reading.value for reading in values] == [1, 0, 1, 0]


def test_a_refusal_names_what_it_can():
    [unknown] = decoder().decode("leachtwin/r2/s", b"5", NOW, False).refusals
    [broken] = decoder().decode(TOPIC, b"{", NOW, False).refusals
    assert unknown[:3] == (None, None, "unknown_topic")
    assert broken[:3] == ("r1", "s", "unreadable")


def test_a_bad_path_names_its_key():
    with pytest.raises(InputError, match=r"reactors\.r1\.sensors\.s\.time_path: 'a\.\.b' is no"):
        decoder(', time_path = "a..b"')


def test_default_topics_share_subscriptions_that_leave_out_the_twins_own():
    assert decoder().subscriptions == ["leachtwin/+/s"]


@pytest.mark.parametrize(
    "sensor",
    [
        'estimate = { measures = "ph" }',
        'alert = { measures = "ph" }',
        's = { measures = "ph", topic = "#" }',
        's = { measures = "ph", topic = "leachtwin/r1/+" }',
    ],
)
def test_the_twins_own_output_is_never_subscribed_to(sensor):
    with pytest.raises(InputError, match="publishes"):
        Decoder(plant_with(sensor))


PATHS = ["a", "value", "a.v", "a[id=1].v", "[name=a].fields.v", "a[0]", "[id=a][t=1].a[1].v"]
EVERY_PATH = Decoder(
    plant_with(
        'bare = { measures = "pump_state", topic = "x" }\n'
        'flag = { measures = "ph", topic = "+", time_path = "a", quality_path = "v" }\n'
        + "\n".join(
            f's{n} = {{ measures = "tank_mass", unit = "kg", topic = "x", path = "{path}" }}'
            for n, path in enumerate(PATHS)
        )
    )
)
KEYS = st.sampled_from(["a", "v", "value", "id", "name", "fields", "t", "time", "q"])
SCALARS = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8)
DOCUMENTS = st.recursive(
    SCALARS | st.sampled_from(["a", 1, "\ud800", "9999-12-31T23:59:59", "0001-01-01T00:00:00"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=4),
    max_leaves=8,
)
SAMPLES = [row.values[2].encode() for row in recipes()]


@st.composite
def damaged_samples(draw):
    sample = draw(st.sampled_from(SAMPLES))
    cut = draw(st.integers(0, len(sample)))
    return sample[:cut] + draw(st.binary(max_size=3)) + sample[cut + draw(st.integers(0, 3)) :]


@pytest.mark.parametrize(
    "payloads",
    [st.binary(), DOCUMENTS.map(lambda one: json.dumps(one).encode()), damaged_samples()],
)
@given(data=st.data())
def test_any_payload_gives_sound_readings_or_a_short_refusal(payloads, data):
    payload = data.draw(payloads)
    readings, refusals = decoded = EVERY_PATH.decode("x", payload, NOW, False)
    assert readings or refusals
    assert all(math.isfinite(one.value) and 1e9 < one.time < NOW + 86400 for _, one in readings)
    assert all(one.detail.isprintable() and len(one.detail) < 2000 for one in refusals)
    assert decoded == EVERY_PATH.decode("x", payload, NOW, False)


@given(st.floats(allow_nan=False, allow_infinity=False), st.integers(0, 10**8))
def test_a_value_survives_every_format_exactly(value, age):
    time = int(NOW) - age
    metric = json.dumps({"name": "m", "fields": {"v": value}, "timestamp": time * 1000})
    assert outcome(repr(value)) == [(NOW, value)]
    assert outcome(json.dumps({"time": time, "value": str(value)})) == [(time, value)]
    for payload in (metric, f"m v={value!r} {time}000000"):
        assert outcome(payload, ', path = "[name=m].fields.v"') == [(time, value)]
