"""Search, show and diff; the facts of a run; and what a partial answer says."""

import csv
import io

import pytest

from maiml_rdf import InputError, Lake
from tests.answers.tables import cells, group, values
from tests.documents import EXAMPLES, column, document, prop


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("ＳＴＥＥＬ coupon", {"aoba-steel.maiml", "borealis-steel.maiml"}),
        ("ｽﾍﾟｸﾄﾙ", {"cassia-brass.maiml"}),
        ("polar-9", {"borealis-steel.maiml"}),
        ("steel brass", set()),
        ("% OR 1=1", set()),
    ],
)
def test_search_finds_values_and_names_in_any_case_or_width(examples, words, expected):
    assert {row["file"] for row in examples.search(words)} == expected


def test_search_by_a_label_gives_every_vendors_values(examples):
    assert len({row["file"] for row in examples.search("加速電圧") if row["value"]}) == 4


def test_search_gives_file_run_term_and_value(cli, real_data):
    bundle = real_data / "maiml" / "GC-MS.maiml.zip"
    found = cli("search", "pesticides", "13", "--from", bundle, "--format", "csv")
    rows = list(csv.reader(io.StringIO(found.out)))
    assert rows[0][:4] == ["file", "run", "term", "value"]
    assert {(row[0], row[3]) for row in rows[1:]} >= {("GC-MS.maiml.zip", "Pesticides 13")}


def test_search_needs_a_word(examples):
    with pytest.raises(InputError, match="nothing to search for"):
        examples.search(" ")


def test_show_gives_values_with_their_concepts(examples):
    shown = cells(examples.show("borealis-steel.maiml"), "concept", "value", "unit")
    assert ("MassFraction", (71.2, 18.3, 8.9, 1.6), "wt%") in shown
    with pytest.raises(InputError, match="has no run nope; its runs are run"):
        examples.show("borealis-steel.maiml#nope")


def test_diff_compares_by_concept_and_across_units(lake_of):
    first = prop("v:hv", 15, units="kV") + prop("v:wd", 10, units="mm") + prop("v:mode", 1)
    second = prop("v:volts", 15000, units="V") + prop("v:wd", 1.2, units="cm") + prop("v:mode", 1)
    meanings = dict.fromkeys(("hv", "volts"), "AcceleratingVoltage") | {"wd": "WorkingDistance"}
    lake = lake_of(document(first), document(second, number=1), **meanings)
    differences = cells(lake.diff("0.maiml", "1.maiml"), "name", "unit", "first", "second")
    assert differences == [("WorkingDistance", "mm", 10, 12)]
    assert not lake.diff("0.maiml", "0.maiml")


def test_diff_sees_a_change_inside_a_long_list(lake_of):
    lists = (column("v:y", "1 " * 2000 + last) for last in "12")
    lake = lake_of(*(document(each, number=n) for n, each in enumerate(lists)))
    assert cells(lake.diff("0.maiml", "1.maiml"), "name") == [("y",)]


def test_every_command_has_the_same_vendor(tmp_path):
    unused = '<vendor id="w"><uuid>00000000-0000-4000-9000-000000000002</uuid>'
    unused += "<name>v:Other</name></vendor></document>"
    (tmp_path / "a.maiml").write_bytes(
        document(prop("v:x", 1)).replace(b"</document>", unused.encode())
    )
    with Lake() as lake:
        lake.ingest(tmp_path)
        assert lake.table("vendor").rows == [("Maker",)]
        assert lake.files()[0].vendors == lake.runs()[0].vendors == ("Maker",)
        assert {each.vendor for each in lake.thesaurus.coverage()} == {"Maker"}


def test_the_owner_is_a_fact(examples):
    [(owner,)] = examples.table("owner", where="file = aoba-steel.maiml").rows
    assert f":{owner}</name>" in (EXAMPLES / "lake" / "aoba-steel.maiml").read_text("utf-8")


def test_a_stated_time_beats_the_documents_date(lake_of):
    def dated(stated, number):
        date = b"<date>2026-01-02T03:04:05Z</date></document>"
        return document(stated + prop("v:x", 1), number=number).replace(b"</document>", date)

    stated = prop("v:at", "2020-05-06T07:08:09Z", "dateTime")
    lake = lake_of(dated(stated, 0), dated("", 1), document(prop("v:x", 1)), at="MeasurementTime")
    assert cells(lake.table("x", long=True), "time", "time_source") == [
        *(("2020-05-06T07:08:09Z", "value"), ("2026-01-02T03:04:05Z", "document"), (None, None))
    ]
    table = lake.table(where="time < 2021-01-01")
    assert cells(table, "file") == [("0.maiml",)]
    assert table.notes[0].startswith("time: 1 run left out for having no time, in 2.maiml")


def test_a_file_left_out_for_an_unmapped_term_is_told_of(lake_of):
    mapped, unmapped = prop("v:hv", 15, units="kV"), prop("v:AccVoltage", 20, units="kV")
    lake = lake_of(document(mapped), document(unmapped, number=1), hv="AcceleratingVoltage")
    [note] = lake.table(where="AcceleratingVoltage > 1 kV").notes
    assert "1 file may be missing" in note
    lake.thesaurus.map(*note.split("`")[1].split()[2:])
    table = lake.table(where="AcceleratingVoltage > 1 kV")
    assert (len(table), table.notes) == (2, [])


def test_a_unit_of_the_wrong_dimension_gives_no_number(lake_of, tmp_path):
    lake = lake_of(document(prop("v:hv", 5, units="kV")), hv="AcceleratingVoltage")
    (tmp_path / "wrong.maiml").write_bytes(document(prop("v:hv", 5, units="keV"), number=1))
    with pytest.warns(match="wrong.maiml: hv is in keV, which is no unit of AcceleratingVoltage"):
        lake.ingest(tmp_path / "wrong.maiml")
    numbers = lake.query("SELECT ?n { [] maiml:concept [] ; qudt:numericValue ?n }")
    assert [row.n.value for row in numbers] == [5000]


def test_a_number_in_a_filter_is_read_or_refused(lake_of):
    lake = lake_of(document(prop("v:x", 1500)))
    assert values(lake.table("x", where="x ＞ １０００")) == [(1500,)]
    with pytest.raises(InputError, match='cannot read "1,000" as a number'):
        lake.table(where="x > 1,000")


def test_max_table_rows_holds_for_property_lists(tmp_path):
    (tmp_path / "a.maiml").write_bytes(document(group("v:g", prop("v:x", "1 2 3", "doubleList"))))
    with Lake() as lake:
        lake.ingest(tmp_path, max_table_rows=2)
        assert values(lake.table("x")) == [(None, "3 items")]


def test_a_column_about_one_element_says_what_it_may_miss():
    with Lake() as lake:
        lake.ingest(EXAMPLES / "lake")
        assert "WT probably mean" in lake.table("MassFraction[Cu]").notes[0]


def test_shares_beside_no_known_element_are_told_of(lake_of):
    shares = column("v:q", "Fe Cu", "String") + column("v:wt", "70 30", units="%")
    [note] = lake_of(document(shares), wt="MassFraction").table("MassFraction[Fe]").notes
    assert "1 run left out, in 0.maiml, because nothing says what the values are about" in note
