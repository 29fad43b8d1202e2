"""The concepts in another's RDF: its SKOS concepts, and its labelled OWL classes."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from pyoxigraph import Literal, NamedNode, Triple

from maiml_rdf.base.namespaces import CONCEPT, MAIML
from maiml_rdf.terms.concepts import DEPRECATED, QUANTITY_KIND, TYPE, is_ground
from maiml_rdf.terms.contents import stated_match
from maiml_rdf.terms.curies import DCTERMS, LAB
from maiml_rdf.terms.mappings import OWL, RDFS, SKOS
from maiml_rdf.terms.publishing import THESAURUS

_OBO = "http://purl.obolibrary.org/obo/"
_ELUCIDATION = "EMMO_967080e5_2f42_4eb2_a3a9_c58143e835f9"
_CONCEPT = NamedNode(f"{SKOS}Concept")
_CLASSES = {NamedNode(f"{OWL}Class"), NamedNode(f"{RDFS}Class")}
_SUBCLASS = f"{RDFS}subClassOf"
_KEPT = (SKOS, DCTERMS, QUANTITY_KIND, DEPRECATED)
# In each, the first that a class has is taken.
_LABELS = (f"{SKOS}prefLabel", f"{RDFS}label")
_DEFINITIONS = (
    f"{SKOS}definition",
    f"{_OBO}IAO_0000115",
    f"https://w3id.org/emmo#{_ELUCIDATION}",
    f"http://emmo.info/emmo#{_ELUCIDATION}",
    f"{RDFS}comment",
)
_SYNONYMS = (f"{_OBO}IAO_0000118", "http://www.geneontology.org/formats/oboInOwl#hasExactSynonym")

_Facts = dict[str, list[Triple]]


def concept_statements(
    triples: Sequence[Triple], is_term: Callable[[str], bool]
) -> tuple[list[Triple], list[Triple]]:
    """What the triples say of concepts, in SKOS, and the triples that may state matches."""
    said: dict[str, _Facts] = defaultdict(lambda: defaultdict(list))
    for triple in filter(is_ground, dict.fromkeys(triples)):
        # Our own OWL export holds the graph vocabulary, which is no part of a thesaurus.
        if isinstance(triple.subject, NamedNode) and not triple.subject.value.startswith(MAIML):
            said[triple.subject.value][triple.predicate.value].append(triple)
    # There, too, terms are labelled classes, and a subclass is a broad match.
    is_ours = THESAURUS in said
    labels = _LABELS[:1] if is_ours else _LABELS
    statements: list[Triple] = []
    rest: list[Triple] = []
    for iri, facts in sorted(said.items()):
        types = {triple.object for triple in facts[TYPE]}
        is_labelled = any(facts[name] for name in labels) or iri.startswith(LAB)
        if _CONCEPT in types or (types & _CLASSES and is_labelled and not is_term(iri)):
            is_hierarchy = not is_ours and not iri.startswith(CONCEPT)
            above = facts.pop(_SUBCLASS, []) if is_hierarchy else []
            statements += dict.fromkeys(_as_skos(NamedNode(iri), facts, above))
        elif iri.startswith((LAB, CONCEPT)):
            statements += facts[f"{SKOS}altLabel"]
        rest += (triple for found in facts.values() for triple in found)
    if statements:  # the hierarchy of an ontology's own properties maps nothing
        rest = [
            t for t in rest if t.predicate.value != f"{RDFS}subPropertyOf" or _names(t, is_term)
        ]
    return statements, rest


def _names(triple: Triple, is_term: Callable[[str], bool]) -> bool:
    ends = (end.value for end in (triple.subject, triple.object) if isinstance(end, NamedNode))
    return any(is_term(iri) or iri.startswith((CONCEPT, LAB)) for iri in ends)


def _as_skos(subject: NamedNode, facts: _Facts, above: list[Triple]) -> Iterator[Triple]:
    def texts(*names: str) -> list[Literal]:
        values = (triple.object for name in names for triple in facts.get(name, ()))
        return [value for value in values if isinstance(value, Literal) and value.value.strip()]

    def stating(name: str, value: NamedNode | Literal) -> Triple:
        return Triple(subject, NamedNode(SKOS + name), value)

    yield Triple(subject, NamedNode(TYPE), _CONCEPT)
    preferred: dict[str | None, Literal] = {}
    for label in texts(*_LABELS):
        preferred.setdefault(label.language, label)
    yield from (stating("prefLabel", label) for label in preferred.values())
    taken = {label.value for label in preferred.values()}
    yield from (stating("altLabel", t) for t in texts(*_LABELS, *_SYNONYMS) if t.value not in taken)
    definitions = next(filter(None, map(texts, _DEFINITIONS)), [])
    yield from (stating("definition", text) for text in definitions)
    for triple in above:
        if isinstance(top := triple.object, NamedNode) and top != subject and OWL not in top.value:
            yield stating("broader", top)
    for name, found in facts.items():
        if name.startswith(_KEPT) and name not in (*_LABELS, *_DEFINITIONS):
            yield from (triple for triple in found if not stated_match(triple, ""))
