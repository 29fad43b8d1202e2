"""Changing a lake on a server: files, the thesaurus, and runs that are cut off."""

import gzip
import itertools
import re
import zipfile
from contextlib import closing
from urllib.request import Request, urlopen

import pytest
from pyoxigraph import Literal, NamedNode, Triple

from maiml_rdf import Lake, LakeBusyError, LakeError, MaimlWarning
from maiml_rdf.base.namespaces import FILE
from maiml_rdf.store.remote import dialects, lease
from maiml_rdf.store.remote.server_backend import RemoteBackend
from maiml_rdf.store.remote.server_format import HOUSEKEEPING, pattern, statement
from tests.documents import EXAMPLES, TERMS, canonical, column, document, prop
from tests.remote.servers import direct, emptied, graph_sizes

VOLTS = "SELECT ?v { ?p maiml:key/maiml:means mc:TubeVoltage ; maiml:siValue ?v }"


def measurement(path, value=15, units="kV", number=0):
    path.write_bytes(document(prop("v:hv", value, units=units), number=number))
    return path


def bundle(path, attachment):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("run.maiml", document(number=7))
        archive.writestr("raw.bin", attachment)
        archive.writestr("empty.txt", b"")
    return path


def values(lake, query=VOLTS):
    return sorted(row[0].toPython() for row in lake.query(query))


def documents(url):
    return {graph: size for graph, size in graph_sizes(url).items() if graph.startswith(FILE)}


def test_files_are_added_replaced_and_removed(url, tmp_path, cli):
    first = measurement(tmp_path / "a.maiml")
    bundle(tmp_path / "b.maiml.zip", bytes(range(256)) * 10_000)
    assert "there is no lake here" in cli("lake", "status", "--lake", url).err
    assert cli("ingest", tmp_path, "--lake", url).out.startswith("2 added")
    assert cli("ingest", tmp_path, "--lake", url).out.startswith("0 added, 2 unchanged")
    measurement(first, 20)
    assert "1 replaced" in cli("ingest", tmp_path, "--lake", url).out
    assert len(documents(url)) == 2
    with Lake(url) as lake:
        assert values(lake, "SELECT ?v { ?p maiml:siValue ?v }") == [20_000]
    assert cli("lake", "remove", "a.maiml", "b.maiml.zip", "--lake", url).status == 0
    assert not documents(url)
    assert graph_sizes(url)[HOUSEKEEPING] == 1  # the format version, and no attachment


def test_a_lake_of_a_later_format_is_left_alone(url, tmp_path, cli):
    direct(url).add(HOUSEKEEPING, statement(HOUSEKEEPING, "formatVersion", 3))
    for command in (["query", "ASK {}"], ["ingest", measurement(tmp_path / "a.maiml")]):
        outcome = cli(*command, "--lake", url)
        assert outcome.status == 2
        assert "format version 3" in outcome.err
    assert graph_sizes(url) == {HOUSEKEEPING: 1}


def test_the_thesaurus_is_shared_and_readers_never_write(proxy, url, tmp_path, cli, monkeypatch):
    with Lake(url) as one, Lake(url) as other:
        one.ingest(measurement(tmp_path / "a.maiml", units="kilovolts!"))
        assert not other.thesaurus.unit_spellings()
        one.thesaurus.add_unit("kilovolts!", "kV", author="Aiko")
        other.thesaurus.map(f"{TERMS}hv", "TubeVoltage", author="Ben")
        assert one.thesaurus.unit_spellings() == {"kilovolts!": "kV"}
        assert values(one) == [15_000]
    with Lake(url) as newcomer:
        newcomer.ingest(measurement(tmp_path / "b.maiml", 30, "kilovolts!", number=1))

    monkeypatch.delenv("MAIML_RDF_USER")
    proxy.handle = lambda request: None if request.writes else proxy.forward(request)
    with Lake(proxy.url) as reader:
        assert values(reader) == [15_000, 30_000]
        assert "Ben" in reader.thesaurus.export(own=True)
    outcome = cli("query", VOLTS, "--lake", url, "--thesaurus", tmp_path)
    assert outcome.status == 2
    assert "terms import" in outcome.err


def test_a_dump_moves_a_lake_to_a_server_and_back(url, tmp_path, cli):
    with Lake(tmp_path / "here") as lake:
        lake.ingest(measurement(tmp_path / "a.maiml"), bundle(tmp_path / "b.zip", b"raw"))
        lake.thesaurus.map(f"{TERMS}hv", "TubeVoltage")
    for source, target, dump in ((tmp_path / "here", url, "1.nq"), (url, tmp_path / "b", "2.nq")):
        assert cli("lake", "dump", "--lake", source, "-o", tmp_path / dump).status == 0
        assert cli("ingest", tmp_path / dump, "--lake", target).out.startswith("2 added")
        with Lake(target) as lake:
            assert values(lake) == [15_000]


def two_quads(graph, text):
    return "".join(f'<{graph}> <urn:{p}> "{text}" <{graph}> .\n' for p in "ab").encode()


class Cut:
    """Lets so many changes through, and then nothing at all."""

    def __init__(self, proxy, changes):
        self._forward, self._left = proxy.forward, changes

    def __call__(self, request):
        if self._left == 0:
            return None
        response = self._forward(request)
        self._left -= request.writes and response.status < 300
        return response


