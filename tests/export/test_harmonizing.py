from pathlib import Path

import pytest
from lxml import etree

from maiml_rdf import InputError, Lake, verify
from maiml_rdf.units.spellings import _table, find_unit, si_spelling
from tests.documents import document, prop


@pytest.fixture
def harmonized(lake_of, tmp_path):
    def run(*sources, **options):
        exported = lake_of(*sources).export(tmp_path / "out", harmonize=True, **options)[0]
        return etree.parse(exported.path), {key.name: key.reason for key in exported.untranslated}

    return run


def stated(tree, key):
    return [(e.findtext("{*}value"), e.get("units")) for e in tree.iterfind(f".//*[@key='{key}']")]


@pytest.mark.parametrize(
    "options", [{}, {"convert_units": True}, {"to": "cassia", "convert_units": True}]
)
def test_every_value_keeps_its_meaning(
    lake_of, in_force, examples, official_xsd, tmp_path, options
):
    lake = lake_of(examples)
    exported = lake.export(tmp_path / "out", harmonize=True, **options)
    assert sum(each.is_changed for each in exported) >= 3
    after = lake_of(tmp_path / "out")
    assert in_force(after, by_meaning=True) == in_force(lake, by_meaning=True)
    assert in_force(after) != in_force(lake)
    for each in exported:
        official_xsd.assertValid(etree.parse(each.path))


@pytest.mark.parametrize("name", ["XRF.maiml.zip", "GC-MS.maiml.zip", "hplc_protocol.maiml"])
def test_real_files(lake_of, in_force, real_data, official_xsd, tmp_path, name):
    lake = lake_of(real_data / "maiml" / name)
    (exported,) = lake.export(tmp_path / "out.maiml", convert_units=True)
    tree = etree.parse(exported.path)
    official_xsd.assertValid(tree)
    assert exported.is_changed
    assert tree.find(".//{*}Signature") is None
    assert in_force(lake_of(Path(exported.path)), by_meaning=True) == in_force(
        lake, by_meaning=True
    )


def test_a_revision_cites_its_source_and_that_ones_parent(
    lake_of, examples, official_xsd, tmp_path
):
    source = examples / "aoba-steel.maiml"
    (first,) = lake_of(source).export(tmp_path / "1", harmonize=True)
    (second,) = lake_of(Path(first.path)).export(tmp_path / "2", convert_units=True)
    (third,) = lake_of(Path(second.path)).export(tmp_path / "3", convert_units=True)
    official_xsd.assertValid(etree.parse(second.path))
    assert (third.is_changed, third.uuid) == (False, second.uuid)
    checks = verify(second.path, first.path, source)
    assert [
        (c.target, c.status) for c in checks if c.kind == "parent" and c.file == second.path
    ] == [
        (first.uuid, "intact"),
        ("ed412e1c-7d2f-467c-9a76-10ccc490c9b2", "intact"),
    ]


def test_units_by_concept(harmonized, steel):
    tree, left = harmonized(steel, units={"AcceleratingVoltage": "V"})
    assert stated(tree, "mc:AcceleratingVoltage") == [("15000", "V"), ("5000", "V")]
    assert stated(tree, "mc:WorkingDistance") == [("10", "mm")]
    assert left == {"aoba:GrainSize": "not mapped", "aoba:StandardDeviation": "not mapped"}


def test_to_a_vendors_terms(harmonized, examples):
    sources = examples / "aoba-steel.maiml", examples / "cassia-brass.maiml"
    tree, left = harmonized(*sources, to="https://cassia.example/ns/")
    assert stated(tree, "cassia:試料名") == [("Steel coupon 7", None)]
    assert "has no term" in left["aoba:Mag"]


def test_a_vendors_namespace_is_written_as_the_vendor_writes_it(harmonized, steel, examples):
    vendor = steel.replace("example/terms#", "example/terms")
    tree, _ = harmonized(
        examples / "cassia-brass.maiml", vendor, to="aoba", files="cassia-brass.maiml"
    )
    assert tree.getroot().nsmap["aoba"] == "https://aoba.example/terms"


def test_offsets_scales_lists_and_special_numbers(harmonized, with_setting, official_xsd):
    xml = with_setting(
        '<property xmlns:c="https://w3id.org/maiml-rdf/concept#" xsi:type="intListType"'
        ' key="c:ColumnTemperature" units="℃" scaleFactor="0.1" formatString="0">'
        "<value>400 -100</value><value>0</value></property>"
        '<property xmlns:c="https://w3id.org/maiml-rdf/concept#" xsi:type="floatListType"'
        ' key="c:Wavelength" units="nm"><value>NaN -INF 254.1</value></property>'
    )
    tree, _ = harmonized(xml, convert_units=True)
    official_xsd.assertValid(tree)
    assert tree.xpath("//*[@units='K']/*/text()") == ["313.15 263.15", "273.15"]
    assert stated(tree, "c:Wavelength") == [("NaN -INF 2.541e-07", "m")]


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        (' units="kV">\n          <value>5', "><value>5", "states no unit"),
        ('units="kV">\n          <value>5', 'units="kVp?"><value>5', "is not known"),
        ('units="kV">\n          <value>5', 'units="mm"><value>5', "does not convert"),
        ('">\n          <value>5', '" sacleFactor="2"><value>5', "unknown attribute"),
        ("<value>5<", "<value>five<", "not of the type"),
        (
            "5</value>\n        </property>\n        <p",
            '5</value><uncertainty key="u"/></property><p',
            "uncertainty",
        ),
    ],
)
def test_a_doubtful_conversion_is_reported_not_made(harmonized, steel, old, new, reason):
    tree, left = harmonized(steel.replace(old, new), units={"AcceleratingVoltage": "V"})
    assert reason in left["aoba:AccVoltage"]
    assert stated(tree, "mc:AcceleratingVoltage")[0] == ("15", "kV")


