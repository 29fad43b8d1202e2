import io
import json
import zipfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from maiml_rdf import InputError, MaimlError, MaimlWarning, QueryError, to_rdf, verify
from maiml_rdf.export.parcels import Stems, member_paths, stem_of

HIGH_VOLTAGE = """{ GRAPH ?g { ?i maiml:effective ?p . ?p maiml:key ?t ; maiml:siValue ?volts }
  ?t maiml:means mc:AcceleratingVoltage . ?g maiml:fileName ?file FILTER(?volts = 5000) }"""


def canonical(path):
    return etree.tostring(etree.parse(path), method="c14n")


def bundle(path, members):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def test_unchanged_documents_keep_their_canonical_xml(lake_of, examples, tmp_path):
    exported = lake_of(examples).export(tmp_path / "out")
    assert len(exported) == len(list(examples.glob("*.maiml")))
    for each in exported:
        assert not each.is_changed
        assert canonical(each.path) == canonical(each.sources[0])


def test_real_files_come_back_with_their_attachments(lake_of, real_data, tmp_path):
    lake = lake_of(real_data / "maiml")
    graphs = {file.path: file.graph for file in lake.files()}
    exported = lake.export(tmp_path)
    assert len(exported) == 7
    for each in exported:
        assert str(to_rdf(each.path, max_cells=0).identifier) == graphs[each.sources[0]]
    assert [c.status for c in verify(tmp_path / "XRF.maiml.zip")][1:] == ["intact"] * 3


@pytest.mark.parametrize(
    "head",
    [
        "SELECT ?g",
        "SELECT ?p ?volts",
        "# by value\nPREFIX x: <urn:x#> select distinct ?file ?volts WHERE",
        "CONSTRUCT { ?p maiml:siValue ?volts } WHERE",
    ],
)
def test_where_takes_the_documents_in_which_a_node_is_bound(lake_of, examples, tmp_path, head):
    (exported,) = lake_of(examples).export(tmp_path, where=f"{head} {HIGH_VOLTAGE}")
    assert Path(exported.path).name == "aoba-steel.maiml"


@pytest.mark.parametrize(
    "query",
    ["ASK {}", f"SELECT (COUNT(*) AS ?n) {HIGH_VOLTAGE}", f"SELECT ?file {HIGH_VOLTAGE} LIMIT 1"],
)
def test_a_query_that_tells_no_document_is_refused(lake_of, examples, tmp_path, query):
    with pytest.raises(QueryError):
        lake_of(examples).export(tmp_path, where=query)


def test_nothing_chosen_is_nothing_written(lake_of, examples, tmp_path):
    lake = lake_of(examples)
    assert lake.export(tmp_path / "out", where="SELECT ?g { ?g maiml:nothing ?x }") == []
    assert lake.export(tmp_path / "out", files=[]) == []
    with pytest.raises(MaimlError, match="no document matches"):
        lake.export(tmp_path / "out.zip", files=[])
    assert not list(tmp_path.iterdir())


def test_names_never_collide_or_replace(lake_of, steel, tmp_path):
    sources = [tmp_path / name for name in ("a/run.maiml", "b/RUN.maiml", "c/run.xml")]
    for number, path in enumerate(sources):
        path.parent.mkdir()
        path.write_bytes(steel.replace("coupon 7", f"coupon {number}").encode())
    original = sources[0].read_bytes()
    lake = lake_of(*sources)
    names = [Path(each.path).name for each in lake.export(tmp_path / "a")]
    assert names == ["run-2.maiml", "RUN-3.maiml", "run-4.maiml"]
    with pytest.raises(InputError, match="filled from"):
        lake.export(sources[0], merge=True)
    assert sources[0].read_bytes() == original


def test_members_stay_inside_and_none_is_lost(lake_of, steel, tmp_path):
    members = {"../a.maiml": steel, "x.bin": "1", "../x.bin": "2", "/x.bin": "3", "C:/x.bin": "4"}
    (exported,) = lake_of(bundle(tmp_path / "in.zip", members)).export(tmp_path / "out")
    with zipfile.ZipFile(exported.path) as archive:
        assert sorted(archive.namelist()) == ["2-x.bin", "3-x.bin", "C_/x.bin", "a.maiml", "x.bin"]
        assert archive.read("x.bin") == b"1"


@given(
    st.lists(st.text("aA./\\: \0\udc80é") | st.sampled_from(["CON.maiml", "x" * 300]), unique=True)
)
def test_any_names_become_safe_and_distinct(names):
    stems = Stems()
    claimed = [stems.claim(stem_of(name)) for name in names]
    assert len({stem.lower() for stem in claimed}) == len(names)
    for stem in claimed:
        assert stem[0] != "."
        assert stem != "CON"
        assert len(stem.encode()) < 240
        assert not set(stem) & set("/\\:\0")
    paths = member_paths(names).values()
    assert len(set(paths)) == len(names)
    assert not {"", ".", ".."} & {step for path in paths for step in path.split("/")}


def test_one_document_of_a_bundle_takes_only_its_own_attachments(lake_of, steel, tmp_path):
    def citing(name):
        return steel.replace(
            "<creator ", f"<insertion><uri>{name}</uri><hash/></insertion><creator "
        )

    members = {"a.maiml": citing("a.bin"), "b.maiml": citing("b.bin"), "a.bin": "a", "b.bin": "b"}
    exported = lake_of(bundle(tmp_path / "in.zip", members)).export(tmp_path / "out")
    assert [(Path(each.path).name, each.attachments) for each in exported] == [
        ("a.maiml.zip", ("a.bin",)),
        ("b.maiml.zip", ("b.bin",)),
    ]


def test_given_documents_as_one_zip(lake_of, examples, real_data):
    lake = lake_of(examples, real_data / "maiml" / "XRF.maiml.zip")
    graphs = [file.graph for file in lake.files() if "XRF" in file.path or "brass" in file.path]
    stream = io.BytesIO()
    assert len(lake.export(stream, files=graphs)) == 2
    checks = verify(stream.getvalue())
    assert len({check.file for check in checks}) == 2
    assert [check.status for check in checks if check.kind == "insertion"] == ["intact"] * 3


def test_a_link_that_regenerating_breaks_is_warned_of(lake_of, steel, tmp_path):
    (revision,) = lake_of(steel).export(tmp_path / "revised", harmonize=True)
    with pytest.warns(MaimlWarning, match="send the original"):
        lake_of(steel, Path(revision.path)).export(tmp_path / "out")


def test_the_command(cli, examples, tmp_path):
    common = "export", "--from", examples, "--thesaurus", examples.parent / "thesaurus"
    outcome = cli(*common, "aoba-steel.maiml", "--harmonize", "-o", tmp_path, "--format", "json")
    (report,) = json.loads(outcome.out)
    assert [key["name"] for key in report["untranslated"]] == [
        "aoba:GrainSize",
        "aoba:StandardDeviation",
    ]
    piped = cli(*common, "--merge", "-o", "-")
    assert len(etree.fromstring(piped.out.encode()).findall("{*}data/{*}results")) >= 4
    assert "merged from" in piped.err
    refused = cli(*common, "-o", tmp_path / "one.maiml")
    assert refused.status == 2
    assert "add --merge" in refused.err
