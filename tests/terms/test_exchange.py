import owlready2
import pytest
import rdflib
from rdflib import OWL, RDFS, SKOS, URIRef

from maiml_rdf import InputError, MaimlWarning
from maiml_rdf.base.namespaces import CONCEPT
from maiml_rdf.terms.checks import ConflictError
from tests.terms.vendors import ALDER, BIRCH, means, own_rows, write_rows

FILE_NAMES = {"sssom": "out.sssom.tsv", "skos": "out.ttl", "owl": "out.owl"}
HV, VOLTS = URIRef(f"{ALDER}HV"), URIRef(f"{BIRCH}Volts")


@pytest.fixture
def curated(thesaurus):
    thesaurus.map("HV", "AcceleratingVoltage")
    thesaurus.map("Volts", "HV", "narrow")
    thesaurus.map("加速電圧", "BeamEnergy", "related")
    thesaurus.reject("Volts", "TubeVoltage")
    return thesaurus


def export(thesaurus, format, folder, **options):
    path = folder / FILE_NAMES[format]
    path.write_text(thesaurus.export(format, **options), encoding="utf-8")
    return path


@pytest.mark.parametrize("own", [False, True])
@pytest.mark.parametrize("format", FILE_NAMES)
def test_another_lab_gets_the_same_rows(curated, other, tmp_path, format, own):
    path = export(curated, format, tmp_path, own=own)
    assert other.import_file(path).added == 4
    assert own_rows(other) == own_rows(curated)
    assert other.import_file(path).added == 0


@pytest.mark.parametrize("format", ["skos", "owl"])
def test_a_labs_concepts_travel_in_rdf(thesaurus, other, tmp_path, format):
    thesaurus.add_concept(
        "PoleGap", japanese_label="磁極間隔", broader="Imaging", quantity_kind="Length"
    )
    thesaurus.map("Gap", "PoleGap")
    assert other.import_file(export(thesaurus, format, tmp_path, own=True)).concepts == 1
    assert other.concept("PoleGap") == thesaurus.concept("PoleGap")
    assert means(other, f"{ALDER}Gap") == {"PoleGap"}


def test_skos_states_no_rejected_match(curated):
    graph = rdflib.Graph().parse(data=curated.export("skos"), format="turtle")
    assert (HV, SKOS.exactMatch, URIRef(f"{CONCEPT}AcceleratingVoltage")) in graph
    assert (VOLTS, SKOS.exactMatch, None) not in graph


def test_owl_has_axioms_that_an_owl_tool_loads(curated, tmp_path):
    path = export(curated, "owl", tmp_path)
    graph = rdflib.Graph().parse(path, format="xml")
    assert (HV, RDFS.subClassOf, VOLTS) in graph
    assert (VOLTS, OWL.equivalentClass, None) not in graph
    world = owlready2.World()
    with path.open("rb") as file:
        world.get_ontology("urn:test").load(fileobj=file, only_local=True)
    assert world[f"{CONCEPT}AcceleratingVoltage"] in world[str(HV)].equivalent_to
    assert world[f"{CONCEPT}RetentionTime"] in world[f"{CONCEPT}PeakRetentionTime"].is_a


def test_owl_equivalences_are_imported(thesaurus, tmp_path):
    path = tmp_path / "theirs.owl"
    path.write_text(
        f"""@prefix owl: <{OWL}> .
        <{HV}> owl:equivalentProperty <{VOLTS}> ; <{RDFS.subClassOf}> owl:Thing .
        <{VOLTS}> owl:equivalentClass <{CONCEPT}TubeVoltage> ."""
    )
    assert thesaurus.import_file(path).added == 2
    assert means(thesaurus, str(HV)) == {"TubeVoltage"}


def test_an_import_does_not_undo_a_rejection(curated, tmp_path):
    path = write_rows(tmp_path / "theirs.tsv", "mc:TubeVoltage exact birch:Volts")
    with pytest.warns(MaimlWarning, match="stays rejected"):
        assert curated.import_file(path).still_rejected == 1
    assert means(curated, str(VOLTS)) == set()


def test_an_import_is_all_or_nothing(thesaurus, tmp_path):
    rows = "alder:HV exact mc:TubeVoltage", "alder:Gap exact mc:LiveTime"
    with pytest.raises(ConflictError, match=r"theirs\.tsv:7"):
        thesaurus.import_file(write_rows(tmp_path / "theirs.tsv", *rows))
    assert own_rows(thesaurus) == set()


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("a.tsv", b"", "no header row"),
        ("a.ttl", b"<urn:a> <urn:b> <urn:c> .", "holds no SKOS concept"),
        ("a.ttl", b"\n<urn:a> oops", r"a\.ttl:2: is not valid Turtle"),
        ("a.owl", b'<?xml version="1.0"?>\n<Ontology xmlns="urn:x"/>', "save it as RDF/XML"),
        ("a.xlsx", b"PK\x03\x04\x14\0\xff", "is a workbook"),
    ],
)
def test_other_files_are_refused(thesaurus, tmp_path, name, data, message):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(InputError, match=message):
        thesaurus.import_file(tmp_path / name)
