import math
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.log_files import plant_with, read_log, times_of, values_of
from twin.errors import InputError
from twin.service.logs import read_logs

LABELS = [
    *("time", "date", "Day", "t (h)", "reported", "gas", "vfa [g/L]", "pump"),
    *("sensor", "value", "unit", "reactor", "x", ""),
]
CELLS = [
    *("2026-03-13 09:00", "2026-10-25 02:30", "9999-12-31 24:00", "0001-01-01T00:00Z"),
    *("02/03/2026", "31.02.2026", "9:30", "99999999:00", "46094.5", "1773388800", "1e400"),
    *(
        "1e308",
        "-1",
        "0",
        "1,234",
        "1.234",
        "<",
        "<5",
        "٣",
        '"',
        "on",
        "gas",
        "r1",
        "m3",
        "time",
        "",
    ),
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("logs")


@settings(max_examples=250)
@given(
    st.lists(st.sampled_from(LABELS), max_size=3),
    st.lists(st.lists(st.sampled_from(CELLS), min_size=1, max_size=5), max_size=5),
    st.sampled_from(",;\t"),
)
def test_any_table_gives_finite_readings_or_a_message(folder, labels, rows, separator):
    content = "\n".join(separator.join(row) for row in [[*labels, "time", "ph"], *rows])
    with suppress(InputError):
        for (time, _, value), reported in read_log(folder, content).readings:
            assert math.isfinite(value)
            assert 0 < time <= reported < 5e9


def test_the_measured_exports_read_as_they_are(shared):
    def read(name, sensor, logs=""):
        plant = plant_with(f"gas = {{ measures = 'gas_volume', unit = 'NmL', {sensor} }}", logs)
        return read_logs([shared / "real" / "exports" / name], plant, "r1", start=1.7e9)

    report = read("ampts_report.csv", "column = 'Blank 1 Volume [Nml]'")
    assert report.readings[-1].reading == (1.7e9 + 48 * 86400, "gas", 496.4)

    tips = read("plc_tips.csv", "counts = 'interval'", "columns = ['', 'time', '', '', 'gas']")
    assert sum(values_of(tips, "gas")) == pytest.approx(86_004.3)

    logger = read("logger_with_resets.tsv", "column = 'GCounter..ml.'")
    assert len(logger.readings) == 364
    assert times_of(logger, "gas")[0] == 1747692000  # 2025-05-19 22:00 UTC
