"""Virtuoso's faults that show only with the plans that it makes for all of the real files."""

from collections import Counter

import pytest

from maiml_rdf import Lake
from tests.remote import servers


@pytest.fixture(scope="module")
def lake(real_data, tmp_path_factory):
    """On a server of its own, since what a server once held sways its plans."""
    with (
        servers.virtuoso(tmp_path_factory.mktemp("virtuoso")) as url,
        Lake(url.replace("//", "//dba:dba@")) as lake,
    ):
        lake.ingest(real_data)
        yield lake


def number(lake, query):
    ((only,),) = lake.query(query)
    return int(only)


def test_no_group_is_lost(lake):
    groups = "SELECT ?o (COUNT(*) AS ?n) { ?s ?p ?o } GROUP BY ?o"
    triples = number(lake, "SELECT (COUNT(*) AS ?all) { ?s ?p ?o }")
    assert number(lake, f"SELECT (SUM(?n) AS ?all) {{ {groups} }}") == triples > 100_000


def test_a_join_with_a_distinct_subquery_loses_no_row(lake):
    unusual = "?t != maiml:doubleType && ?t != maiml:stringType && ?t != maiml:floatType"
    properties = f"?p maiml:key ?k ; maiml:dataType ?t FILTER({unusual})"
    units = "SELECT DISTINCT ?k ?u { ?q maiml:key ?k OPTIONAL { ?q maiml:units ?u } }"
    spellings = Counter(key for key, _ in lake.query(units))
    keys = lake.query(f"SELECT ?p ?k {{ {properties} }}")
    joined = lake.query(f"SELECT ?p ?t {{ {{ {units} }} {properties} }} ORDER BY ?p")
    assert len(joined) == sum(spellings[key] for _, key in keys) > 1000
