import gzip
import io
import random
import shutil
import tracemalloc
import zipfile

import pyoxigraph as ox
import pytest
import rdflib

from maiml_rdf import InputError, Lake, MaimlWarning
from maiml_rdf.lake.dump.unpacking import unpacking
from maiml_rdf.sources.discovery import find_files
from tests.documents import EXAMPLES, column, document, prop

QUERIES = sorted((EXAMPLES / "queries").glob("*.rq"))
STEEL = EXAMPLES / "lake" / "aoba-steel.maiml"
VOLTS = "SELECT ?v { ?t maiml:means mc:AcceleratingVoltage . ?p maiml:key ?t ; maiml:siValue ?v }"
IMAGE = random.Random(0).randbytes(60_000)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """Eight files, a copy of one, and a bundle of two documents with two attachments."""
    top = tmp_path_factory.mktemp("dumped")
    for folder in ("lake", "provenance"):
        shutil.copytree(EXAMPLES / folder, top / "files" / folder)
    shutil.copy(STEEL, top / "files" / "copy 試料.maiml")
    with zipfile.ZipFile(top / "files" / "pair.maiml.zip", "w") as bundle:
        bundle.writestr("one.maiml", document(prop("v:k", 1, units="furlong/3"), number=1))
        bundle.writestr("two.maiml", document(number=2))
        bundle.writestr("images/a.bin", IMAGE)
        bundle.writestr("empty.txt", b"")
    shutil.copytree(EXAMPLES / "thesaurus", top / "lake" / "thesaurus")
    with Lake(top / "lake") as lake:
        lake.ingest(top / "files")
        lake.thesaurus.add_unit("furlong/3", "km", author="test")
        yield lake


@pytest.fixture(scope="module")
def dump(original):
    return dumped(original)


@pytest.fixture
def restore(tmp_path):
    with Lake(tmp_path / "restored") as lake:

        def ingest(data, name="dump.nq", **options):
            (tmp_path / name).write_bytes(data)
            return lake, lake.ingest(tmp_path / name, **options)

        yield ingest


def dumped(lake, **options):
    lake.dump(stream := io.BytesIO(), **options)
    return stream.getvalue()


def rows(answer):
    return sorted(tuple(str(term) for term in row) for row in answer)


def test_everything_survives_so_that_the_second_dump_is_the_first(dump, restore, tmp_path):
    lake, report = restore(dump)
    assert str(report) == "10 added, 0 unchanged, 0 replaced, 0 refused"
    assert dumped(lake) == dump
    assert lake.thesaurus.unit_spellings() == {"furlong/3": "km"}
    assert IMAGE in [path.read_bytes() for path in (tmp_path / "restored/attachments").iterdir()]
    assert restore(dump)[1].unchanged == 10
    assert len(lake.remove(tmp_path / "dump.nq")) == 10


@pytest.mark.parametrize("how", ["gzip", "shuffled", "named graphs", "windows", "trig", "twice"])
def test_other_forms_of_a_dump(original, dump, restore, how):
    lines = dump.splitlines(keepends=True)
    quads = ox.parse(dump, ox.RdfFormat.N_QUADS)
    name, data = {
        "gzip": lambda: ("d.nq.gz", gzip.compress(dump, 1)),
        "shuffled": lambda: ("d", b"".join(random.Random(0).sample(lines, len(lines)))),
        "named graphs": lambda: ("d.nq", dumped(original, named_graphs=True)),
        "windows": lambda: ("D.NQ", b"\xef\xbb\xbf" + dump.replace(b"\n", b"\r\n")),
        "twice": lambda: ("d.nq", dump + dump),
        "trig": lambda: ("d.trig", ox.serialize(quads, format=ox.RdfFormat.TRIG)),
    }[how]()
    assert dumped(restore(data, name)[0]) == dump


def test_real_files_survive(real_data, restore):
    with Lake() as lake:
        lake.ingest(real_data / "maiml", real_data / "chemstation")
        first = dumped(lake)
    assert dumped(restore(first)[0]) == first


