"""What the first release wrote, every later one must read. Never write the archive anew."""

import zipfile
from pathlib import Path

import pytest

from maiml_rdf import Lake, to_maiml
from tests.documents import canonical

VOLTS = """SELECT ?file ?volts {
  GRAPH ?g { ?i maiml:effective ?p . ?p maiml:key ?term ; maiml:siValue ?volts }
  ?term maiml:means mc:AcceleratingVoltage . ?g maiml:fileName ?file }"""


@pytest.fixture
def kept(tmp_path):
    with zipfile.ZipFile(Path(__file__).parent / "data" / "format-1.zip") as archive:
        archive.extractall(tmp_path)
    return tmp_path


def test_its_graph_gives_back_the_file(kept):
    assert canonical(to_maiml(kept / "steel.nq")) == canonical((kept / "steel.maiml").read_bytes())


def test_its_lake_answers_and_takes_more_files(kept):
    with Lake(kept / "lake") as lake:
        assert lake.ingest(kept / "steel.maiml").added == 1
        found = {(str(file), volts.value) for file, volts in lake.query(VOLTS)}
    assert found == {("steel.maiml.zip", 20000), ("steel.maiml", 20000)}


def test_its_lake_gives_back_the_bundle(cli, kept):
    assert cli("export", "--lake", kept / "lake", "-o", kept / "out.maiml.zip").status == 0
    with zipfile.ZipFile(kept / "out.maiml.zip") as bundle:
        assert bundle.read("notes.txt") == b"Made up.\n"
        rebuilt = bundle.read("steel.maiml")
    assert canonical(rebuilt) == canonical((kept / "steel.maiml").read_bytes())
