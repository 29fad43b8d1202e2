"""The thesaurus as OWL 2 DL: concepts and terms are classes of values."""

from collections.abc import Iterator, Sequence

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from maiml_rdf.base.namespaces import XSD
from maiml_rdf.terms.concepts import QUANTITY_KIND, TYPE
from maiml_rdf.terms.contents import Contents
from maiml_rdf.terms.curies import DCTERMS, local_name
from maiml_rdf.terms.exchange import assertion, denials
from maiml_rdf.terms.mappings import OWL, RDFS, SKOS, Match
from maiml_rdf.terms.usage import Term
from maiml_rdf.units.kinds import kind_of, known_units

_ONTOLOGY = "https://w3id.org/maiml-rdf/thesaurus"
_SI_UNIT = f"{_ONTOLOGY}#siUnit"
_SUBCLASS = f"{RDFS}subClassOf"
_ANNOTATIONS = (
    *(f"{SKOS}{name}" for name in ("prefLabel", "altLabel", "definition", "broader")),
    QUANTITY_KIND,
    f"{DCTERMS}type",
)


def class_axioms(contents: Contents, terms: Sequence[Term]) -> Iterator[Triple]:
    """All that a reasoner needs. A class with two different SI units can have no values."""
    yield _fact(_ONTOLOGY, TYPE, f"{OWL}Ontology")
    yield _fact(_SI_UNIT, TYPE, f"{OWL}DatatypeProperty")
    yield _fact(_SI_UNIT, TYPE, f"{OWL}FunctionalProperty")
    yield _fact(_SI_UNIT, f"{RDFS}range", f"{XSD}string")
    for iri in classes_of(contents):
        yield _fact(iri, TYPE, f"{OWL}Class")
    for row in contents.graph.holding:
        if row.match is Match.exact:
            yield _fact(row.term, f"{OWL}equivalentClass", row.target)
        elif row.match is Match.broad:
            yield _fact(row.term, _SUBCLASS, row.target)
        elif row.match is Match.narrow:
            yield _fact(row.target, _SUBCLASS, row.term)
    dimensions = {}
    for concept in contents.concepts.values():
        yield from (_fact(concept.iri, _SUBCLASS, broader) for broader in concept.broader)
        if kind := kind_of(concept):
            dimensions[concept.iri] = kind.si
    for term in terms:
        # A spelling with two senses says nothing of the term's dimension.
        units = known_units(term.units, contents.spellings)
        found = {used.unit.si for used in units if len(used.senses()) == 1}
        # A concept without a quantity kind, such as a peak's area, joins terms of any dimension.
        free = any(iri not in dimensions for iri in contents.meanings.get(term.iri, ()))
        if len(found) == 1 and contents.graph.touching(term.iri) and not free:
            dimensions[term.iri] = found.pop()
    for number, (iri, si) in enumerate(dimensions.items()):
        node = BlankNode(f"unit{number}")
        yield Triple(NamedNode(iri), NamedNode(_SUBCLASS), node)
        yield Triple(node, NamedNode(TYPE), NamedNode(f"{OWL}Restriction"))
        yield Triple(node, NamedNode(f"{OWL}onProperty"), NamedNode(_SI_UNIT))
        yield Triple(node, NamedNode(f"{OWL}hasValue"), Literal(si))
    yield from (t for t in contents.statements if t.predicate.value == f"{OWL}disjointWith")


def as_owl(contents: Contents) -> Iterator[Triple]:
    yield from class_axioms(contents, ())
    yield _label(_SI_UNIT, "coherent SI unit", "en")
    yield from (_fact(name, TYPE, f"{OWL}AnnotationProperty") for name in _ANNOTATIONS)
    yield from (_fact(match.iri, TYPE, f"{OWL}ObjectProperty") for match in Match)
    yield from (triple for triple in contents.statements if triple.predicate.value in _ANNOTATIONS)
    for iri in classes_of(contents):
        if concept := contents.concepts.get(iri):
            yield from (_label(iri, text, tag) for tag, text in concept.labels.items())
        else:
            yield _label(iri, local_name(iri))
    weaker = (row for row in contents.graph.holding if row.match in (Match.close, Match.related))
    yield from map(assertion, weaker)
    yield from denials(contents.rows)


def classes_of(contents: Contents) -> list[str]:
    broader = (iri for concept in contents.concepts.values() for iri in concept.broader)
    ends = (end for row in contents.graph.holding for end in row.pair)
    return sorted({*contents.concepts, *broader, *ends})


def _fact(subject: str, predicate: str, value: str) -> Triple:
    return Triple(NamedNode(subject), NamedNode(predicate), NamedNode(value))


def _label(iri: str, text: str, language: str = "") -> Triple:
    label = Literal(text, language=language or None)
    return Triple(NamedNode(iri), NamedNode(f"{RDFS}label"), label)
