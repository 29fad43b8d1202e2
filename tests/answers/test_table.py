import math
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from maiml_rdf import InputError, Lake, MaimlWarning
from maiml_rdf.units.measures import Measure, scale_into, scaled
from tests.answers.tables import FACTS, assert_query_agrees, cells, group, uncertainty, values
from tests.documents import column, document, prop

STEEL = "b86262f9-bc89-4590-bb31-dfa5a4ee870d"


def test_a_row_says_who_measured_what_and_when(examples):
    table = examples.table("SampleName", "AcceleratingVoltage:kV")
    assert table.columns == [*FACTS, "SampleName", "AcceleratingVoltage [kV]"]
    assert table.rows[2] == (
        *("borealis-steel.maiml", "run", "BorealisOptics", "Polar-9"),
        *("2025-05-06T10:45:00+02:00", STEEL, "Steel coupon 7", 20),
    )
    assert [row[-1] for row in table.rows] == [15, 5, 20, 25]
    assert table.notes == []
    assert len({graph for (graph,) in table.graphs}) == 4


def test_naming_some_facts_leaves_out_the_others(examples):
    table = examples.table("sample", "file", "GrainSize:um", where="GrainSize > 20")
    assert list(table) == [{"sample": STEEL, "file": "aoba-steel.maiml", "GrainSize [um]": 23.5}]


def test_without_a_unit_the_commonest_is_used_and_named(examples):
    table = examples.table("WorkingDistance")
    assert table.columns[-1] == "WorkingDistance [mm]"
    assert table.rows[-1][-1] == 15  # the file says 1.5 cm


def test_the_commonest_unit_is_that_of_the_rows_shown(lake_of):
    lake = lake_of(document(prop("v:x", 1, units="V")), document(prop("v:x", 2), number=1))
    assert list(lake.table("file", "x", where="file = 1.maiml")) == [{"file": "1.maiml", "x": 2}]


@pytest.mark.parametrize(
    ("written", "units", "factor", "asked", "expected"),
    [
        ("5", "kV", "1", "kV", 5),
        ("1.1", "kV", "1", "V", 1100),
        ("358730", "msec", "1", "min", 358730 / 60000),
        ("500500", "m/z", "0.0001", "m/z", 50.05),
        ("0.1", "°C", "1", "K", 273.25),
        ("300", "K", "1", "℃", 26.85),
        ("3", "ADU", "0.1", "ADU", 0.3),
        ("-INF", "kV", "1", "V", -math.inf),
        ("1.2345678901234", "mm", "1", "um", 1234.5678901234),
    ],
)
def test_conversion_rounds_once(lake_of, written, units, factor, asked, expected):
    lake = lake_of(document(prop("v:x", written, units=units, scaleFactor=factor)))
    assert values(lake.table(f"x:{asked}")) == [(expected,)]


@given(st.decimals(-(10**9), 10**9, places=6))
def test_scaling_agrees_with_fractions(number):
    scale = scale_into(Measure("msec", "0.3"), "min", {})
    assert scaled(str(number), scale) == float(Fraction(number) * Fraction(3, 10) / 60000)


def test_a_long_integer_keeps_every_digit(lake_of):
    lake = lake_of(document(prop("v:x", 2**63 + 1, "unsignedLong")))
    assert values(lake.table("x")) == [(2**63 + 1,)]
    assert not lake.table(where=f"x = {2**63}")


@pytest.mark.parametrize(
    ("stated", "as_written", "reason"),
    [
        (prop("v:x", 7), "7", "no unit"),
        (prop("v:x", 7, units="zork"), "7 zork", "unknown unit zork"),
        (prop("v:x", 7, units="mm"), "7 mm", "mm does not convert to kV"),
        (prop("v:x", "high", "string"), "high", "not typed as a number"),
        (prop("v:x", "19.4", "int", units="kV"), "19.4 kV", "not of its type"),
        (prop("v:x", 7, units="kV", sacleFactor="10"), "7 × ? kV", "scale factor"),
        (prop("v:x", 7, units="kV", scaleFactor="ten"), "7 × ten kV", "scale factor"),
        (column("v:x", "1 " * 1001, units="kV"), "1,001 items in kV", "a long list"),
    ],
)
def test_what_does_not_convert_is_set_aside_and_reported(lake_of, stated, as_written, reason):
    lake = lake_of(document(prop("v:x", 5, units="kV")), document(stated, number=1))
    with pytest.warns(MaimlWarning, match=rf"1 value not converted \(.*{reason}.*1\.maiml"):
        table = lake.table("x:kV")
    assert table.columns[-2:] == ["x [kV]", "x (not converted)"]
    assert values(table) == [(5, None), (None, as_written)]
    assert cells(lake.table("x:kV", long=True), "column", "value", "unit") == [
        ("x", 5, "kV"),
        ("x (not converted)", as_written, None),
    ]
    filtered = lake.table(where="x > 1 kV")
    assert cells(filtered, "file") == [("0.maiml",)]
    assert "1 value not compared" in filtered.notes[0]


