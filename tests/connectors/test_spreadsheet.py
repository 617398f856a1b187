import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from connectors.spreadsheet import write_csv


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    path = tmp_path_factory.mktemp("spreadsheet") / "table.csv"

    def write(row, semicolons=False):
        assert write_csv(path, ["a"], [row], semicolons=semicolons) == 1
        return path.read_bytes()

    return write


def test_numbers_stay_numbers_and_accents_survive(written):
    row = [-1.5, 2.0, 1.234, 1e-7, None, "37 °C, 1.5 kg"]
    assert written(row) == '\ufeffa\r\n-1.5,2,1.2340,1e-07,,"37 °C, 1.5 kg"\r\n'.encode()
    assert written(row, True) == "\ufeffa\r\n-1,5;2;1,2340;1e-07;;37 °C, 1.5 kg\r\n".encode()


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@A1", " =1", "\t=1", "＝1"])
def test_text_that_looks_like_a_formula_is_marked_as_text(written, text):
    assert written([text]).decode().splitlines()[1].startswith("'")


@given(st.text('=+-@,;"\t\r\n a', max_size=8), st.booleans(), st.sampled_from(",;\t"))
def test_no_cell_is_a_formula_whichever_separator_is_expected(written, text, semicolons, expected):
    content = written(["x", text, text], semicolons).decode("utf-8-sig")
    rows = csv.reader(io.StringIO(content, newline=""), delimiter=expected)
    assert not any(cell.startswith(tuple("=+-@")) for row in rows for cell in row)
