"""What the graph says of a file: the names here are a promise."""

import warnings
from random import Random

import pytest
import rdflib
from rdflib import RDF, XSD, Literal, URIRef

from maiml_rdf import InputError, MaimlWarning, to_maiml, to_rdf
from maiml_rdf.base.namespaces import MAIML, UNIT, VENDOR
from maiml_rdf.base.options import Options
from maiml_rdf.graph.derive import inheritance
from maiml_rdf.graph.forward import to_graph
from maiml_rdf.sources.documents import read_document
from tests.documents import TERMS, column, document, prop

M = rdflib.Namespace(MAIML)
OWN = f"{VENDOR}00000000-0000-4000-9000-000000000001#"


def only(graph, predicate, kind=M.Property):
    (node,) = graph.subjects(RDF.type, kind)
    return graph.value(node, predicate)


def in_force(data, link=M.effective, identifier="i", **options):
    graph = to_rdf(data, **options)
    instance = graph.value(None, M.id, Literal(identifier))
    found = (
        (graph.value(graph.value(node, M.key), M.localName), graph.value(node, M.value))
        for node in graph.objects(instance, link)
    )
    return sorted((str(key), str(value) if value is not None else "") for key, value in found)


@pytest.mark.parametrize(
    ("key", "namespace", "term"),
    [
        ("x:a", "https://e.example/t", "https://e.example/t#a"),
        ("x:a", "https://e.example/t/", "https://e.example/t/a"),
        ("x:a", "urn:t:", "urn:t:a"),
        ("x:a", "https://e.example/t#u", "https://e.example/t#u/a"),
        ("x:a", "relative", f"{OWN}relative/a"),
        ("a", "urn:t", f"{OWN}a"),
        ("undeclared:a", "urn:t", f"{OWN}a"),
        ("time:timestamp", "urn:t", "http://www.xes-standard.org/time.xesext#timestamp"),
        ("a b&gt;}", "urn:t", f"{OWN}a%20b%3E%7D"),
    ],
)
def test_terms(key, namespace, term):
    graph = to_rdf(document(prop(key, 1, **{"xmlns:x": namespace})))
    assert only(graph, M.key) == URIRef(term)


def test_an_option_names_the_namespace_of_unprefixed_terms():
    assert only(to_rdf(document(prop("a", 1)), namespace="urn:lab:"), M.key) == URIRef("urn:lab:a")
    with pytest.raises(InputError, match="not an absolute IRI"):
        to_rdf(document(), namespace="lab")


@pytest.mark.parametrize(
    ("value", "attributes", "si_value"),
    [
        ("50", {"units": "kV"}, 50000),
        ("358730", {"units": "msec"}, 358.73),
        ("25", {"units": "℃"}, 298.15),
        ("1", {"units": "mL/min"}, 1e-6 / 60),
        ("7", {"units": "mm", "scaleFactor": "0.1"}, 0.0007),
        ("12.5", {"units": "ms%"}, 0.125),
        ("1", {"units": "furlongs"}, None),
        ("1", {}, None),
        ("1,5", {"units": "kV"}, None),
        ("1", {"units": "kV", "scaleFactor": "ten"}, None),
        ("1", {"units": "kV", "sacleFactor": "10"}, None),
    ],
)
def test_si_values_are_right_or_absent(value, attributes, si_value):
    found = only(to_rdf(document(prop("v:a", value, **attributes))), M.siValue)
    assert (found and found.value) == (si_value and pytest.approx(si_value, rel=1e-15))


def test_a_value_keeps_its_type_unit_and_characters():
    graph = to_rdf(document(prop("v:a", " 1.50", units="kV")))
    assert only(graph, M.value) == Literal("1.50", datatype=XSD.double, normalize=False)
    assert only(graph, M.text) == Literal(" 1.50")
    assert only(graph, M.unit) == URIRef(f"{UNIT}KiloV")
    assert only(graph, M.dataType) == M.doubleType
    assert only(graph, M.key) == URIRef(f"{TERMS}a")


