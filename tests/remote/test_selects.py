"""Taking a SELECT apart and respelling it must not change its answer."""

from dataclasses import replace

import pytest
from pyoxigraph import Literal, NamedNode, Quad, Store

from maiml_rdf.store.remote.clauses import Select, with_subqueries
from maiml_rdf.store.remote.virtuoso_queries import with_clauses_mended, with_subqueries_mended

PREFIX = "PREFIX : <urn:> "
ORDERED = [
    "SELECT ?n { ?s :limit ?n } ORDER BY ?n",
    "select ?n { ?s :limit ?n } order by desc(?n) offset 2 limit 11",
    "SELECT ?n { ?s :limit ?n } ORDER BY ?n LIMIT12OFFSET3",
    "SELECT ?n { ?s :limit ?n } GROUPBY ?n HAVINGBOUND(?n) ORDERBY ?n",
    'SELECT ?温度・limit ("a"@en-limit AS ?x) { ?s :limit ?温度・limit } ORDER BY ?温度・limit',
    "SELECT ?n (GROUP_CONCAT(STR(?n)) AS ?a) { ?s :limit ?n } GROUP BY ?n ORDER BY (:a・group) ?n",
    "SELECT ?n { ?s :limit ?n } ORDER BY ?n # LIMIT 1\n LIMIT # OFFSET 2\n 9 # OFFSET 3",
    "SELECT ?n { ?s :limit ?n } ORDER BY ?n OFFSET 1 VALUES ?s { :s1 :s2 :s3 }",
    'SELECT ?n { ?s :limit ?n FILTER(STR(?n) != "} LIMIT 1") } ORDER BY ?n',
    "SELECT ?n { ?s :limit ?n } GROUP BY ?n HAVING(COUNT(*) > 1) ORDER BY ?n OFFSET 1",
    "SELECT ?n { { SELECT ?n { ?s :limit ?n } ORDER BY ?n LIMIT 9 } } ORDER BY DESC(?n)",
    "SELECT ?n { { SELECT # why\n distinct * { [] :limit ?n } } } ORDER BY ?n",
    "SELECT ?n ?c { ?s :limit ?n { SELECT DISTINCT (COUNT(*) AS ?c) { ?t :limit ?m } GROUP BY ?m }"
    " { SELECT DISTINCT ?n { { SELECT DISTINCT ?t ?n { ?t :limit ?n } } } } } ORDER BY ?n ?c",
    "SELECT ?n ?u { SELECT DISTINCT ?n ?u { ?s :limit ?n OPTIONAL { ?s :no ?u } } } ORDER BY ?n",
]


@pytest.fixture(scope="module")
def answer():
    store = Store()
    limit = NamedNode("urn:limit")
    store.extend(Quad(NamedNode(f"urn:s{n}"), limit, Literal(n % 7)) for n in range(20))
    return lambda select: [tuple(row) for row in store.query(f"{PREFIX}{select}")]


@pytest.mark.parametrize("query", ORDERED)
def test_the_pages_make_up_the_answer(answer, query):
    expected, select = answer(query), Select.parse(query)
    pages = (answer(select.page(start, 2)) for start in range(0, len(expected), 2))
    assert len(expected) > 1
    assert [row for page in pages for row in page] == expected


@pytest.mark.parametrize("query", ORDERED)
def test_virtuosos_spelling_means_the_same(answer, query):
    mended = with_subqueries_mended(PREFIX + query).removeprefix(PREFIX)
    assert answer(with_clauses_mended(Select.parse(mended))) == answer(query)


def test_ties_are_broken_within_the_order_that_was_asked_for(answer):
    query = "SELECT ?s ?n { ?s :limit ?n } ORDER BY DESC(?n) # comment"
    assert answer(Select.parse(query).sorted_also_by(["s", "n"])) == answer(f"{query}\n ?s")


def test_every_subquery_is_rewritten_and_the_query_itself_is_not():
    query = "SELECT * { { SELECT * { { SELECT * {} } } } FILTER EXISTS { SELECT * {} } } #SELECT"
    rewritten = with_subqueries(query, lambda subquery: replace(subquery, limit=3))
    assert rewritten.count("LIMIT 3") == 3
    assert Select.parse(rewritten).limit is None