def test_a_change_that_is_cut_at_any_request_is_all_or_nothing(proxy, url, monkeypatch):
    monkeypatch.setattr(dialects, "_UPLOAD_BYTES", 1)  # each quad has a request of its own
    monkeypatch.setattr(lease, "BEAT_SECONDS", 60)
    server = direct(url)

    def change(backend, version, replaced, added, dropped):
        with backend.writing() as draft:
            graphs = [FILE + name for name in (replaced, added)]
            draft.put({g: two_quads(g, version) for g in graphs})
            draft.drop(FILE + dropped)
            facts = {
                g: [Triple(NamedNode(g), NamedNode("urn:c"), Literal(version))] for g in graphs
            }
            draft.describe(facts | {FILE + dropped: []})
            draft.publish()

    def state():
        where = "GRAPH ?g { ?s ?p ?o } VALUES ?p { <urn:a> <urn:b> <urn:c> }"
        return sorted(server.texts(f"SELECT ?g ?s ?p ?o {{ {where} }}"))

    with closing(RemoteBackend(url)) as sound, closing(RemoteBackend(proxy.url)) as failing:
        change(sound, "new", "x", "z", "y")
        after = state()
        outcomes = ""
        for changes in itertools.count(1):
            if outcomes[-1:] != "-":
                change(sound, "old", "x", "y", "z")
            before = state()
            proxy.handle = Cut(proxy, changes)
            try:
                change(failing, "new", "x", "z", "y")
                break
            except LakeError:
                server.update(f"DELETE WHERE {pattern('?claim', 'beat')}")  # as time would
            with sound.writing():
                assert state() in (before, after)
            outcomes += "-" if state() == before else "+"
    assert re.fullmatch(r"-{8,}\+{5,}", outcomes)
    assert state() == after


def test_a_half_document_is_warned_of_and_not_taken_for_whole(proxy, url, tmp_path, monkeypatch):
    file = measurement(tmp_path / "a.maiml")
    monkeypatch.setattr(lease, "BEAT_SECONDS", 0.1)
    with Lake(url) as lake, Lake(proxy.url) as failing:
        lake.ingest([])
        monkeypatch.setattr(dialects, "_UPLOAD_BYTES", 2000)

        def cut_within_the_document(request):
            response = proxy.forward(request)
            if "graph=urn" in request.path and response.status < 300:
                proxy.handle = lambda request: None
            return response

        proxy.handle = cut_within_the_document
        with pytest.raises(LakeError, match="cannot be reached"):
            failing.ingest(file)
        (half,) = documents(url).values()
        with pytest.warns(MaimlWarning, match="was cut off"):
            assert not lake.files()
        assert lake.ingest(file).added == 1  # once the dead writer's claim has stood still
        (whole,) = documents(url).values()
        assert 0 < half < whole
        lake.export(tmp_path / "back.maiml")
    assert canonical((tmp_path / "back.maiml").read_bytes()) == canonical(file.read_bytes())


def test_there_is_one_writer_at_a_time(url):
    with closing(RemoteBackend(url)) as first, closing(RemoteBackend(url)) as second:
        with first.writing(), pytest.raises(LakeBusyError, match="another process is writing"):
            second.writing().__enter__()
        with second.writing() as draft:
            direct(url).update(f"DELETE WHERE {pattern('?claim', 'beat')}")
            with pytest.raises(LakeBusyError, match="took the lake over"):
                draft.put({f"{FILE}x": b""})


def test_a_list_that_the_server_cannot_hold_is_refused(url, tmp_path):
    (tmp_path / "vast.maiml").write_bytes(document(column("v:y", "1234567.1234567 " * 1_100_000)))
    with Lake(url) as lake:
        report = lake.ingest(tmp_path, measurement(tmp_path / "small.maiml", number=1))
    assert report.added == 1
    assert "bytes that this server takes" in report.refused[0].cause


def test_bulk_loaded_shards_are_a_lake(oxigraph, tmp_path, cli):
    files = [EXAMPLES / "lake", bundle(tmp_path / "b.maiml.zip", b"raw" * 20_000)]
    assert cli("to-rdf", *files, "--shards", tmp_path / "shards", "--as-lake").status == 0
    store = emptied(oxigraph).replace("/query", "/store")
    for shard in (tmp_path / "shards").glob("*.nq.gz"):
        nquads = gzip.decompress(shard.read_bytes())
        urlopen(Request(store, nquads, {"Content-Type": "application/n-quads"})).close()
    outcome = cli("query", "ASK { mc:FlowRate maiml:means ?c }", "--lake", oxigraph)
    assert (outcome.out, outcome.err) == ("true\n", "")
    assert cli("ingest", *files, "--lake", oxigraph).out.startswith("0 added, 5 unchanged")
    assert cli("export", "--lake", oxigraph, "-o", tmp_path / "back").status == 0
    assert zipfile.ZipFile(tmp_path / "back" / "b.maiml.zip").read("raw.bin") == b"raw" * 20_000


def test_a_labs_own_triples_are_kept_replaced_dumped_and_removed(url, tmp_path):
    lots, own = "SELECT ?lot { [] <urn:lims:lot>/<urn:lims:name> ?lot }", tmp_path / "lots.ttl"
    with Lake(url) as lake:
        lake.ingest(measurement(tmp_path / "a.maiml"))
        for lot in ("L-1", "L-2"):
            own.write_text(f'<urn:lims:a> <urn:lims:lot> [ <urn:lims:name> "{lot}" ] .')
            lake.add(own)
    with Lake(url) as lake, Lake() as copy:
        lake.dump(tmp_path / "dump.nq")
        copy.ingest(tmp_path / "dump.nq")
        assert values(lake, lots) == values(copy, lots) == ["L-2"]
        lake.remove("lots")
        assert (values(lake, lots), lake.added_graphs(), len(lake.files())) == ([], [], 1)
