import pytest
from hypothesis import given
from hypothesis import strategies as st
from influxdb_client import Point

from connectors.errors import UnreadableError
from connectors.payloads.line_protocol import parse_lines
from connectors.payloads.paths import find, format_path, parse_path
from connectors.payloads.survey import survey

DOCUMENT = {
    "a.b": {"c d": 1},
    "registers": [2, 3],
    "values": [{"id": "x.y", "v": 4}, {"id": 7, "v": 5}, "noise"],
    "metrics": [{"name": "m", "tags": {"box": box}, "fields": {"f": box * 10}} for box in (1, 2)],
}


@pytest.mark.parametrize(
    ("path", "values"),
    [
        ('"a.b".c d', [1]),
        ("$.registers[1]", [3]),
        ("registers[2]", []),
        ("values.v", [4, 5]),
        ("values[id=x.y].v", [4]),
        ("values[id = 'x.y'].v", [4]),
        ("values[id=7].v", [5]),
        ("values[id=x].v", []),
        ("metrics[name=m][tags.box=2].fields.f", [20]),
        ("registers.deeper", []),
    ],
)
def test_paths(path, values):
    assert [value for value, _ in find(DOCUMENT, parse_path(path), {})] == values


@pytest.mark.parametrize("path", ["", ".a", "a.", "a..b", "a[", "a[x]", "a[0]b", "a[id=1]", '"a'])
def test_a_malformed_path_is_refused(path):
    with pytest.raises(UnreadableError):
        parse_path(path)


def test_each_surveyed_path_leads_to_its_value_alone():
    found = {format_path(path): value for path, (value, _) in survey(DOCUMENT)}
    assert list(found.values()) == [1, 2, 3, 4, 5, "noise", 10, 20]
    for path, value in found.items():
        assert [one for one, _ in find(DOCUMENT, parse_path(path), {})] == [value]


NAMES = st.text("ab ,=é", min_size=1, max_size=5).map(lambda text: f"n{text}")
FIELDS = st.booleans() | st.integers(-999, 999) | st.text('a ,="\\', max_size=5)


@given(NAMES, st.dictionaries(NAMES, NAMES), st.dictionaries(NAMES, FIELDS, min_size=1))
def test_reads_the_lines_that_influxdbs_client_writes(name, tags, fields):
    point = {"measurement": name, "tags": tags, "fields": fields, "time": 17}
    line = Point.from_dict(point).to_line_protocol()
    as_read = {key: one if isinstance(one, bool) else str(one) for key, one in fields.items()}
    expected = {"name": name, "tags": tags, "fields": as_read, "timestamp": 17}
    assert parse_lines(f"# comment\r\n{line}\r\n\r\n{line}") == [expected, expected]
