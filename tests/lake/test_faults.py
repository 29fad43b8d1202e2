"""Whatever stops an ingest, the lake opens, holds whole documents, and a repeat completes it."""

import multiprocessing
import os
import random
import resource
import shutil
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
from tests.lake.test_formats import unpacked

COMMAND = [sys.executable, "-m", "maiml_rdf"]
FILES = 6
COUNT = "SELECT (COUNT(*) AS ?n) { GRAPH ?g { ?g a maiml:File } }"


MAGNIFICATIONS = """SELECT ?file ?number { ?r maiml:concept mc:Magnification ;
  qudt:numericValue ?number ; maiml:run/maiml:runFile/maiml:fileName ?file }"""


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


def versions(lake):
    """That of each file, having checked that the archive, the index and the store agree."""
    assert whole_documents(lake) == FILES + 1
    with Lake(lake) as opened:
        table = dict(opened.table("file", "Magnification", empty_rows=False).rows)
        readings = {str(file): number.value for file, number in opened.query(MAGNIFICATIONS)}
        assert table.keys() >= {f"{number}.maiml" for number in range(FILES)}
        assert readings == table
        return {table[f"{number}.maiml"] for number in range(FILES)}


def ingest_file_by_file(lake, files, started):
    import maiml_rdf.store.disk

    maiml_rdf.store.disk.make_room_for_loads = lambda: 1
    started.send(None)
    Lake(lake).ingest(files)


def kill_at_random(work, *arguments):
    """Each `next` runs the work, and gives whether it was killed. The first run is left to end."""
    # Forked from a server that has imported the package but never opened a store.
    processes = multiprocessing.get_context("forkserver")
    processes.set_forkserver_preload(["maiml_rdf.lake.lake", __name__])
    moments, span = random.Random(0), None
    while True:
        listening, started = processes.Pipe(duplex=False)
        child = processes.Process(target=work, args=(*arguments, started))
        child.start()
        listening.recv()
        began = time.monotonic()
        child.join(span and moments.uniform(0, span))
        child.kill()
        child.join()
        assert child.exitcode in (0, -signal.SIGKILL)
        span = span if child.exitcode else time.monotonic() - began
        yield bool(child.exitcode)


def test_kill_at_fifty_random_moments(tmp_path):
    """A third fall on a lake of format 1, whose files are gone and which must be migrated first."""
    lake, files = tmp_path / "lake", tmp_path / "files"
    first, kills, version = unpacked(1, tmp_path / "first") / "lake", 0, 0
    migrating = kill_at_random(ingest_file_by_file, lake, write_files(files, version))
    with Lake(first) as old:
        rows = old.table("AcceleratingVoltage:kV").rows
    while kills < 17:
        shutil.rmtree(lake, ignore_errors=True)
        shutil.copytree(first, lake)
        kills += next(migrating)
        assert whole_documents(lake) >= 1
        with Lake(lake) as opened:
            assert opened.table("AcceleratingVoltage:kV", empty_rows=False).rows == rows
    with Lake(lake) as opened:
        opened.ingest(files)
        opened.thesaurus.map("k1", "Magnification")
    replacing = kill_at_random(ingest_file_by_file, lake, files)
    while kills < 50:
        version += 1
        write_files(files, version)
        kills += next(replacing)
        assert max(versions(lake)) < version + 1
    Lake(lake).ingest(files)
    assert versions(lake) == {float(f"{version}.{number}") for number in range(FILES)}
    assert len(list((lake / "archive").iterdir())) == FILES + 1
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
        with pytest.raises(LakeError, match="damaged; `lake rebuild`"):
            [list(snapshot.quads(graph)) for graph in graphs]
