import os
import re
import socket
import subprocess
import sys

import pytest
from pyoxigraph import RdfFormat, parse

from maiml_rdf import Lake, MaimlWarning, QueryError
from maiml_rdf.base.namespaces import MAIML
from maiml_rdf.rdf import sparql, syntaxes
from tests.documents import EXAMPLES


@pytest.fixture(scope="module")
def lake():
    with Lake(thesaurus=EXAMPLES / "thesaurus") as lake:
        lake.ingest(EXAMPLES / "lake")
        yield lake


@pytest.fixture(scope="module")
def real_lake(real_data, tmp_path_factory):
    with Lake(tmp_path_factory.mktemp("real")) as lake:
        assert lake.ingest(real_data / "maiml").added == 7
        yield lake


def by_concept(lake, concept, predicate="siValue"):
    rows = lake.query(
        f"""SELECT ?file ?v {{
          GRAPH ?g {{ ?instance maiml:effective ?p . ?p maiml:key ?term ; maiml:{predicate} ?v }}
          ?term maiml:means mc:{concept} . ?g maiml:fileName ?file
        }} ORDER BY ?v"""
    )
    return [(str(file), value.value) for file, value in rows]


def test_real_files_answer_by_concept(real_lake):
    assert set(by_concept(real_lake, "TubeVoltage")) == {("XRF.maiml.zip", 50000)}
    assert by_concept(real_lake, "InjectionVolume") == [("GC-MS.maiml.zip", 1e-9)]
    peaks = by_concept(real_lake, "PeakRetentionTime")
    assert (len(peaks), peaks[0]) == (11, ("GC-MS.maiml.zip", 358.73))
    assert ("sem_no_namespace.maiml", 5000) in by_concept(real_lake, "AcceleratingVoltage")
    names = set(by_concept(real_lake, "SampleName", "value"))
    assert {("GC-MS.maiml.zip", "Pesticides 13"), ("XRF.maiml.zip", "サンプル")} <= names


def test_every_form_of_query_runs(lake):
    graph = lake.files()[0].graph
    assert lake.query("ASK { ?f a maiml:File }").askAnswer is True
    assert len(lake.query("CONSTRUCT { ?f a prov:Entity } { ?f a maiml:File }").graph) == 4
    assert len(lake.query(f"DESCRIBE <{graph}>").graph) > 5
    assert len(lake.query(f"SELECT * FROM <{graph}> {{ ?f a maiml:File }}")) == 1


def test_a_name_that_several_files_state_is_found_once(lake):
    rows = lake.query(
        """SELECT ?p ("maiml:localName" AS ?text) {
          ?p maiml:key ?term . ?term maiml:localName "Mag" FILTER (?term != maiml:localName) }"""
    )
    assert [str(row.text) for row in rows] == ["maiml:localName"] * 2


@pytest.mark.parametrize(
    ("pattern", "count"),
    [
        ('?s maiml:id "sample"; !maiml:localName ?o', 32),
        ('?p maiml:key/maiml:localName "AccVoltage"', 3),
        ('?p m:key/m:localName "AccVoltage"', 3),
        ('?p m:key _:t . _:t ?q "AccVoltage"', 3),
        ('GRAPH ?g { ?t m:localName "AccVoltage" }', 2),
    ],
)
def test_a_count_is_that_of_the_files(lake, pattern, count):
    ((found,),) = lake.query(f"PREFIX m: <{MAIML}> SELECT (COUNT(*) AS ?n) {{ {pattern} }}")
    assert int(found) == count


REPEATED = "SELECT DISTINCT ?p { GRAPH ?g { ?s ?p ?o } } GROUP BY ?s ?p ?o HAVING (COUNT(*) > 1)"


def test_our_graphs_repeat_nothing_but_names():
    """The rewriting of queries relies on it."""
    with Lake(thesaurus=EXAMPLES / "thesaurus") as lake:
        lake.ingest(EXAMPLES / "lake", EXAMPLES / "provenance", EXAMPLES / "formats")
        assert [str(row.p) for row in lake.query(REPEATED)] == [f"{MAIML}localName"]


def test_real_files_repeat_nothing_but_names(real_lake):
    assert [str(row.p) for row in real_lake.query(REPEATED)] == [f"{MAIML}localName"]


