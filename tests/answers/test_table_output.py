import csv
import io
import json
import sys

import pytest

from maiml_rdf import Lake, MaimlError
from maiml_rdf.answers.table.table_result import Table
from tests.documents import EXAMPLES

FILES = ("--from", EXAMPLES / "lake", "--thesaurus", EXAMPLES / "thesaurus")


def table_of(*cells):
    return Table(["x"], [(cell,) for cell in cells], [])


def written(table, format):
    stream = io.BytesIO()
    table.write(stream, format)
    return stream.getvalue()


def test_formulas_stay_text_and_numbers_stay_numbers():
    risky = ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1", "\t1", "＝1", (-1.0, 2.0)]
    safe = [-1.5, "-7", "a=b", 'a,"b"\nc', 5.0]
    text = written(table_of(*risky, *safe), "csv").decode()
    _, *found = (cell for (cell,) in csv.reader(io.StringIO(text, newline="")))
    assert found[:7] == [f"'{cell}" for cell in risky[:7]]
    assert found[7:] == ["'-1; 2", "-1.5", "-7", "a=b", 'a,"b"\nc', "5"]


def test_a_csv_file_beyond_ascii_tells_its_encoding(tmp_path):
    table_of("試料").write(tmp_path / "a.csv")
    table_of("a").write(tmp_path / "b.CSV")
    assert (tmp_path / "a.csv").read_bytes() == "x\r\n試料\r\n".encode("utf-8-sig")
    assert (tmp_path / "b.CSV").read_bytes() == b"x\r\na\r\n"


def test_json_is_strict_and_keeps_lists():
    found = json.loads(written(table_of((1.5, None), float("inf"), "=1"), "json"))
    assert found == [{"x": [1.5, None]}, {"x": "inf"}, {"x": "=1"}]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ((1, 2.5, None), {"x": [1.0, 2.5, None]}),
        ((1.0, (2.0, 3.0), None), {"x": [[1.0], [2.0, 3.0], None]}),
        ((1.5, "Fe", True), {"x": [1.5, None, None], "x (text)": [None, "Fe", "true"]}),
        ((2**63 + 1, 0), {"x": [2**63 + 1, 0]}),
        ((True, None), {"x": [True, None]}),
        ((None,), {"x": [None]}),
        ((), {"x": []}),
    ],
)
def test_parquet_gives_each_column_one_type(cells, expected):
    parquet = pytest.importorskip("pyarrow.parquet")
    data = written(table_of(*cells), "parquet")
    assert parquet.read_table(io.BytesIO(data)).to_pydict() == expected


def test_a_data_frame_has_numeric_columns():
    pytest.importorskip("pandas")
    with Lake(thesaurus=EXAMPLES / "thesaurus") as lake:
        lake.ingest(EXAMPLES / "lake")
        frame = lake.table("AcceleratingVoltage:kV", "ProbeCurrent:nA").to_pandas()
    assert frame["AcceleratingVoltage [kV]"].mean() == 16.25
    assert frame["ProbeCurrent [nA]"].dtype == "float64"


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(MaimlError, match=r"\[tables\]"):
        table_of().to_pandas()


def test_the_command_writes_what_the_extension_says(cli, tmp_path):
    asked = "-c", "SampleName", "-c", "AcceleratingVoltage:kV", "-w", "AcceleratingVoltage > 20"
    assert cli("table", *FILES, *asked, "-o", tmp_path / "t.csv").status == 0
    [_, row] = (tmp_path / "t.csv").read_text().splitlines()
    assert row.endswith(",Brass fitting 1,25")
    refused = cli("table", *FILES, *asked, "-o", tmp_path / "t.ods")
    assert refused.status == 2
    assert "csv, json, parquet" in refused.err
    assert not (tmp_path / "t.ods").exists()


def test_the_command_keeps_notes_off_standard_output(cli):
    outcome = cli("table", *FILES, "-c", "Magnification:%", "--format", "json")
    assert outcome.status == 0
    assert len(json.loads(outcome.out)) == 4
    assert outcome.err.startswith("note: Magnification [%]: 3 values not converted (no unit)")


def test_the_printed_query_runs(cli):
    query = cli("table", *FILES, "-c", "AcceleratingVoltage:kV", "--show-query").out
    assert "cassia-brass.maiml,run,25" in cli("query", query, *FILES, "--format", "csv").out


def test_a_cell_too_wide_for_the_terminal_counts_its_values(cli):
    assert "0.08; 0.16; " in (out := cli("table", *FILES, "-c", "エネルギー").out)
    assert "; … (128 values)" in out


def test_a_lake_shows_its_files_in_a_notebook(tmp_path):
    (tmp_path / "a&b.maiml").write_bytes((EXAMPLES / "lake" / "aoba-steel.maiml").read_bytes())
    with Lake(tmp_path / "lake") as lake:
        assert lake._repr_html_() is None
        lake.ingest(tmp_path / "a&b.maiml")
        assert all(text in lake._repr_html_() for text in ("a&amp;b.maiml<", "AS-700", "1 file in"))
    assert lake._repr_html_() is None
