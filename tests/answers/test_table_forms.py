"""Tables and reports in notebooks, DataFrames and workbooks."""

import openpyxl
import pandas as pd
import pytest
from lxml import html

from maiml_rdf import InputError, MaimlWarning, Table, validate
from tests.documents import EXAMPLES

HOSTILE = "<img src=x onerror=alert(1)> & $x$"


def table(columns, rows, notes=()):
    return Table(columns, rows, [()] * len(rows), list(notes))


def test_html_shows_text_as_text():
    page = html.fromstring(table([HOSTILE], [(HOSTILE,), ((1.0, 2.5),)], [HOSTILE])._repr_html_())
    assert page.xpath("//img") == []
    assert page.xpath("//th/text() | //td/text()") == [HOSTILE, HOSTILE, "1; 2.5"]
    assert page.xpath("//p/text()") == ["2 rows", f"Note: {HOSTILE}"]


def test_html_of_a_long_table_says_what_it_leaves_out():
    cells = html.fromstring(table(["n"], [(n,) for n in range(100)])._repr_html_()).xpath("//td")
    assert [cell.text for cell in cells[14:17]] == ["14", "… 70 more rows …", "85"]


def test_a_report_lists_its_findings():
    source = (EXAMPLES / "lake" / "aoba-steel.maiml").read_bytes()
    report = validate(source.replace(b"<value>2000<", b"<value>&lt;b>x<"))
    page = html.fromstring(report._repr_html_())
    assert (page.xpath("//b"), "<b>x" in page.text_content()) == ([], True)
    assert "1 violation" in page.text_content()


@pytest.mark.parametrize(
    ("times", "zone", "hours"),
    [
        (["2025-04-01T09:00:00+09:00", None], "UTC+09:00", [9]),
        (["2025-04-01T09:00:00+09:00", "2025-04-01T09:00:00.123456789+02:00"], "UTC", [0, 7]),
        (["2025-04-01T09:00:00", "2025-04-02"], "None", [9, 0]),
    ],
)
def test_time_is_a_datetime(times, zone, hours):
    column = table(["time"], [(time,) for time in times]).to_pandas()["time"]
    assert (str(column.dt.tz), list(column.dropna().dt.hour)) == (zone, hours)


def test_times_that_do_not_fit_are_warned_of():
    rows = [("2025-04-01T09:00:00",), ("2025-04-01T09:00:00+09:00",), ("soon",)]
    with pytest.warns(MaimlWarning) as warned:
        column = table(["time"], rows).to_pandas()["time"]
    assert (list(column.dt.hour[:2]), pd.isna(column[2]), len(warned)) == ([9, 0], True, 2)


def test_a_term_called_time_keeps_its_numbers():
    assert list(table(["time"], [(1.5,)]).to_pandas()["time"]) == [1.5]


def test_a_workbook_keeps_text_and_every_digit(tmp_path):
    row = ("=1+1", "0012", "#N/A", 0.1 + 0.2, 7, True, None, (1.0, 2.0), 2**63, float("inf"))
    table(["=a", *"bcdefghij"], [row], ["=note"]).write(tmp_path / "t.xlsx")
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    header, cells = book["Table"].rows
    assert [cell.value for cell in cells] == [*row[:7], "1; 2", str(2**63), "inf"]
    assert {cell.data_type for cell in (header[0], *cells[:3], book["Notes"]["A1"])} == {"s"}


def test_a_workbook_never_cuts_a_cell(tmp_path):
    with pytest.raises(InputError, match="write CSV"):
        table(["a"], [("x" * 40_000,)]).write(tmp_path / "t.xlsx")
    assert list(tmp_path.iterdir()) == []


def test_the_command_writes_a_workbook(cli, tmp_path):
    cli("table", "--from", EXAMPLES / "lake", "-c", "GrainSize:um", "-o", tmp_path / "t.xlsx")
    assert sorted(pd.read_excel(tmp_path / "t.xlsx")["GrainSize [um]"].dropna()) == [1.9, 23.5]
