"""Whatever stops an ingest, the lake opens, holds whole documents, and a repeat completes it."""

import multiprocessing
import os
import random
import resource
import signal
import subprocess
import sys
import time
from contextlib import closing
from unittest.mock import Mock

import pytest

from maiml_rdf import Lake, LakeBusyError, LakeError
from maiml_rdf.base.options import Options
from maiml_rdf.lake.repository import Repository
from maiml_rdf.store.catalogue import read_receipts
from maiml_rdf.store.generations import Generations
from tests.documents import EXAMPLES, document, prop

COMMAND = [sys.executable, "-m", "maiml_rdf"]
FILES = 6
COUNT = "SELECT (COUNT(*) AS ?n) { GRAPH ?g { ?g a maiml:File } }"


def write_files(folder, version, properties=20):
    folder.mkdir(exist_ok=True)
    for number in range(FILES):
        body = "".join(prop(f"v:k{i}", f"{version}.{number}") for i in range(properties))
        (folder / f"{number}.maiml").write_bytes(document(body, number=number))
    return folder


def whole_documents(lake):
    """How many there are, having checked that graphs and catalogue agree."""
    with closing(Repository(lake)) as repository:
        snapshot = repository.snapshot()
        listed = {receipt.graph for receipt in read_receipts(snapshot)}
        stored = {row["g"].value for row in snapshot.select("SELECT ?g { GRAPH ?g {} }")}
        assert {graph for graph in stored if graph.startswith("urn:")} == listed
        holdings = repository.holdings()
        assert holdings.manifest.graphs.keys() == listed
        assert all(holdings.restored(graph).xml.is_unchanged for graph in listed)
        return len(listed)


def ingest_file_by_file(lake, files, started):
    import maiml_rdf.store.disk

    maiml_rdf.store.disk.make_room_for_loads = lambda: 1
    started.send(None)
    Lake(lake).ingest(files)


def test_kill_at_fifty_random_moments(tmp_path):
    lake, files = tmp_path / "lake", write_files(tmp_path / "files", 0)
    Lake(lake).ingest(files)
    # Forked from a server that has imported the package but never opened a store.
    processes = multiprocessing.get_context("forkserver")
    processes.set_forkserver_preload(["maiml_rdf.lake.lake", __name__])
    moments, kills, version, span = random.Random(0), 0, 0, 1.0
    while kills < 50:
        version += 1
        write_files(files, version)
        listening, started = processes.Pipe(duplex=False)
        child = processes.Process(target=ingest_file_by_file, args=(lake, files, started))
        child.start()
        listening.recv()
        began = time.monotonic()
        child.join(moments.uniform(0, span) if version > 1 else None)
        child.kill()
        child.join()
        if child.exitcode == 0:
            span = time.monotonic() - began
        else:
            assert child.exitcode == -signal.SIGKILL
            kills += 1
        assert whole_documents(lake) == FILES
    with Lake(lake) as finished:
        finished.ingest(files)
        values = finished.query("SELECT DISTINCT ?t { ?p a maiml:Property ; maiml:text ?t }")
    assert {str(row.t) for row in values} == {f"{version}.{number}" for number in range(FILES)}
    assert len([entry for entry in (lake / "store").iterdir() if entry.is_dir()]) <= 3


@pytest.mark.parametrize("room", [10, 20_000, 150_000])
def test_a_full_disk_is_a_clear_error(tmp_path, room):
    lake, files = tmp_path / "lake", write_files(tmp_path / "files", 1, properties=800)
    Lake(lake).ingest(EXAMPLES / "lake")
    stopped = subprocess.run(
        [*COMMAND, "ingest", files, "--lake", lake],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
    )
    assert stopped.returncode == 2
    assert stopped.stderr.startswith(f"error: {lake}: the lake cannot be written")
    assert whole_documents(lake) == 4
    assert Lake(lake).ingest(files).added == FILES


def test_an_interrupted_ingest_leaves_a_lake_in_memory_as_it_was(tmp_path):
    def interrupt(done, total):
        raise KeyboardInterrupt

    files = write_files(tmp_path / "files", 1)
    with closing(Repository(None)) as repository:
        repository.ingest([files], Options())
        with pytest.raises(KeyboardInterrupt):
            repository.ingest([files], Options(max_cells=1), progress=interrupt)
        assert [row["n"].value for row in repository.snapshot().select(COUNT)] == [str(FILES)]


