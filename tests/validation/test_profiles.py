"""A lab's own shapes."""

import pickle

import pytest

import maiml_rdf
from maiml_rdf.base.options import Options
from maiml_rdf.graph.forward import to_graph
from maiml_rdf.sources.documents import read_documents
from maiml_rdf.validation.validator import Validator
from tests.documents import EXAMPLES, column, prop
from tests.validation.specimen import specimen

SEM = EXAMPLES / "profiles" / "sem.ttl"
PREFIXES = """@prefix : <https://lab.example/#> . @prefix sh: <http://www.w3.org/ns/shacl#> .
@prefix maiml: <https://w3id.org/maiml-rdf/core#> .
@prefix mc: <https://w3id.org/maiml-rdf/concept#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""
BOTH_ENGINES = pytest.mark.parametrize("engine", ["shacl", "pyshacl"])


@pytest.fixture
def profile(tmp_path):
    def write(turtle, encoding="utf-8"):
        path = tmp_path / "lab.ttl"
        path.write_text(PREFIXES + turtle, encoding=encoding)
        return path

    return write


def sem_findings(containers, **keywords):
    text = specimen(containers).replace("vendor.example/terms#", "aoba.example/terms#")
    thesaurus = maiml_rdf.Thesaurus(EXAMPLES / "thesaurus")
    return maiml_rdf.validate(text.encode(), shapes=SEM, thesaurus=thesaurus, **keywords).findings


@pytest.mark.parametrize(
    ("containers", "expected"),
    [
        (prop("v:AccVoltage", 30, units="kV"), []),
        (prop("v:AccVoltage", 100, units="V"), []),
        (prop("v:AccVoltage", 31, units="kV"), ["sem-voltage-range"]),
        (prop("v:AccVoltage", 15, units="V"), ["sem-voltage-range"]),
        (prop("v:AccVoltage", 15, units="kV", scaleFactor=10), ["sem-voltage-range"]),
        (prop("v:AccVoltage", 1500), ["sem-voltage-range"]),
        (prop("v:WD", 10, units="mm"), ["sem-voltage-missing"]),
        (prop("v:Oven", 10, units="K"), []),
    ],
)
def test_the_example_speaks_in_concepts_and_si(containers, expected):
    assert [finding.rule for finding in sem_findings(containers)] == expected


def test_the_engines_agree_on_the_example():
    containers = prop("v:AccVoltage", 31, units="kV")
    (finding,) = sem_findings(containers)
    assert "found `31 kV`" in finding.message
    assert sem_findings(containers, engine="pyshacl") == [finding]


def test_the_example_holds_for_every_vendor(cli):
    arguments = "--shapes", SEM, "--thesaurus", EXAMPLES / "thesaurus"
    assert cli("validate", EXAMPLES / "lake", *arguments).status == 0


@BOTH_ENGINES
def test_codes_messages_and_severities(engine, profile):
    path = profile(
        """<#Named> sh:targetClass maiml:Instance ;
            sh:property [ sh:path maiml:name ; sh:minCount 1 ; sh:severity sh:Warning ] .
        [] sh:targetClass maiml:Cell ; sh:path maiml:value ; sh:maxInclusive 5 ;
            sh:message "大きすぎる"@ja, "{?value} is too large"@en .
        :Query sh:targetClass maiml:Data ; sh:sparql [ sh:message "{?id} is a dull id" ; sh:select
            "SELECT $this ?id { $this <https://w3id.org/maiml-rdf/core#id> ?id }" ] .""",
        encoding="utf-16",
    )
    report = maiml_rdf.validate(
        specimen(column("v:a", "1 6", "Int")).encode(), shapes=path, engine=engine
    )
    assert [(f.rule, f.element, f.message, len(f.repeats)) for f in report.findings] == [
        ("Query", '<data id="data">', "data is a dull id", 0),
        ("lab", '<content key="v:a">', "6 is too large", 0),
        ("Named", '<material id="first">', "`maiml:name` needs at least 1 value(s)", 3),
    ]


@pytest.mark.parametrize(
    ("turtle", "cause"),
    [
        (":a sh:path maiml:id ; sh:minCount 1 .", "no shape with a target"),
        (":a sh:targetClass maiml:File ; sh:mincount 1 .", "did you mean `minCount`?"),
        (":a sh:targetClass maiml:Conditon .", "did you mean `Condition`?"),
        (":a sh:targetNode mc:AccelerationVoltage .", "did you mean `AcceleratingVoltage`?"),
        (":a sh:targetClass maiml:File ; sh:property [ sh:minCount 1 ] .", "no sh:path"),
        (':a sh:targetClass maiml:File ; sh:pattern "(?!a)" .', "try the engine pyshacl"),
        (':a sh:targetClass maiml:File ; sh:sparql [ sh:select "SELECT *" ] .', "SPARQL"),
        (":a sh:targetClass maiml:File ; sh:rule [] .", "sh:rule is not run"),
        (
            ":a sh:targetClass maiml:File ;"
            ' sh:sparql [ sh:select "SELECT $this { service :s {} }" ] .',
            "SERVICE",
        ),
        (":a sh:targetClass", "not valid Turtle"),
    ],
)
def test_a_faulty_profile_stops_the_run(turtle, cause, profile, cli):
    outcome = cli("validate", EXAMPLES / "lake", "--shapes", profile(turtle))
    assert (outcome.status, outcome.out) == (2, "")
    assert "lab.ttl" in outcome.err
    assert cause in outcome.err


def test_a_query_may_use_the_word_service(profile):
    path = profile(
        """:a sh:targetClass maiml:File ; sh:sparql [ sh:select
        "SELECT $this { $this <urn:service> ?service FILTER (?service = 'Service') }" ] ."""
    )
    assert maiml_rdf.validate(specimen().encode(), shapes=path).conforms


ON_DATA = ":a sh:targetClass maiml:Data ; "
ON_ID = ON_DATA + "sh:path maiml:id ; "
HAS_ID = "<https://w3id.org/maiml-rdf/core#id>"
UNDESCRIBED = "sh:property [ sh:path maiml:description ; sh:minCount 1 ] ."
AT_DATA = ['<data id="data">']


@BOTH_ENGINES
@pytest.mark.parametrize(
    ("turtle", "expected"),
    [
        (f"maiml:Data a owl:Class, sh:NodeShape ; {UNDESCRIBED}", AT_DATA),
        (f"maiml:Data a rdfs:Class ; {UNDESCRIBED}", AT_DATA),
        (f"maiml:Data rdfs:subClassOf :All . :a sh:targetClass :All ; {UNDESCRIBED}", AT_DATA),
        (
            f""":a sh:target [ sh:select "SELECT ?this {{ ?this {HAS_ID} 'data' }}" ] ;
            {UNDESCRIBED}""",
            AT_DATA,
        ),
        (
            f""":Named a sh:SPARQLTargetType ; rdfs:subClassOf sh:Target ;
            sh:parameter [ sh:path :id ] ; sh:select "SELECT ?this {{ ?this {HAS_ID} $id }}" .
            :a sh:target [ a :Named ; :id "data" ] ; {UNDESCRIBED}""",
            AT_DATA,
        ),
        (
            """:yes a sh:SPARQLFunction ; sh:parameter [ sh:path :of ] ; sh:ask "ASK {}" ."""
            f"""{ON_DATA} sh:sparql [ sh:select
            "SELECT $this {{ FILTER (<https://lab.example/#yes>($this)) }}" ] .""",
            AT_DATA,
        ),
        (ON_DATA + 'sh:sparql [ sh:deactivated true ; sh:select "SELECT $this {}" ] .', []),
        (ON_ID + 'sh:pattern "d.ta" ; sh:flags "q" .', AT_DATA),
        (ON_ID + 'sh:pattern "D A T A" ; sh:flags "ix" .', []),
    ],
    ids=range(9),
)
def test_features_on_which_the_bare_engines_differ(turtle, expected, engine, profile):
    report = maiml_rdf.validate(specimen().encode(), shapes=profile(turtle), engine=engine)
    assert [finding.element for finding in report.findings] == expected


@BOTH_ENGINES
@pytest.mark.parametrize(
    ("turtle", "cause"),
    [
        (ON_ID + 'sh:minCount "1" .', "sh:minCount is `1`: write a whole number"),
        (ON_ID + "sh:maxCount -1 .", "write a whole number from 0"),
        (ON_ID + "sh:minCount 1, 2 .", "more than once"),
        (ON_ID + "sh:in :list .", "write a list"),
        (ON_ID + 'sh:class "Data" .', "write an IRI"),
        (ON_ID + "sh:qualifiedMinCount 1 .", "need each other"),
        (ON_ID + 'sh:pattern "(" .', "sh:pattern"),
        (ON_DATA + "sh:minCount 1 .", "without a sh:path"),
        (ON_ID + "sh:or ( [ sh:minCount 3 ] ) .", r"lab\.ttl: .* without a sh:path"),
        (ON_DATA + "sh:node :Missing .", "Missing, which no file defines"),
        (ON_DATA + 'sh:sparql [ sh:ask "ASK {}" ] .', "returns \\$this"),
        (':a sh:targetClass maiml:Cell ; sh:sparql [ sh:select "SELECT $this {" ] .', "SPARQL"),
    ],
)
def test_ill_formed_shapes_are_refused_by_both_engines(turtle, cause, engine, profile):
    with pytest.raises(maiml_rdf.InputError, match=cause):
        maiml_rdf.validate(specimen().encode(), shapes=profile(turtle), engine=engine)


@pytest.mark.parametrize(
    ("turtle", "remark"),
    [
        (f":a sh:targetClass :Record ; {UNDESCRIBED}", "nothing in a file's graph is a Record"),
        (f":a sh:targetClass mc:Magnification ; {UNDESCRIBED}", "is a mc:Magnification"),
        (ON_DATA + "sh:path ( maiml:results :Voltage ) ; sh:maxInclusive 5 .", "#Voltage>"),
        (ON_DATA + 'sh:message "is wrong" .', "a target but no constraint"),
        (ON_ID + f"sh:minCount 1 . :b {UNDESCRIBED}", "b has no target"),
        (ON_ID + "sh:minCount 1 ; sh:deactivated true .", "is deactivated"),
    ],
)
def test_a_shape_that_can_check_nothing_is_named(turtle, remark, profile):
    with pytest.warns(maiml_rdf.MaimlWarning, match=remark):
        maiml_rdf.validate(specimen().encode(), shapes=profile(turtle))


COMPOSITION = EXAMPLES / "profiles" / "composition.ttl"
STEEL = EXAMPLES / "lake" / "borealis-steel.maiml"


def nickel(report):
    return [(f.line, f.element) for f in report.findings if f.rule == "nickel-limit"]


@BOTH_ENGINES
def test_a_profile_over_readings_finds_the_value_in_a_file_and_in_a_lake(engine, tmp_path):
    keywords = {"shapes": COMPOSITION, "engine": engine}
    found = nickel(maiml_rdf.validate(STEEL, thesaurus=EXAMPLES / "thesaurus", **keywords))
    ((line, element),) = found
    assert element == '<content key="WT">'
    assert 'key="WT"' in STEEL.read_text("utf-8").splitlines()[line - 1]
    with maiml_rdf.Lake(tmp_path, thesaurus=EXAMPLES / "thesaurus") as lake:
        lake.ingest(STEEL, lean=True)
        assert nickel(lake.validate(**keywords)) == found


def test_readings_pair_the_limit_with_its_own_element():
    less = STEEL.read_bytes().replace(b"8.9", b"8.4")  # iron and chromium stay far above it
    report = maiml_rdf.validate(less, shapes=COMPOSITION, thesaurus=EXAMPLES / "thesaurus")
    assert report.conforms


def test_a_worker_reads_under_the_same_thesaurus():
    thesaurus = maiml_rdf.Thesaurus(EXAMPLES / "thesaurus")
    validator = pickle.loads(pickle.dumps(Validator(COMPOSITION, thesaurus=thesaurus)))
    (document,) = read_documents(STEEL, Options())
    assert nickel(validator.check(to_graph(document, Options())))


@BOTH_ENGINES
def test_a_query_of_a_profile_sees_readings(profile, engine):
    shapes = profile("""
        :Sum sh:targetClass maiml:Results ; sh:sparql [ sh:select '''SELECT $this {
            ?r <https://w3id.org/maiml-rdf/core#run> $this ;
               <https://w3id.org/maiml-rdf/core#about>
                   <https://w3id.org/maiml-rdf/value#Cr> }''' ] .""")
    report = maiml_rdf.validate(
        STEEL, shapes=shapes, thesaurus=EXAMPLES / "thesaurus", engine=engine
    )
    assert {f.element for f in report.findings if f.rule == "Sum"} == {'<results id="run">'}


def test_a_controlled_value_that_does_not_exist_is_refused(profile):
    shapes = profile("""[] sh:targetClass maiml:Reading ;
        sh:not [ sh:path maiml:about ; sh:hasValue <https://w3id.org/maiml-rdf/value#Lead> ] .""")
    with pytest.raises(maiml_rdf.InputError, match="there is no mv:Lead"):
        maiml_rdf.validate(STEEL, shapes=shapes)
