"""The quality of the shipped concepts and mappings."""

import csv
import math
from collections import Counter, defaultdict

import pytest
import rdflib
from rdflib import SKOS

from maiml_rdf import Lake, Thesaurus
from maiml_rdf.base.files import ONTOLOGY
from maiml_rdf.base.namespaces import CONCEPT, PREFIXES
from maiml_rdf.units.kinds import quantity_kinds, read_unit
from maiml_rdf.units.spellings import find_unit

CONCEPTS = Thesaurus().concepts()
FIRST_RELEASE = """SampleName SampleIdentifier Operator InjectionVolume DilutionFactor FlowRate
ColumnTemperature RetentionTime PeakRetentionTime PeakArea PeakHeight MassToCharge
AcceleratingVoltage ProbeCurrent WorkingDistance Magnification TubeVoltage TubeCurrent LiveTime
RealTime TakeOffAngle MassFraction Wavelength Wavenumber ChemicalShift"""
# The two tables of outside terms do not list these. They are in the QUDT that qudtlib 7.1 holds.
OTHER_KINDS_OF_QUDT = """DiffusionCoefficient DynamicViscosity ElectricConductivity Force
ForcePerLength HeatCapacity InverseTime MoleFraction NormalStress ShearModulus ShearStrain
ShearStress SpecificEnergy SpecificPower SpecificSurfaceArea Torque"""


@pytest.fixture(scope="module")
def graph():
    graph = rdflib.Graph()
    for path in ONTOLOGY.glob("concepts/*.ttl"):
        graph.parse(path)
    return graph


@pytest.fixture(scope="module")
def vocab(real_data):
    def read(name):
        with (real_data.parent / "vocab" / name).open(encoding="utf-8") as file:
            return list(csv.DictReader(file, delimiter="\t"))

    return read


def test_the_promised_concepts_exist():
    assert len(CONCEPTS) >= 150
    assert {CONCEPT + name for name in FIRST_RELEASE.split()} <= {c.iri for c in CONCEPTS}


def test_each_concept_has_two_labels_and_a_definition(graph):
    for concept in CONCEPTS:
        labels = graph.objects(rdflib.URIRef(concept.iri), SKOS.prefLabel)
        assert sorted(label.language for label in labels) == ["en", "ja"], concept.iri
        assert not concept.labels["ja"].isascii(), concept.iri
        assert concept.definition.endswith("."), concept.iri
        assert not set(concept.other_labels) & set(concept.labels.values()), concept.iri


def test_no_two_concepts_share_a_label_or_a_definition():
    texts = Counter(
        text
        for concept in CONCEPTS
        for text in {*concept.labels.values(), *concept.other_labels, concept.definition}
    )
    assert [text for text, count in texts.items() if count > 1] == []


def test_each_concept_is_a_heading_or_has_a_broader_one(graph):
    headings = set(map(str, graph.subjects(SKOS.topConceptOf)))
    assert {concept.iri for concept in CONCEPTS if not concept.broader} == headings
    named = {iri for concept in CONCEPTS for iri in (*concept.broader, *concept.related)}
    assert named <= {concept.iri for concept in CONCEPTS}


def test_a_concept_has_the_dimension_of_the_one_above_it():
    kinds = {c.iri: quantity_kinds()[c.quantity_kind] for c in CONCEPTS if c.quantity_kind}
    for concept in CONCEPTS:
        assert not (concept.quantity_kind and concept.value_type), concept.iri
        for broader in kinds.keys() & concept.broader:
            assert kinds[concept.iri].si == kinds[broader].si, concept.iri


@pytest.mark.parametrize(
    ("spelling", "concept", "in_si"),
    [
        ("nm/pixel", "PixelSize", 1e-9),
        ("gr/mm", "GratingDensity", 1e3),
        ("l/mm", "GratingDensity", 1e3),
        ("mdeg", "AngularStep", math.radians(1e-3)),
        ("dg", "StageTilt", math.radians(1)),
        ("Secs", "FrameTime", 1),
        ("rpm", "StirringSpeed", 1 / 60),
        ("A/min", "SputterRate", 1e-10 / 60),
        ("mW/mg", "SpecificHeatFlow", 1e3),
        ("d.nm", "ZAverageDiameter", 1e-9),
        ("度", "SampleTemperature", 1),
    ],
)
def test_vendors_spellings_fit_their_concepts(spelling, concept, in_si):
    [concept] = (each for each in CONCEPTS if each.iri == CONCEPT + concept)
    assert float(read_unit(spelling, {}, concept).unit.factor) == pytest.approx(in_si, rel=1e-9)


def test_the_checks_find_nothing():
    assert Thesaurus().check() == []


def test_everything_is_marked_as_model_labelled():
    for path in (*ONTOLOGY.glob("concepts/*.ttl"), *ONTOLOGY.glob("mappings/*.tsv")):
        assert "model-labelled" in path.read_text(encoding="utf-8").lower(), path
    rows = [row for row in Thesaurus().mappings() if ".sssom.tsv" in row.place]
    assert {row.details["author_label"] for row in rows} == {"model-labelled"}


def test_outside_iris_were_seen_in_their_source(vocab):
    seen = {row["iri"] for row in vocab("external-terms.tsv")}
    outside = {row.target for row in Thesaurus().mappings() if row.term.startswith(CONCEPT)}
    assert len(outside) > 50
    assert outside <= seen


def test_quantity_kinds_are_qudts_and_fit_its_units(vocab):
    units = vocab("qudt-units.tsv")
    seen = {row["quantity_kind_iri"] for row in units}
    seen |= {row["iri"] for row in vocab("external-terms.tsv")}
    seen |= {PREFIXES["quantitykind"] + kind for kind in OTHER_KINDS_OF_QUDT.split()}
    assert {c.quantity_kind for c in CONCEPTS} - {None} <= quantity_kinds().keys() <= seen
    dimensions = defaultdict(set)
    for row in units:
        unit = find_unit(row["symbol"])
        if unit and unit.iri == row["unit_iri"] and row["quantity_kind_iri"] in quantity_kinds():
            dimensions[row["quantity_kind_iri"]].add(unit.si)
    assert PREFIXES["quantitykind"] + "Voltage" in dimensions
    assert dimensions == {iri: {quantity_kinds()[iri].si} for iri in dimensions}


def test_the_mappings_fit_the_real_files(real_data):
    with Lake() as lake:
        lake.ingest(real_data / "maiml")
        used = {term.iri for term in lake.thesaurus.terms()}
        mapped = {row.term for row in lake.thesaurus.mappings() if "/maiml-" in row.place}
        assert len(mapped) > 80
        assert mapped <= used
        assert lake.thesaurus.check() == []
