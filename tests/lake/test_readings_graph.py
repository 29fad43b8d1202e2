"""Readings as SPARQL sees them, and how they keep out of the way of the files' own graphs."""

import io
from collections import Counter

import pytest
from pyoxigraph import RdfFormat, Store, parse

from maiml_rdf import Lake
from maiml_rdf.base.namespaces import FILE, MAIML, PREFIXES, RDF, READINGS_GRAPHS
from maiml_rdf.readings.rdf import READING_TERMS
from maiml_rdf.validation.lab_shapes import ontology
from tests.documents import EXAMPLES, document, prop

IRON = """SELECT ?file ?fraction {
  ?r maiml:concept mc:MassFraction ; maiml:about mv:Fe ; qudt:numericValue ?fraction ;
    maiml:run ?run .
  ?run maiml:technique mc:XRayFluorescence ; maiml:runFile/maiml:fileName ?file .
}"""


def dumped(lake, **options):
    lake.dump(stream := io.BytesIO(), **options)
    return stream.getvalue()


@pytest.fixture(scope="module")
def quads():
    with Lake(thesaurus=EXAMPLES / "thesaurus") as lake:
        lake.ingest(EXAMPLES / "lake", EXAMPLES / "provenance", EXAMPLES / "formats")
        return list(parse(dumped(lake, named_graphs=True), RdfFormat.N_QUADS))


def of_graphs(quads, start):
    return [quad for quad in quads if quad.graph_name.value.startswith(start)]


def test_no_triple_of_readings_stands_twice(quads):
    counts = Counter(quad.triple for quad in quads)
    assert {counts[quad.triple] for quad in of_graphs(quads, READINGS_GRAPHS)} == {1}


def test_readings_and_files_share_no_predicate_and_no_class(quads):
    def terms(start):
        own = of_graphs(quads, start)
        return {(q.object if q.predicate.value == f"{RDF}type" else q.predicate).value for q in own}

    assert {f"{MAIML}concept"} < terms(READINGS_GRAPHS) <= READING_TERMS
    assert not terms(FILE) & READING_TERMS
    defined = {triple.subject.value for triple in ontology()}
    assert {term for term in READING_TERMS if term.startswith(MAIML)} < defined


def test_iron_of_the_real_file_is_found_in_a_lake_and_in_its_dump(real_data):
    with Lake() as lake:
        lake.ingest(real_data / "maiml" / "XRF.maiml.zip")
        found = [(str(file), round(float(fraction), 4)) for file, fraction in lake.query(IRON)]
        (store := Store()).load(dumped(lake), RdfFormat.N_QUADS)
    assert found == [("XRF.maiml.zip", 0.6917)]
    rows = store.query(IRON, prefixes=PREFIXES)
    assert [(file.value, round(float(fraction.value), 4)) for file, fraction in rows] == found


def reading(tmp_path, container, decide):
    (path := tmp_path / "a.maiml").write_bytes(document(container))
    with Lake(tmp_path / "lake") as lake:
        lake.ingest(path)
        decide(lake.thesaurus)
        rows = lake.query("SELECT ?p ?o { ?r a maiml:Reading ; ?p ?o }")
        return {p.split("#")[-1].split("/")[-1]: o.toPython() for p, o in rows}


def test_a_unit_of_the_wrong_dimension_gives_no_number_and_a_warning_at_ingest(tmp_path):
    def decide(thesaurus):
        thesaurus.map("Volt", "AcceleratingVoltage", force=True)

    found = reading(tmp_path, prop("v:Volt", 5, units="keV"), decide)
    assert (found["value"], found["writtenUnit"]) == (5, "keV")
    assert not {"numericValue", "hasUnit"} & found.keys()
    (other := tmp_path / "b.maiml").write_bytes(document(prop("v:Volt", 6, units="keV"), number=2))
    with Lake(tmp_path / "lake") as lake, pytest.warns(match="in keV, which is no unit of Accel"):
        lake.ingest(other)


def test_a_code_for_a_controlled_value_is_no_number(tmp_path):
    def decide(thesaurus):
        thesaurus.map("Gas", "CarrierGas", force=True)
        thesaurus.map_value("Gas", "2", "He")

    found = reading(tmp_path, prop("v:Gas", 2, "int"), decide)
    assert found["value"] == PREFIXES["mv"] + "He"
    assert "numericValue" not in found
