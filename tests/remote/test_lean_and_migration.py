"""A lean lake on a server, one loaded from shards, and one that the first release wrote."""

import gzip
import io
import json
import warnings
from collections import Counter, defaultdict
from pathlib import Path

import pytest
from pyoxigraph import RdfFormat, parse, serialize

import maiml_rdf
from maiml_rdf import Lake, LakeError, QueryError
from maiml_rdf.base.namespaces import FILE
from maiml_rdf.store.remote.dialects import Oxigraph
from maiml_rdf.store.remote.virtuoso import Virtuoso
from tests.documents import EXAMPLES, document, prop
from tests.remote.servers import direct, graph_sizes

FILES = [*sorted(EXAMPLES.glob("lake/*.maiml")), EXAMPLES / "profiles" / "faulty.maiml"]
MAPPINGS = EXAMPLES / "thesaurus" / "mappings.sssom.tsv"
FORMAT_1 = Path(__file__).with_name("data") / "format-1.nq.gz"
VOLTS = "SELECT ?v { [] maiml:concept mc:AcceleratingVoltage ; qudt:numericValue ?v }"


def load(url, nquads):
    """As a store's own loader would."""
    graphs = defaultdict(list)
    for quad in parse(nquads, RdfFormat.N_QUADS):
        graphs[quad.graph_name.value].append(quad)
    server = direct(url)
    for graph, quads in graphs.items():
        server.add(graph, serialize(quads, format=RdfFormat.N_QUADS))


def answers(lake, folder):
    lake.export(folder)
    lake.dump(view := io.BytesIO(), view="sosa")
    report = lake.validate(shapes=EXAMPLES / "profiles")
    columns = "SampleName", "AcceleratingVoltage:kV", "MassFraction:%"
    return {
        "table": list(lake.table(columns, pivot="Element")),
        "records": list(lake.table("Element", "MassFraction", by_record=True)),
        "search": list(lake.search("steel")),
        "export": {path.name: path.read_bytes() for path in folder.iterdir()},
        "validation": [(Path(f.file).name, f.rule, f.message) for f in report.findings],
        "view": view.getvalue(),
        "readings": Counter(lake.query("SELECT ?r ?p ?o { ?r a maiml:Reading ; ?p ?o }")),
    }


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    with Lake(tmp_path_factory.mktemp("full")) as lake:
        lake.ingest(FILES)
        lake.thesaurus.import_file(MAPPINGS)
        found = answers(lake, tmp_path_factory.mktemp("exported"))
    assert all(found.values())
    return found


def files_on(url):
    return [graph for graph in graph_sizes(url) if graph.startswith(FILE)]


def volts(lake):
    return sorted(float(row.v) for row in lake.query(VOLTS))


