"""Where a concept stands in the thesaurus, and which terms of a lake lead to it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from maiml_rdf.terms.concepts import Concept
from maiml_rdf.terms.mappings import Match
from maiml_rdf.terms.thesaurus import Thesaurus
from maiml_rdf.terms.usage import Term


@dataclass(frozen=True)
class ConceptUse:
    concept: Concept
    ancestors: list[Concept]
    """The broadest first."""
    narrower: list[Concept]
    related: list[Concept]
    terms: list[tuple[Term, Match]]
    """Those that the lake's files use, by vendor."""
    elsewhere: list[tuple[str, Match]]
    """Terms of other ontologies, and of vendors that the lake has no file from."""


def concept_use(thesaurus: Thesaurus, name: str) -> ConceptUse:
    concept = thesaurus.concept(name)
    concepts = {each.iri: each for each in thesaurus.concepts()}
    matches = {
        other: match.inverse
        for row in thesaurus.mappings()
        if concept.iri in row.pair and not row.rejected
        for match, other in [row.seen_from(concept.iri)]
    }
    terms = [
        (term, Match.exact if concept.iri in term.means else matches[term.iri])
        for term in thesaurus.terms()
        if concept.iri in term.means or term.iri in matches
    ]
    used = {term.iri for term, _ in terms}
    return ConceptUse(
        concept,
        _ancestors(concept, concepts),
        [each for each in concepts.values() if concept.iri in each.broader],
        [c for c in concepts.values() if c.iri in concept.related or concept.iri in c.related],
        sorted(terms, key=lambda pair: (pair[0].vendors, pair[0].name)),
        sorted(pair for pair in matches.items() if pair[0] not in used),
    )


def terms_per_concept(terms: Iterable[Term]) -> Counter[str]:
    return Counter(concept for term in terms for concept in term.means)


def units_per_concept(terms: Iterable[Term]) -> dict[str, list[str]]:
    """The known units that the files give each concept in."""
    units: defaultdict[str, set[str]] = defaultdict(set)
    for term in terms:
        for concept in term.means:
            units[concept].update(set(term.units) - set(term.unknown_units))
    return {concept: sorted(spellings) for concept, spellings in units.items()}


def _ancestors(concept: Concept, concepts: Mapping[str, Concept]) -> list[Concept]:
    found = [concept]
    for each in found:
        found += [concepts[b] for b in each.broader if b in concepts and concepts[b] not in found]
    return found[:0:-1]