def test_mole_per_cent_is_never_given_as_mass_per_cent(lake_of):
    both = prop("v:x", 40, units="mol%") + prop("v:x", 30, units="wt%")
    lake = lake_of(document(both), x="MassFraction")
    assert values(lake.table("MassFraction:%")) == [(30, "40 mol%")]
    assert values(lake.table("x:mass%")) == [(30, "40 mol%")]


def test_a_taught_unit_converts(lake_of):
    lake = lake_of(document(prop("v:x", 7, units="kVolt")))
    lake.thesaurus.add_unit("kVolt", "kV")
    assert values(lake.table("x:V")) == [(7000,)]


def test_several_values_all_stay_and_unrelated_ones_are_not_lined_up(lake_of):
    stated = "".join(prop("v:x", n) for n in (5, 7, 5)) + column("v:y", "2 2") + prop("v:q", 1) * 2
    table = lake_of(document(stated)).table("x", "y", "q")
    assert values(table) == [((5, 7, 5, None, None), (None, None, None, 2, 2), 1)]
    assert table.notes == ["q: equal values are shown once; --long shows each"]


def test_a_bad_item_leaves_a_gap_in_its_list(lake_of):
    lake = lake_of(document(column("v:x", "1 n/a 3")))
    assert values(lake.table("x")) == [((1, None, 3), "n/a")]


def test_a_value_too_long_for_the_stores_result_parser_is_shown_whole(lake_of):
    text = "a\t\\" * (6 << 20)
    assert values(lake_of(document(prop("v:x", text, "string"))).table("x")) == [(text,)]


def test_nil_is_no_value_and_lets_no_default_in(lake_of):
    nil = prop("v:x", None, inside='<value xsi:nil="true"/>')
    assert values(lake_of(document(nil, prop("v:x", 1))).table("x")) == [(None,)]


def test_defaults_can_be_left_out_while_cited_values_stay(lake_of):
    citing = '<condition id="j" ref="t"><instanceRef id="ir" ref="i"/></condition>'
    template = group("v:g", prop("v:x", 1), prop("v:y", 2))
    lake = lake_of(document(group("v:g", prop("v:y", 3)), template, more_instances=citing))
    assert values(lake.table("x", "y")) == [(1, 3)]
    table = lake.table("x", "y", defaults=False, long=True)
    assert cells(table, "path", "value", "inherited") == [("i/g", 3, False), ("j/g", 3, True)]


def test_values_on_the_run_and_its_creator_count(lake_of):
    data = document(more_instances=group("v:g", prop("v:x", 1)) + column("v:z", "4 5"))
    data = data.replace(b'<creator id="c">', f'<creator id="c">{prop("v:y", 2)}'.encode())
    assert values(lake_of(data).table("x", "y", "z")) == [(1, 2, (4, 5))]


def test_the_long_form_keeps_a_tables_rows_together(examples):
    table = examples.table("Element", "MassFraction:%", where="file ~ brass", long=True)
    assert cells(table, "row", "value") == [
        *((1, "Cu"), (1, 61.5), (2, "Zn"), (2, 35.5), (3, "Pb"), (3, 3))
    ]
    assert set(cells(table, "path")) == {("result/定量結果",)}


def test_repeated_groups_have_paths_of_their_own(lake_of):
    peaks = group("v:peak", prop("v:y", 0)) + group("v:peak", prop("v:x", 1))
    table = lake_of(document(peaks + group("v:peak", prop("v:x", 2)))).table("x", long=True)
    assert cells(table, "path", "value") == [("i/peak[2]", 1), ("i/peak[3]", 2)]


def test_an_uncertainty_converts_as_a_difference(lake_of):
    spreads = uncertainty("v:sd", 0.5, units="°C") + uncertainty("v:rsd", 2, units="%")
    lake = lake_of(document(prop("v:x", 20, inside=spreads + uncertainty("v:k", 3), units="°C")))
    assert cells(lake.table("x:K", long=True), "value", "uncertainty", "uncertainty_term") == [
        (293.15, (0.5, "2 %", "3 (no unit)"), ("sd", "rsd", "k"))
    ]


