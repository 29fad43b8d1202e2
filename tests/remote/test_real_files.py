"""The real files on each server. Some of Virtuoso's faults show only with its plans for them."""

import io
import zipfile
from collections import Counter

import pytest

from maiml_rdf import Lake
from tests.documents import EXAMPLES, REAL_MAIML, canonical
from tests.remote import servers


@pytest.fixture(scope="module")
def folder(real_data):
    with Lake() as lake:
        lake.ingest(real_data)
        yield lake


@pytest.fixture(scope="module", params=["oxigraph", "virtuoso"])
def lake(request, real_data, tmp_path_factory):
    """On a server of its own, since what a server once held sways its plans."""
    with (
        getattr(servers, request.param)(tmp_path_factory.mktemp(request.param)) as url,
        Lake(url.replace("//", "//dba:dba@")) as lake,
    ):
        lake.ingest(real_data)
        yield lake


def test_the_round_trip_is_exact_and_bundles_are_whole(lake, real_data, tmp_path):
    lake.export(tmp_path, files=REAL_MAIML)
    back = {file.name: file.read_bytes() for file in tmp_path.iterdir()}
    for file in (real_data / "maiml" / name for name in REAL_MAIML):
        if file.suffix != ".zip":
            assert canonical(back[file.name]) == canonical(file.read_bytes())
        elif file.name == "GC-MS.maiml.zip":  # which has no attachment
            original = zipfile.ZipFile(file).read("GC-MS.maiml/GC-MS.maiml")
            assert canonical(back[file.stem]) == canonical(original)
        else:
            original, copy = zipfile.ZipFile(file), zipfile.ZipFile(io.BytesIO(back[file.name]))
            assert len(copy.namelist()) > 1
            for member in copy.namelist():
                form = canonical if member.endswith(".maiml") else bytes
                assert form(copy.read(member)) == form(original.read(member))


@pytest.mark.parametrize("name", ["attachments", "major-elements", "peaks-in-a-window"])
def test_a_shipped_query_has_the_answer_of_a_folder(lake, folder, name):
    query = (EXAMPLES / "queries" / f"{name}.rq").read_text("utf-8")
    assert Counter(lake.query(query)) == Counter(folder.query(query)) != Counter()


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
