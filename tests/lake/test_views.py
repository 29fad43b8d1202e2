"""Views, read as a stranger would: with rdflib, and none of our vocabulary."""

import gzip
import io
import re
import shutil
from pathlib import Path

import pytest
from rdflib import RDF, RDFS, Graph, URIRef

from maiml_rdf import InputError, Lake, QueryError

EXAMPLES = Path(__file__).parents[2] / "examples"
STEEL = EXAMPLES / "lake" / "borealis-steel.maiml"
STEEL_RUN = "7e9ccc64-c62f-45f4-830e-85616b7c66ee"
PREFIXES = """PREFIX sosa: <http://www.w3.org/ns/sosa/> PREFIX qudt: <http://qudt.org/schema/qudt/>
    PREFIX prov: <http://www.w3.org/ns/prov#> PREFIX dcterms: <http://purl.org/dc/terms/>
    PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> PREFIX schema: <https://schema.org/>"""
IRON = """SELECT ?sample ?sensor ?number ?unit {
    ?o a sosa:Observation ; sosa:observedProperty/rdfs:label "mass fraction" ;
      dcterms:subject/rdfs:label "Fe" ;
      sosa:hasFeatureOfInterest/rdfs:label ?sample ; sosa:madeBySensor/rdfs:label ?sensor ;
      sosa:hasResult [ qudt:numericValue ?number ; qudt:hasUnit/rdfs:label ?unit ] }"""


def lake_of(*files, folder=None, **options):
    lake = Lake(folder, thesaurus=EXAMPLES / "thesaurus")
    lake.ingest(*files, **options)
    return lake


def written(lake, view="sosa", **options):
    lake.dump(stream := io.BytesIO(), view=view, **options)
    return stream.getvalue()


def viewed(lake, view="sosa", **options):
    return Graph().parse(data=written(lake, view, **options), format="turtle")


def rows(graph, query):
    return sorted(tuple(each.toPython() for each in row) for row in graph.query(PREFIXES + query))


def changed(folder, change, name=STEEL.name):
    (path := folder / name).write_text(change(STEEL.read_text("utf-8")), "utf-8")
    return path


@pytest.fixture(scope="module")
def lake():
    with lake_of(EXAMPLES / "lake") as lake:
        yield lake


@pytest.fixture(scope="module")
def sosa(lake):
    return viewed(lake)


def test_a_result_is_an_observation_of_the_sample_by_the_instrument(sosa):
    assert rows(sosa, IRON) == [("Steel coupon 7", "Polar-9", 0.712, "UNITLESS")]


def test_a_setting_is_on_the_execution_and_is_no_observation(sosa):
    query = """SELECT ?sample ?volts { ?run sosa:hasFeatureOfInterest/rdfs:label ?sample ;
        prov:used [ rdfs:label "accelerating voltage" ;
          qudt:quantityValue/qudt:numericValue ?volts ] }"""
    assert rows(sosa, query) == [
        ("Alumina pellet 2", 15000),
        ("Brass fitting 1", 25000),
        ("Steel coupon 7", 5000),
        ("Steel coupon 7", 20000),
    ]
    observed = rows(sosa, "SELECT DISTINCT ?name { [] sosa:observedProperty/rdfs:label ?name }")
    assert not {("accelerating voltage",), ("sample name",)} & set(observed)


def assert_self_contained(graph):
    nodes = {*graph.subjects(), *(o for _, p, o in graph if p != RDF.type)}
    iris = {node for node in nodes if isinstance(node, URIRef)}
    assert [node for node in iris if (node, RDFS.label, None) not in graph] == []
    assert not [t for triple in graph for t in triple if re.search("rdf/core|urn:maiml-rdf:", t)]


def test_everything_has_a_label_and_nothing_is_in_our_vocabulary(sosa):
    assert_self_contained(sosa)


def test_the_real_xrf_file_gives_its_iron(real_data):
    with lake_of(real_data / "maiml" / "XRF.maiml.zip") as lake:
        graph = viewed(lake)
    assert {round(row[2], 4) for row in rows(graph, IRON)} == {0.6917}
    assert_self_contained(graph)


def test_names_survive_indenting_and_a_new_element(tmp_path):
    def indent(text):
        note = '<property xsi:type="stringType" key="note"><value>x</value></property>'
        return re.sub(r"\n *", "\n\t", text).replace("</document>", f"{note}</document>")

    with lake_of(STEEL) as first, lake_of(changed(tmp_path, indent)) as second:
        assert first.files()[0].graph != second.files()[0].graph
        assert written(first) == written(second)
        second.ingest(STEEL)
        assert written(first) == written(second)


