"""Logins, retries, other URLs, and servers that cut answers or that we do not know."""

import base64
import json
import re
import time
from collections import Counter
from urllib.parse import parse_qsl, urlencode

import pytest

from maiml_rdf import Lake, LakeError, QueryError
from maiml_rdf.base.urls import shown
from maiml_rdf.store.remote.address import Address
from tests.documents import EXAMPLES
from tests.remote.proxy import Response
from tests.remote.servers import emptied, free_port

FILES = EXAMPLES / "lake"
SECRET = "s3cr3t-word"
KEYS = "SELECT ?p ?n { ?p maiml:position ?n }"


@pytest.fixture
def proxy(oxigraph_proxy):
    return oxigraph_proxy


def test_virtuoso_asks_for_a_login_to_write(virtuoso, cli, monkeypatch):
    url = emptied(virtuoso)
    monkeypatch.delenv("MAIML_RDF_USER")
    assert "set MAIML_RDF_USER" in cli("ingest", FILES, "--lake", url).err
    outcome = cli("ingest", FILES, "--lake", url.replace("//", f"//dba:{SECRET}@"))
    assert outcome.status == 2
    assert "refuses this login" in outcome.err
    assert SECRET not in outcome.err


@pytest.mark.parametrize("scheme", ["Basic", "Bearer"])
def test_a_login_comes_from_the_environment(proxy, cli, monkeypatch, scheme):
    monkeypatch.setenv("MAIML_RDF_PASSWORD" if scheme == "Basic" else "MAIML_RDF_TOKEN", SECRET)
    proof = base64.b64encode(f"dba:{SECRET}".encode()).decode() if scheme == "Basic" else SECRET
    refusals = []

    def guarded(request):
        if request.headers.get("Authorization") == f"{scheme} {proof}":
            return proxy.forward(request)
        refusals.append(request)
        return Response(401, headers={"WWW-Authenticate": f'{scheme} realm="lab"'})

    proxy.handle = guarded
    assert cli("ingest", FILES, "--lake", proxy.url).out.startswith("4 added")
    assert len(refusals) == (3 if scheme == "Basic" else 0)  # once for each of the three URLs


@pytest.mark.parametrize(
    "url",
    [
        "http://me:{secret}@127.0.0.1:{port}/query",
        "http://127.0.0.1:{port}/query?key={secret}",
        "http://me:{secret}@x@127.0.0.1:{port}/query",
        "http://me:x/{secret}@127.0.0.1:{port}/query",
        "http://me:{secret}#x@127.0.0.1:{port}/query",
        "http://me:{secret} x@127.0.0.1:{port}/query",
        "ftp://me:{secret}@127.0.0.1:{port}/query",
    ],
)
def test_a_secret_in_the_url_is_never_printed(cli, url):
    outcome = cli("lake", "status", "--lake", url.format(secret=SECRET, port=free_port()))
    assert outcome.status == 2
    assert outcome.err.startswith("error: ")
    assert SECRET not in outcome.out + outcome.err


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        ("sftp://me:pw@host:22/runs/a@b.maiml", "sftp://host:22/runs/a@b.maiml"),
        ("s3://bucket/runs/a@b.maiml", "s3://bucket/runs/a@b.maiml"),
        ("zip://a.maiml::https://me:pw@host/a.zip?key=k", "zip://a.maiml::https://host/a.zip"),
    ],
)
def test_the_rest_of_a_url_is_shown(url, expected):
    assert shown(url) == expected


def test_siblings_are_found_or_given(proxy, cli, monkeypatch):
    fuseki = Address("http://127.0.0.1/lab/sparql", None, None)
    assert fuseki.graph_store_url("data") == "http://127.0.0.1/lab/data"

    def elsewhere(request):
        if request.writes and not request.path.startswith("/write"):
            return Response(404)
        request.path = request.path.removeprefix("/write")
        return proxy.forward(request)

    proxy.handle = elsewhere
    assert "set MAIML_RDF_UPDATE_URL" in cli("ingest", FILES, "--lake", proxy.url).err
    monkeypatch.setenv("MAIML_RDF_UPDATE_URL", f"{proxy.origin}/write/update")
    assert "set MAIML_RDF_GRAPH_STORE_URL" in cli("ingest", FILES, "--lake", proxy.url).err
    store = f"{proxy.origin}/write/store"
    assert cli("ingest", FILES, "--lake", proxy.url, "--graph-store-url", store).status == 0


def test_requests_and_lost_replies_are_tried_again(proxy):
    attempts = Counter()

    def flaky(request):
        attempts[request.body] += 1
        if attempts[request.body] == 1:
            return Response(503)
        response = proxy.forward(request)
        return None if attempts[request.body] == 2 else response

    proxy.handle = flaky
    with Lake(proxy.url) as lake, Lake() as local:
        assert lake.ingest(FILES).added == local.ingest(FILES).added
        assert sorted(lake.query(KEYS)) == sorted(local.query(KEYS))


