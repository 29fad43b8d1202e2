import json
from concurrent.futures import ThreadPoolExecutor

import pytest
import rdflib
import SPARQLWrapper
from rdflib.plugins.stores.sparqlstore import SPARQLStore

from maiml_rdf.base.namespaces import CATALOGUE_GRAPH, MAIML, THESAURUS_GRAPH

FILES = "SELECT ?name { ?g maiml:fileName ?name } ORDER BY ?name"
NAMES = ["aoba-alumina.maiml", "aoba-steel.maiml", "borealis-steel.maiml", "cassia-brass.maiml"]
GRAPH = "CONSTRUCT WHERE { ?g maiml:fileName ?name }"
SD = rdflib.Namespace("http://www.w3.org/ns/sparql-service-description#")


def wrapper(server, query, format):
    client = SPARQLWrapper.SPARQLWrapper(server.url + "sparql", returnFormat=format)
    client.setQuery(query)
    return client


def values(reply):
    assert reply.status == 200, reply.text
    return reply.text.splitlines()[1:]


@pytest.mark.parametrize(
    ("method", "encoding"),
    [("GET", "urlencoded"), ("POST", "urlencoded"), ("POST", "postdirectly")],
)
def test_sparqlwrapper_asks_in_each_way(server, method, encoding):
    query = 'SELECT ?v { ?t maiml:localName "試料名" . ?p maiml:key ?t ; maiml:value ?v }'
    client = wrapper(server, query, SPARQLWrapper.JSON)
    client.setMethod(method)
    client.setRequestMethod(encoding)
    rows = client.queryAndConvert()["results"]["bindings"]
    assert [row["v"]["value"] for row in rows] == ["Brass fitting 1"]


def test_sparqlwrapper_gets_its_default_formats(server):
    document = wrapper(server, FILES, SPARQLWrapper.XML).queryAndConvert()
    assert [each.firstChild.data for each in document.getElementsByTagName("literal")] == NAMES
    assert len(wrapper(server, GRAPH, SPARQLWrapper.XML).queryAndConvert()) == 4


@pytest.mark.parametrize("method", ["GET", "POST", "POST_FORM"])
def test_rdflib_uses_it_as_a_store(server, method):
    store = SPARQLStore(server.url + "sparql", method=method)
    graph = rdflib.Graph(store, identifier=CATALOGUE_GRAPH)
    assert sorted(map(str, graph.objects(None, rdflib.URIRef(f"{MAIML}fileName")))) == NAMES
    assert not graph.query("ASK { ?s a maiml:Property }").askAnswer


def test_rdflibs_dataset_gets_the_default_graph(server):
    dataset = rdflib.Dataset(SPARQLStore(server.url + "sparql"))
    assert [str(row.name) for row in dataset.query(FILES)] == NAMES
    assert sorted(map(str, dataset.objects(None, rdflib.URIRef(f"{MAIML}fileName")))) == NAMES


@pytest.mark.parametrize(
    ("query", "accept", "sent"),
    [
        (FILES, "*/*", "application/sparql-results+json"),
        (FILES, "application/json", "application/sparql-results+json"),
        (FILES, "text/csv;q=0.5, application/sparql-results+xml", "application/sparql-results+xml"),
        (FILES, "text/csv; charset=UTF-8", "text/csv"),
        (FILES, "text/tab-separated-values, */*;q=0.1", "text/tab-separated-values"),
        (GRAPH, "*/*", "text/turtle"),
        (GRAPH, "application/n-triples", "application/n-triples"),
        (GRAPH, "application/ld+json", "application/ld+json"),
        (GRAPH, "application/sparql-results+xml, application/rdf+xml", "application/rdf+xml"),
    ],
)
def test_content_is_negotiated(server, query, accept, sent):
    reply = server.query(query, accept)
    assert (reply.headers.get_content_type(), reply.headers["Vary"]) == (sent, "Accept")
    assert all(name in reply.text for name in NAMES)
    if query == GRAPH:
        assert len(rdflib.Graph().parse(data=reply.text, format=sent)) == 4


def test_xml_results_keep_a_carriage_return(server):
    query = r'SELECT ("a\r\nb" AS ?text) {}'
    document = wrapper(server, query, SPARQLWrapper.XML).queryAndConvert()
    assert document.getElementsByTagName("literal")[0].firstChild.data == "a\r\nb"


