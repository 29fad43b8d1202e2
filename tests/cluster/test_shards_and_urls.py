"""The same code without Dask, and paths given as fsspec URLs."""

import shutil
import subprocess
import sys
import uuid

import fsspec
import pytest

from maiml_rdf import InputError, Lake, to_shards
from tests.cluster.shards import quads_in, quads_of
from tests.documents import EXAMPLES, document


@pytest.fixture
def bucket():
    system, url = fsspec.filesystem("memory"), f"memory://{uuid.uuid4().hex}"
    system.put(str(EXAMPLES / "formats"), url, recursive=True)
    yield url
    system.rm(url, recursive=True)


def test_local_processes_write_shards_and_a_later_run_replaces_them(many, cli, tmp_path):
    outcome = cli("to-rdf", many, "--shards", tmp_path.as_uri())
    assert outcome.out == "40 files in 7 shards, 0 refused\n"
    assert quads_in(tmp_path) == quads_of(cli("to-rdf", many))
    cli("to-rdf", many / "00.maiml", "--shards", tmp_path)
    assert quads_in(tmp_path) == quads_of(cli("to-rdf", many / "00.maiml"))


def test_a_refused_file_leaves_the_others_and_other_files_alone(cli, tmp_path):
    (broken := tmp_path / "broken.maiml").write_text("<maiml>")
    outcome = cli("to-rdf", EXAMPLES / "lake", broken, "--shards", tmp_path)
    assert (outcome.status, outcome.out) == (1, "4 files in 1 shard, 1 refused\n")
    assert "broken.maiml:1" in outcome.err
    with pytest.raises(InputError, match="no document could be read"):
        to_shards(broken, tmp_path)
    assert broken.exists()


def test_a_url_gives_the_quads_of_the_folder(bucket, cli, tmp_path):
    expected = quads_of(cli("to-rdf", EXAMPLES / "formats"))
    archive = shutil.make_archive(tmp_path / "all", "tar", EXAMPLES, "formats")
    for url in (bucket, f"{bucket}/*", f"tar://formats::file://{archive}"):
        assert quads_of(cli("to-rdf", url)) == expected
    pair = quads_of(cli("to-rdf", EXAMPLES / "formats" / "steel-eds.xml"))
    assert quads_of(cli("to-rdf", f"{bucket}/steel-eds.xml")) == pair


def test_a_lake_knows_files_by_their_urls(tmp_path):
    (tmp_path / "a.maiml").write_bytes(document())
    (tmp_path / "copy.maiml").write_bytes(document())
    url = tmp_path.as_uri()
    with Lake() as lake:
        assert lake.ingest(url).added == 2
        assert [file.path for file in lake.files()] == [f"{url}/a.maiml", f"{url}/copy.maiml"]
        assert lake.ingest(url).unchanged == 2
        (tmp_path / "a.maiml").write_bytes(document(number=1))
        assert lake.ingest(url).replaced == 1
        assert lake.remove(f"{url}/a.maiml") == [f"{url}/a.maiml"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["memory://nowhere/a.maiml"], "no such file or folder"),
        (["nonsense://me:hunter2@host/runs"], "nonsense://host/runs: cannot be opened"),
        ([EXAMPLES / "lake", "-o", "memory://me:hunter2@out/a.nq"], "-o takes a path"),
        ([EXAMPLES / "lake", "--as-lake"], "need --shards FOLDER"),
    ],
)
def test_a_wrong_url_is_explained(cli, arguments, message):
    outcome = cli("to-rdf", *arguments)
    assert outcome.status == 2
    assert message in outcome.err
    assert "hunter2" not in outcome.err


def test_local_work_imports_nothing_for_servers_or_clusters():
    script = (
        f"import sys, maiml_rdf; maiml_rdf.Lake().ingest({str(EXAMPLES / 'lake')!r});"
        "print(*{'dask', 'fsspec', 'SPARQLWrapper', 'maiml_rdf.store.remote'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script]).split() == []


@pytest.mark.parametrize("name", ["試料 1", "50%25"])
def test_a_file_url_may_be_percent_encoded_or_not(name, tmp_path):
    (folder := tmp_path / name).mkdir()
    (file := folder / f"{name}.maiml").write_bytes(document())
    for url in (file.as_uri(), f"file://{file}", f"{folder.as_uri()}/*.maiml"):
        with Lake() as lake:
            assert lake.ingest(url).added == 1