@pytest.mark.parametrize(
    ("response", "message"),
    [
        (Response(200, b"<html>Welcome</html>"), "no SPARQL result"),
        (Response(200, b'{"head": {"vars": ["s"]}, "results": {"bindings": ['), "broken off"),
        (Response(200, b"{}", {"X-SQL-State": "S1TAT"}), "only part of the answer"),
        (Response(404), "give the URL for queries"),
        (Response(301, headers={"Location": "/there"}), "has moved to /there"),
        (Response(503, b"no room for dba"), r"503 Service Unavailable: no room for \*\*\*"),
    ],
)
def test_a_bad_reply_is_explained(proxy, response, message):
    proxy.handle = lambda request: response
    with Lake(proxy.url) as lake, pytest.raises(LakeError, match=message):
        lake.query("ASK {}")


def test_a_silent_server_is_given_up_on(proxy, cli, monkeypatch):
    monkeypatch.setenv("MAIML_RDF_TIMEOUT", "1")
    proxy.handle = lambda request: time.sleep(1.5)
    assert "set MAIML_RDF_TIMEOUT" in cli("lake", "status", "--lake", proxy.url).err


def cut_at_100(response):
    results = json.loads(response.body)
    del results.get("results", {}).get("bindings", [])[100:]
    response.body = json.dumps(results).encode()
    return response


def test_an_unknown_server_that_cuts_answers_without_a_word(proxy, oxigraph):
    """It has no union graph either, so the lake's graphs are named with each query."""
    skips = False

    def cutting(request):
        if skips:
            request.body = request.body.replace(b"OFFSET+100", b"OFFSET+099")
        response = proxy.forward(request)
        del response.headers["server"]
        return cut_at_100(response)

    proxy.handle = cutting
    with Lake(oxigraph) as whole, Lake(proxy.url) as lake:
        whole.ingest(FILES)
        assert len(whole.query(KEYS)) > 200
        assert sorted(lake.query(KEYS)) == sorted(whole.query(KEYS))
        with pytest.raises(LakeError, match=r"cannot be fetched in pages with STRUUID\(\)"):
            lake.query("SELECT (struuid() AS ?id) ?p { ?p maiml:position ?n } ORDER BY ?n")
        skips = True
        with pytest.raises(LakeError, match="cuts answers at 100 rows"):
            lake.query(KEYS)


@pytest.mark.parametrize("query", [KEYS, "SELECT ?n { ?p maiml:position ?n }"])
def test_a_server_that_orders_each_answer_anew(proxy, oxigraph, query):
    def shuffling(request):
        text = request.form("query")
        if "maiml:position" in text and "ORDER BY" not in text and "COUNT" not in text:
            shuffled = re.sub(r"(?=LIMIT)|\Z", " ORDER BY RAND() ", text, count=1)
            fields = dict(parse_qsl(request.body.decode(), keep_blank_values=True))
            request.body = urlencode(fields | {"query": shuffled}).encode()
        return cut_at_100(proxy.forward(request))

    with Lake(oxigraph) as whole, Lake(proxy.url) as lake:
        whole.ingest(FILES)
        proxy.handle = shuffling
        assert sorted(lake.query(query)) == sorted(whole.query(query))


def test_what_virtuoso_may_get_wrong_is_warned_of(virtuoso, cli):
    def warning(query):
        return cli("query", query, "--lake", virtuoso).err

    cli("ingest", FILES, "--lake", emptied(virtuoso))
    join = "SELECT * { ?g maiml:fileName ?n { SELECT ?g { ?g a maiml:File } ORDER BY ?g %s } }"
    assert "can lose rows" in warning(join % "LIMIT 2")
    assert not warning(join % "")
    least = "SELECT (MIN(?x) AS ?least) { ?p %s ?x }"
    assert "write MIN(STR(?x))" in warning(least % "maiml:fileName")
    assert "write MIN(STR(?x))" in warning(least % "maiml:key")
    assert not warning(least % "maiml:siValue")


def test_a_query_is_checked_before_it_is_sent(proxy):
    with Lake(proxy.url) as lake:
        lake.ingest([])
        sent = []
        proxy.handle = lambda request: sent.append(request.form("query")) or proxy.forward(request)
        for query, message in (
            ("SELECT ?mine { ?mine ?p }", "line 1, column 25"),
            ("DELETE WHERE { ?mine ?p ?o }", "is an update"),
            (f"ASK {{ SERVICE <{proxy.url}> {{ ?mine ?p ?o }} }}", "--allow-service"),
        ):
            with pytest.raises(QueryError, match=message):
                lake.query(query)
    assert sent
    assert not any("?mine" in query for query in sent)


def test_a_server_laid_out_as_rdf4j_is_written_to_without_further_urls(oxigraph_proxy):
    """As GraphDB is. Here Oxigraph stands behind those paths, under no name."""
    proxy = oxigraph_proxy
    services = {"": "/query", "/statements": "/update", "/rdf-graphs/service": "/store"}

    def as_rdf4j(request):
        path, mark, parameters = request.path.removeprefix("/repositories/lab").partition("?")
        request.path = services[path] + mark + parameters
        response = proxy.forward(request)
        del response.headers["server"]
        return response

    proxy.handle = as_rdf4j
    with Lake(f"{proxy.origin}/repositories/lab") as lake:
        assert lake.ingest(FILES).added == 4
        assert len(lake.query("SELECT ?p { ?p maiml:key [ ?verb 'AccVoltage' ] }")) == 3
