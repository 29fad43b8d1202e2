import os
import shutil
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from maiml_rdf import Lake, to_shards
from tests.cluster.shards import quads_in, quads_of
from tests.documents import EXAMPLES, document, prop
from tests.remote import servers


@pytest.fixture
def mixed(tmp_path, monkeypatch):
    """Sound, faulty and unreadable files, under a relative path that means nothing to workers."""
    monkeypatch.chdir(tmp_path)
    folder = shutil.copytree(EXAMPLES / "formats", tmp_path / "mixed")
    (folder / "faulty.maiml").write_bytes(document(prop("v:n", "many", "int")))
    (folder / "broken.maiml").write_text("<maiml>")
    with zipfile.ZipFile(folder / "run.maiml.zip", "w") as bundle:
        bundle.write(EXAMPLES / "lake" / "aoba-steel.maiml", "run.maiml")
        bundle.writestr("raw.bin", b"\0\1\2")
    return "mixed"


def tasks_done(cluster):
    return sum(cluster.client.run(lambda dask_worker: dask_worker.state.executed_count).values())


@pytest.mark.parametrize("command", ["to-rdf", "validate", "validate --format turtle"])
def test_a_cluster_says_what_one_machine_says(cluster, mixed, cli, command):
    local = cli(*command.split(), mixed)
    before = tasks_done(cluster)
    remote = cli(*command.split(), mixed, "--scheduler", cluster.address)
    assert tasks_done(cluster) > before
    assert local.status == remote.status == 1
    assert "broken.maiml" in local.out + local.err
    assert (remote.out, remote.err) == (local.out, local.err)


def test_workers_validate_by_the_users_own_shapes(cluster, mixed, cli, tmp_path):
    (tmp_path / "lab.ttl").write_text(
        """@prefix sh: <http://www.w3.org/ns/shacl#> .
        @prefix maiml: <https://w3id.org/maiml-rdf/core#> .
        <urn:lab:Described> a sh:NodeShape ; sh:targetClass maiml:Vendor ; sh:property
          [ sh:path maiml:description ; sh:minCount 2 ; sh:message "our own rule" ] ."""
    )
    command = ("validate", (tmp_path / mixed).as_uri(), "--shapes", "lab.ttl")
    outcome = cli(*command, "--scheduler", cluster.address)
    assert "our own rule" in outcome.out
    assert outcome == cli(*command)


def test_a_cluster_fills_a_lake_on_a_server(cluster, mixed, tmp_path):
    query = "SELECT * { GRAPH ?g { ?s ?p ?o } ?g a maiml:File }"
    with servers.oxigraph(tmp_path) as url, Lake(url) as remote, Lake() as local:
        report = remote.ingest(mixed, scheduler=cluster.address)
        assert str(report) == str(local.ingest(mixed))
        assert set(remote.query(query)) == set(local.query(query))
        remote.export(tmp_path / "back", files="run.maiml.zip")
    assert zipfile.ZipFile(tmp_path / "back" / "run.maiml.zip").read("raw.bin") == b"\0\1\2"


def test_a_missing_scheduler_is_explained(cli):
    import dask

    with dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        address = f"tcp://127.0.0.1:{servers.free_port()}"
        outcome = cli("to-rdf", EXAMPLES / "lake", "--scheduler", address)
    assert outcome.status == 2
    assert "no Dask scheduler answers there" in outcome.err


def test_the_quads_are_the_same_when_a_worker_is_killed(cluster, many, cli, tmp_path):
    def stall(dask_worker, victim):
        """Makes one worker stop in the middle of a shard, so that it dies with work undone."""
        import gzip
        import time

        def write(stream, data):
            (tmp_path / "stalled").touch()
            time.sleep(600)

        if os.getpid() == victim:
            gzip.GzipFile.write = write

    pid, victim = cluster.workers.popitem()
    cluster.client.run(stall, victim=pid)
    shards = tmp_path / "shards"
    with ThreadPoolExecutor() as background:
        run = background.submit(to_shards, many.as_uri(), shards, scheduler=cluster.address)
        try:
            servers.wait_until((tmp_path / "stalled").exists)
            assert not run.done()
            assert list(shards.glob(".*.part"))
        finally:
            victim.kill()
        report = run.result()
    assert (report.files, report.refused) == (40, ())
    assert len(report.shards) > 4
    assert quads_in(shards) == quads_of(cli("to-rdf", many))
