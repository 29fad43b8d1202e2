import owlready2
import pytest
import rdflib
from rdflib import OWL, RDF, RDFS, SKOS, URIRef
from sssom.parsers import parse_sssom_table
from sssom.writers import write_json, write_owl, write_rdf

from maiml_rdf import InputError, MaimlWarning
from maiml_rdf.base.namespaces import CONCEPT, MAIML
from maiml_rdf.terms.checks import ConflictError
from tests.terms.vendors import ALDER, BIRCH, means, own_rows, write_rows

FILE_NAMES = {"sssom": "out.sssom.tsv", "skos": "out.ttl", "owl": "out.owl"}
HV, VOLTS = URIRef(f"{ALDER}HV"), URIRef(f"{BIRCH}Volts")


@pytest.fixture
def curated(thesaurus):
    thesaurus.map("HV", "AcceleratingVoltage")
    thesaurus.map("Volts", "HV", "narrow")
    thesaurus.map("加速電圧", "BeamEnergy", "related")
    thesaurus.reject("Volts", "TubeVoltage")
    return thesaurus


def export(thesaurus, format, folder, **options):
    path = folder / FILE_NAMES[format]
    path.write_text(thesaurus.export(format, **options), encoding="utf-8")
    return path


@pytest.mark.parametrize("own", [False, True])
@pytest.mark.parametrize("format", FILE_NAMES)
def test_another_lab_gets_the_same_rows(curated, other, tmp_path, format, own):
    path = export(curated, format, tmp_path, own=own)
    assert other.import_file(path).added == 4
    assert own_rows(other) == own_rows(curated)
    assert other.import_file(path).added == 0


@pytest.mark.parametrize("format", ["skos", "owl"])
def test_a_labs_concepts_travel_in_rdf(thesaurus, other, tmp_path, format):
    thesaurus.add_concept(
        "PoleGap", japanese_label="磁極間隔", broader="Imaging", quantity_kind="Length"
    )
    thesaurus.map("Gap", "PoleGap")
    assert other.import_file(export(thesaurus, format, tmp_path, own=True)).concepts == 1
    assert other.concept("PoleGap") == thesaurus.concept("PoleGap")
    assert means(other, f"{ALDER}Gap") == {"PoleGap"}


def test_skos_states_no_rejected_match(curated):
    graph = rdflib.Graph().parse(data=curated.export("skos"), format="turtle")
    assert (HV, SKOS.exactMatch, URIRef(f"{CONCEPT}AcceleratingVoltage")) in graph
    assert (VOLTS, SKOS.exactMatch, None) not in graph


def test_owl_has_axioms_that_an_owl_tool_loads(curated, tmp_path):
    path = export(curated, "owl", tmp_path)
    graph = rdflib.Graph().parse(path, format="xml")
    assert (HV, RDFS.subClassOf, VOLTS) in graph
    assert (VOLTS, OWL.equivalentClass, None) not in graph
    world = owlready2.World()
    with path.open("rb") as file:
        world.get_ontology("urn:test").load(fileobj=file, only_local=True)
    assert world[f"{CONCEPT}AcceleratingVoltage"] in world[str(HV)].equivalent_to
    assert world[f"{CONCEPT}RetentionTime"] in world[f"{CONCEPT}PeakRetentionTime"].is_a


def test_owl_equivalences_are_imported(thesaurus, tmp_path):
    path = tmp_path / "theirs.owl"
    path.write_text(
        f"""@prefix owl: <{OWL}> .
        <{HV}> owl:equivalentProperty <{VOLTS}> ; <{RDFS.subClassOf}> owl:Thing .
        <{VOLTS}> owl:equivalentClass <{CONCEPT}TubeVoltage> ."""
    )
    assert thesaurus.import_file(path).added == 2
    assert means(thesaurus, str(HV)) == {"TubeVoltage"}


def test_an_import_does_not_undo_a_rejection(curated, tmp_path):
    path = write_rows(tmp_path / "theirs.tsv", "mc:TubeVoltage exact birch:Volts")
    with pytest.warns(MaimlWarning, match="stays rejected"):
        assert curated.import_file(path).still_rejected == 1
    assert means(curated, str(VOLTS)) == set()


def test_an_import_is_all_or_nothing(thesaurus, tmp_path):
    rows = "alder:HV exact mc:TubeVoltage", "alder:Gap exact mc:LiveTime"
    with pytest.raises(ConflictError, match=r"theirs\.tsv:7"):
        thesaurus.import_file(write_rows(tmp_path / "theirs.tsv", *rows))
    assert own_rows(thesaurus) == set()