def test_a_format_that_is_not_offered_is_refused(server):
    reply = server.query(FILES, "image/png")
    assert (reply.status, "text/csv" in reply.text) == (406, True)


def test_dataset_parameters_replace_the_querys_own(server):
    def ask(query, *parameters):
        accept = {"Accept": "text/csv"}
        return values(server.fetch("sparql", [("query", query), *parameters], headers=accept))

    assert ask(FILES, ("default-graph-uri", CATALOGUE_GRAPH)) == NAMES
    from_catalogue = f"SELECT ?name FROM <{CATALOGUE_GRAPH}> {{ ?g maiml:fileName ?name }}"
    assert len(ask(from_catalogue)) == 4
    assert ask(from_catalogue, ("default-graph-uri", THESAURUS_GRAPH)) == []
    named = [("named-graph-uri", graph) for graph in (CATALOGUE_GRAPH, THESAURUS_GRAPH)]
    graphs = ask("SELECT DISTINCT ?g { GRAPH ?g { ?s ?p ?o } } ORDER BY ?g", *named)
    assert graphs == [CATALOGUE_GRAPH, THESAURUS_GRAPH]
    assert ask(FILES, *named) == []


def test_it_describes_itself(server):
    graph = rdflib.Graph().parse(server.url + "sparql")
    service = graph.value(None, rdflib.RDF.type, SD.Service)
    assert str(graph.value(service, SD.endpoint)) == server.url + "sparql"
    assert graph.value(service, SD.supportedLanguage) == SD.SPARQL11Query


def test_a_bad_query_is_told_with_its_position(server):
    reply = server.query("SELECT *\nWHERE { ?s ?p }")
    assert (reply.status, reply.headers.get_content_type()) == (400, "text/plain")
    assert "line 2, column 15" in reply.text


@pytest.mark.parametrize(
    ("parameters", "data", "media_type", "status"),
    [
        ([("query", FILES), ("query", FILES)], None, None, 400),
        ({"default-graph-uri": CATALOGUE_GRAPH}, None, None, 400),
        ({"query": FILES, "default-graph-uri": "no iri"}, None, None, 400),
        ({"query": ""}, None, None, 400),
        ({"query": "DROP ALL"}, None, None, 400),
        ({}, b"ASK { ?s ?p '\xff' }", "application/sparql-query", 400),
        ({}, FILES.encode(), "text/plain", 415),
        ({}, {"update": "DROP ALL"}, None, 403),
        ({}, b"DROP ALL", "application/sparql-update", 403),
    ],
)
def test_bad_requests_and_updates_are_refused(server, parameters, data, media_type, status):
    headers = {"Content-Type": media_type} if media_type else {}
    assert server.fetch("sparql", parameters, data=data, headers=headers).status == status
    assert values(server.query(FILES)) == NAMES


def test_service_is_refused(server):
    reply = server.query(f"SELECT * {{ SERVICE <{server.url}sparql> {{ ?s ?p ?o }} }} LIMIT 1")
    assert (reply.status, "SERVICE" in reply.text) == (400, True)


def test_a_large_answer_is_whole(server):
    numbers = " ".join(map(str, range(500)))
    query = f"SELECT * {{ VALUES ?a {{ {numbers} }} VALUES ?b {{ {numbers} }} }}"
    reply = server.query(query)
    assert len(set(values(reply))) == 250_000
    assert int(reply.headers["Content-Length"]) == len(reply.body)


def test_an_answer_beyond_the_limit_is_refused_and_not_cut(client, monkeypatch):
    monkeypatch.setenv("MAIML_RDF_MAX_ANSWER_BYTES", "10000")
    reply = client.get("/sparql", query_string={"query": "SELECT * { ?s ?p ?o }"})
    assert (reply.status_code, "MAIML_RDF_MAX_ANSWER_BYTES" in reply.text) == (507, True)


def test_twenty_clients_each_get_their_own_answers(server):
    def ask(number):
        query = f"SELECT (COUNT(*) * {number} AS ?n) {{ ?g maiml:fileName ?name }}"
        return json.loads(server.query(query, "*/*").text)["results"]["bindings"][0]["n"]["value"]

    with ThreadPoolExecutor(20) as clients:
        assert list(clients.map(ask, range(200))) == [str(4 * number) for number in range(200)]
