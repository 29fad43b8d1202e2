"""A query of a lean lake gets the full lake's answer, a warning, or an error. Never less."""

import warnings
from collections import Counter

import pytest

from maiml_rdf import Lake, QueryError
from maiml_rdf.web.application import create_app
from maiml_rdf.web.settings import Settings
from tests.documents import EXAMPLES

PROLOGUE = (
    "PREFIX aoba: <https://aoba.example/terms#> PREFIX m: <https://w3id.org/maiml-rdf/core#> "
)
SAMPLE = "<urn:uuid:b86262f9-bc89-4590-bb31-dfa5a4ee870d>"

REFUSED = [
    "SELECT * { ?p maiml:key ?k }",
    "SELECT * { ?p m:key ?k }",
    "BASE <https://w3id.org/maiml-rdf/core> SELECT * { ?p <#key> ?k }",
    "SELECT * { ?r maiml:readFrom/maiml:units ?u }",
    "SELECT * { ?r (maiml:concept|^maiml:property)+ ?u }",
    "SELECT * { ?r maiml:concept ?c OPTIONAL { ?r maiml:run [ maiml:id ?id ] } }",
    "SELECT * { ?r maiml:run ?run FILTER NOT EXISTS { ?run maiml:insertion [] } }",
    "SELECT * { { SELECT (COUNT(*) AS ?n) { ?f a maiml:File } } }",
    "SELECT * { ?x a/rdfs:subClassOf* maiml:Instance }",
    "SELECT * { ?x a ?c . ?c rdfs:subClassOf maiml:Instance }",
    "SELECT * { VALUES ?c { maiml:Result } ?x a ?c }",
    "SELECT * { ?s ?p ?o FILTER(?p = maiml:siValue) }",
    "SELECT * { ?s prov:used ?o }",
    "ASK { ?s a prov:Activity }",
    "SELECT * { ?s ?p aoba:AccVoltage }",
    "SELECT * { aoba:AccVoltage ?p ?o }",
    "SELECT * { ?s !rdf:type aoba:Mag }",
    "SELECT * { VALUES ?t { aoba:Mag } ?s ?p ?t }",
    "SELECT * { ?s ?p 'kV' }",
    f"SELECT * {{ ?s ?p {SAMPLE} }}",
    "SELECT * { ?run maiml:runId [] ; ?p ?o }",
    "SELECT * { ?r maiml:readFrom ?c . ?c ?p ?o }",
    "SELECT * { ?r maiml:readFrom/!rdf:type ?o }",
    "SELECT * { ?f maiml:fileName [] ; a ?class }",
    "SELECT * { GRAPH ?g { ?s maiml:localName ?o } }",
    "SELECT * { GRAPH <FILE> { ?s ?p ?o } }",
    "PREFIX f: <FILE> SELECT * { GRAPH f: { ?s ?p ?o } }",
    "SELECT * { VALUES ?g { <FILE> } GRAPH ?g { ?s ?p ?o } }",
    "SELECT * { ?g maiml:fileName 'aoba-steel.maiml' GRAPH ?g { ?s ?p ?o } }",
    "SELECT * FROM <FILE> { ?s ?p ?o }",
    "SELECT * FROM NAMED <FILE> { GRAPH ?g { ?s ?p ?o } }",
    "SELECT * { <FILE#3> ?p ?o }",
    "DESCRIBE mc:Magnification <FILE>",
    "DESCRIBE aoba:Mag",
    "DESCRIBE ?run { ?run maiml:runId [] }",
    "DESCRIBE * { [] maiml:runFile ?file }",
    "CONSTRUCT WHERE { ?s maiml:value ?o }",
]
ANSWERED = [
    "SELECT * { ?r maiml:concept mc:MassFraction ; maiml:about mv:Fe ; qudt:numericValue ?n }",
    "SELECT * { ?r a maiml:Reading ; ?p ?o }",
    "SELECT * { ?r maiml:concept mc:Magnification ; ?p ?o }",
    "SELECT * { ?r maiml:run/maiml:runFile <FILE> }",
    "SELECT * { <FILE> maiml:fileName ?name }",
    f"SELECT * {{ ?run maiml:runSample {SAMPLE} }}",
    "SELECT * { aoba:AccVoltage maiml:means ?c }",
    "SELECT * { maiml:key rdfs:comment ?text }",
    "SELECT * { ?class rdfs:subClassOf maiml:Instance }",
    "SELECT * { maiml:key ?p ?o }",
    "SELECT * { GRAPH <https://w3id.org/maiml-rdf/graph/ontology> { ?s ?p maiml:File } }",
    "SELECT * FROM <https://w3id.org/maiml-rdf/graph/ontology> { ?s ?p maiml:File }",
    "DESCRIBE mv:Fe",
    "DESCRIBE <READING>",
    "DESCRIBE ?r { ?r maiml:about mv:Fe }",
    "CONSTRUCT { ?run a prov:Activity ; maiml:id ?id } { ?run maiml:runId ?id }",
]
WARNED = [
    "SELECT (COUNT(*) AS ?n) { ?s ?p ?o }",
    "SELECT DISTINCT ?class { ?s a ?class }",
    "SELECT ?g { GRAPH ?g {} }",
    "SELECT * { ?s !maiml:concept ?o }",
    "SELECT * { { ?s maiml:concept [] } UNION { ?s ?p ?o } }",
    "SELECT * { ?s ?p ?o FILTER(STRENDS(STR(?p), 'siValue')) }",
    "SELECT * { BIND(IRI(CONCAT(STR(maiml:), 'key')) AS ?p) ?s ?p ?o }",
]