def test_ctrl_c_stops_the_command_and_its_workers_quietly(tmp_path):
    lake, files = tmp_path / "lake", write_files(tmp_path / "files", 1, properties=12_000)
    Lake(lake).ingest(EXAMPLES / "lake")
    with subprocess.Popen(
        [*COMMAND, "ingest", files, "--lake", lake], stderr=subprocess.PIPE, start_new_session=True
    ) as running:
        while not any((lake / "store").glob("draft-*")):
            time.sleep(0.01)
        time.sleep(0.3)
        os.killpg(running.pid, signal.SIGINT)
        assert b"Traceback" not in running.stderr.read()
    assert running.returncode == 130
    assert whole_documents(lake) == 4


@pytest.mark.parametrize("syntax", ["nq", "ttl"])
def test_a_closed_pipe_is_no_error_message(tmp_path, syntax):
    files = write_files(tmp_path / "files", 1, properties=500)
    with subprocess.Popen(
        [*COMMAND, "to-rdf", files, "--format", syntax],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    ) as running:
        running.stdout.readline()
        running.stdout.close()
        assert running.stderr.read() == b""


def test_readers_go_on_beside_a_writer_and_a_second_writer_is_told(tmp_path):
    lake, files = tmp_path / "lake", write_files(tmp_path / "files", 1)
    Lake(lake).ingest(files)
    reader = Lake(lake)
    with closing(Repository(lake)) as writer, writer.home.writing():
        with pytest.raises(LakeBusyError, match="another process is writing"):
            reader.ingest(EXAMPLES / "lake")
        assert [row.n.value for row in reader.query(COUNT)] == [FILES]
        reader.thesaurus.map("k1", "Magnification")
        assert len(reader.query("SELECT * { ?p maiml:key/maiml:means mc:Magnification }")) == FILES
    Lake(lake).ingest(EXAMPLES / "lake")
    assert [row.n.value for row in reader.query(COUNT)] == [FILES + 4]


def test_a_lake_whose_files_cannot_be_linked_is_copied(tmp_path, monkeypatch):
    lake, files = tmp_path / "lake", write_files(tmp_path / "files", 1)
    Lake(lake).ingest(files)
    opened = Generations.open_current

    def unlinkable(self):
        name, _, release = opened(self)
        return name, Mock(**{"backup.side_effect": PermissionError}), release

    with monkeypatch.context() as patched:
        patched.setattr(Generations, "open_current", unlinkable)
        assert Lake(lake).ingest(EXAMPLES / "lake").added == 4
    assert whole_documents(lake) == FILES + 4


def test_an_answer_being_read_outlives_later_changes(tmp_path):
    lake, files = tmp_path / "lake", write_files(tmp_path / "files", 1)
    with closing(Repository(lake)) as repository:
        repository.ingest([files], Options())
        rows = repository.snapshot().select("SELECT ?v { ?p maiml:value ?v }")
        next(rows)
        repository.remove([files])
        assert whole_documents(lake) == 0
        assert len(list(rows)) == FILES * 20 - 1


@pytest.mark.parametrize("content", [None, b"", bytes(17), b"0123456789abcdef\n"])
def test_a_lake_that_lost_the_name_of_its_store_is_refused_and_left_alone(cli, tmp_path, content):
    lake, files = tmp_path / "lake", write_files(tmp_path / "files", 1)
    Lake(lake).ingest(files)
    current = lake / "store" / "CURRENT"
    name = current.read_text().strip()
    current.unlink()
    if content is not None:
        current.write_bytes(content)
    for command in ("query", COUNT), ("ingest", files):
        outcome = cli(*command, "--lake", lake)
        assert outcome.status == 2
        assert f"write {name} in it" in outcome.err
    current.write_text(name)
    assert whole_documents(lake) == FILES


def test_a_writer_killed_before_it_first_named_a_store_leaves_an_empty_lake(tmp_path):
    lake, files = tmp_path / "lake", write_files(tmp_path / "files", 1)
    Lake(lake).ingest([])
    (lake / "store" / "CURRENT").unlink()
    assert Lake(lake).ingest(files).added == FILES


def test_a_store_with_spoilt_bytes_gives_a_lake_error(tmp_path):
    lake = tmp_path / "lake"
    Lake(lake).ingest(write_files(tmp_path / "files", 1, properties=800))
    with closing(Repository(lake)) as repository:
        snapshot = repository.snapshot()
        graphs = [receipt.graph for receipt in read_receipts(snapshot)]
        for table in lake.glob("store/*/*.sst"):
            with table.open("r+b") as stream:
                stream.write(bytes(table.stat().st_size // 2))
        with pytest.raises(LakeError, match="damaged; restore a backup"):
            [list(snapshot.quads(graph)) for graph in graphs]