def test_runs_that_differ_under_one_uuid_are_kept_apart(tmp_path):
    other = changed(tmp_path, lambda text: text.replace("71.2", "70.0"), "other.maiml")
    with lake_of(STEEL, other) as lake, pytest.warns(match="one UUID to runs that differ"):
        graph = viewed(lake)
    found = rows(graph, IRON.replace("?sample ?sensor ?number ?unit {", "?number ?o {"))
    assert [number for number, _ in found] == [0.7, 0.712]
    assert found[0][1] != found[1][1]


@pytest.mark.filterwarnings("ignore:.*no unit of")
def test_a_number_in_an_unknown_unit_keeps_that_unit(tmp_path):
    odd = changed(tmp_path, lambda text: text.replace('units="V"', 'units="zorks"'))
    query = """SELECT ?text { [] rdfs:label "accelerating voltage" ; qudt:quantityValue ?value .
        ?value rdfs:label ?text FILTER NOT EXISTS { ?value qudt:numericValue [] } }"""
    with lake_of(odd) as lake:
        assert rows(viewed(lake), query) == [("20000 zorks",)]


@pytest.mark.parametrize("base", ["https://lab.example/id/", "https://lab.example/id"])
def test_a_base_takes_all_that_is_the_labs(lake, sosa, base):
    graph = viewed(lake, base=base)
    assert len(graph) == len(sosa)
    assert not [term for triple in graph for term in triple if term.startswith("urn:")]
    assert (
        URIRef(f"https://lab.example/id/{STEEL_RUN}/result/QUANT/table/1:WT"),
        None,
        None,
    ) in graph
    assert (URIRef(f"urn:uuid:{STEEL_RUN}#result/QUANT/table/1:WT"), None, None) in sosa


def test_a_lean_lake_gives_the_same_bytes(lake, tmp_path):
    with lake_of(EXAMPLES / "lake", folder=tmp_path / "lean", lean=True) as lean:
        assert written(lean) == written(lake)


def test_the_second_example_is_a_view_like_any_labs(lake):
    graph = viewed(lake, EXAMPLES / "views" / "schema-org.rq")
    query = """SELECT ?run ?value { ?run a schema:Dataset ; schema:variableMeasured
        [ schema:name "mass fraction"@en ; schema:value ?value ] FILTER(?value > 0.7) }"""
    assert rows(graph, query) == [(f"urn:uuid:{STEEL_RUN}", 0.712)]


def test_the_command_chooses_the_syntax_by_the_name(cli, tmp_path):
    cli("ingest", EXAMPLES / "lake", "--lake", folder := tmp_path / "lake")
    shutil.copytree(EXAMPLES / "thesaurus", folder / "thesaurus", dirs_exist_ok=True)
    dump = "lake", "dump", "--lake", folder, "--view", "sosa"
    plain = cli(*dump)
    assert (plain.status, plain.err) == (0, "wrote a view of 4 documents\n")
    graph = Graph().parse(data=plain.out, format="turtle")
    for name, syntax in (("v.nt.gz", "nt"), ("v.jsonld", "json-ld"), ("v.nq", "nt")):
        assert cli(*dump, "-o", tmp_path / name).status == 0
        data = (tmp_path / name).read_bytes()
        data = gzip.decompress(data) if name.endswith(".gz") else data
        assert rows(Graph().parse(data=data, format=syntax), IRON) == rows(graph, IRON) != []
    titled = cli(*dump, "--title", "SEM", "--license", "https://lab.example/terms").out
    about = "SELECT ?t ?l { [] dcterms:title ?t ; dcterms:license ?l }"
    assert rows(Graph().parse(data=titled), about) == [("SEM", "https://lab.example/terms")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("SELECT * { ?s ?p ?o }", "mine.rq: a view must be a CONSTRUCT"),
        ("DESCRIBE mv:Fe", "mine.rq: a view must be a CONSTRUCT"),
        ("CONSTRUCT { ?s ?p } {}", "mine.rq: syntax error at line 1"),
        ("CONSTRUCT WHERE { ?s maiml:key ?o }", "mine.rq: this lake is lean"),
    ],
)
def test_a_bad_view_is_named_and_writes_nothing(tmp_path, text, message):
    (view := tmp_path / "mine.rq").write_text(text)
    lean = lake_of(STEEL, folder=tmp_path / "lean", lean=True)
    with lean, pytest.raises(QueryError, match=message):
        lean.dump(tmp_path / "out.ttl", view=view)
    assert not (tmp_path / "out.ttl").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"view": "ssn"}, "ssn: is no view; give sosa, or the path"),
        ({"view": "sosa", "base": "lab.example/id"}, "is not an IRI such as"),
        ({"view": "sosa", "base": "https://lab.example/a b"}, "is not an IRI such as"),
        ({"base": "https://lab.example/"}, "--base: .*--view"),
        ({"view": "sosa", "named_graphs": True}, "--named-graphs: .*one graph"),
    ],
)
def test_options_that_cannot_be_met_are_refused(lake, options, message):
    with pytest.raises(InputError, match=message):
        lake.dump(io.BytesIO(), **options)
