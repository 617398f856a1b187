import pytest

from tests.support.log_files import at, read_log, values_of
from twin.errors import InputError


def column(label, *cells, separator=";"):
    rows = (f"2026-03-{13 + day} 09:00{separator}{cell}\n" for day, cell in enumerate(cells))
    return f"time{separator}{label}\n" + "".join(rows)


@pytest.mark.parametrize(
    ("label", "cell", "sensor", "value"),
    [
        ("gas [m³]", "1.5", "gas", 1500),
        ("gas_mL", "1500", "gas", 1.5),
        ("Temperature (°F)", "98.6", "temperature", 37),
        ("temperature / K", "310.15", "temperature", 37),
        ("CH4 [%]", "55", "ch4", 55),
        ("CH4 (ppm)", "550000", "ch4", 55),
        ("FOS", "2400", "vfa", 2400),
        ("FOS [g/l]", "2,4", "vfa", 2400),
        ("VFA (mmol/L)", "100", "vfa", 6005.2),
        ("vfa_g_per_l", "2.4", "vfa", 2400),
        ("TAC (mg CaCO3/L)", "9000", "alkalinity", 9000),
        ("TAC [meq/L]", "100", "alkalinity", 5004.3),
        ("pH-Wert", "7,5", "ph", 7.5),
        ("pump (on/off)", "aus", "pump", 0),
        ("vfa", "2.4 g/L", "vfa", 2400),
        ("vfa", "<50", "vfa", 25),
        ("vfa [g/L]", "< 0,05", "vfa", 25),
        ("vfa", ">10000", "vfa", 10000),
        ("gas", "１２", "gas", 12),
        ("temperature", "−1,5", "temperature", -1.5),
    ],
)
def test_a_value_arrives_in_its_sensors_unit(tmp_path, label, cell, sensor, value):
    assert values_of(read_log(tmp_path, column(label, cell)), sensor) == [pytest.approx(value)]


@pytest.mark.parametrize(
    "cell", ["n.d.", "<LOD", "inf", "1e999", "ca. 12", "12-15", "1_000", "1.2.3", "12 kg", "12:30"]
)
def test_a_cell_that_is_no_value_is_skipped_and_told_of(tmp_path, cell):
    logs = read_log(tmp_path, column("vfa", "800", cell))
    assert values_of(logs, "vfa") == [800]
    assert logs.summary[-1].endswith(f'line 3 ("{cell}")')


def test_the_ratio_of_fos_to_tac_is_neither_of_them(tmp_path):
    logs = read_log(tmp_path, "Datum;FOS/TAC;FOS;TAC\n13.03.2026;0,25;2500;10000\n")
    midnight = at("2026-03-13T00:00+01:00")
    assert [reading for reading, _ in logs.readings] == [
        (midnight, "alkalinity", 10000),
        (midnight, "vfa", 2500),
    ]


def test_the_long_format_takes_units_from_each_row(tmp_path):
    content = "time,parameter,result,unit\n2026-03-13,FOS,2.4,g/L\n2026-03-14,FOS,900,mg/L\n"
    assert values_of(read_log(tmp_path, content), "vfa") == [2400, 900]


@pytest.mark.parametrize(
    ("label", "message"),
    [
        ("gas [kg]", "unit of mass, not of volume"),
        ("gas [L/h]", "unit of flow, not of volume"),
        ("gas [Nm3]", "only one is gas at normal conditions"),
        ("gas [scf]", r'not a known unit.*column = "gas \[scf\]"'),
        ("pump [m3/h]", "does not fit"),
    ],
)
def test_a_unit_that_cannot_be_converted_is_refused(tmp_path, label, message):
    with pytest.raises(InputError, match=message):
        read_log(tmp_path, column(label, "12"))


def test_a_row_of_units_counts_like_units_in_the_header(tmp_path):
    assert values_of(read_log(tmp_path, "time,gas\n,m3\n2026-03-13,1.5\n"), "gas") == [1500]


def test_spelling_out_the_column_vouches_for_an_unknown_unit(tmp_path):
    sensors = 'gas = { measures = "gas_volume", unit = "L", column = "Meter (east)" }'
    assert values_of(read_log(tmp_path, column("meter (east)", "12"), sensors), "gas") == [12]


@pytest.mark.parametrize("label", ["Meter_m3", "meter m3", "Meter [m3]"])
def test_a_unit_within_the_sensors_column_is_converted_too(tmp_path, label):
    sensors = 'gas = { measures = "gas_volume", unit = "L", column = "Meter_m3" }'
    assert values_of(read_log(tmp_path, column(label, "1.5"), sensors), "gas") == [1500]


def test_a_sensors_own_name_comes_before_another_with_the_reactor(tmp_path):
    sensors = 'ph.measures = "ph"\nph_r1.measures = "ph"'
    logs = read_log(tmp_path, column("ph;ph_r1", "7;8"), sensors)
    assert (values_of(logs, "ph"), values_of(logs, "ph_r1")) == ([7], [8])


