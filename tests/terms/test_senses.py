"""Rows that hold under a parent, give a unit or a subject, or map one value."""

import pytest

from maiml_rdf import InputError, Thesaurus
from maiml_rdf.base.namespaces import CONCEPT as MC
from maiml_rdf.base.namespaces import VALUE as MV
from maiml_rdf.terms.senses import Sense
from maiml_rdf.terms.sssom import read_sssom, write_sssom
from maiml_rdf.terms.thesaurus import contents_of

V = "https://vendor.example/"
COLUMNS = "subject_id,predicate_id,predicate_modifier,object_id,under_id,value_unit,about_id"
HEADER = f"#curie_map:\n#  v: {V}\n{COLUMNS},about_label,value_text\n"
ROWS = """\
v:T,skos:exactMatch,,mc:Temperature
v:T,maiml:readAs,,mc:ColumnTemperature,v:Column,degC
v:T,maiml:readAs,,mc:DetectorTemperature,v:Detector
v:T,maiml:readAs,Not,mc:Temperature,v:Limits
v:Iron,maiml:readAs,,mc:MassFraction,,%,mv:Fe
v:Eisen,skos:exactMatch,,v:Iron
v:Yag,maiml:readAs,,mc:MassFraction,,,,Ce:YAG
v:Code,maiml:valueReadAs,,mv:Cr,,,,,2
v:Code,maiml:valueReadAs,Not,mv:Li,,,,,3
v:Mode,maiml:valueReadAs,,mc:XRayFluorescence,,,,,7
"""


@pytest.fixture(scope="module")
def contents(tmp_path_factory):
    folder = tmp_path_factory.mktemp("thesaurus")
    (folder / "v.sssom.tsv").write_text(write_sssom(read_sssom(HEADER + ROWS, "x")))
    return contents_of(Thesaurus(folder))


@pytest.mark.parametrize(
    ("parents", "expected"),
    [
        ("", [Sense(MC + "Temperature")]),
        ("Other", [Sense(MC + "Temperature")]),
        ("Other Column", [Sense(MC + "ColumnTemperature", "degC")]),
        ("Detector Column", [Sense(MC + "DetectorTemperature")]),
        ("Limits", []),
        ("Column Limits", [Sense(MC + "ColumnTemperature", "degC")]),
    ],
)
def test_the_nearest_parent_decides(contents, parents, expected):
    assert list(contents.senses(V + "T", tuple(V + name for name in parents.split()))) == expected


def test_only_plain_rows_give_a_meaning(contents):
    assert contents.meanings[V + "T"] == [MC + "Temperature"]
    assert V + "Iron" in contents.sensed_terms - contents.meanings.keys()


def test_a_synonym_takes_the_subject_but_not_the_unit(contents):
    assert contents.senses(V + "Iron") == (Sense(MC + "MassFraction", "%", MV + "Fe"),)
    assert contents.senses(V + "Eisen") == (Sense(MC + "MassFraction", None, MV + "Fe"),)
    assert contents.senses(V + "Yag") == (Sense(MC + "MassFraction", None, "Ce:YAG"),)


@pytest.mark.parametrize("text", ["26", "26.0", "Fe", "FE", " Iron ", "鉄", "Ｆｅ", "Iron (Fe)"])
def test_an_element_has_many_spellings(contents, text):
    for concept in "Element", "AtomicNumber":
        assert contents.values.find(MC + concept, V + "E", text).iri == MV + "Fe"
    assert contents.values.named(text).name == "Fe"
    assert contents.values.find(MC + "SampleName", V + "E", text) is None


@pytest.mark.parametrize("text", ["0", "119", "2.6", "-26", "NA", "no", "Iron (Cr)", "Fe2O3", ""])
def test_what_is_no_element_is_not_guessed(contents, text):
    assert contents.values.find(MC + "Element", V + "E", text) is None


def test_a_vendors_codes_go_before_shipped_spellings(contents):
    found = [contents.values.find(MC + "Element", V + "Code", text) for text in "123"]
    assert [value and value.name for value in found] == ["H", "Cr", None]
    assert contents.values.find(None, V + "Mode", "7").iri == MC + "XRayFluorescence"
    assert contents.values.fingerprint != contents_of(Thesaurus()).values.fingerprint


@pytest.mark.parametrize("name", ["AcceleratingVoltage", "加速電圧", "Ａccelerating  voltage"])
def test_a_concept_is_found_by_name_or_label(contents, name):
    assert [c.iri for c in contents.concepts_named(name)] == [MC + "AcceleratingVoltage"]


@pytest.mark.parametrize(
    "row", ["v:T,maiml:readAs,,mc:Temperature", "v:T,skos:exactMatch,,mc:Temperature,v:Column"]
)
def test_a_condition_and_its_predicate_go_together(row):
    with pytest.raises(InputError, match="maiml:readAs"):
        read_sssom(HEADER + row, "x")


@pytest.mark.parametrize(
    ("concept", "name", "texts"),
    [
        ("XRayLine", "Kα", ["Ka", "KA", "Kα", "K-alpha", "Ka1,2", "Kα線"]),
        ("XRayLine", "Lγ1", ["Lr1", "Lg1", "L2-N4"]),
        ("ObservedNucleus", "27Al", ["^27Al", "<27Al>", "²⁷Al", "Al-27", "al27"]),
        ("Solvent", "CDCl3", ["Chloroform-D1 (CDCl3)", "cdcl3", "CDCl₃", "重クロロホルム"]),
        ("Solvent", "DMSO-d6", ["Dimethylsulphoxide-D6 (DMSO-D6, C2D6SO)"]),
        ("CarrierGas", "N2", ["Nitrogen", "窒素", "N₂"]),
        ("Atmosphere", "air", ["AIR", "大気"]),
        ("Polarity", "negative", ["-", "NEG", "Negative"]),
        ("IonizationMode", "ESI", ["Electrospray ionisation", "esi"]),
        ("DetectorType", "PDA", ["DAD"]),
        ("SignalType", "SE", [" Secondary Electron ", "SEI"]),
        ("Solvent", None, ["Water (10% D2O)", "CDCl3/DMSO-d6"]),
        ("XRayLine", None, ["Kesc", "KaCOM", "Lb2,1"]),
    ],
)
def test_shipped_spellings(contents, concept, name, texts):
    found = [contents.values.find(MC + concept, V + "E", text) for text in texts]
    assert [value and value.name for value in found] == [name] * len(texts)


def test_no_spelling_of_a_set_has_two_values(contents):
    for found in contents.values.sets:
        assert found.concepts <= contents.concepts.keys()
        assert [text for text, values in found.loose.items() if len(values) > 1] == []
        for value in found.spellings:
            assert contents.values.get(value.iri).name == value.name


def test_a_subject_is_an_element_or_a_compounds_name(contents):
    typed = ["co", "CO", "SE", "鉄", "mv:Fe", "nitrogen", "Methanol"]
    meant = [MV + "Co", "CO", MV + "Se", MV + "Fe", MV + "Fe", MV + "N", "Methanol"]
    assert [*map(contents.values.about, typed)] == meant