def test_each_item_has_its_own_uncertainty(lake_of):
    spread = column("v:sd", "1 2", units="um").replace("<content", "<uncertainty")
    spread = spread.replace("</content", "</uncertainty")
    lengths = column("v:x", "5 6", units="mm").replace("</content>", f"{spread}</content>")
    table = lake_of(document(lengths)).table("x:mm", long=True)
    assert cells(table, "value", "uncertainty") == [(5, 0.001), (6, 0.002)]


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ("AcceleratingVoltage > 15 kV", [20, 25]),
        ("AcceleratingVoltage≥15000V", [15, 20, 25]),
        ("AcceleratingVoltage = 20", [20]),
        ("AcceleratingVoltage != 5 kV", [15, 20, 25]),
        (["AcceleratingVoltage > 5 kV", "WorkingDistance < 0.015 m"], [15, 20]),
        ("SampleName = Steel coupon 7", [5, 20]),
        ("SampleName = 'Steel'", []),
        ("SampleName ~ steel", [5, 20]),
        ("vendor = CassiaDenshi", [25]),
        ("time <= 2025-04-15", [15, 5]),
        ("time > 2025-05-06T08:45:00Z", [25]),
        (f"sample = {STEEL}", [5, 20]),
        ("aoba:AccVoltage < 10 kV", [5]),
        ("<https://aoba.example/terms#AccVoltage> < 10 kV", [5]),
        (["Element = Cr", "MassFraction > 50 %"], []),
        (["Element = Cr", "MassFraction > 15 %"], [20]),
    ],
)
def test_filters(examples, where, kept):
    assert values(examples.table("AcceleratingVoltage:kV", where=where)) == [(v,) for v in kept]


def test_a_filter_takes_out_table_rows_and_groups(examples, lake_of):
    table = examples.table("Element", "MassFraction:%", where="MassFraction > 10")
    assert values(table) == [(("Fe", "Cr"), (71.2, 18.3)), (("Cu", "Zn"), (61.5, 35.5))]
    peaks = "".join(group("v:peak", prop("v:x", n), prop("v:y", -n)) for n in (1, 2, 3))
    lake = lake_of(document(peaks + prop("v:z", 9)))
    assert values(lake.table("y", "z", where="x != 2")) == [((-1, -3), 9)]


def test_by_sample_joins_files_before_it_filters(examples):
    table = examples.table(
        "GrainSize", "AcceleratingVoltage:kV", where="Element = Fe", by_sample=True
    )
    assert cells(table, "sample", "file") == [(STEEL, ("aoba-steel.maiml", "borealis-steel.maiml"))]
    assert values(table) == [(23.5, (5, 20))]


def test_by_sample_keeps_two_materials_of_a_run_apart(lake_of):
    materials = "".join(
        f'<material id="m{n}"><uuid>{STEEL[:-1]}{n}</uuid>{prop("v:x", n)}</material>'
        for n in (1, 2)
    )
    lake = lake_of(document(prop("v:y", 9), more_instances=materials), document(number=1))
    assert values(lake.table("x", "y", by_sample=True)) == [(1, 9), (2, 9), (None, None)]


def test_narrower_concepts_count_unless_declined(lake_of):
    lake = lake_of(document(prop("v:x", 90, units="s")), x="PeakRetentionTime")
    assert values(lake.table("RetentionTime:min")) == [(1.5,)]
    table = lake.table("RetentionTime:min", narrower=False)
    assert values(table) == [(None,)]
    assert "narrower concepts are PeakRetentionTime" in table.notes[0]
    assert values(lake.table("ChromatographyResult")) == [(None,)]


def test_copies_share_a_row_and_namesakes_are_told_apart(tmp_path):
    for path, number in (("a/x.maiml", 1), ("b/x.maiml", 2), ("b/copy.maiml", 2)):
        (tmp_path / path).parent.mkdir(exist_ok=True)
        (tmp_path / path).write_bytes(document(prop("v:x", number), number=number))
    with Lake() as lake:
        lake.ingest(tmp_path)
        found = cells(lake.table("x"), "file", "x")
    assert found == [("a/x.maiml", 1), (("b/x.maiml", "copy.maiml"), 2)]


@pytest.mark.parametrize(
    ("name", "where", "message"),
    [
        ("AccelerationVoltage:kV", (), "^AccelerationVoltage: .*did you mean AcceleratingVoltage"),
        ("sampel name", (), "did you mean SampleName"),
        ("grainsize", (), "did you mean GrainSize"),
        ("qqqq", (), "see `terms list`"),
        ('x"} DROP ALL #', (), "neither a concept nor a term"),
        ("AcceleratingVoltage:mm", (), "cannot be given in mm, which is not a unit of Voltage"),
        ("AcceleratingVoltage:kW2x", (), "not a known unit; its values are in V, kV"),
        ("SampleName", "AcceleratingVoltage > 10", "needs a unit"),
        ("SampleName", "AcceleratingVoltage > 10 mm", "cannot be given in mm"),
        ("SampleName", "AcceleratingVoltage > high", "needs a number"),
        ("SampleName", "AcceleratingVoltage > 1e999 V", "beyond"),
        ("SampleName", "AcceleratingVoltage", "is not a filter"),
        ("SampleName", "Magnification > 1 and Magnification < 9", "two conditions"),
        ("SampleName", "time > 2025", "such as 2025-04-14"),
    ],
)
def test_a_mistake_gets_its_remedy(examples, name, where, message):
    with pytest.raises(InputError, match=message):
        examples.table(name, where=where)


