"""The same four rows, saved in many ways, give the same readings."""

import pytest

from tests.support.log_files import START, plant_with, read_log, times_of, values_of
from twin.errors import InputError
from twin.service.logs import read_logs

HEADER = "time,gas,temperature,pump\n"
ROWS = [
    "2026-03-13T08:00:00Z,998.125,20.5,1\n",
    "2026-03-13T08:30:00Z,,,0\n",
    "2026-03-13T14:00:00Z,1002.5,30,0\n",
    "2026-03-14T08:00:00Z,1250,37,1\n",
]
BODY = "".join(ROWS)
CLEAN = HEADER + BODY
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
EXPECTED = [
    (START, "gas", 998.125),
    (START, "pump", 1),
    (START, "temperature", 20.5),
    (START + 1800, "pump", 0),
    (START + 21600, "gas", 1002.5),
    (START + 21600, "pump", 0),
    (START + 21600, "temperature", 30),
    (START + 86400, "gas", 1250),
    (START + 86400, "pump", 1),
    (START + 86400, "temperature", 37),
]


def with_times(header, *times):
    rows = [f"{time},{row.partition(',')[2]}" for time, row in zip(times, ROWS, strict=True)]
    return f"{header},gas,temperature,pump\n" + "".join(rows)


def local(header, form):
    moments = [(13, 9, 0), (13, 9, 30), (13, 15, 0), (14, 9, 0)]
    return with_times(header, *(form.format(d=d, h=h, m=f"{m:02}") for d, h, m in moments))


def long_format(header, form):
    rows = (form.format(time=int(time), name=name, value=value) for time, name, value in EXPECTED)
    return "\n".join([header, *rows])