@pytest.mark.parametrize("union", [False, True])
def test_a_plain_store_answers_the_example_queries(original, dump, union):
    store = ox.Store()
    store.load(dump, ox.RdfFormat.N_QUADS)
    for query in (path.read_text("utf-8") for path in QUERIES):
        answer = store.query(query, use_default_graph_as_union=union)
        found = [[term and term.value for term in row] for row in answer]
        assert rows(found) == rows(original.query(query)), query


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_rdflib_answers_a_query_and_finds_the_description(original):
    data = dumped(original, title='Our "lake"', license="https://example.org/terms")
    dataset = rdflib.Dataset().parse(data=data, format="nquads")
    query = EXAMPLES / "queries" / "samples-made-from-samples.rq"
    assert rows(dataset.query(query.read_text())) == rows(original.query(query.read_text()))
    description = """SELECT ?title ?license ?quads ?documents {
      ?d a void:Dataset, dcat:Dataset ; dcterms:title ?title ; void:triples ?quads ;
         void:classPartition/void:entities ?documents ;
         dcat:distribution/dcterms:license ?license }"""
    assert rows(dataset.query(description)) == [
        ('Our "lake"', "https://example.org/terms", str(data.count(b"\n")), "10")
    ]


def test_a_dump_names_no_folder_of_this_machine(dump, tmp_path_factory):
    assert tmp_path_factory.getbasetemp().name.encode() not in dump
    assert b'"lake/aoba-steel.maiml"' in dump


def test_derived_and_foreign_quads_are_not_believed(original, dump, restore):
    graph = original.files()[0].graph
    forged = dump.replace(b'#siValue> "5000', b'#siValue> "7')
    assert forged != dump
    forged += f"<{graph}#1> <https://example.org/says> <urn:x:y> <{graph}> .\n".encode()
    assert dumped(restore(forged)[0]) == dump


def test_a_changed_document_is_refused_and_the_others_are_kept(dump, restore):
    _, report = restore(dump.replace(b"Brass fitting 1", b"Brass fitting 2"))
    assert report.added == 9
    (error,) = report.refused
    assert error.source.endswith("cassia-brass.maiml")
    assert "no longer give the XML" in error.cause


@pytest.mark.parametrize("share", [0.001, 0.3, 0.5, 0.9])
def test_a_dump_cut_at_a_line_gives_only_whole_documents(original, dump, restore, share):
    lines = dump.splitlines(keepends=True)
    lake, report = restore(b"".join(lines[: int(len(lines) * share)]))
    assert report.refused
    assert {file.graph for file in lake.files()} < {file.graph for file in original.files()}


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda dump: gzip.compress(dump, 1)[:-500], "cut short"),
        (lambda dump: b"", "holds no maiml:File"),
        (lambda dump: dump.replace(b'formatVersion> "2"', b'formatVersion> "3"', 1), "upgrade"),
        (lambda dump: dump.replace(b'\\"sha256\\": \\"', b'\\"sha256\\": \\"../', 1), "damaged"),
        (lambda dump: dump.replace(b'"units.tsv"', b'"../units.tsv"'), "thesaurus is damaged"),
    ],
)
def test_a_damaged_dump_gives_nothing(dump, restore, damage, cause):
    lake, report = restore(damage(dump))
    assert cause in str(*report.refused)
    assert (lake.files(), lake.thesaurus.unit_spellings()) == ([], {})


def test_a_syntax_error_names_its_line(dump, restore):
    (error,) = restore(dump + b"<urn:a:b> oops\n")[1].refused
    assert error.line == dump.count(b"\n") + 1


def test_a_damaged_attachment_refuses_its_bundle(dump, restore):
    _, report = restore(
        b"".join(
            k
            for k in dump.splitlines(True)
            if b"#2> <https://w3id.org/maiml-rdf/core#bytes>" not in k
        )
    )
    assert "images/a.bin is damaged" in str(*report.refused)


def test_a_lake_keeps_its_own_thesaurus_and_says_so(dump, restore, tmp_path):
    lake, _ = restore(STEEL.read_bytes(), "steel.maiml")
    lake.thesaurus.add_unit("ell", "m", author="test")
    with pytest.warns(MaimlWarning, match="its thesaurus is left out"):
        restore(dump)
    assert lake.thesaurus.unit_spellings() == {"ell": "m"}


