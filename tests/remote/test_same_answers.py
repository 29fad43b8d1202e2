"""One set of files in a folder and on each server: every command must give the same."""

import re

import pytest

from maiml_rdf import Lake
from tests.documents import EXAMPLES, canonical, column, document, prop
from tests.remote import servers

AWKWARD = "".join(
    [
        prop("v:third", "0.33333333333333331", units="kV"),
        prop("v:single", "1.1234567", "float"),
        prop("v:huge", "1.7976931348623157E308"),
        *(prop(f"v:special{n}", text) for n, text in enumerate(["INF", "-INF", "NaN", "-0"])),
        prop("v:tiny", "0.000000000000000012", "decimal"),
        prop("v:long", "1.123456789012345678901234567", "decimal"),
        prop("v:vast", "1234567890" * 5, "decimal"),
        prop("v:unsigned", "18446744073709551615", "unsignedLong"),
        prop("v:large", "300665522326", "long"),
        prop("v:flag", "true", "boolean"),
        prop("v:one", "1", "boolean"),
        prop("v:instant", "2024-01-01T00:00:00.123456789+09:00", "dateTime"),
        prop("v:試料", ' 日本語 "😀"&#13;\n\t\\u0041 &lt;&gt; . ', "string"),
        prop("v:essay", "あ&amp;&#13;\n" * 20_000, "string"),
        column("v:spectrum", " ".join(f"{n}.5" for n in range(30_000))),
        *(prop(f"v:k{n}", n % 7, "int") for n in range(servers.VIRTUOSO_ROWS + 500)),
    ]
)
QUERIES = {
    "union": "SELECT ?file { ?g a maiml:File ; maiml:fileName ?file }",
    "all digits": "SELECT ?p ?si { ?p maiml:siValue ?si }",
    "cut by the server": "SELECT ?p ?key { GRAPH ?g { ?p maiml:key ?key } }",
    "cut, with repeats": "SELECT ?type { ?p a ?type }",
    "cut, distinct": "SELECT DISTINCT ?key ?type { ?p maiml:key ?key ; maiml:dataType ?type }",
    "cut, grouped": "SELECT ?p (COUNT(*) AS ?n) { ?p maiml:key ?k ; ?q ?o } GROUP BY ?p",
    "cut, grouped with repeats": "SELECT (COUNT(*) AS ?n) { ?p maiml:key ?k ; ?q ?o } GROUP BY ?p",
    "cut, joined to names": "SELECT ?p ?name { ?p maiml:key/maiml:localName ?name }",
    "aggregate": "SELECT ?u (COUNT(*) AS ?n) (MAX(?v) AS ?most) "
    "{ ?p maiml:units ?u ; maiml:siValue ?v } GROUP BY ?u",
    "least text": "SELECT ?t (MIN(STR(?d)) AS ?least) (MAX(STR(?d)) AS ?most) "
    "{ ?p maiml:dataType ?t ; maiml:description ?d } GROUP BY ?t",
    "boolean": "SELECT * { ?p maiml:dataType ?t ; maiml:key <https://vendor.example/terms#flag> ;"
    " maiml:value ?v }",
    "unbound": "SELECT ?g ?x { ?g a maiml:File OPTIONAL { ?g maiml:nothing ?x } }",
    "names": "SELECT ?name { ?p maiml:vendor ?v . ?v maiml:name ?t . ?t maiml:localName ?name }",
    "names by path": "SELECT * { ?v a maiml:Vendor ; maiml:name/maiml:localName ?n ; maiml:id ?i }",
    "names in a list": "SELECT * { ?t maiml:means mc:AcceleratingVoltage ; maiml:localName ?n }",
    "japanese": 'SELECT ?p (CONCAT("試料:", ?n) AS ?label) '
    '{ GRAPH ?g { ?p maiml:key ?t . ?t maiml:localName ?n FILTER(?n = "試料") } }',
    "own prefix": "PREFIX mc: <https://w3id.org/maiml-rdf/core#> #FROM\nSELECT * { ?g a mc:File }",
    "from": "SELECT (COUNT(*) AS ?n) FROM <https://w3id.org/maiml-rdf/graph/ontology> { ?s a ?o }",
    "yes": "ASK { ?g a maiml:File }",
    "no": "ASK { ?g a maiml:Nothing }",
    "construct": "CONSTRUCT { ?p rdf:value ?si ; a ?t } { ?p maiml:siValue ?si ; a ?t }",
    "construct where": "CONSTRUCT WHERE { ?p maiml:key ?key }",
    "describe": "DESCRIBE mc:FlowRate ?v { ?v a maiml:Vendor }",
    "describe alone": "DESCRIBE mc:FlowRate",
}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    awkward = tmp_path_factory.mktemp("files") / "厄介.maiml"
    awkward.write_bytes(document(AWKWARD))
    return [
        *sorted(EXAMPLES.glob("lake/*.maiml")),
        *sorted(EXAMPLES.glob("provenance/*.maiml")),
        awkward,
    ]


def filled(location, files):
    with Lake(location) as lake:
        assert lake.ingest(files).added == len(files)
        lake.thesaurus.import_file(EXAMPLES / "thesaurus" / "mappings.sssom.tsv", author="test")
    return location


@pytest.fixture(scope="module")
def folder(files, tmp_path_factory):
    return filled(tmp_path_factory.mktemp("lake"), files)


@pytest.fixture(scope="module", params=["oxigraph", "virtuoso"])
def remote(request, files):
    url = servers.emptied(request.getfixturevalue(request.param))
    return filled(url.replace("//", "//dba:dba@"), files)