SAME = {
    "clean": CLEAN,
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows code page": CLEAN.replace("temperature", "Temperature [°C]").encode("cp1252"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "zeros from a power cut": HEADER + ROWS[0] + "\0" * 512 + "".join(ROWS[1:]),
    "blank rows": CLEAN.replace("\n", "\n \n,,,\n"),
    "semicolons": CLEAN.replace(",", ";"),
    "bars": CLEAN.replace(",", " | "),
    "decimal commas": GERMAN,
    "thousands points": GERMAN.replace("1002", "1.002").replace("1250", "1.250"),
    "thousands spaces": GERMAN.replace("1002", "1\u00a0002").replace("1250", "1 250"),
    "thousands commas": CLEAN.replace("1002.5", '"1,002.5"').replace("1250", '"1,250"'),
    "exponents": CLEAN.replace("1250", "1.250E+03"),
    "separator line": "sep=;\n" + GERMAN,
    "spaces and capitals": " Time , GAS, Temperature ,Pump\n" + BODY.replace(",", ", "),
    "trailing separators": HEADER + BODY.replace("\n", ",\n"),
    "title": "Rig 1, March\n\nSensor,gas\nTemperature,37\nExported,2026-03-15\n" + CLEAN,
    "group row": ",Meter,Bed,\n" + CLEAN,
    "unit row": HEADER + "UTC,L,°C,0/1\n" + BODY,
    "totals": CLEAN + "Total,3250.6,87.5,2\n",
    "note among the rows": HEADER + ROWS[0] + "pump,replaced\n" + "".join(ROWS[1:]),
    "remarks": "time,gas,temperature,pump,remark\n"
    + ROWS[0].replace("\n", ',"two\nlines"\n')
    + ROWS[1].replace("\n", ",door shut, seal wet\n")
    + "".join(ROWS[2:]),
    "newest first": HEADER + "".join(reversed(ROWS)),
    "overlapping exports": HEADER + "".join(ROWS[:3]) + "\ufeff" + HEADER + "".join(ROWS[1:]),
    "exports with other columns": HEADER
    + "".join(ROWS[:3])
    + "Second export\npump,temperature,gas [m3],time\n1,37,1.25,2026-03-14T08:00:00Z\n",
    "words for the pump": CLEAN.replace(",1\n", ",ON\n").replace(",0\n", ",false\n"),
    "words for no value": CLEAN.replace(",,,", ",NaN,#N/A,"),
    "units in cells": CLEAN.replace("1250", "1.25 m³").replace(",37,", ",98.6 °F,"),
    "units in brackets": "time,Gas (l),Temperature [deg C],pump [-]\n" + BODY,
    "units as suffixes": "time_utc,gas_L,temperature in °C,pump\n" + BODY,
    "names with the reactor": "time,r1.gas,R1 temperature,leachtwin/r1/pump\n" + BODY,
    "time column without a name": CLEAN.removeprefix("time"),
    "time column with any name": CLEAN.replace("time", "Logged"),
    "local": local("time", "2026-03-{d} {h:02}:{m}"),
    "day first": local("Zeit", "{d}.3.26 {h}:{m}"),
    "day first with slashes": local("timestamp", "{d}/03/2026 {h}:{m}:00"),
    "month first": local("Date/Time", "3/{d}/2026 {h}:{m}"),
    "month names": local("time", "{d}-Mar-2026 {h}:{m}"),
    "date and time apart": local("Datum,Uhrzeit", "{d}.03.2026,{h}:{m}"),
    "time before date": local("time,date", "{h}:{m}:00,2026-03-{d} 00:00:00"),
    "offset in the header": local('"Date Time, GMT+01:00"', "2026/03/{d} {h}:{m}"),
    "epoch seconds": with_times("time", *(int(START + s) for s in (0, 1800, 21600, 86400))),
    "epoch ms": with_times("ts", *(int(START + s) * 1000 for s in (0, 1800, 21600, 86400))),
    "day numbers": with_times("date", 46094.375, 46094.395833, 46094.625, 46095.375),
    "elapsed days": with_times("Day", 0, 0.020833, 0.25, 1),
    "elapsed hours": with_times("time [h]", 0, 0.5, 6, 24),
    "elapsed minutes": with_times("elapsed_min", 0, 30, 360, 1440),
    "elapsed on a clock": with_times("Elapsed", "0:00:00", "0:30:00", "6:00:00", "24:00:00"),
    "long": long_format("time,sensor,value", "{time},{name},{value}"),
    "long with more": long_format("Tag;Reactor;Value;Timestamp;Note", "{name};R1;{value};{time};"),
    "campbell": '"TOA5","Rig","CR1000","1234","CR1000.Std.32","CPU:rig.CR1","5678","Table1"\n'
    '"TIMESTAMP","RECORD","gas","temperature","pump"\n"TS","RN","L","Deg C",""\n'
    '"","","Smp","Avg","Smp"\n"2026-03-13 09:00:00",0,998.125,20.5,1\n'
    '"2026-03-13 09:30:00",1,"NAN","NAN",0\n"2026-03-13 15:00:00",2,1002.5,30,0\n'
    '"2026-03-14 09:00:00",3,1250,37,1\n',
}
SAME_WITH_A_SETTING = {
    'columns = ["time", "gas", "temperature", "pump"]': BODY,
    'files."LOG.*" = { columns = ["time", "gas", "temperature", "pump"] }': BODY,
    'elapsed_unit = "h"': with_times("time", 0, 0.5, 6, 24),
    'time_format = "%H:%M %d %m %Y"': local("time", "{h}:{m} {d} 03 2026"),
    'time_column = "Taken"': local("Taken,Checked", "{d}.3.2026 {h}:{m},20.3.2026 8:00"),
}


@pytest.mark.parametrize("name", SAME)
def test_every_layout_gives_the_readings_of_the_clean_file(tmp_path, name):
    logs = read_log(tmp_path, SAME[name])
    assert logs.readings == [(reading, reading[0]) for reading in EXPECTED]


