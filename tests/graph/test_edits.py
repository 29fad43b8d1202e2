import pytest
import rdflib
from lxml import etree
from rdflib import RDF, BNode, Literal, URIRef

from maiml_rdf import InputError, MaimlWarning, to_maiml, to_rdf
from maiml_rdf.base.namespaces import MAIML
from tests.documents import TERMS, canonical, column, document, prop

M = rdflib.Namespace(MAIML)


def opened(data):
    graph = to_rdf(data)
    return graph, graph.value(None, M.key, URIRef(f"{TERMS}a"))


def values(graph):
    return [value.text for value in etree.fromstring(to_maiml(graph)).iter("{*}value")]


@pytest.mark.parametrize(
    ("value", "written"),
    [(1.23456789, "1.234567890"), (1.23457, "1.234567890"), (1.2346, "1.2346"), (7, "7")],
)
def test_a_rounded_value_keeps_its_text_and_an_edited_one_wins(value, written):
    graph, node = opened(document(prop("v:a", "1.234567890")))
    graph.set((node, M.value, Literal(value)))
    assert values(graph) == [written]


def test_the_same_bad_edit_to_two_properties_is_warned_of_twice():
    graph = to_rdf(document(prop("v:a", 1, "int") * 2))
    for node in list(graph.subjects(M.key, URIRef(f"{TERMS}a"))):
        graph.set((node, M.value, Literal("many")))
    with pytest.warns(MaimlWarning, match="not a valid int") as warned:
        assert values(graph) == ["many", "many"]
    assert ["not valid MaiML" in str(each.message) for each in warned] == [False, False, True]


def test_edited_items_and_units_show_and_derived_triples_do_not():
    graph, node = opened(document(column("v:a", "1 2</value><value>3", units="s")))
    graph.set((node, M["items"], Literal("10 20 30 40")))
    graph.set((node, M.units, Literal("min")))
    for cell in graph.subjects(RDF.type, M.Cell):
        graph.set((cell, M.value, Literal(99)))
    expected = document(column("v:a", "10 20 30 40", units="min"))
    assert canonical(to_maiml(graph)) == canonical(expected)


def test_an_added_property_stands_in_schema_order_and_declares_its_namespace():
    graph, _ = opened(document(prop("v:a", 1) + column("v:c", "3")))
    added = BNode()
    graph.add((graph.value(None, M.id, Literal("i")), M.property, added))
    graph.add((added, M.key, URIRef("https://new.example/terms/b")))
    graph.add((added, M.dataType, M.stringType))
    graph.add((added, M.value, Literal("<2>")))
    assert values(graph) == ["1", "<2>", "3"]
    assert (None, M.key, URIRef("https://new.example/terms/b")) in to_rdf(to_maiml(graph))


@pytest.mark.parametrize("pattern", [lambda n: (None, None, n), lambda n: (n, None, None)])
def test_a_property_goes_with_its_link_or_its_description(pattern):
    graph, node = opened(document(prop("v:a", 1) + prop("v:b", 2)))
    graph.remove(pattern(node))
    assert values(graph) == ["2"]


def test_an_edit_drops_the_signature_with_a_warning(real_data):
    graph = to_rdf(real_data / "maiml" / "XRF.maiml.zip")
    assert b"SignatureValue" in to_maiml(graph)
    graph.set((graph.value(graph.identifier, M.document), M.description, Literal("edited")))
    with pytest.warns(MaimlWarning, match="signature is dropped"):
        assert b"SignatureValue" not in to_maiml(graph)


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda g, n: g.add((n, M.value, Literal(2))), "more than one maiml:value"),
        (lambda g, n: g.add((n, M.property, n)), "linked from two parents"),
        (lambda g, n: g.set((n, M.description, Literal("\x01"))), "cannot be written as XML"),
        (lambda g, n: g.set((n, M.layout, Literal("{"))), "damaged maiml:layout"),
        (lambda g, n: g.set((g.identifier, M.formatVersion, Literal(2))), "upgrade maiml-rdf"),
        (lambda g, n: g.remove((None, RDF.type, M.File)), "holds no maiml:File"),
    ],
)
def test_a_graph_that_xml_cannot_express_is_refused(damage, cause):
    graph, node = opened(document(prop("v:a", 1)))
    damage(graph, node)
    with pytest.raises(InputError, match=cause):
        to_maiml(graph)