def test_one_sort_of_per_cent_is_not_relabelled_as_another(harmonized, with_setting):
    xml = with_setting(
        '<property xmlns:c="https://w3id.org/maiml-rdf/concept#" xsi:type="doubleType"'
        ' key="c:Concentration" units="wt%"><value>3</value></property>'
    )
    tree, left = harmonized(xml, units={"Concentration": "mol%"})
    assert stated(tree, "c:Concentration") == [("3", "wt%")]
    assert "does not convert" in left["c:Concentration"]


def test_keys_that_would_override_each_other_are_left(harmonized, with_setting):
    rival = (
        '<property xmlns:c="https://cassia.example/ns/" xsi:type="doubleType" key="c:作動距離"/>'
    )
    tree, left = harmonized(with_setting(rival))
    assert "same place" in left["aoba:WD"]
    assert stated(tree, "mc:WorkingDistance") == []


def test_a_prefix_in_use_keeps_its_meaning(harmonized, with_setting):
    tree, _ = harmonized(with_setting('<property xsi:type="stringType" key="mc:Undeclared"/>'))
    assert "mc" not in tree.getroot().nsmap
    assert stated(tree, "mc2:SampleName") == [("Steel coupon 7", None)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"to": "nobody"}, "no such vendor"),
        ({"units": {"AcceleratingVoltage": "mm"}}, "does not suit"),
        ({"units": {"AcceleratingVoltage": "kVV"}}, "not known"),
        ({"units": {"AcceleratingVoltag": "kV"}}, "did you mean"),
    ],
)
def test_a_wrong_target_is_refused(harmonized, steel, options, message):
    with pytest.raises(InputError, match=message):
        harmonized(steel, **options)


def test_every_si_unit_that_is_written_can_be_read():
    for unit in _table().values():
        if spelling := si_spelling(unit):
            si = find_unit(spelling)
            assert (set(si.si.split()), si.factor, si.offset) == (set(unit.si.split()), 1, 0)


def test_parents_units_subjects_and_codes_are_honoured(tmp_path):
    def group(key, inside):
        return prop(key, None, "propertyList", inside)

    spread = (
        '<uncertainty xsi:type="doubleType" key="v:Wrong" units="%"><value>1</value></uncertainty>'
    )
    source = tmp_path / "a.maiml"
    source.write_bytes(
        document(
            group("v:Tube", prop("v:Value", 30, units="kV"))
            + group("v:Stage", prop("v:Value", 8, units="mm"))
            + group("v:Alloy", prop("v:Value", 70, units="%"))
            + prop("v:Bare", 20)
            + prop("v:Wrong", 5, units="A", inside=spread)
            + prop("v:Gas", 2, "string")
        )
    )
    (tmp_path / "thesaurus").mkdir()
    with Lake(thesaurus=tmp_path / "thesaurus") as lake:
        lake.ingest(source)
        decide = lake.thesaurus
        decide.map("Value", "TubeVoltage", under="Tube")
        decide.map("Value", "MassFraction", under="Alloy", about="iron")
        decide.map("Alloy", "Composition")
        decide.map("Bare", "LiveTime", unit="min")
        decide.map("Wrong", "ProbeCurrent", unit="nA")
        decide.map("Gas", "CarrierGas")
        decide.map_value("Gas", "2", "helium")
        (exported,) = lake.export(tmp_path / "out", harmonize=True, units={"LiveTime": "s"})
    tree = etree.parse(exported.path)
    assert stated(tree, "mc:TubeVoltage") == [("30", "kV")]
    assert stated(tree, "v:Value") == [("8", "mm"), ("70", "%")]
    assert stated(tree, "mc:LiveTime") == [("1200", "s")]
    assert stated(tree, "mc:ProbeCurrent") == [("5", "nA"), ("1", "%")]
    assert {(key.name, key.reason) for key in exported.untranslated} >= {
        ("v:Value", "it is about Fe, which another key would not say"),
        ("v:Alloy", "a key inside it is mapped under it"),
        ("v:Gas", "its values are codes, which only this key explains"),
    }


def test_a_vendor_may_be_named_as_an_import_spells_it(harmonized, examples):
    sources = examples / "aoba-steel.maiml", examples.parent / "formats" / "steel-eds.xml"
    for vendor in ("Example Instruments", "Example_Instruments"):
        _, left = harmonized(*sources, to=vendor, files="aoba-steel.maiml")
        assert "aoba:AccVoltage" not in left
        assert "aoba:GrainSize" in left