def test_a_query_beyond_sparql_1_1_is_answered_with_a_warning(lake):
    with pytest.warns(MaimlWarning, match="SELECT DISTINCT"):
        assert not lake.query("ASK { ?t maiml:localName ?n {| ?p ?o |} }").askAnswer


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("SELEKT * { ?s ?p ?o }", "line 1, column 1: `SELEKT`"),
        ("SELECT *\nWHERE { ?s ?p ?o\n  ?a ?b ?c }", "line 3, column 3: `?a`"),
        ("SELECT * { ?s ?p ?o } ORDER ?s LIMIT 10", "column 29: `?s`"),
        ("SELECT * { ?s ?p ?o ", "ends too early"),
        ("SELECT * { ?s foaf:name ?o }", "column 15: `foaf:` is not declared"),
        ("SELECT * { ?s\u3000maiml:key ?o }", "column 12: `?s` is not expected"),
        ("SELECT ?o { ?s ?p ?o } GROUP BY ?s", "variable"),
        ("SELECT * { { _:t maiml:localName ?n } _:t ?p ?o }", "syntax error"),
        ("SELECT * { ?service ?p ?o ?x }", "column 27"),
        ("PREFIX a: <urn:a> DROP ALL", "DROP is an update"),
        (" # nothing", "the query is empty"),
        ("SELECT (<urn:f>(1) AS ?x) {}", "cannot be run"),
    ],
)
def test_a_bad_query_is_explained(lake, query, message):
    with pytest.raises(QueryError) as caught:
        lake.query(query)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    "keyword", ["SERVICE ", "service silent ", "?a ?b ?c .SERVICE", r"\u0053ERVICE "]
)
def test_service_needs_the_flag(lake, keyword):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        url = f"http://127.0.0.1:{server.getsockname()[1]}/"
        with pytest.raises(QueryError, match="--allow-service"):
            lake.query(f"ASK {{ {keyword}<{url}> {{ ?s ?p ?o }} }}")
        with pytest.raises(BlockingIOError):
            server.accept()


def test_the_word_service_is_otherwise_free(lake):
    assert lake.query('ASK { BIND ("SERVICE <urn:x> {}" AS ?service) } # SERVICE').askAnswer


@pytest.mark.parametrize("text", ['"} DROP ALL #', "back\\slash \\u0022", "line\nbreak\r", "'''"])
def test_quoted_text_cannot_alter_a_query(lake, text):
    (row,) = lake.query(f"SELECT ({sparql.literal(text)} AS ?text) {{}}")
    assert str(row.text) == text


def test_the_iris_of_a_query_are_given_in_full():
    query = r"""BASE <https://lab.example/a/> PREFIX mc: <b#> PREFIX unused: <urn:unused>
        SELECT * FROM <../g> { _:x a mc:C\.1 ; maiml:key mv:Fe, "sosa:no"^^xsd:token } # rdf:no"""
    assert list(sparql.iris(query)) == [
        "https://lab.example/g",
        "http://www.w3.org/1999/02/22-rdf-syntax-ns#type",
        "https://lab.example/a/b#C.1",
        f"{MAIML}key",
        "https://w3id.org/maiml-rdf/value#Fe",
        "http://www.w3.org/2001/XMLSchema#token",
    ]


def test_an_answer_becomes_a_data_frame(lake):
    frame = lake.query(
        """SELECT ?text ?count ?share ?time ?node ?flag {
          VALUES (?text ?count ?share ?time ?node ?flag) {
          ("鉄"@ja 9007199254740993 0.5 "2025-01-01T09:00:00+09:00"^^xsd:dateTime mv:Fe true)
          ("=x" UNDEF 1e3 "2025-01-01T01:00:00Z"^^xsd:dateTime UNDEF false) } }"""
    ).to_pandas()
    assert list(frame) == ["text", "count", "share", "time", "node", "flag"]
    assert frame["text"].tolist() == ["鉄", "=x"]
    assert (frame["count"][0], frame["count"].isna()[1]) == (9007199254740993, True)
    assert frame["share"].tolist() == [0.5, 1000]
    assert frame["time"].dt.hour.tolist() == [0, 1]
    assert frame["node"][0] == "https://w3id.org/maiml-rdf/value#Fe"
    assert frame["flag"].dtype == bool
    assert list(lake.query("SELECT ?none { ?none a maiml:None }").to_pandas()) == ["none"]
    assert lake.query("CONSTRUCT WHERE { ?f a maiml:File }").to_pandas().shape == (4, 3)
    assert lake.query("ASK {}").to_pandas()["answer"].tolist() == [True]


def test_a_query_that_outlasts_its_timeout_is_stopped_and_leaves_nothing(tmp_path):
    endless = "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }"
    command = [sys.executable, "-m", "maiml_rdf", "query", endless, "--from", EXAMPLES / "lake"]
    done = subprocess.run(
        [*command, "--timeout", "0.2", "-o", tmp_path / "answer.csv"],
        env=os.environ | {"TMPDIR": str(tmp_path)},
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert (done.returncode, done.stdout) == (2, "")
    assert "stopped after 0.2 s" in done.stderr
    assert list(tmp_path.iterdir()) == []


def test_a_query_within_its_timeout_is_answered(cli):
    done = cli("query", "ASK {}", "--from", EXAMPLES / "lake", "--timeout", "60")
    assert (done.status, done.out) == (0, "true\n")


@pytest.mark.parametrize("syntax", ["ttl", "trig"])
def test_turtle_gives_each_documents_nodes_a_prefix(cli, monkeypatch, syntax):
    monkeypatch.setattr(syntaxes, "_STATEMENTS_AT_ONCE", 700)
    short, long = (cli("to-rdf", EXAMPLES / "lake", "--format", f).out for f in (syntax, "nt"))
    assert not re.search(r"urn:maiml-rdf:\w+#\w", short)
    assert "doc4:1 " in short
    read = ({q.triple for q in parse(text, RdfFormat.TRIG)} for text in (short, long))
    assert next(read) == next(read)