@pytest.mark.parametrize("setting", SAME_WITH_A_SETTING)
def test_a_file_that_cannot_tell_names_the_setting_that_helps(tmp_path, setting):
    content = SAME_WITH_A_SETTING[setting]
    key = "columns" if "columns" in setting else setting.split()[0]
    with pytest.raises(InputError, match=rf"log\.csv.*{key} = .*\[logs\]"):
        read_log(tmp_path, content)
    assert [
        reading for reading, _ in read_log(tmp_path, content, logs=setting).readings
    ] == EXPECTED


@pytest.mark.parametrize("name", [name for name in SAME if isinstance(SAME[name], str)])
def test_a_file_cut_short_reads_the_same_or_is_refused(tmp_path, name):
    lines = SAME[name].splitlines(keepends=True)
    for length in range(max(0, len(lines) - 4), len(lines)):
        try:
            logs = read_log(tmp_path, "".join(lines[:length]))
        except InputError:
            continue
        assert {reading for reading, _ in logs.readings} <= set(EXPECTED)


def test_a_number_torn_by_the_end_of_the_file_is_not_read(tmp_path):
    logs = read_log(tmp_path, CLEAN[: CLEAN.index("1250") + 2])
    assert values_of(logs, "gas") == [998.125, 1002.5]
    assert '  skipped, cut off? If it is whole, add a line end: line 5 ("12")' in logs.summary


def test_giving_a_file_twice_changes_nothing(tmp_path):
    once = read_log(tmp_path, CLEAN)
    twice = read_logs([tmp_path / "log.csv"] * 2, plant_with(), "r1")
    assert twice.readings == once.readings


def test_the_summary_tells_what_was_used_and_what_was_skipped(tmp_path):
    content = (
        "Rig 1\ntime,Gas [m3],temperature,redox\n2026-03-13 09:00,1,20,-300\nyesterday,2,21,-300\n"
        "1970-01-01 00:00,2,21,-300\n2026-03-13 10:00,#REF!,22,-300\n"
    )
    assert read_log(tmp_path, content).summary == [
        f"{tmp_path / 'log.csv'}: 3 readings, 2026-03-13 09:00 to 2026-03-13 10:00 (Europe/Berlin)",
        '  time: "time", in Europe/Berlin unless it has an offset',
        '  used: "Gas [m3]" as gas converted to L (1), temperature (2)',
        '  not used: "redox"',
        "  skipped, above the header: line 1",
        '  skipped, no readable time: line 4 ("yesterday")',
        '  skipped, the year cannot be right: line 5 ("1970-01-01 00:00")',
        '  Gas [m3]: skipped, not a number: line 6 ("#REF!")',
    ]


def test_a_header_alone_is_a_log_without_readings(tmp_path):
    logs = read_log(tmp_path, HEADER)
    assert logs.readings == []
    assert logs.summary[0].endswith("no readings")


def test_a_row_whose_values_may_have_slipped_is_skipped(tmp_path):
    logs = read_log(tmp_path, CLEAN + "2026-03-14T09:00:00Z,1260,5,37,1\n")
    assert [reading for reading, _ in logs.readings] == EXPECTED
    assert "  skipped, more cells than the header has: line 6" in logs.summary


def test_a_column_of_reactors_selects_the_rows(tmp_path):
    content = "time,reactor,vfa\n2026-03-13 09:00,R 1,800\n2026-03-13 09:00,r2,5000\n"
    assert values_of(read_log(tmp_path, content), "vfa") == [800]
    assert read_log(tmp_path, content.replace("R 1", "r2")).readings == []


def test_a_file_may_say_which_reactor_it_is_of(tmp_path):
    naming = [name for name in SAME if read_log(tmp_path, SAME[name]).names_reactor]
    assert naming == ["names with the reactor", "long with more"]


