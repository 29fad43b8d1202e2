"""The thesaurus as OWL 2 DL: concepts and terms are classes of values."""

from collections.abc import Iterable, Iterator, Sequence

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from maiml_rdf.base.files import ONTOLOGY
from maiml_rdf.base.namespaces import RDF, XSD
from maiml_rdf.terms.concepts import DEPRECATED, QUANTITY_KIND, REPLACED_BY, TYPE, read_triples
from maiml_rdf.terms.contents import Contents
from maiml_rdf.terms.curies import DCTERMS, local_name
from maiml_rdf.terms.mappings import OWL, RDFS, SKOS, Match
from maiml_rdf.terms.publishing import THESAURUS, assertion, beyond_skos, header
from maiml_rdf.terms.usage import Term
from maiml_rdf.units.kinds import kind_of, known_units

_SI_UNIT = f"{THESAURUS}#siUnit"
_SUBCLASS = f"{RDFS}subClassOf"
_ANNOTATIONS = (
    *(f"{SKOS}{name}" for name in ("prefLabel", "altLabel", "definition", "broader")),
    QUANTITY_KIND,
    f"{DCTERMS}type",
    DEPRECATED,
    REPLACED_BY,
)
_BUILT_IN = (RDF, RDFS, OWL, XSD)
_PROPERTY_KINDS = [f"{OWL}{kind}Property" for kind in ("Object", "Datatype", "Annotation")]
_TO_CLASSES = {_SUBCLASS, f"{RDFS}domain", f"{RDFS}range", f"{OWL}equivalentClass", TYPE}
_TO_PROPERTIES = {f"{RDFS}subPropertyOf", f"{OWL}inverseOf", f"{OWL}equivalentProperty"}


def class_axioms(contents: Contents, terms: Sequence[Term]) -> Iterator[Triple]:
    """All that a reasoner needs. A class with two different SI units can have no values."""
    yield _fact(THESAURUS, TYPE, f"{OWL}Ontology")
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


def core_axioms() -> Iterator[Triple]:
    """The graph vocabulary, without the header that makes it an ontology of its own."""
    for path in sorted(ONTOLOGY.glob("*.ttl")):
        triples = read_triples(path.read_text(encoding="utf-8"), str(path))
        headers = {t.subject for t in triples if t.object == NamedNode(f"{OWL}Ontology")}
        yield from (triple for triple in triples if triple.subject not in headers)


def as_owl(contents: Contents) -> list[Triple]:
    """With the shipped part comes the graph vocabulary."""
    triples = list(_thesaurus_axioms(contents))
    if any(file.shipped for file in contents.files):
        triples += core_axioms()
    return [*triples, *_declarations(triples)]


def _declarations(triples: Iterable[Triple]) -> Iterator[Triple]:
    """OWL 2 DL wants each class and property declared, those of other ontologies too."""
    links = [
        (getattr(subject, "value", ""), predicate.value, getattr(value, "value", ""), value)
        for subject, predicate, value in triples
    ]
    kinds = {s: o for s, p, o, _ in links if p == TYPE and o in (*_PROPERTY_KINDS, f"{OWL}Class")}
    needed = {predicate: f"{OWL}AnnotationProperty" for _, predicate, _, _ in links}
    for subject, predicate, iri, value in links:
        if isinstance(value, NamedNode) and predicate in _TO_CLASSES:
            needed[iri] = f"{OWL}Class"
        elif isinstance(value, NamedNode) and predicate in _TO_PROPERTIES:
            needed[iri] = kinds.get(subject, f"{OWL}ObjectProperty")
    for iri, kind in needed.items():
        if iri not in kinds and not iri.startswith(_BUILT_IN):
            yield _fact(iri, TYPE, kind)


def _thesaurus_axioms(contents: Contents) -> Iterator[Triple]:
    yield from header(contents)
    yield from class_axioms(contents, ())
    yield _label(_SI_UNIT, "coherent SI unit", "en")
    yield from (_fact(match.iri, TYPE, f"{OWL}ObjectProperty") for match in Match)
    yield from (triple for triple in contents.statements if triple.predicate.value in _ANNOTATIONS)
    for iri in classes_of(contents):
        if concept := contents.concepts.get(iri):
            yield from (_label(iri, text, tag) for tag, text in concept.labels.items())
        else:
            yield _label(iri, local_name(iri))
    weaker = (row for row in contents.graph.holding if row.match in (Match.close, Match.related))
    yield from map(assertion, weaker)
    yield from beyond_skos(contents)


def classes_of(contents: Contents) -> list[str]:
    broader = (iri for concept in contents.concepts.values() for iri in concept.broader)
    ends = (end for row in contents.graph.holding for end in row.pair)
    return sorted({*contents.concepts, *broader, *ends})


def _fact(subject: str, predicate: str, value: str) -> Triple:
    return Triple(NamedNode(subject), NamedNode(predicate), NamedNode(value))


def _label(iri: str, text: str, language: str = "") -> Triple:
    label = Literal(text, language=language or None)
    return Triple(NamedNode(iri), NamedNode(f"{RDFS}label"), label)
