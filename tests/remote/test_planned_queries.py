"""On a server too, a plain merge of the graphs is the judge of a rewritten query."""

import re
from contextlib import closing

import pytest
from pyoxigraph import Quad, RdfFormat, parse

from maiml_rdf.store.backend import Dataset
from maiml_rdf.store.remote.server_backend import RemoteBackend
from maiml_rdf.store.remote.server_format import MARKER
from tests.lake.random_queries import GRAPHS, LAB, QueryMaker, expected, merged, rows, spellings
from tests.remote import servers


@pytest.fixture(scope="module", params=["oxigraph", "virtuoso"])
def snapshot(request):
    url = servers.emptied(request.getfixturevalue(request.param))
    with closing(RemoteBackend(url.replace("//", "//dba:dba@"))) as backend:
        with backend.writing() as draft:
            draft.put(GRAPHS)
            draft.publish()
        yield backend.snapshot()


@pytest.mark.parametrize("snapshot", ["oxigraph"], indirect=True)
def test_generated_queries_have_the_answer_of_a_plain_merge(snapshot):
    store, (marker,) = merged(), parse(MARKER, RdfFormat.N_QUADS)
    store.extend([marker, Quad(*marker.triple)])
    for seed in range(60):
        query = QueryMaker(seed).query()
        assert rows(snapshot.query([*spellings(query)][seed % 4])) == expected(query, store), query


@pytest.mark.parametrize("snapshot", ["virtuoso"], indirect=True)
def test_generated_triples_have_the_answer_of_a_plain_merge(snapshot):
    """Virtuoso refuses many repeated paths, and errs where a literal would be a subject."""
    queries = (f"SELECT * {QueryMaker(seed).group(0)}" for seed in range(120))
    for query in (each for each in queries if not re.search(r"[+^]|\?/|;\.", each)):
        assert rows(snapshot.query(next(spellings(query)))) == expected(query), query


@pytest.mark.parametrize(
    "query",
    [
        "ASK { ?s ?p <https://lab.example/service/t1> }",
        "CONSTRUCT WHERE { ?t m:localName ?n }",
        "SELECT * { ?p m:key _:t . _:t m:localName ?n }",
        "SELECT * { ?p m:key ?t . :t1 m:localName 'x' }",
        "SELECT * { ?p m:key ?t . :t1 m:localName 'y' }",
        "DESCRIBE :t1",
    ],
)
def test_a_query_that_is_easily_spoilt_has_the_answer_of_a_plain_merge(snapshot, query):
    assert rows(snapshot.query(next(spellings(query)))) == expected(query)


def test_a_graph_that_is_named_twice_counts_once(snapshot):
    pattern = "{ ?p m:value ?v ; m:key/m:localName ?n }"
    query = f"SELECT ?p ?n (IF(IF(?v<2,1,0)>0,'few','many') AS ?x) %s {pattern}"
    graphs = [f"{LAB}{name}" for name in ("f1", "f3", "f1")]
    right = expected(query % "", merged(graphs))
    assert len(right) == 3
    for clauses, dataset in (("FROM :f1 FROM :f3 FROM :f1", None), ("", Dataset(graphs))):
        assert rows(snapshot.query(next(spellings(query % clauses)), dataset)) == right