@pytest.fixture
def both(cli, folder, remote, monkeypatch):
    """Run a command on the folder, and then on the server with no login."""
    monkeypatch.delenv("MAIML_RDF_USER")

    def run(*arguments):
        expected = cli(*arguments, "--lake", folder)
        actual = cli(*arguments, "--lake", remote.replace("dba:dba@", ""))
        assert expected.status < 2, expected.err
        assert (actual.status, actual.err) == (expected.status, expected.err)
        return expected.out, actual.out

    return run


@pytest.mark.parametrize("name", QUERIES)
def test_a_query_has_the_same_answer(both, name):
    is_graph = name.startswith(("construct", "describe"))
    expected, actual = both("query", QUERIES[name], "--format", "nt" if is_graph else "tsv")
    assert len(expected.splitlines()) > (name not in ("yes", "no"))
    assert sorted(actual.splitlines()) == sorted(expected.splitlines())
    if name.startswith("cut"):
        assert len(expected.splitlines()) > servers.VIRTUOSO_ROWS


def test_distinct_pairs_of_one_graph_are_found(both):
    files, _ = both("query", "SELECT ?g { ?g a maiml:File }", "--format", "tsv")
    for graph in files.splitlines()[1:]:
        pattern = f"GRAPH {graph} {{ ?p maiml:dataType ?detail . ?p maiml:key ?term }}"
        query = f"SELECT DISTINCT ?term ?detail {{ {pattern} }}"
        expected, actual = both("query", query, "--format", "tsv")
        assert sorted(actual.splitlines()) == sorted(expected.splitlines())


@pytest.mark.parametrize("query", sorted(EXAMPLES.glob("queries/*.rq")), ids=lambda q: q.stem)
def test_a_shipped_query_has_the_same_answer(both, query):
    expected, actual = both("query", query, "--format", "tsv")
    assert sorted(actual.splitlines()) == sorted(expected.splitlines())


@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?n { ?p maiml:position ?n } ORDER BY DESC(?n)",
        "SELECT DISTINCT ?v { ?p maiml:siValue ?v FILTER(?v > 0) } ORDER BY ?v LIMIT 20 OFFSET 5",
        "SELECT ?t (COUNT(*) AS ?n) { ?p maiml:dataType ?t } GROUP BY ?t ORDER BY DESC(?n) ?t",
        "SELECT ?n { ?p maiml:position ?n } ORDER BY ?n LIMIT 1500 OFFSET 900",
        "SELECT ?n { ?p maiml:position ?n } ORDER BY DESC(?n) LIMIT 20000",
        "SELECT ?n { ?p maiml:position ?n . ?p maiml:key/maiml:localName ?name } "
        "ORDER BY ?n LIMIT 1500 OFFSET 3",
    ],
    ids=["across pages", "sliced", "grouped", "sliced across pages", "long", "over a subquery"],
)
def test_the_order_is_kept(both, query):
    expected, actual = both("query", query, "--format", "csv")
    assert len(expected.splitlines()) > 10
    assert actual == expected


@pytest.mark.parametrize("bounds", ["LIMIT 5", "LIMIT 5 OFFSET 7", "OFFSET 7", "LIMIT 1001"])
@pytest.mark.parametrize(
    "query",
    [
        "SELECT ?p { ?p maiml:key ?k }",
        "SELECT ?t ?name { ?t maiml:localName ?name }",
        "SELECT DISTINCT * { { SELECT DISTINCT ?k { ?p maiml:key ?k } } }",
    ],
    ids=["plain", "names", "subquery"],
)
def test_a_slice_without_an_order_has_as_many_rows(both, query, bounds):
    expected, actual = both("query", f"{query} {bounds}", "--format", "tsv")
    assert len(set(actual.splitlines())) == len(expected.splitlines()) > 5
    assert len(actual.splitlines()) == len(expected.splitlines())


@pytest.mark.parametrize(
    "command",
    [
        "lake status --format json",
        "terms list --format json",
        "terms list --coverage",
        "terms suggest --format json",
        "terms check",
        "lake dump --view sosa",
        "search steel --format csv",
        "validate",
        "terms export --format skos",
        "table -c SampleName -c AcceleratingVoltage:kV -c TubeVoltage --format csv",
        "table -c MassFraction -c PeakArea -c third:V --long --format csv",
        "table -c SampleName -c AcceleratingVoltage --by-sample --format csv",
    ],
)
def test_a_command_prints_the_same(both, command):
    # Each lake's mappings have a date and an identifier of their own, which make the version.
    version = re.compile(r'"\d{4}-\d\d-\d\d(\+[0-9a-f]{12})?"')
    expected, actual = (version.sub("", out) for out in both(*command.split()))
    assert actual == expected


def exported(location, target, **choices):
    with Lake(location) as lake:
        lake.export(target, **choices)
    return {file.name: file.read_bytes() for file in target.iterdir()}


def test_the_round_trip_is_exact(remote, files, tmp_path):
    back = exported(remote, tmp_path)
    for file in files:
        assert canonical(back[file.name]) == canonical(file.read_bytes())


def test_an_export_by_query_is_the_same(folder, remote, tmp_path):
    where = "SELECT ?p { ?p maiml:key/maiml:means mc:AcceleratingVoltage }"
    expected = exported(folder, tmp_path / "a", where=where)
    assert len(expected) > 1
    assert exported(remote, tmp_path / "b", where=where) == expected
