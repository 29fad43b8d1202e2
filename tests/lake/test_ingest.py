import os
import shutil
import zipfile

import pytest

from maiml_rdf import InputError, Lake, LakeError, MaimlWarning
from tests.documents import EXAMPLES, document, prop

VALUES = """SELECT ?file ?v { GRAPH ?g { ?p maiml:value ?v } ?g maiml:fileName ?file }
            ORDER BY ?file ?v"""


@pytest.fixture
def files(tmp_path):
    folder = tmp_path / "files"
    (folder / "deep").mkdir(parents=True)
    (folder / "a.maiml").write_bytes(document(prop("v:a", 1), number=1))
    (folder / "deep" / "b.MAI").write_bytes(document(prop("v:a", 2), number=2))
    return folder


@pytest.fixture
def lake(tmp_path, files):
    with Lake(tmp_path / "lake") as lake:
        assert counts(lake.ingest(files)) == (2, 0, 0, 0)
        yield lake


def counts(report):
    return report.added, report.unchanged, report.replaced, len(report.refused)


def held(lake):
    return [(str(file), value.value) for file, value in lake.query(VALUES)]


def graphs(lake):
    return len(lake.query("SELECT ?g { GRAPH ?g { ?g a maiml:File } }"))


def test_unchanged_files_are_passed_over_even_when_touched(lake, files):
    os.utime(files / "a.maiml", (0, 0))
    assert counts(lake.ingest(files)) == (0, 2, 0, 0)
    assert held(lake) == [("a.maiml", 1), ("b.MAI", 2)]


def test_a_changed_file_replaces_its_graph_even_with_its_old_size_and_time(lake, files):
    before = (files / "a.maiml").stat()
    (files / "a.maiml").write_bytes(document(prop("v:a", 3), number=1))
    os.utime(files / "a.maiml", ns=(before.st_atime_ns, before.st_mtime_ns))
    assert counts(lake.ingest(files)) == (0, 1, 1, 0)
    assert (held(lake), graphs(lake)) == ([("a.maiml", 3), ("b.MAI", 2)], 2)


def test_two_files_that_swap_contents_both_stay(lake, files):
    first, second = files / "a.maiml", files / "deep" / "b.MAI"
    contents = first.read_bytes(), second.read_bytes()
    first.write_bytes(contents[1])
    second.write_bytes(contents[0])
    assert counts(lake.ingest(files)) == (0, 0, 2, 0)
    assert held(lake) == [("a.maiml", 2), ("b.MAI", 1)]


def test_two_different_files_with_one_uuid_are_both_kept(lake, files):
    (files / "c.maiml").write_bytes(document(prop("v:a", 3), number=1))
    with pytest.warns(MaimlWarning, match=r"c\.maiml.*UUID of .*a\.maiml"):
        lake.ingest(files)
    assert graphs(lake) == 3


def test_a_copy_shares_its_graph_until_the_last_is_removed(lake, files):
    shutil.copy(files / "a.maiml", files / "copy.maiml")
    lake.ingest(files)
    assert (graphs(lake), len(lake.files())) == (2, 3)
    lake.remove("a.maiml")
    assert held(lake) == [("b.MAI", 2), ("copy.maiml", 1)]
    lake.remove(files / "copy.maiml")
    assert graphs(lake) == 1


def test_a_moved_file_is_not_counted_twice(lake, files):
    (files / "a.maiml").rename(files / "moved.maiml")
    lake.ingest(files)
    assert held(lake) == [("b.MAI", 2), ("moved.maiml", 1)]


def test_a_broken_file_is_refused_and_nothing_stored_is_lost(lake, files):
    (files / "a.maiml").write_bytes(b"<maiml>\n<document>")
    (files / "c.maiml").write_bytes(document(prop("v:a", 3), number=3))
    (files / "settings.xml").write_bytes(b"<settings/>")
    report = lake.ingest(files)
    assert (counts(report), report.skipped) == ((1, 1, 0, 1), 1)
    assert "a.maiml:2: not well-formed" in str(report.refused[0])
    assert held(lake) == [("a.maiml", 1), ("b.MAI", 2), ("c.maiml", 3)]


def test_other_options_convert_a_file_again_and_then_stick(lake, files):
    (files / "a.maiml").write_bytes(document(prop("bare", 1)))
    lake.ingest(files)
    assert counts(lake.ingest(files / "a.maiml", namespace="urn:lab:")) == (0, 0, 1, 0)
    assert counts(lake.ingest(files)) == (0, 2, 0, 0)
    assert [
        str(row.k) for row in lake.query("SELECT ?k { ?p maiml:key ?k ; maiml:value 1e0 }")
    ] == ["urn:lab:bare"]


def test_attachments_are_kept_while_a_bundle_needs_them(lake, files, tmp_path):
    with zipfile.ZipFile(files / "c.maiml.zip", "w") as bundle:
        bundle.writestr("run/c.maiml", document(number=3))
        bundle.writestr("run/image.tif", b"pixels")
        bundle.writestr("__MACOSX/run/._c.maiml", b"clutter")
    lake.ingest(files)
    kept = tmp_path / "lake" / "attachments"
    assert [path.read_bytes() for path in kept.iterdir()] == [b"pixels"]
    lake.remove("c.maiml.zip")
    assert list(kept.iterdir()) == []