def test_two_vendors_terms_of_one_name_are_not_mixed(lake_of):
    other = document(prop("v:x", 2), number=1).replace(b"vendor.example", b"rival.example")
    lake = lake_of(document(prop("v:x", 1)), other)
    with pytest.raises(InputError, match="is ambiguous") as raised:
        lake.table("x")
    choices = str(raised.value).partition("one of ")[2].split(", ")
    assert {tuple(values(lake.table(choice))) for choice in choices} == {
        ((1,), (None,)),
        ((None,), (2,)),
    }


@pytest.mark.parametrize(
    ("written", "asked", "expected"),
    [
        *(("counts", unit, None) for unit in ("%", "ppm", "mg/g")),
        *((unit, "wt%", None) for unit in ("vol%", "area%", "mol_ppm", "mmol/mol", "mL/L", "at％")),
        ("%", "counts", None),
        ("mg/g", "mol%", None),
        ("%R", "%T", None),
        ("mg/g", "wt%", 4),
        ("mL/L", "vol%", 4),
        ("vol%", "%", 40),
        ("cts", "counts", 40),
    ],
)
def test_plain_numbers_convert_only_to_their_own_sort(written, asked, expected):
    scale = scale_into(Measure(written), asked, {})
    assert (scale and scaled("40", scale)) == expected


@pytest.mark.parametrize("form", [{}, {"by_sample": True}, {"long": True}])
def test_rows_without_a_value_can_be_left_out_and_the_query_does_so_too(examples, form):
    columns = "LiveTime:s", "MassFraction:%"
    table = examples.table(columns, empty_rows=False, **form)
    assert {"aoba-alumina.maiml", "aoba-steel.maiml"}.isdisjoint(row["file"] for row in table)
    assert len(set(table.graphs)) == 2
    assert_query_agrees(examples, columns, empty_rows=False, **form)


def test_real_settings_are_the_instances_and_protocols_give_no_row(real):
    table = real.table("TubeVoltage:V", "LiveTime:min")
    assert [row[-2:] for row in table.rows if row[0] == "XRF.maiml.zip"] == [(50000, 1)]
    assert "hplc_protocol.maiml" not in str(table.rows) + str(table.notes)


def test_a_run_that_no_event_cites_has_the_time_of_its_operation(real):
    measured = "time = 2024-04-25"  # the file was written on 2024-06-06
    table = real.table("file", "time", where=measured)
    assert table.rows == [("XRF.maiml.zip", "2024-04-25T16:24:55+09:00")]
    assert_query_agrees(real, ["TubeVoltage:kV"], where=measured)


def test_real_peaks_join_the_sample_that_their_run_cites(real):
    asked = "SampleName", "PeakRetentionTime:min", "PeakArea"
    [(name, times, areas)] = values(real.table(*asked, where="file ~ GC-MS", by_sample=True))
    assert (name, times[0], areas[0], len(times)) == ("Pesticides 13", 358730 / 60000, 892382, 11)


@pytest.mark.parametrize("form", [{}, {"long": True}, {"by_sample": True}, {"defaults": False}])
@pytest.mark.parametrize(
    "where",
    [
        (),
        "AcceleratingVoltage >= 15 kV",
        ["MassFraction > 10 %", "Element != Fe"],
        ["vendor ~ o", "instrument != Polar-9", "time > 2025-04-14"],
        ["time < 2025-05-06T08:45:01Z", f"sample = {STEEL}", "Magnification > 1"],
    ],
)
def test_the_shown_query_gives_the_table(examples, where, form):
    columns = "SampleName", "WorkingDistance:um", "Magnification", "Element", "MassFraction:%"
    assert_query_agrees(examples, [*columns, "有効時間:min"], where=where, **form)


@pytest.mark.parametrize("form", [{}, {"by_sample": True}, {"where": "PeakArea > 1e6"}])
def test_the_shown_query_gives_the_table_of_real_files(real, form):
    columns = "SampleName", "TubeVoltage", "RetentionTime:min", "PeakArea", "MassFraction:%"
    assert_query_agrees(real, columns, **form)


def test_the_shown_query_scales_and_quotes(lake_of):
    text = prop("v:name", 'a "}\\u0022', "string")
    data = document(
        prop("v:x", 3, units="ADU", scaleFactor="0.5") + prop("v:t", 300, units="K") + text,
        more_instances=group("v:g", column("v:y", "1 2", scaleFactor="10")),
    )
    assert_query_agrees(lake_of(data), ["x", "y", "t:°C"], where='name = a "}\\u0022')