def test_a_dump_can_be_queried_without_a_lake(original, dump, cli, tmp_path):
    (tmp_path / "d.nq").write_bytes(dump)
    outcome = cli("query", VOLTS, "--from", tmp_path / "d.nq", "--format", "csv")
    assert sorted(outcome.out.split()[1:]) == [volts for (volts,) in rows(original.query(VOLTS))]


@pytest.mark.parametrize("syntax", ["nq", "trig", "ttl", "nt", "jsonld", "rdf"])
def test_whatever_to_rdf_writes_is_ingested(cli, tmp_path, syntax):
    options = {"namespace": "https://lab.example/"}
    rdf = tmp_path / f"all.{syntax}"
    cli("to-rdf", EXAMPLES / "lake", "-o", rdf, "--namespace", options["namespace"])
    triples = "SELECT ?s ?p ?o { GRAPH ?g { ?g a maiml:File . ?s ?p ?o } }"
    with Lake() as direct, Lake() as lake:
        direct.ingest(EXAMPLES / "lake", **options)
        assert lake.ingest(rdf).added == 4
        assert rows(lake.query(triples)) == rows(direct.query(triples))


def test_an_edited_graph_becomes_a_new_document(cli, restore):
    turtle = cli("to-rdf", STEEL, "--format", "ttl").out.encode()
    lake, _ = restore(turtle, "steel.ttl")
    (before,) = lake.files()
    with pytest.warns(MaimlWarning, match="edited"):
        _, report = restore(turtle.replace(b"coupon 7", b"coupon 8"), "steel.ttl")
    assert report.replaced == 1
    assert lake.files()[0].graph != before.graph
    assert lake.query('ASK { ?g maiml:fileName "steel.ttl" . ?p maiml:value "Steel coupon 8" }')


def test_the_limits_on_tables_survive_and_strict_applies(restore, tmp_path):
    (tmp_path / "t.maiml").write_bytes(document(column("v:x", "1 2 3")))
    with Lake() as lake:
        lake.ingest(tmp_path / "t.maiml", max_table_rows=2)
        data = dumped(lake)
    assert "does not conform" in str(*restore(data, strict=True)[1].refused)
    assert restore(data)[0].query("ASK { ?column maiml:leftWhole true }")


def test_a_list_longer_than_the_stream_parser_takes(cli, restore, tmp_path):
    (tmp_path / "long.maiml").write_bytes(document(column("v:x", "1234567.125 " * 1_500_000)))
    with Lake() as lake:
        lake.ingest(tmp_path / "long.maiml")
        assert restore(dumped(lake))[0].files()[0].graph == lake.files()[0].graph
        cli("to-rdf", tmp_path / "long.maiml", "-o", tmp_path / "long.ttl")
        assert lake.ingest(tmp_path / "long.ttl").added == 1
        assert len({file.graph for file in lake.files()}) == 1


def test_unpacking_holds_only_a_part_of_a_dump(tmp_path):
    line = f'<urn:maiml-rdf:%064x#1> <https://w3id.org/maiml-rdf/core#text> "{"x" * 50_000}" .\n'
    with (tmp_path / "large.nq").open("w") as stream:
        stream.writelines(line % (number % 50) for number in range(1_200))
    tracemalloc.start()
    with unpacking(find_files([tmp_path / "large.nq"])) as (_, (found,)):
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert sum(path.stat().st_size for path in found.folder.iterdir()) > 60_000_000
    assert peak < 20_000_000


def test_the_command_says_what_it_leaves_out(original, cli, restore, tmp_path):
    lake, output = original.thesaurus.folder.parent, tmp_path / "bare.nq.gz"
    outcome = cli("lake", "dump", "--lake", lake, "--no-attachments", "-o", output)
    assert (outcome.status, outcome.err) == (0, "dumped 10 documents; 2 attachments left out\n")
    assert restore(output.read_bytes(), "bare.nq.gz")[1].added == 10
    assert cli("lake", "dump", "--lake", lake).out.encode() == dumped(original)


@pytest.mark.parametrize(("name", "options"), [("d.ttl", {}), ("d.nq", {"license": "CC BY"})])
def test_a_wrong_request_writes_nothing(original, tmp_path, name, options):
    with pytest.raises(InputError):
        original.dump(tmp_path / name, **options)
    assert not list(tmp_path.iterdir())