def test_removal_is_all_or_nothing_and_takes_folders_and_graph_names(lake, files):
    with pytest.raises(InputError, match=r"nothing\.maiml: is not in the lake"):
        lake.remove("a.maiml", "nothing.maiml")
    assert graphs(lake) == 2
    lake.remove(files / "deep", lake.files()[0].graph[:26])
    assert graphs(lake) == 0


def test_any_file_name_is_only_a_name(lake, files):
    name = "測定 1 '} ; DROP ALL #%41.maiml"
    (files / name).write_bytes(document(prop("v:a", 3), number=3))
    lake.ingest(files)
    assert (name, 3) in held(lake)


def test_workers_give_what_one_process_does(tmp_path, files):
    for number in range(3, 9):
        padding = prop("v:text", "x" * 800_000, "stringList")
        (files / f"{number}.maiml").write_bytes(
            document(prop("v:a", "1,5") + padding, number=number)
        )
    everything = "SELECT ?g ?s ?p ?o { GRAPH ?g { ?g a maiml:File . ?s ?p ?o } }"
    with Lake(tmp_path / "lake") as together, Lake() as singly:
        with pytest.warns(MaimlWarning, match="read despite") as caught:
            together.ingest(files)
        for path in sorted(files.rglob("*.*")):
            singly.ingest(path)
        assert len(caught) == 6
        assert set(together.query(everything)) == set(singly.query(everything))


def test_a_lake_that_has_grown_is_compacted_and_loses_nothing(lake, files, tmp_path):
    for number in range(3, 81):
        (files / f"{number}.maiml").write_bytes(document(prop("v:a", number), number=number))
    for number in range(3, 11):
        lake.ingest(files / f"{number}.maiml")
    pieces = len(list(tmp_path.glob("lake/store/*/*.sst")))
    lake.ingest(files)
    assert len(list(tmp_path.glob("lake/store/*/*.sst"))) < pieces
    assert sorted(value for _, value in held(lake)) == list(range(1, 81))


def test_only_ingest_makes_a_lake_and_only_where_nothing_is(tmp_path, files):
    with pytest.raises(LakeError, match="there is no lake here"):
        Lake(tmp_path / "typo").query("ASK {}")
    with pytest.raises(InputError, match="no such file"):
        Lake(tmp_path / "typo").ingest(tmp_path / "missing")
    assert not (tmp_path / "typo").exists()
    with pytest.raises(LakeError, match="holds other files"):
        Lake(files)


def test_a_newer_lake_is_refused(lake, tmp_path):
    (tmp_path / "lake" / "lake.json").write_text('{"format_version": 3}')
    with pytest.raises(LakeError, match=r"format version 3.*upgrade"):
        Lake(tmp_path / "lake")


def test_thesaurus_changes_take_effect_without_the_files(lake, files, tmp_path):
    (files / "a.maiml").write_bytes(document(prop("v:beam", 5, units="kilovolts!")))
    lake.ingest(files)
    shutil.rmtree(files)
    volts = "SELECT ?v { ?p maiml:key/maiml:means mc:AcceleratingVoltage ; maiml:siValue ?v }"
    lake.thesaurus.map("beam", "AcceleratingVoltage")
    lake.thesaurus.add_unit("kilovolts!", "kV")
    assert [row.v.value for row in lake.query(volts)] == [5000]
    lake.thesaurus.remove_unit("kilovolts!")
    assert list(Lake(tmp_path / "lake").query(volts)) == []


def test_the_example_lake_answers_across_vendors():
    with Lake(thesaurus=EXAMPLES / "thesaurus") as lake:
        lake.ingest(EXAMPLES / "lake")
        rows = lake.query((EXAMPLES / "queries" / "accelerating-voltage.rq").read_text())
    assert [row.volts.value for row in rows] == [5000, 15000, 20000, 25000]


def test_a_linked_folder_is_not_left_out_in_silence(tmp_path, files):
    top = tmp_path / "top"
    top.mkdir()
    (top / "share").symlink_to(files, target_is_directory=True)
    with Lake() as lake:
        with pytest.warns(MaimlWarning, match="share: folder left out: it is a link"):
            assert counts(lake.ingest(top)) == (0, 0, 0, 0)
        assert counts(lake.ingest(top / "share")) == (2, 0, 0, 0)


def test_options_stay_with_an_unchanged_file_that_is_read_again():
    file = EXAMPLES / "lake" / "borealis-steel.maiml"
    with Lake() as lake:
        lake.ingest(file, namespace="urn:lab:")
        assert counts(lake.ingest(file, strict=True)) == (0, 1, 0, 0)
        assert lake.query("ASK { ?p maiml:key <urn:lab:EHT> }").askAnswer