@pytest.mark.parametrize(
    ("name", "data", "message"),
    [
        ("a.tsv", b"", "no header row"),
        ("a.ttl", b"<urn:a> <urn:b> <urn:c> .", "holds no SKOS concept"),
        ("a.ttl", b"\n<urn:a> oops", r"a\.ttl:2: is not valid Turtle"),
        ("a.jsonld", b'{"@context": "http://127.0.0.1:9/c"}', "contexts are never fetched"),
        ("a.owl", b'<?xml version="1.0"?>\n<Ontology xmlns="urn:x"/>', "save it as RDF/XML"),
        ("a.xlsx", b"PK\x03\x04\x14\0\xff", "is a workbook"),
    ],
)
def test_other_files_are_refused(thesaurus, tmp_path, name, data, message):
    (tmp_path / name).write_bytes(data)
    with pytest.raises(InputError, match=message):
        thesaurus.import_file(tmp_path / name)


@pytest.mark.parametrize("format", FILE_NAMES)
def test_conditions_and_codes_travel_and_pass_for_no_match(cedar, other, tmp_path, format):
    cedar.map("Value", "TubeVoltage", under="Tube", author="Ada")
    cedar.map("加速電圧", "AcceleratingVoltage", under=f"{BIRCH}加速", unit="V")
    cedar.reject("Value", "TubeVoltage", under="Stage")
    cedar.map("Bare", "MassFraction", unit="%", about="Fe")
    cedar.map("Level", "AmountFraction", about="2,2'-bipyridine")
    cedar.map_value("Gas", "-1", "He")
    path = export(cedar, format, tmp_path, own=True)
    assert "Ada" in path.read_text(encoding="utf-8")
    assert other.import_file(path).added == 6
    assert own_rows(other) == own_rows(cedar)
    if format == "sssom":
        table = parse_sssom_table(path)
        assert set(table.df["predicate_id"]) == {"maiml:readAs", "maiml:valueReadAs"}
        assert len(table.df) == 6
        assert "Ada" in table.metadata["creator_label"]
        assert table.metadata["mapping_set_version"]
    else:
        graph = rdflib.Graph().parse(path)
        assert not {SKOS.exactMatch, OWL.equivalentClass} & set(graph.predicates())
        assert (None, OWL.versionInfo, None) in graph


def test_skips_travel_in_sssom(thesaurus, other, tmp_path):
    thesaurus.skip("Gap")
    path = export(thesaurus, "sssom", tmp_path, own=True)
    assert list(parse_sssom_table(path).df["object_id"]) == ["sssom:NoTermFound"]
    other.import_file(path)
    assert other.terms("Gap")[0].skipped


def test_an_import_takes_no_unit_from_a_mapping(thesaurus, tmp_path):
    thesaurus.map("HV", "TubeVoltage", unit="V")
    path = write_rows(tmp_path / "theirs.tsv", "alder:HV exact mc:TubeVoltage")
    assert thesaurus.import_file(path).unchanged == 1
    assert thesaurus.terms("HV")[0].senses[0].unit == "V"


def test_owl_has_the_core_classes_and_declares_all_that_it_uses(curated, tmp_path):
    graph = rdflib.Graph().parse(export(curated, "owl", tmp_path), format="xml")
    assert (URIRef(f"{MAIML}Instance"), RDF.type, OWL.Class) in graph
    assert len(set(graph.subjects(RDF.type, OWL.Ontology))) == 1
    above = (*graph.objects(None, RDFS.subPropertyOf), *graph.objects(None, RDFS.subClassOf))
    used = {iri for iri in (*graph.predicates(), *above) if isinstance(iri, URIRef)}
    outside = {iri for iri in used if not str(iri).startswith((str(RDF), str(RDFS), str(OWL)))}
    assert {iri for iri in outside if (iri, RDF.type, None) not in graph} == set()


REVIEWED = f"""#curie_map:
#  alder: {ALDER}
#  birch: {BIRCH}
#  mc: {CONCEPT}
#  sssom: http://w3id.org/sssom/
subject_id\tpredicate_id\tobject_id\tpredicate_modifier\tconfidence\treviewer_agreement
alder:HV\tskos:exactMatch\tmc:TubeVoltage\t\t0.9
alder:Gap\tskos:exactMatch\tmc:WorkingDistance\t\t\t-1.0
alder:Note\tskos:exactMatch\tmc:Comment\t\t0.00001
birch:Note\tskos:exactMatch\tmc:Comment\t\t0.2\t1.0
birch:Volts\tskos:exactMatch\tmc:TubeVoltage\tNot
"""