@pytest.mark.parametrize(
    ("text", "type"), [("1,5", "double"), ("19.4", "int"), ("01/02/2024", "dateTime")]
)
def test_a_value_not_of_its_type_is_kept_as_text_and_reported(text, type):
    with pytest.warns(MaimlWarning, match=f"`{text}`") as caught:
        graph = to_rdf(document(prop("v:a", text, type)))
    assert (only(graph, M.value), only(graph, M.text), len(caught)) == (None, Literal(text), 1)


def test_a_sound_file_gives_no_warning():
    with warnings.catch_warnings(action="error"):
        assert len(to_rdf(document(prop("v:a", 1)))) > 0


def test_an_instance_overrides_its_template_key_by_key_along_the_path():
    def group(*inside):
        return prop("v:g", None, "propertyList", "".join(inside))

    data = document(
        group(prop("v:a", 5)) + prop("v:b", 6),
        group(prop("v:a", 0), prop("v:b", 2)) + prop("v:a", 3),
    )
    assert in_force(data) == [("a", "3"), ("a", "5"), ("b", "2"), ("b", "6"), ("g", "")]
    assert in_force(data, M.inherited) == [("a", "3"), ("b", "2")]


@pytest.mark.parametrize(
    "inside",
    ['<value xsi:nil="true"/>', '<EncryptedData xmlns="http://www.w3.org/2001/04/xmlenc#"/>'],
)
def test_nothing_is_inherited_in_place_of_a_nil_or_encrypted_value(inside):
    assert in_force(document(prop("v:a", None, inside=inside), prop("v:a", 9))) == [("a", "")]


@pytest.mark.filterwarnings("ignore::maiml_rdf.MaimlWarning")
@pytest.mark.parametrize(
    ("misplaced", "found"),
    [
        (prop("v:a", None, **{"xsi:nil": "true"}), [("a", ""), ("inner", "0")]),
        (prop("v:a", None, Value="5"), [("a", ""), ("inner", "0")]),
        (prop("v:a", 5).replace("property", "Property"), []),
    ],
)
def test_a_placeholder_does_not_stand_in_for_a_value_that_was_written_wrongly(misplaced, found):
    template = prop("v:a", 0, inside=prop("v:inner", 0)) + prop("v:kept", 1)
    assert in_force(document(misplaced, template)) == [*found, ("kept", "1")]


def test_references_pass_values_on_and_cycles_end():
    data = document(
        prop("v:a", 1) + '<instanceRef id="x" ref="j"/>',
        prop("v:c", 3) + '<templateRef id="y" ref="u"/>',
        more_templates=f"""<conditionTemplate id="u">{prop("v:c", 0)}{prop("v:d", 4)}
            <templateRef id="z" ref="t"/></conditionTemplate>""",
        more_instances=f"""<condition id="j" ref="t">{prop("v:a", 0)}{prop("v:b", 2)}
            <instanceRef id="w" ref="i"/></condition>""",
    )
    assert in_force(data) == [("a", "1"), ("b", "2"), ("c", "3"), ("d", "4")]


def random_containers(random, depth=0):
    def one():
        inside = random_containers(random, depth + 1) if depth < 1 else ""
        return prop(
            f"v:{random.choice('ab')}", random.choice([None, random.random()]), inside=inside
        )

    return "".join(one() for _ in range(random.choice([0, 1, 1, 2])))


def test_leaving_out_hidden_links_of_a_chain_changes_no_value(monkeypatch):
    random = Random(1)
    links = [
        f'<condition id="c{n}" ref="t">{random_containers(random)}'
        f'<instanceRef ref="c{(n + 1) % 150}"/></condition>'
        for n in range(150)
    ]
    data = document(template=random_containers(random), more_instances="".join(links))

    def statements():
        return set(to_graph(read_document(data, Options()), Options()).nquads.splitlines())

    shortened = statements()
    monkeypatch.setattr(inheritance._Layering, "_form", lambda _, node: node)
    assert shortened == statements()


