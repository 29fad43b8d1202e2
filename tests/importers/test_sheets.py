"""Sheets as people save them, read back from the MaiML with lxml alone."""

import io
import shutil
from datetime import date, datetime

import openpyxl
import pytest

from maiml_rdf import InputError, Lake, import_file, validate
from tests.documents import EXAMPLES

STEEL = "b86262f9-bc89-4590-bb31-dfa5a4ee870d"


@pytest.fixture
def sheet(imported, tmp_path):
    def run(content, name="sheet.csv", sample="ID", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return imported(tmp_path / name, sample=sample, **options)

    return run


def workbook(rows, formats=None, merged=(), **others):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cell, number_format in (formats or {}).items():
        book.active[cell].number_format = number_format
    for cells in merged:
        book.active.merge_cells(cells)
    for title, more in others.items():
        other = book.create_sheet(title)
        for row in more:
            other.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def keys(part):
    return [each.get("key") for each in part.element.iterchildren("{*}property")]


def test_each_row_is_a_run_with_a_sample(sheet):
    output = sheet("ID,Supplier,Moisture X [%],Grade\n0012,Acme,3.5,A\n0013,Bolt,,B\n")
    first, second = output.all("results")
    assert keys(first.all("material")[0]) == ["mc:SampleIdentifier", "mc:Supplier"]
    assert output.values("SampleIdentifier") == ["0012", "0013"]
    assert first["Moisture_X"].quantity == (3.5, "%")
    assert keys(second.all("result")[0]) == ["sheet:Grade"]
    assert output.warnings == ""


def test_the_result_passes_our_shapes():
    report = validate(import_file(EXAMPLES / "sheets" / "lims.csv"))
    assert report.conforms


@pytest.mark.parametrize(
    ("heading", "key", "unit"),
    [
        ("Wetness (%)", "sheet:Wetness", "%"),
        ("Wetness（％）", "sheet:Wetness", "％"),
        ("Wetness %", "sheet:Wetness", "%"),
        ("Slack / mm", "sheet:Slack", "mm"),
        ("Firmness [XY]", "sheet:Firmness", "XY"),
        ("Firmness (dry)", "sheet:Firmness_dry", None),
        ("Ratio X [-]", "sheet:Ratio_X", None),
        ("accelerating voltage (kV)", "mc:AcceleratingVoltage", "kV"),
        ("加速電圧 [kV]", "mc:AcceleratingVoltage", "kV"),
        ("working_distance [mm]", "mc:WorkingDistance", "mm"),
        ("Density [mm]", "sheet:Density", "mm"),
        ("XRF", "sheet:XRF", None),
    ],
)
def test_a_heading_gives_key_and_unit(sheet, heading, key, unit):
    (found,) = sheet(f"ID,{heading}\nA,5\n").keyed(key.partition(":")[2])
    assert (found.get("key"), found.quantity) == (key, (5, unit))


def test_a_heading_can_say_what_its_value_is_about(sheet):
    iron, oxide = sheet("ID,MassFraction[Fe] [%],MassFraction[Al2O3] (%)\nA,70,2\n").keyed(
        "Composition"
    )
    assert (iron["Element"].value, iron["MassFraction"].quantity) == ("Fe", (70, "%"))
    assert (oxide["CompoundName"].value, oxide["MassFraction"].value) == ("Al2O3", "2")


def test_columns_stay_apart(sheet):
    output = sheet("ID,Sample ID,Lot,Batch,Spot [1],Spot [2]\nA,x,1,2,3,4\n")
    assert output.values("SampleIdentifier") == ["A"]
    assert [output[key].value for key in ("Sample_ID", "Lot", "Batch", "Spot_1", "Spot_2")] == [
        *"x1234"
    ]
    assert "several columns would mean BatchIdentifier" in output.warnings


def test_a_concept_found_by_another_label_is_named_and_can_be_declined(sheet):
    assert "'Lot' as BatchIdentifier" in sheet("ID,Lot\nA,1\n").warnings
    assert sheet("ID,Lot\nA,1\n", term="Lot")["Lot"].get("key") == "sheet:Lot"


def test_options_give_roles_and_uuids(sheet):
    output = sheet(
        f"ID,Key,Grade,Oven [K],Supplier\nA,{{{STEEL.upper()}}},1,300,Acme\nB,,2,310,\nB,,2,320,\n",
        uuid="Key",
        material="grade",
        condition=["Oven"],
        result="Supplier",
        text="Grade",
    )
    first, second, third = (each.text("uuid") for each in output.all("material"))
    assert first == STEEL != second == third
    assert keys(output.all("material")[0]) == ["mc:SampleIdentifier", "sheet:Grade"]
    assert output.keyed("Grade")[0].type == "string"
    assert keys(output.all("condition")[0]) == ["sheet:Oven"]
    assert keys(output.all("result")[0]) == ["mc:Supplier"]


def test_time_operator_and_instrument_reach_the_event(sheet):
    output = sheet(
        "ID,測定日時,Operator,Instrument name\nA,2025/4/1 9:30,Mori,Balance 2\n",
        timezone="+09:00",
    )
    (event,) = output.all("event")
    assert event["timestamp"].value == "2025-04-01T09:30:00+09:00"
    assert event.target("ownerRef").text("description") == "Mori"
    assert event.target("creatorRef").text("description") == "Balance 2"


PLAIN = "ID,Slack [mm],試料名\n0012,1.5,鋼板①\n0013,1234.25,黄銅\n"


@pytest.mark.parametrize(
    "content",
    [
        "Report, April\n\n" + PLAIN.replace("\n0013", "\n,,\n\n0013") + "\nChecked by Mori\n",
        'sep=;\nID;Slack [mm];試料名\n="0012";1,5;鋼板①\n0013;1.234,25;黄銅\nTotal;1235,75;\n',
        "ID\tSlack\t試料名\n\tmm\t\n0012\t１．５\t鋼板①\n0013\t1 234.25\t黄銅\n",
        ',ID,Slack [mm],試料名\n0,0012,1.5 mm,鋼板①\n1,0013,"1,234.25",黄銅\n',
        PLAIN.replace("\n0013", "\nID,Slack [mm],試料名\n0013"),
        PLAIN.replace("\n", "\r").encode("cp932"),
        PLAIN.replace("\n0012", "\n,mm,-\n0012"),
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-8-sig"),
    ],
)
def test_saved_forms(sheet, content):
    output = sheet(content)
    assert output.values("SampleIdentifier") == ["0012", "0013"]
    assert [each.quantity for each in output.keyed("Slack")] == [(1.5, "mm"), (1234.25, "mm")]
    assert output.values("SampleName") == ["鋼板①", "黄銅"]


def test_saving_again_keeps_the_uuids(sheet):
    one, other = sheet(PLAIN), sheet(PLAIN.replace(",", "\t").encode("cp932"), "sheet.tsv")
    assert [u.element.text for u in one.all("uuid")] == [u.element.text for u in other.all("uuid")]


@pytest.mark.parametrize(
    ("content", "options", "values"),
    [
        ("ID;X\nA;1,234\nB;2,5\n", {}, ["1.234", "2.5"]),
        ("ID;X;Y\nA;1.234;2,5\n", {}, ["1234"]),
        ("ID;X\nA;1,234\n", {"decimal": ","}, ["1.234"]),
        ('ID,X,Y\nA,"1,234",2.5\n', {}, ["1234"]),
        ('ID,X,Y\nA,7.850,"1,2"\n', {}, ["7.850"]),
        ("ID,X\nA,007\nB,12\n", {}, ["007", "12"]),
        ("ID,X\nA,10²\nB,−3\n", {}, ["10²", "-3"]),
        ("ID,X\nA,1/2/2025\nB,25/2/2025\n", {}, ["2025-02-01T00:00:00", "2025-02-25T00:00:00"]),
        ("ID,X\nA,1/2/2025 1:05 PM\n", {"date_order": "mdy"}, ["2025-01-02T13:05:00"]),
        ("ID,X\nA,TRUE\nB,False\n", {}, ["true", "false"]),
    ],
)
def test_a_cell_is_read_by_the_evidence_around_it(sheet, content, options, values):
    assert sheet(content, **options).values("X") == values


def test_text_among_numbers_is_kept_and_named(sheet):
    output = sheet("ID,Pb [ppm]\nA,<0.5\nB,2\n")
    assert [(each.type, each.value) for each in output.keyed("Pb")] == [
        ("string", "<0.5"),
        ("double", "2"),
    ]
    assert "cell B2 (Pb [ppm]) <0.5" in output.warnings


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ('ID,X\nA,2\nB,"1,234"\n', {}, r"cell B3 \(X\): 1,234 may be 1.234 or 1234"),
        ("ID;X\nA;1.234\n", {}, "cell B2 .* --decimal"),
        ("ID;X\nA;1.5\n", {"decimal": ","}, "cell B2 .* contradicts"),
        ("Title\nID,X\nA,01/02/2025\n", {}, "cell B3 .* --date-order"),
        ("ID,X\nA,25/02/2025\nB,02/25/2025\n", {}, "cell B3 .* unlike a date above"),
        ("ID,X\nA,1,5\n", {}, "cell C2: '5' stands under no heading"),
        ("ID,X\nA,1\n,2\n", {}, "cell A3 .* no sample"),
        ("ID,X,X\nA,1,2\n", {}, "cells B1 and C1"),
        ('ID,X\nA,"1\nB,2\n', {}, ":2: .*double quotes"),
        ("ID,U\nA,7\n", {"uuid": "U"}, "cell B2 .* not a UUID"),
        ("Id no,X\nA,1\n", {}, "no column 'ID'; the columns are 'Id no', 'X'"),
        ("Piece,X\nA,1\n", {"sample": None}, "--sample COLUMN; the columns are 'Piece', 'X'"),
        ("ID,Width X\nA,1\n", {"condition": "Widht X"}, "did you mean 'Width X'"),
        ("ID,X [g]\n,kg\nA,1\n", {}, "cell B2: the unit kg contradicts"),
        ("ID,X\n", {}, "no rows"),
        ("ID,Größe [µm]\nA,1\n".encode("cp1252"), {}, "--encoding"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused(sheet, content, options, message):
    with pytest.raises(InputError, match=message):
        sheet(content, **options)


def test_a_workbook_is_read_as_it_is_shown(sheet):
    rows = [
        ["Inspection"],
        ["ID", "Wetness", "Received", "Seen", "Measurement date", "Slack [mm]"],
        [12, 0.075, date(2025, 4, 1), datetime(2025, 4, 1, 9, 30), date(2025, 4, 2), 1.234],
        [None, 0.1, None, None, None, 2],
    ]
    formats = {"A3": "0000", "B3": "0.0%", "B4": "0%"}
    output = sheet(workbook(rows, formats, ["A1:F1", "A3:A4"], Notes=[["none"]]), "book.xlsx")
    assert output.values("SampleIdentifier") == ["0012", "0012"]
    assert [each.quantity for each in output.keyed("Wetness")] == [(7.5, "%"), (10, "%")]
    assert output["Received"].value == "2025-04-01T00:00:00"
    assert output["Received"]["supplied"].value == "time of day"
    assert output["Seen"].value == "2025-04-01T09:30:00"
    assert output["MeasurementDate"].value == "2025-04-02"
    assert output.values("Slack") == ["1.234", "2"]


def test_a_merged_header_has_two_rows(sheet):
    rows = [["ID", "Analysis [%]", None], [None, "C", "S"], ["A", 0.1, 0.02]]
    output = sheet(workbook(rows, merged=["A1:A2", "B1:C1"]), "book.xlsx")
    assert [output[key].quantity for key in ("Analysis_C", "Analysis_S")] == [
        (0.1, "%"),
        (0.02, "%"),
    ]


def test_a_workbook_that_leaves_something_open_is_refused(sheet, imported):
    with pytest.raises(InputError, match="cell B2: its formula has no saved result"):
        sheet(workbook([["ID", "X"], ["A", "=1+1"]]), "book.xlsx")
    with pytest.raises(InputError, match="not a readable xlsx"):
        sheet(workbook([["ID"]])[:200], "book.xlsx")
    two = workbook([["ID"], ["A"]], May=[["ID"], ["B"]])
    with pytest.raises(InputError, match="--worksheet"):
        sheet(two, "book.xlsx")
    assert imported(two, sample="ID", worksheet="May").values("SampleIdentifier") == ["B"]


def test_a_folder_of_nothing_but_sheets_says_how_to_read_them(tmp_path, cli):
    assert "name each one, such as" in cli("ingest", EXAMPLES / "sheets", "--lake", tmp_path).err


def test_ingest_takes_a_named_sheet_and_none_from_a_folder(tmp_path, cli):
    shutil.copy(EXAMPLES / "lake" / "aoba-steel.maiml", tmp_path)
    (tmp_path / "a.csv").write_text("Piece,Supplier\nA,Acme\n")
    (tmp_path / "b.xlsx").write_bytes(workbook([["Sample ID", "Supplier"], ["B", "Bolt"]]))
    lake = tmp_path / "lake"
    assert cli("ingest", tmp_path, "--lake", lake).out.startswith("1 added")
    assert cli("ingest", tmp_path / "b.xlsx", "--lake", lake).status == 0
    assert "--sample" in cli("ingest", tmp_path / "a.csv", "--lake", lake).err
    assert cli("ingest", tmp_path / "a.csv", "--sample", "Piece", "--lake", lake).status == 0
    with Lake(lake) as opened:
        found = [row["Supplier"] for row in opened.table(["Supplier"])]
    assert sorted(filter(None, found)) == ["Acme", "Bolt"]


def test_sheet_options_are_refused_for_another_format():
    with pytest.raises(InputError, match="only for sheets"):
        import_file(EXAMPLES / "formats" / "caffeine-lc.animl", result="X")


class TestLike:
    AOBA = EXAMPLES / "lake" / "aoba-steel.maiml"

    @pytest.fixture
    def with_placeholder(self, tmp_path):
        size = '<property xsi:type="doubleType" key="x:Size" xmlns:x="urn:x:"><value>0</value>'
        place = '<placeRef id="resultPlace"'
        text = self.AOBA.read_text().replace(place, f"{size}</property>{place}")
        (tmp_path / "like.maiml").write_text(text)
        return tmp_path / "like.maiml"

    def test_rows_become_instances_of_its_templates(self, sheet):
        output = sheet(
            "ID,AccVoltage,Working distance [cm],Shelf\nA,5,1.2,x\nB,,1,\n", like=self.AOBA
        )
        first, second = output.all("condition")
        assert first.get("ref") == "beamTemplate"
        assert (first["AccVoltage"].quantity, first["WD"].quantity) == ((5, "kV"), (1.2, "cm"))
        assert keys(second) == ["aoba:WD"]
        assert output.all("protocol")[0].text("uuid") == "9521c992-65f2-434d-8912-fb178dd0dd22"
        assert output.all("chain")[0].text("uuid") == "ed412e1c-7d2f-467c-9a76-10ccc490c9b2"
        assert output.all("document")[0].text("uuid") != output.all("chain")[0].text("uuid")
        assert output.keyed("GrainSize") == []
        assert output["Shelf"].value == "x"
        assert "'Shelf'" in output.warnings
        assert validate(str(output).encode()).conforms

    def test_an_empty_cell_does_not_become_a_placeholder(self, sheet, with_placeholder, tmp_path):
        output = sheet("ID,Size\nA,\nB,2\n", like=with_placeholder)
        (tmp_path / "out.maiml").write_text(str(output))
        with Lake(tmp_path / "lake") as lake:
            lake.ingest(tmp_path / "out.maiml")
            assert [row["Size"] for row in lake.table(["Size"]) if row["Size"] is not None] == [2]
            assert lake.query("ASK { ?p maiml:key <urn:x:Size> ; maiml:value 2e0 }").askAnswer

    def test_faults_are_named(self, sheet):
        with pytest.raises(InputError, match=r"cell B2 \(WD\): 'far' is not a value of doubleType"):
            sheet("ID,WD\nA,far\n", like=self.AOBA)
        with pytest.raises(InputError, match=r"no heading is a key .* 'AccVoltage', 'WD'"):
            sheet("ID,X\nA,1\n", like=self.AOBA)

    def test_a_real_protocol_with_groups_and_lists(self, tmp_path, real_data):
        like = real_data / "maiml" / "hplc_protocol.maiml"
        (tmp_path / "s.csv").write_text("ID,希釈,peak_area,actual_delay_time\nA,TRUE,1.5 2.5,3\n")
        maiml = import_file(tmp_path / "s.csv", sample="ID", like=like)
        before, after = ({f.rule for f in validate(each).findings} for each in (like, maiml))
        assert after <= before
        assert b"<value>1.5 2.5</value>" in maiml