@pytest.fixture(autouse=True)
def _no_index(tmp_path, monkeypatch):
    """So that each answer comes from the server, and not from what another test left."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


def test_a_lean_server_answers_as_a_full_folder(url, expected, tmp_path, monkeypatch):
    with Lake(url) as lake:
        lake.ingest(FILES, lean=True)
        lake.thesaurus.import_file(MAPPINGS)
    assert not files_on(url)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "of another user"))
    with Lake(url) as lake:
        assert answers(lake, tmp_path / "out") == expected
        with pytest.raises(QueryError, match="lean, so maiml:key is not loaded"):
            lake.query("ASK { ?p maiml:key ?k }")


def test_a_server_goes_from_lean_to_full_and_back(url, expected, tmp_path):
    with Lake(url) as lake:
        lake.ingest(FILES, lean=True)
        lake.thesaurus.import_file(MAPPINGS)
        lean = graph_sizes(url)
        assert lake.rebuild(lean=False) == []
        assert len(files_on(url)) == len(FILES)
        assert lake.query("ASK { ?p maiml:key ?k }").askAnswer
        assert lake.rebuild(lean=True) == []
        assert graph_sizes(url) == lean
        assert answers(lake, tmp_path / "out") == expected
        lake.remove(FILES)
    assert not [graph for graph in graph_sizes(url) if "readings" in graph]


@pytest.mark.parametrize("lean", [True, False], ids=["lean", "full"])
def test_a_server_that_loads_shards_answers_as_a_full_folder(url, expected, tmp_path, lean):
    maiml_rdf.to_shards(FILES, shards := tmp_path / "shards", as_lake=True, lean=lean)
    names = json.loads((shards / "shards.json").read_text())["shards"]
    load(url, b"".join(gzip.decompress((shards / name).read_bytes()) for name in names))
    assert len(files_on(url)) == (0 if lean else len(FILES))
    with Lake(url) as lake:
        with warnings.catch_warnings(action="error"):
            assert lake.is_lean == lean
            assert len(lake.query("SELECT ?run { ?run maiml:runId [] }")) == len(FILES)
        lake.thesaurus.import_file(MAPPINGS)
        assert answers(lake, tmp_path / "out") == expected
        assert lake.ingest(FILES).unchanged == len(FILES)


@pytest.mark.parametrize("lean", [True, False], ids=["lean", "full"])
def test_readings_follow_the_thesaurus_for_every_user(url, lean):
    with Lake(url) as curator, Lake(url) as reader:
        curator.ingest(EXAMPLES / "lake", lean=lean)
        assert volts(reader) == []
        curator.thesaurus.map("AccVoltage", "AcceleratingVoltage")
        assert volts(reader) == [5000, 15000]
        curator.thesaurus.map("EHT", "AcceleratingVoltage", unit="kV")
        assert volts(reader) == [5000, 15000, 20_000_000]
        curator.thesaurus.undo()
        assert volts(reader) == [5000, 15000]


def test_a_lake_of_the_first_release_answers_and_is_migrated_by_a_writer(url, tmp_path):
    """The fixture is what release 0.1 put on a server for examples/lake and its mappings."""
    load(url, gzip.decompress(FORMAT_1.read_bytes()))
    before = graph_sizes(url)
    released = """SELECT ?v { ?t maiml:means mc:AcceleratingVoltage .
        ?p maiml:key ?t ; maiml:siValue ?v . [] maiml:effective ?p }"""
    every = [5000, 15000, 20000, 25000]

    def check(lake, folder):
        table = lake.table("AcceleratingVoltage:V")
        assert sorted(row["AcceleratingVoltage [V]"] for row in table) == every
        assert sorted(float(row.v) for row in lake.query(released)) == every
        lake.export(folder)
        return {path.name: path.read_bytes() for path in folder.iterdir()}

    with Lake(url) as lake:
        exported = check(lake, tmp_path / "before")
        with pytest.raises(QueryError, match=r"no readings yet.*`lake rebuild`"):
            volts(lake)
    assert graph_sizes(url) == before
    with Lake(url) as lake:
        with pytest.warns(match="migrated from format 1 to format 2"):
            assert lake.ingest(EXAMPLES / "new-vendor" / "dunlin-bronze.maiml").added == 1
        lake.remove("dunlin-bronze.maiml")
        with warnings.catch_warnings(action="error"):
            assert volts(lake) == every
        assert check(lake, tmp_path / "after") == exported


def test_a_reading_that_is_too_long_for_the_server_undoes_its_mapping(url, tmp_path, monkeypatch):
    for dialect in (Oxigraph, Virtuoso):
        monkeypatch.setattr(dialect, "longest_line", 50_000)
    (path := tmp_path / "a.maiml").write_bytes(document(prop("v:Note", "x" * 60_000, "string")))
    with Lake(url) as lake:
        assert lake.ingest(path, lean=True).added == 1
        with pytest.raises(LakeError, match="longer than the 50,000 bytes"):
            lake.thesaurus.map("Note", "SampleName")
        assert not lake.query(
            "ASK { <https://vendor.example/terms#Note> maiml:means [] }"
        ).askAnswer
