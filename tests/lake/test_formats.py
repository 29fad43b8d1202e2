"""What a release wrote, every later one must read. Never write the files in ``data`` anew."""

import json
import os
import zipfile
from pathlib import Path

import pytest

from maiml_rdf import Lake, MaimlWarning, to_maiml
from tests.documents import canonical

DATA = Path(__file__).parent / "data"
VOLTS = """SELECT ?file ?volts {
  GRAPH ?g { ?i maiml:effective ?p . ?p maiml:key ?term ; maiml:siValue ?volts }
  ?term maiml:means mc:AcceleratingVoltage . ?g maiml:fileName ?file }"""
READINGS = """SELECT ?file ?volts { ?r maiml:concept mc:AcceleratingVoltage ;
  qudt:numericValue ?volts ; maiml:run/maiml:runFile/maiml:fileName ?file }"""


def unpacked(version, folder):
    with zipfile.ZipFile(DATA / f"format-{version}.zip") as archive:
        archive.extractall(folder)
    return folder


def answers(lake):
    of_graphs, of_readings = (
        {(str(file), volts.value) for file, volts in lake.query(query)}
        for query in (VOLTS, READINGS)
    )
    assert of_graphs == of_readings == set(lake.table("file", "AcceleratingVoltage:V").rows)
    return of_graphs


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(params=[1, 2])
def kept(request, tmp_path):
    return unpacked(request.param, tmp_path)


def test_its_graph_gives_back_the_file(kept):
    assert canonical(to_maiml(kept / "steel.nq")) == canonical((kept / "steel.maiml").read_bytes())


def test_its_lake_answers_and_takes_more_files(kept):
    with Lake(kept / "lake") as lake:
        assert answers(lake) == {("steel.maiml.zip", 20000)}
        (kept / "other.maiml").write_bytes((kept / "steel.maiml").read_bytes() + b"<!-- 2 -->")
        assert lake.ingest(kept / "other.maiml").added == 1
        assert answers(lake) == {("steel.maiml.zip", 20000), ("other.maiml", 20000)}


def test_its_lake_gives_back_the_bundle(cli, kept):
    assert cli("export", "--lake", kept / "lake", "-o", kept / "out.maiml.zip").status == 0
    with zipfile.ZipFile(kept / "out.maiml.zip") as bundle:
        assert bundle.read("notes.txt") == b"Made up.\n"
        rebuilt = bundle.read("steel.maiml")
    assert canonical(rebuilt) == canonical((kept / "steel.maiml").read_bytes())


def test_its_lake_answers_where_it_cannot_be_written(kept, monkeypatch):
    """Permissions mean nothing to root, so each way of writing there is made to fail."""
    folder, before = kept / "lake", contents(kept / "lake")

    def refusing(call, writes):
        def guarded(path, *arguments, **options):
            if str(path).startswith(str(folder)) and writes(*arguments):
                raise PermissionError(13, "Permission denied", str(path))
            return call(path, *arguments, **options)

        return guarded

    monkeypatch.setattr(os, "open", refusing(os.open, lambda flags, *_: flags & os.O_ACCMODE))
    monkeypatch.setattr(os, "mkdir", refusing(os.mkdir, lambda *_: True))
    monkeypatch.setattr(os, "access", lambda path, mode: not str(path).startswith(str(folder)))
    with Lake(folder) as lake:
        assert answers(lake) == {("steel.maiml.zip", 20000)}
    assert contents(folder) == before


def test_a_reader_leaves_format_1_and_a_writer_migrates_it(tmp_path):
    folder = unpacked(1, tmp_path) / "lake"
    with Lake(folder) as lake:
        before = answers(lake)
        assert json.loads((folder / "lake.json").read_text()) == {"format_version": 1}
        with pytest.warns(MaimlWarning, match="migrated from format 1 to format 2"):
            lake.rebuild(lean=True)
        assert set(lake.table("file", "AcceleratingVoltage:V").rows) == before
        lake.rebuild(lean=False)
        assert answers(lake) == before
        assert {check.status for check in lake.verify() if check.kind == "graph"} == {"intact"}


@pytest.mark.parametrize("version", [1, 2])
def test_its_dump_is_restored(tmp_path, version):
    dump = DATA / "dump-1.nq.gz" if version == 1 else unpacked(version, tmp_path) / "dump.nq.gz"
    with Lake() as lake:
        assert lake.ingest(dump).added == 1
        assert answers(lake) == {("steel.maiml.zip", 20000)}
        assert len(lake.added_graphs()) == version - 1
