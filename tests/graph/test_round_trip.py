import io
import zipfile
from functools import lru_cache
from random import Random

import pyoxigraph as ox
import pytest
import rdflib
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from maiml_rdf import to_maiml, to_rdf
from maiml_rdf.base.namespaces import MAIML
from maiml_rdf.base.options import Options
from maiml_rdf.graph.forward import to_graph
from maiml_rdf.graph.write.rebuilding import only_file, rebuild
from maiml_rdf.graph.write.stated import GraphIndex
from maiml_rdf.rdf.syntaxes import SYNTAXES, read_rdf, write_nquads_as
from maiml_rdf.sources.documents import read_document
from maiml_rdf.xml.schema import CONTAINER_TYPES, ELEMENT_TYPES, TEXT_ELEMENTS
from tests.documents import REAL_MAIML, canonical
from tests.graph.generator import Generator, documents

M = rdflib.Namespace(MAIML)
ANY_DOCUMENT = documents() | documents(faulty=True)


@lru_cache(maxsize=1)
def nquads(source):
    return to_graph(read_document(source, Options()), Options()).nquads


def rebuilt(quads):
    index = GraphIndex(quads, "test")
    return rebuild(index, only_file(index)).data


def through_store(data):
    store = ox.Store()
    store.load(nquads(data), ox.RdfFormat.N_QUADS)
    return rebuilt(store)


def through_syntax(data, syntax):
    stream = io.BytesIO()
    write_nquads_as([nquads(data)], stream, syntax)
    return rebuilt(read_rdf(stream.getvalue(), "no extension"))


def through_rdflib_turtle(data):
    return to_maiml(rdflib.Graph().parse(data=to_rdf(data).serialize(format="ttl"), format="ttl"))


def without_layout(data):
    graph = to_rdf(data)
    graph.remove((None, M.layout, None))
    return to_maiml(graph)


@pytest.fixture(params=REAL_MAIML)
def real(request, real_data):
    path = real_data / "maiml" / request.param
    if path.suffix != ".zip":
        return path.read_bytes()
    with zipfile.ZipFile(path) as bundle:
        (name,) = (n for n in bundle.namelist() if n.endswith(".maiml") and "__MACOSX" not in n)
        return bundle.read(name)


def test_every_real_file_is_listed(real_data):
    assert sorted(path.name for path in (real_data / "maiml").iterdir()) == REAL_MAIML


def test_real_files_come_back_by_every_road(real):
    expected = canonical(real)
    assert canonical(through_store(real)) == expected
    assert canonical(through_rdflib_turtle(real)) == expected
    for syntax in SYNTAXES:
        assert canonical(through_syntax(real, syntax)) == expected, syntax


def test_real_files_are_the_same_document_without_layout(real):
    assert canonical(without_layout(real), layout=False) == canonical(real, layout=False)


@pytest.mark.parametrize(("name", "most"), [("XRF", 14_000), ("GC-MS", 6_000)])
def test_quads_stay_few(real_data, name, most):
    assert len(nquads(real_data / "maiml" / f"{name}.maiml.zip").splitlines()) <= most


def test_generated_documents_are_valid_and_cover_the_schema(official_xsd):
    names, types = set(), set()
    for seed in range(60):
        root = etree.fromstring(Generator(Random(seed), ["a b"]).document())
        official_xsd.assertValid(root)
        names |= {etree.QName(element).localname for element in root.iter("{*}*")}
        types |= {text.rpartition(":")[2] for text in root.xpath("//@*[local-name()='type']")}
    assert names >= {*ELEMENT_TYPES, *TEXT_ELEMENTS, "Signature", "EncryptedData"}
    assert types >= {*CONTAINER_TYPES, "maimlRootType", "protocolFileRootType"}


@settings(max_examples=60)
@given(ANY_DOCUMENT, st.sampled_from(list(SYNTAXES)))
def test_generated_documents_come_back_through_a_store_and_a_syntax(data, syntax):
    assert canonical(through_store(data)) == canonical(data)
    assert canonical(through_syntax(data, syntax)) == canonical(data)


@settings(max_examples=15)
@given(ANY_DOCUMENT)
def test_generated_documents_come_back_through_rdflib(data):
    assert canonical(through_rdflib_turtle(data)) == canonical(data)


@settings(max_examples=25)
@given(documents())
def test_generated_documents_are_the_same_without_layout(data):
    assert canonical(without_layout(data), layout=False) == canonical(data, layout=False)


@settings(max_examples=25)
@given(documents(), st.randoms(use_true_random=True))
def test_an_edit_to_any_generated_document_shows(data, random):
    graph = to_rdf(data)
    document = graph.value(graph.identifier, M.document)
    doomed = random.choice(sorted(graph.subject_objects(M.property)) or [(None, None)])
    graph.set((document, M.date, rdflib.Literal("1999-09-09T09:09:09Z")))
    graph.remove((doomed[0], M.property, doomed[1]))

    before, after = etree.fromstring(data), etree.fromstring(to_maiml(graph))
    assert after.xpath("string(*/*[local-name()='date'])") == "1999-09-09T09:09:09Z"
    if doomed[0]:
        assert len(after.findall(".//{*}property")) < len(before.findall(".//{*}property"))


@settings(max_examples=20)
@given(ANY_DOCUMENT)
def test_the_graph_depends_on_the_canonical_xml_alone(data):
    first = nquads(data)
    assert nquads(etree.tostring(etree.fromstring(data).getroottree(), method="c14n")) == first
    assert not any(
        isinstance(term, ox.BlankNode) for q in ox.parse(first, SYNTAXES["nq"]) for term in q
    )
    assert nquads(data + b"<!-- another file -->").split()[0] != first.split()[0]