@pytest.fixture(scope="module")
def lakes(tmp_path_factory):
    thesaurus = EXAMPLES / "thesaurus"
    with (
        Lake(thesaurus=thesaurus) as full,
        Lake(tmp_path_factory.mktemp("lean"), thesaurus=thesaurus) as lean,
    ):
        full.ingest(EXAMPLES / "lake")
        lean.ingest(EXAMPLES / "lake", lean=True)
        yield full, lean


def answer(lake, query):
    if "READING" in query:
        query = query.replace("READING", min(lake.query("SELECT ?r { ?r maiml:run [] }")).r)
    with lake.stream(PROLOGUE + query.replace("FILE", lake.files()[0].graph)) as found:
        return Counter(map(tuple, found)) if hasattr(found, "__next__") else bool(found)


@pytest.mark.parametrize("query", REFUSED)
def test_what_is_not_loaded_is_refused_with_the_remedy(lakes, query):
    full, lean = lakes
    assert answer(full, query)
    with pytest.raises(QueryError, match=r"lean, so .* is not loaded.*`lake rebuild --full`"):
        answer(lean, query)


@pytest.mark.parametrize("query", ANSWERED)
def test_what_is_loaded_is_answered_whole_and_without_a_word(lakes, query):
    full, lean = lakes
    with warnings.catch_warnings(action="error"):
        assert answer(lean, query) == answer(full, query) != Counter()


@pytest.mark.parametrize("query", WARNED)
def test_a_query_that_could_match_anything_is_told_what_it_misses(lakes, query):
    with pytest.warns(match="leaves out the files' own graphs"):
        answer(lakes[1], query)


def test_the_graphs_of_the_protocol_are_checked_too(lakes):
    lean = lakes[1]
    graphs = [lean.files()[0].graph]
    refusal = pytest.raises(QueryError, match="not loaded")
    with refusal, lean.stream("ASK { ?s ?p ?o }", default_graphs=graphs):
        pass


def test_a_sample_is_described_from_the_store_and_the_archive_together(lakes):
    full, lean = (set(lake.describe(SAMPLE[1:-1])) for lake in lakes)
    assert lean == full
    assert {"runSample", "uuid"} < {triple.predicate.value.split("#")[1] for triple in lean}


def test_the_endpoint_and_the_editor_refuse_and_warn_too(tmp_path):
    with Lake(tmp_path / "lake") as lake:
        lake.ingest(EXAMPLES / "lake", lean=True)
    client = create_app(Settings(lake.name, "lake", tmp_path / "scratch")).test_client()
    refused, warned, whole = (
        client.get("/sparql", query_string={"query": queries[0]})
        for queries in (REFUSED, WARNED, ANSWERED)
    )
    assert (refused.status_code, warned.status_code, whole.status_code) == (400, 200, 200)
    assert "`lake rebuild --full`" in refused.text
    assert warned.headers["Warning"].startswith('299 maiml-rdf "this lake is lean, so')
    assert "Warning" not in whole.headers
    assert "lake is lean" in client.get("/query", query_string={"query": WARNED[0]}).text


def test_the_command_exits_with_2(cli, tmp_path):
    cli("ingest", EXAMPLES / "lake", "--lake", tmp_path / "lake", "--lean")
    outcome = cli("query", REFUSED[0], "--lake", tmp_path / "lake")
    assert (outcome.status, outcome.out) == (2, "")
    assert "maiml:key is not loaded" in outcome.err