def test_a_scaled_sensor_is_read_as_sent_unless_its_header_says_otherwise(tmp_path):
    sensors = 'gas = { measures = "gas_volume", unit = "L", scale = 0.1 }'
    assert values_of(read_log(tmp_path, column("gas [pulses]", "120"), sensors), "gas") == [120]
    with pytest.raises(InputError, match="scale"):
        read_log(tmp_path, column("gas [L]", "12"), sensors)


def test_a_sensors_own_codes_are_honoured(tmp_path):
    sensors = """
    pump = { measures = "pump_state", on = 2, off = ["idle", 1], invalid = "fault" }
    bed = { measures = "temperature", unit = "degC", invalid = -999 }
    """
    pump = read_log(tmp_path, column("pump", "2", "Idle", "1.0", "FAULT"), sensors)
    assert values_of(pump, "pump") == [1, 0, 0]
    bed = read_log(tmp_path, column("bed [°F]", "98.6", "-999"), sensors)
    assert values_of(bed, "bed") == [37, -999]


@pytest.mark.parametrize(
    ("cells", "separator"),
    [
        (["2.220", "59"], ";"),
        (["2,220", "59"], "\t"),
        (['"2,220"'], ","),
        (["2,220", "60,5", "70.5"], ";"),
    ],
)
def test_a_mark_that_could_be_either_asks_for_the_setting(tmp_path, cells, separator):
    content = column("vfa", *cells, separator=separator)
    with pytest.raises(InputError, match=r"line 2: .*2\.22 or 2220.*decimal = "):
        read_log(tmp_path, content)
    decimal = "," if "." in cells[0] else "."
    assert values_of(read_log(tmp_path, content, logs=f'decimal = "{decimal}"'), "vfa")[0] == 2220


def test_between_commas_a_point_is_a_decimal_point(tmp_path):
    assert values_of(read_log(tmp_path, column("gas", "2.220", separator=",")), "gas") == [2.22]


@pytest.mark.parametrize(
    ("label", "cells", "likely"),
    [
        ("vfa [g/L]", ["3500", "4100"], "3500 mg/L"),
        ("vfa", ["3.5", "4.1"], "3.5 g/L"),
        ("alkalinity", ["9", "12"], "9 g/L"),
    ],
)
def test_lab_results_in_the_wrong_unit_are_refused_with_the_likely_one(
    tmp_path, label, cells, likely
):
    with pytest.raises(InputError, match=rf'line 2: .*Did you mean "{likely}"'):
        read_log(tmp_path, column(label, *cells))


def test_one_implausible_lab_result_is_skipped(tmp_path):
    logs = read_log(tmp_path, column("vfa", "3500", "3500000", "-5", "900"))
    assert values_of(logs, "vfa") == [3500, 900]
    assert 'not plausible in its unit: lines 3, 4 ("3500000")' in logs.summary[-1]


def test_a_probe_in_the_wrong_unit_is_questioned_in_the_summary(tmp_path):
    logs = read_log(tmp_path, column("temperature", "98.6", "98.6"))
    assert 'Did you mean "98.6 degF"?' in logs.summary[-1]


def test_fractions_under_a_percent_sensor_are_questioned(tmp_path):
    logs = read_log(tmp_path, column("ch4", "0.2", "0.4", "0.55", "0.6"))
    assert "If 0.55 means 55 %" in logs.summary[-1]


def test_the_long_format_honours_a_quality_flag(tmp_path):
    content = "time,tag,value,quality\n2026-03-13,gas,0,Bad_NoComm\n"
    assert values_of(read_log(tmp_path, content), "gas") == []
    assert values_of(read_log(tmp_path, content + "2026-03-14,gas,5,Good\n"), "gas") == [5]


def test_a_column_of_unknown_words_is_refused(tmp_path):
    with pytest.raises(InputError, match=r'"marche".*on, off or invalid'):
        read_log(tmp_path, column("pump", "marche", "arrêt", "marche", "arrêt"))


def test_a_result_is_known_when_reported_and_never_before_its_time(tmp_path):
    logs = read_log(
        tmp_path,
        "time,reported,vfa\n2026-03-13 09:00,2026-03-14 10:00,100\n2026-03-14 09:00,,200\n"
        "2026-03-15 09:00,2026-03-15,300\n2026-03-16 09:00,soon,400\n",
    )
    assert [(reading.value, reported - reading.time) for reading, reported in logs.readings] == [
        (100, 25 * 3600),
        (200, 0),
        (300, 0),
    ]


def test_a_correction_is_kept_beside_the_result_it_corrects(tmp_path):
    rows = [("14", 900), ("15", 900), ("16", 950)]
    content = "".join(f"2026-03-13 09:00,2026-03-{day} 09:00,{value}\n" for day, value in rows)
    logs = read_log(tmp_path, "time,reported,vfa\n" + content)
    assert [(reading.value, reported) for reading, reported in logs.readings] == [
        (900, at("2026-03-14T08:00Z")),
        (950, at("2026-03-16T08:00Z")),
    ]


def test_of_two_values_for_one_time_the_later_row_holds(tmp_path):
    logs = read_log(tmp_path, "time,gas\n2026-03-13 09:00,1\n2026-03-13 09:00,2\n")
    assert values_of(logs, "gas") == [2]
    assert "replaces another value of its time: line 3" in logs.summary[-1]