def test_too_many_values_in_force_are_refused_before_any_is_made(monkeypatch):
    template = "".join(prop(f"v:k{n}", n) for n in range(50))
    data = document(template=template, more_instances='<condition ref="t"/>' * 50)
    monkeypatch.setenv("MAIML_RDF_MAX_VALUES_IN_FORCE", "2000")
    monkeypatch.delattr(inheritance, "_merge")
    with pytest.raises(InputError, match="values in force exceeds the limit of 2,000"):
        to_rdf(data)


def test_short_tables_become_cells_that_share_rows():
    graph = to_rdf(document(column("v:t", "1 2", units="min") + column("v:n", "x y", "String")))
    rows = graph.query(
        """SELECT ?seconds ?name { ?i maiml:effective ?a, ?b .
           ?a maiml:siValue ?seconds ; maiml:row ?r .
           ?b maiml:row ?r ; maiml:value ?name FILTER (?a != ?b) } ORDER BY ?r"""
    )
    assert [(seconds.value, name.value) for seconds, name in rows] == [(60, "x"), (120, "y")]


@pytest.mark.parametrize("limit", [{"max_table_rows": 2}, {"max_cells": 4}])
def test_the_shortest_tables_are_spelt_out_and_the_rest_are_marked(limit):
    graph = to_rdf(document(column("v:long", "3 -1 2") + column("v:short", "1 2")), **limit)
    (whole,) = graph.subjects(M.leftWhole, Literal(True))
    assert [graph.value(whole, p).value for p in (M["count"], M.min, M.max)] == [3, -1, 3]
    assert graph.value(whole, M["items"]) == Literal("3 -1 2")
    assert len(set(graph.subjects(RDF.type, M.Cell))) == 2


@pytest.mark.parametrize("items", ["17 4 99999999", "1.5 -2e3 7", "+3 -4 0"])
def test_long_lists_get_the_summary_that_short_ones_do(items):
    first, *others = items.split()
    filler = [first] * 150_000  # so that the extremes lie in different blocks
    graph = to_rdf(document(column("v:a", " ".join([others[0], *filler, others[1]]))))
    numbers = list(map(float, items.split()))
    summary = [only(graph, p, M.Content).value for p in (M["count"], M.min, M.max)]
    assert summary == [150_002, min(numbers), max(numbers)]


@pytest.mark.parametrize("before", ["", "<!-- <a xmlns> -->", prop("v:b", "a xmlns b", "string")])
def test_a_declaration_on_the_last_element_counts(before):
    last = '<property xmlns:v="urn:late#" key="v:a" xsi:type="stringType"/>'
    graph = to_rdf(document(before + last))
    assert URIRef("urn:late#a") in graph.objects(None, M.key)


def test_sibling_order_can_be_queried():
    graph = to_rdf(document(prop("v:z", 1) + prop("v:a", 2)))
    rows = graph.query("SELECT ?k { ?p maiml:key ?k ; maiml:position ?n } ORDER BY ?n")
    assert [row.k.fragment for row in rows] == ["z", "a"]


@pytest.mark.parametrize(
    ("units", "si_value"),
    [("N·m", 3), ("Ω cm", 0.03), ("N/mm^2", 3e6), ("° K", 3), ("cps", None), ("d", None)],
)
def test_a_product_has_an_si_value_and_a_spelling_with_two_senses_has_none(units, si_value):
    found = only(to_rdf(document(prop("v:a", 3, units=units))), M.siValue)
    assert (found and found.value) == si_value


def test_a_remote_context_is_refused_in_our_words():
    with pytest.raises(InputError, match="remote contexts are never fetched; put the context"):
        to_maiml(b'{"@context": "http://127.0.0.1:9/context.jsonld", "@id": "urn:a"}')
