"""A lab's own triples."""

import io
import json

import pytest

from maiml_rdf import InputError, Lake, MaimlWarning
from tests.documents import EXAMPLES

STEEL = "urn:uuid:b86262f9-bc89-4590-bb31-dfa5a4ee870d"
LAB = f"""@prefix lims: <https://lims.example/> .
<{STEEL}> lims:supplier [ lims:name "Ferro & Söhne" ] . <> lims:kept "01"^^lims:code ."""
SUPPLIED = """SELECT DISTINCT ?file ?name { ?run maiml:runFile/maiml:fileName ?file ;
  maiml:runSample/<https://lims.example/supplier>/<https://lims.example/name> ?name }"""
FOUND = {("aoba-steel.maiml", "Ferro & Söhne"), ("borealis-steel.maiml", "Ferro & Söhne")}


def supplied(lake):
    return {tuple(map(str, row)) for row in lake.query(SUPPLIED)}


def dumped(lake, **options):
    lake.dump(stream := io.BytesIO(), **options)
    return stream.getvalue()


@pytest.fixture
def own(tmp_path):
    (tmp_path / "suppliers.ttl").write_text(LAB, "utf-8")
    return tmp_path / "suppliers.ttl"


@pytest.fixture
def lake(tmp_path):
    with Lake(tmp_path / "lake") as lake:
        lake.ingest(EXAMPLES / "lake", lean=True)
        yield lake


def test_they_are_queried_listed_rebuilt_and_removed(cli, lake, own):
    assert cli("lake", "add", own, "--lake", lake.name).out.startswith("added 3 triples as <")
    own.unlink()
    assert supplied(lake) == FOUND
    assert "suppliers" in cli("lake", "status", "--lake", lake.name).out
    status = json.loads(cli("lake", "status", "--lake", lake.name, "--format", "json").out)
    assert [each["triples"] for each in status["added"]] == [3]
    lake.rebuild(lean=False)
    assert supplied(lake) == FOUND
    assert lake.remove("suppliers") == [str(own)]
    assert (supplied(lake), lake.added_graphs(), len(lake.files())) == (set(), [], 4)
    assert not list((own.parent / "lake" / "attachments").iterdir())


def test_a_name_is_replaced_only_by_its_own_file_or_on_request(lake, own, tmp_path):
    lake.add(own)
    own.write_text(LAB.replace("Ferro & Söhne", "Acme"), "utf-8")
    lake.add(own)
    assert {name for _, name in supplied(lake)} == {"Acme"}
    (other := tmp_path / "suppliers.nt").write_text("<urn:x:a> <urn:x:b> <urn:x:c> .")
    with pytest.raises(InputError, match=r"came from .*suppliers\.ttl; give --name"):
        lake.add(other)
    assert lake.add(other, name="suppliers").triples == 1
    assert supplied(lake) == set()


def test_they_cannot_overwrite_a_files_graph_or_ours(lake, own):
    graph = lake.files()[0].graph
    for name in (graph, "https://w3id.org/maiml-rdf/graph/thesaurus"):
        with pytest.raises(InputError, match="keeps for its own graphs"):
            lake.add(own, name=name)
    before = dumped(lake)
    quads = f'<{graph}> <https://w3id.org/maiml-rdf/core#fileName> "forged" <{graph}> .\n'
    (forged := own.with_suffix(".nq")).write_text(f'{quads}<{graph}> <urn:x:is> "good" <{graph}> .')
    with pytest.warns(MaimlWarning, match="1 triple left out, such as maiml:fileName"):
        added = lake.add(forged, name="https://lab.example/notes")
    assert (added.graph, added.triples) == ("https://lab.example/notes", 1)
    lake.remove(added.graph)
    assert dumped(lake) == before


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("bad.ttl", "<a> <b>", r"bad\.ttl:1: is not valid Turtle"),
        ("empty.ttl", "", "holds no triples"),
        ("sheet.csv", "a,b", "is not RDF"),
    ],
)
def test_bad_input_changes_nothing(lake, tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        lake.add(tmp_path / name)
    assert lake.added_graphs() == []


@pytest.mark.parametrize("named_graphs", [False, True])
def test_a_dump_carries_them(lake, own, tmp_path, named_graphs, recwarn):
    lake.add(own)
    (dump := tmp_path / "dump.nq").write_bytes(dumped(lake, named_graphs=named_graphs))
    assert str(tmp_path).encode() not in dump.read_bytes()
    with Lake() as restored:
        assert restored.ingest(dump).refused == ()
        assert supplied(restored) == FOUND
    assert not recwarn
    lines = dump.read_bytes().splitlines(keepends=True)
    dump.write_bytes(b"".join(line for line in lines if b"/kept>" not in line))
    with Lake() as restored:
        [refusal] = restored.ingest(dump).refused
        assert "has 2 of its 3 triples" in refusal.cause


def test_ingest_names_the_command_that_keeps_extra_triples(cli, lake, tmp_path):
    graph = tmp_path / "steel.ttl"
    cli("to-rdf", EXAMPLES / "lake" / "aoba-steel.maiml", "-o", graph)
    assert cli("ingest", graph, "--lake", lake.name).err == ""
    with graph.open("a", encoding="utf-8") as stream:
        stream.write(LAB.partition(" <>")[0])
    told = cli("ingest", graph, "--lake", lake.name).err
    assert "2 triples left out" in told
    assert "`lake add`" in told
    assert lake.add(graph).triples == 2
    assert supplied(lake) >= FOUND


def test_what_maiml_rdf_writes_of_real_files_has_no_extra_triples(real_data, tmp_path, recwarn):
    with Lake(thesaurus=EXAMPLES / "thesaurus") as lake:
        lake.ingest(real_data / "maiml" / "XRF.maiml.zip", EXAMPLES / "provenance")
        lake.dump(tmp_path / "dump.nq", title="Ours", license="https://example.org/terms")
    with Lake() as restored:
        assert restored.ingest(tmp_path / "dump.nq").added > 1
    assert not [each for each in recwarn if "left out" in str(each.message)]