@pytest.mark.parametrize(
    ("name", "write"),
    [("a.tsv", None), ("a.json", write_json), ("a.ttl", write_rdf), ("a.owl", write_owl)],
)
def test_doubted_rows_are_held_back_in_all_that_sssom_py_writes(thesaurus, tmp_path, name, write):
    (tmp_path / "a.tsv").write_text(REVIEWED)
    if write:
        with (tmp_path / name).open("w") as file:
            write(parse_sssom_table(tmp_path / "a.tsv"), file)
    with pytest.warns(MaimlWarning, match="held back"):
        counts = thesaurus.import_file(tmp_path / name)
    assert (counts.added, counts.held_back) == (3, 2)
    assert {term.curie for term in thesaurus.terms() if term.means} == {"alder:HV", "birch:Note"}
    assert thesaurus.import_file(tmp_path / name, min_confidence=0).added == 1
    assert means(thesaurus, f"{ALDER}Gap") == set()


def test_a_faulty_row_is_passed_over_with_a_word(thesaurus, tmp_path):
    rows = "alder:HV exact mc:TubeVoltage", "oak:HV exact mc:TubeVoltage", "alder:Note close CHMO:1"
    with pytest.warns(MaimlWarning, match=r"a\.tsv:7: ignored: subject_id is 'oak:HV'"):
        counts = thesaurus.import_file(write_rows(tmp_path / "a.tsv", *rows))
    assert (counts.added, counts.not_mappings) == (2, 1)
    with pytest.raises(InputError, match="declare the prefix"):
        thesaurus.import_file(write_rows(tmp_path / "a.tsv", rows[1]))


ALIGNMENT = f"""<rdf:RDF xmlns="http://knowledgeweb.semanticweb.org/heterogeneity/alignment"
  xmlns:rdf="{RDF}"><Alignment><xml>yes</xml><map><Cell>
  <entity1 rdf:resource="{HV}"/><entity2 rdf:resource="{CONCEPT}TubeVoltage"/>
  <measure rdf:datatype="xsd:float">0.9</measure><relation>=</relation></Cell></map></Alignment>
</rdf:RDF>"""
OBO_GRAPH = f"""{{"graphs": [{{"nodes": [{{"id": "{HV}", "type": "CLASS", "lbl": "HV", "meta":
  {{"basicPropertyValues": [{{"pred": "{SKOS.exactMatch}", "val": "{VOLTS}"}}]}}}}]}}]}}"""
LITERAL = """#subject_type: rdfs literal
subject_label\tpredicate_id\tobject_id
lens gap\tskos:exactMatch\tmc:WorkingDistance
"""


@pytest.mark.parametrize(
    ("name", "text", "added"),
    [
        ("a.rdf", ALIGNMENT, 1),
        ("a.json", OBO_GRAPH, 1),
        ("a.ttl", f"<> a <{OWL.Ontology}> . <{HV}> <{SKOS.exactMatch}> <{VOLTS}> .", 1),
        ("a.tsv", LITERAL, 0),
    ],
)
def test_what_else_is_published(thesaurus, tmp_path, name, text, added):
    (tmp_path / name).write_text(text)
    counts = thesaurus.import_file(tmp_path / name)
    assert (counts.added, counts.not_mappings, counts.concepts) == (added, 1 - added, 0)


def test_an_ontologys_classes_become_concepts_and_take_no_name(thesaurus, tmp_path):
    (tmp_path / "o.ttl").write_text(
        f"""@prefix o: <https://onto.example/> . @prefix owl: <{OWL}> . @prefix r: <{RDFS}> .
        o:O_1 a owl:Class ; r:label "Zelle"@de, "cell setting"@en-GB ; r:subClassOf owl:Thing .
        o:O_2 a owl:Class ; r:label "plate spacing"@en ; r:comment "", "How far apart."@en ;
            r:subClassOf o:O_1, o:Elsewhere, [ a owl:Restriction ; owl:onProperty o:has ] .
        o:Operator a owl:Class ; r:label "Operator" ; owl:equivalentClass o:User .
        o:User a owl:Class ; r:label "User" .
        o:has a owl:ObjectProperty ; r:subPropertyOf o:relates ."""
    )
    counts = thesaurus.import_file(tmp_path / "o.ttl")
    assert (counts.concepts, counts.added) == (4, 1)
    assert thesaurus.concept("o:O_1").label == "cell setting"
    spacing = thesaurus.concept("Plate Spacing")
    assert (spacing.definition, len(spacing.broader)) == ("How far apart.", 2)
    thesaurus.map("Gap", "https://onto.example/O_2")
    assert thesaurus.terms("Gap")[0].means == (spacing.iri,)
    assert thesaurus.concept("Operator").iri == f"{CONCEPT}Operator"
    assert thesaurus.import_file(tmp_path / "o.ttl").concepts == 0
