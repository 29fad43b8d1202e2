"""The schema table against the official XSD, and the ontology against what is emitted."""

import re
from random import Random

import pyoxigraph as ox
import pytest
from lxml import etree

from maiml_rdf import Lake
from maiml_rdf.base.files import ONTOLOGY
from maiml_rdf.base.namespaces import MAIML, ONTOLOGY_GRAPH
from maiml_rdf.graph.write.stated import STATED_PREDICATES
from maiml_rdf.xml import schema
from tests.documents import EXAMPLES
from tests.graph.generator import Generator


@pytest.fixture(scope="module")
def declared(xsd_folder):
    """The names that the XSD gives to each kind of declaration."""
    # The helper schema is for editors, and maiml.xsd does not include it.
    files = (path for path in xsd_folder.glob("maiml*.xsd") if path.stem != "maiml-helper")
    roots = [etree.parse(path).getroot() for path in files]
    return lambda path: {name for root in roots for name in root.xpath(path, namespaces=XS)}


XS = {"xs": schema.XSD_NAMESPACE}


def test_we_know_every_element_of_the_xsd(declared):
    foreign = {name.partition(":")[2] for name in declared("//xs:element/@ref") if ":" in name}
    assert declared("//xs:element/@name") == {*schema.ELEMENT_TYPES, *schema.TEXT_ELEMENTS}
    assert foreign - declared("//xs:element/@name") == {*schema.FOREIGN_ELEMENTS}


def test_we_know_every_attribute_of_the_xsd(declared):
    known = {name for kind in schema.ELEMENT_TYPES.values() for name in kind.attributes}
    assert declared("//xs:attribute/@name") == known - {schema.XSI_TYPE, "relationType"}


def test_we_know_every_type_of_the_xsd(declared):
    concrete = declared("//xs:complexType[not(@abstract='true')]/@name")
    chosen_by_file = concrete - declared("//xs:element/@type")
    assert chosen_by_file == {*schema.CONTAINER_TYPES, *schema.ROOT_TYPES}


def defined_terms():
    comment = "http://www.w3.org/2000/01/rdf-schema#label"
    triples = ox.parse(path=ONTOLOGY / "maiml.ttl")
    return {t.subject.value.removeprefix(MAIML) for t in triples if t.predicate.value == comment}


def test_the_ontology_has_every_term_that_a_lake_holds(real_data, tmp_path):
    for seed in range(12):
        data = Generator(Random(seed), ["a b", ""], faulty=True).document()
        (tmp_path / f"{seed}.maiml").write_bytes(data)
    with Lake() as lake:
        lake.ingest(tmp_path, real_data / "maiml", EXAMPLES / "lake")
        rows = lake.query(
            f"""SELECT DISTINCT ?term {{
              GRAPH ?g {{ {{ ?s ?term ?o }} UNION {{ ?s ?p ?term }} }}
              FILTER (?g != <{ONTOLOGY_GRAPH}> && isIRI(?term) && STRSTARTS(STR(?term), "{MAIML}"))
            }}"""
        )
    emitted = {row.term.fragment for row in rows}
    assert len(emitted) > 150
    assert emitted - defined_terms() == set()


def test_the_ontology_has_every_term_that_the_code_names():
    named = {*STATED_PREDICATES} - {"maiml"}
    for path in (ONTOLOGY.parent / "maiml_rdf").rglob("*.py"):
        source = path.read_text(encoding="utf-8")
        named |= {
            *re.findall(r"""\bM\[["'](\w+)["']\]""", source),
            *re.findall(r"maiml:(\w+)", source),
        }
    assert named - defined_terms() == set()
