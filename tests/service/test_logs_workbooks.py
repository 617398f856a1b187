import io
import zipfile
from datetime import date, datetime, time

import pytest

from connectors.tables import files
from connectors.tables import workbook as workbooks
from tests.support.log_files import START, read_log, values_of, workbook
from twin.errors import InputError

NINE = datetime.fromisoformat("2026-03-13 09:00")
LOG = [["time", "gas"], [NINE, 1.234]]
SHEET = "xl/worksheets/sheet1.xml"


def with_part(data, name, change):
    """A copy of a workbook in which one part is changed."""
    copy = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for part in old.namelist():
            new.writestr(part, change(old.read(part)) if part == name else old.read(part))
    return copy.getvalue()


def test_a_lab_sheet_as_people_keep_it(tmp_path):
    rows = [
        ["Lab book"],
        [],
        [None, "Date", "Time", "FOS", "pH", "gas", "CH4", "pump"],
        [None, None, None, "g/L"],
        [None, date(2026, 3, 13), time(9), 2.345, "7,5", 1.234, 0.55, True, None, "see notes"],
    ]
    logs = read_log(tmp_path, workbook({"G5": "0.0%"}, Notes=[["Read me"]], Results=rows))
    assert {reading.time for reading, _ in logs.readings} == {START}
    assert {reading.sensor: reading.value for reading, _ in logs.readings} == {
        "vfa": 2345,
        "ph": 7.5,
        "gas": 1.234,
        "ch4": 55,
        "pump": 1,
    }


def test_a_percent_sign_that_is_only_text_does_not_multiply(tmp_path):
    content = workbook({"B2": '0.0" %"'}, Log=[["time", "ch4"], [NINE, 55]])
    assert values_of(read_log(tmp_path, content), "ch4") == [55]


def test_a_sheet_that_understates_its_size_is_read_whole(tmp_path):
    content = with_part(workbook(Log=LOG), SHEET, lambda xml: xml.replace(b"A1:B2", b"A1"))
    assert values_of(read_log(tmp_path, content), "gas") == [1.234]


def test_among_several_sheets_the_reactors_or_the_named_one_is_read(tmp_path):
    other = [["time", "gas"], [NINE, 9]]
    assert values_of(read_log(tmp_path, workbook(R2=other, R1=LOG)), "gas") == [1.234]
    content = workbook(March=LOG, April=other)
    with pytest.raises(InputError, match=r'"March", "April".*sheet = '):
        read_log(tmp_path, content)
    assert values_of(read_log(tmp_path, content, logs='sheet = "April"'), "gas") == [9]


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: xml + b" " * workbooks.MAX_UNPACKED,
        lambda xml: xml.replace(b"</row>", b"<c/>" * 4_000_000 + b"</row>"),
        lambda xml: b'<!DOCTYPE w [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]>' + xml,
        lambda xml: xml.replace(b'<row r="2"', b'<row r="2000000000"'),
        lambda xml: xml.replace(
            b"</sheetData>",
            b"".join(b'<row r="%d"><c r="XFD%d"/></row>' % (n, n) for n in range(3, 5000))
            + b"</sheetData>",
        ),
    ],
    ids=["padding", "empty cells", "entities", "a far row", "far columns"],
)
def test_a_small_workbook_that_unpacks_to_a_huge_one_is_refused(tmp_path, change):
    content = with_part(workbook(Log=LOG), SHEET, change)
    assert len(content) < 1_000_000
    with pytest.raises(InputError, match=r"unpacks to more than can be read.*as CSV"):
        read_log(tmp_path, content)


def test_a_damaged_workbook_is_bad_input(tmp_path):
    whole = workbook(Log=LOG)
    for content in (whole[:500], with_part(whole, SHEET, lambda xml: xml[:-30])):
        with pytest.raises(InputError, match="damaged"):
            read_log(tmp_path, content)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: b"0" * (files.MAX_BYTES + 1), "larger than 50 MB"),
        (lambda: b"time,gas\n" + b"\n" * 1_200_000, "more than 1,100,000 lines"),
        (lambda: b"time,gas" + b",x" * 3000, "more than 2000 columns"),
    ],
    ids=["bytes", "lines", "columns"],
)
def test_a_text_file_past_a_limit_is_refused(tmp_path, make, message):
    with pytest.raises(InputError, match=message):
        read_log(tmp_path, make())