def test_a_code_page_can_be_named(tmp_path):
    content = "time,Газ\n2026-03-13 09:00,5\n".encode("cp1251")
    sensors = 'gas = { measures = "gas_volume", unit = "L", column = "Газ" }'
    with pytest.raises(InputError, match=r"garbled.*encoding = "):
        read_log(tmp_path, content, sensors)
    assert values_of(read_log(tmp_path, content, sensors, 'encoding = "cp1251"'), "gas") == [5]


def test_stated_columns_do_not_overrule_a_header(tmp_path):
    with pytest.raises(InputError, match="no column fits"):
        read_log(tmp_path, "time,redox\n2026-03-13 09:00,5\n", logs='columns = ["time", "gas"]')


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the file is empty"),
        ("time,Zähler,T1\n" + BODY, r'has "time", "Zähler", "T1"; the sensors look for "gas", '),
        ("time,sensor,value\n2026-03-13 09:00,redox,5\n", r'no column fits.*"redox"'),
        ("time,gas,Gas\n2026-03-13 09:00,1,2\n", '"gas", "Gas" all fit sensor gas'),
        ("gas,temperature\n1,20\n", "no column holds times"),
        ("time,gas\n1970-01-01 00:00,1\n", "no row can be used.*year"),
        ("time,gas\n09:00,1\n", "has no date"),
        ("year,month,day,gas\n2026,3,13,1\n", "time_column"),
        ("date,time,gas\n13.3.2026,9.30,1\n", "Write them as 09:30"),
        ("time,box,gas\n2026-03-13 09:00,east,1\n", r'"east", but the plant has "r2", "r1"'),
        (CLEAN.replace(".", ","), "line 2: 6 cells stand under 4 column names.*semicolons"),
        (CLEAN.replace("20.5", '"20.5'), "line 2: a quotation mark"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old or password-protected Excel"),
        (b"\x1f\x8b\x08", "Unpack it"),
        (bytes(range(256)) * 8, "not a table"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"log\.csv.*{message}"):
        read_log(tmp_path, content)


def test_a_missing_file_or_reactor_is_bad_input(tmp_path):
    with pytest.raises(InputError, match=r"gone\.csv: cannot read the file"):
        read_logs([tmp_path / "gone.csv"], plant_with(), "r1")
    with pytest.raises(InputError, match="Did you mean r1"):
        read_logs([], plant_with(), "R1")


def test_elapsed_times_need_a_start(tmp_path):
    with pytest.raises(InputError, match="no batch whose start"):
        read_log(tmp_path, SAME["elapsed days"], start=None)


def test_a_bottle_report_with_a_preamble_and_a_bottle_that_stopped(tmp_path):
    content = (
        '"Process temperature [Celsius]",37,\n"",\n"Name","A","B",\n"Headspace [ml]",200,200,\n'
        '"Day","A Volume [Nml]","B Volume [Nml]","A Flow [Nml/day]","B Flow [Nml/day]",\n'
        '0,0,0,0,0,\n1,80.5,12,80.5,12,\n2,"",20,"",8,\n'
    )
    sensors = 'methane = { measures = "methane_volume", unit = "NL", column = "A Volume [Nml]" }'
    logs = read_log(tmp_path, content, sensors)
    assert values_of(logs, "methane") == [0, 0.0805]
    assert times_of(logs, "methane") == [START, START + 86400]


def test_a_logger_file_saved_by_r(tmp_path):
    content = (
        '"LocalTime"\t"UTC"\t"Meter..ml."\t"pH..pH."\t"pH...C."\n'
        "2026-03-13 12:00:00\t2026-03-13 08:00:00\t1500.5\t7.25\t36.5\n"
        "2026-03-13 12:10:00\tNA\t1600.5\t7.25\t36.5\n"
    )
    sensors = 'gas = { measures = "gas_volume", unit = "L", column = "Meter" }\nph.measures = "ph"'
    readings = [reading for reading, _ in read_log(tmp_path, content, sensors).readings]
    assert readings == [(START, "gas", 1.5005), (START, "ph", 7.25)]
