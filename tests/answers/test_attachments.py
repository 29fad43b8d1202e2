import re
import zipfile

import pytest

from maiml_rdf import InputError, Lake, LakeError, MaimlWarning
from maiml_rdf.answers.attachments import Attachment as Listed
from maiml_rdf.answers.attachments import _places
from tests.documents import document
from tests.importers.test_emsa import emsa


def bundle(path, members, cited=(), number=0):
    insertions = "".join(f"<insertion><uri>{uri}</uri></insertion>" for uri in cited)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("top/a.maiml", document(insertions, number=number))
        for name, data in members.items():
            archive.writestr(f"top/{name}", data)
    return path


@pytest.fixture
def lake(tmp_path):
    with Lake(tmp_path / "lake") as lake:
        yield lake


@pytest.mark.parametrize("lean", [False, True])
def test_the_real_spectrum_is_an_array_of_its_run(real_data, lake, lean):
    file = real_data / "maiml" / "XRF.maiml.zip"
    lake.ingest(file, lean=lean)
    raw = zipfile.ZipFile(file).read("XRF.maiml/QEA metal_1_0_25_16_24_50.emsa")
    lines = raw.partition(b"#SPECTRUM")[2].splitlines()[1:]
    numbers = [
        float(n) for line in lines if line[:1] != b"#" for n in re.findall(rb"[-\d.]+", line)
    ]
    for _ in ("read", "remembered"):
        energy, counts = lake.arrays("XRayEnergy:eV", "Intensity")
        assert (energy.shape, energy.unit, lake.arrays()[0].unit) == ((4096,), "eV", "keV")
        assert counts.to_numpy().tolist() == numbers[1::2]
        assert energy.to_numpy()[counts.to_numpy().argmax()] == pytest.approx(6400, abs=10)  # Fe Kα
        assert counts.table.startswith("result_xrfAttachmentFile1/")
    assert counts.description.encode() in raw  # its cp932 was spoilt before it was published
    assert {each.runs for each in lake.attachments()} == {(lake.runs()[0].iri,)}


def test_a_damaged_spectrum_hides_no_other(lake, tmp_path):
    members = {"bad.emsa": emsa("1,2"), "good one.MSA": emsa("1,2,3,4")}
    lake.ingest(bundle(tmp_path / "a.zip", members, ["./good%20one.MSA"]))
    with pytest.warns(MaimlWarning, match="a.zip/top/bad.emsa: is left out: has 2 of 4 points"):
        table = lake.arrays(table="i/good one.MSA").to_table()
    assert table.columns == ["XRayEnergy [keV]", "Intensity [counts]"]
    assert table.rows == [(-0.1, 1), (0, 2), (0.1, 3), (0.2, 4)]


def test_the_command_lists_and_extracts(cli, tmp_path):
    one = bundle(tmp_path / "one.zip", {"a.png": b"1", "raw/b.bin": b"22"}, ["a.png"])
    two = bundle(tmp_path / "two.zip", {"a.png": b"333"}, number=1)
    lines = cli("attachments", one, "--format", "csv").out.splitlines()
    assert [line.rpartition(",")[0] for line in lines[1:]] == [
        "one.zip,top/a.png,1,i",
        "one.zip,top/raw/b.bin,2,",
    ]
    out = tmp_path / "out"
    for _ in range(2):
        assert cli("attachments", "--from", one, "--from", two, "-o", out).status == 0
    written = {p.relative_to(out).as_posix(): p.read_bytes() for p in out.rglob("*.*/**/*.*")}
    assert written == {"one.zip/a.png": b"1", "one.zip/raw/b.bin": b"22", "two.zip/a.png": b"333"}


def test_no_file_is_replaced(lake, tmp_path):
    lake.ingest(bundle(tmp_path / "a.zip", {"a.txt": b"1", "b.txt": b"2"}))
    (out := tmp_path / "out").mkdir()
    (out / "b.txt").write_bytes(b"mine")
    with pytest.raises(InputError, match=r"b.txt: is there already"):
        lake.extract_attachments(out)
    assert [(p.name, p.read_bytes()) for p in out.iterdir()] == [("b.txt", b"mine")]


def test_a_damaged_copy_is_not_handed_out(lake, tmp_path):
    lake.ingest(bundle(tmp_path / "a.zip", {"a.txt": b"1"}))
    [kept] = (tmp_path / "lake").rglob(lake.attachments()[0].sha256)
    kept.write_bytes(b"2")
    with pytest.raises(LakeError, match=r"a.txt: the lake's copy of it is damaged"):
        lake.extract_attachments(tmp_path / "out")


def test_a_file_that_came_without_what_it_cites_is_noted(lake, tmp_path):
    (tmp_path / "a.maiml").write_bytes(document("<insertion><uri>a.msa</uri></insertion>"))
    lake.ingest(tmp_path / "a.maiml")
    with pytest.warns(MaimlWarning, match="cites files that the lake does not hold"):
        assert lake.attachments("a.maiml") == []
    with pytest.warns(MaimlWarning, match="a cited EMSA/MAS spectrum is left out"):
        assert lake.arrays() == []


def test_names_are_safe_on_every_system():
    places = {
        "../../up.txt": "up.txt",
        "/etc/x": "etc/x",
        "C:\\y\\z.txt": "C_/y/z.txt",
        "NUL.txt": "_NUL.txt",
        ".profile": "_.profile",
        "a\x1b?.txt. ": "a__.txt",
        "UP.txt": "UP (2).txt",
        "etc": "etc (2)",
        "試" * 99 + ".csv": "試" * 66 + ".csv",
    }
    listed = [Listed("a.zip", name, "", "", (), (), None) for name in places]
    assert list(map(str, _places(listed))) == list(places.values())
