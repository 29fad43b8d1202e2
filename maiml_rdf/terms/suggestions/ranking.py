"""Ranked concepts for each unmapped term, and the unmapped terms that look alike."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from maiml_rdf.terms.concepts import Concept
from maiml_rdf.terms.contents import Contents
from maiml_rdf.terms.curies import SEMAPV
from maiml_rdf.terms.mappings import Mapping, Match
from maiml_rdf.terms.suggestions.evidence import Evidence, Fit
from maiml_rdf.terms.suggestions.profiles import Profiles
from maiml_rdf.terms.usage import Term

HIGH_CONFIDENCE = 0.8
LEAST_CONFIDENCE = 0.5
_MOST_CANDIDATES = 3
_CLEAR_LEAD = 0.12


@dataclass(frozen=True)
class Candidate:
    concept: Concept
    confidence: float
    """A score from 0 to 1, not a probability. From 0.8 it counts as high."""
    reasons: tuple[str, ...]


@dataclass(frozen=True)
class Suggestion:
    term: Term
    candidates: tuple[Candidate, ...]
    """Best first. Empty when only ``lookalikes`` were found."""
    lookalikes: tuple[Term, ...] = ()
    """Other vendors' unmapped terms with the same words and convertible units."""


def suggest(
    contents: Contents, terms: Sequence[Term], min_confidence: float = LEAST_CONFIDENCE
) -> list[Suggestion]:
    """The surest first. A term for which there is nothing to say is left out."""
    profiles = Profiles(contents)
    rejected = {row.pair for row in contents.rows if row.rejected}
    evidence = {term.iri: Evidence(term, profiles, contents.spellings) for term in terms}
    alike = _lookalikes(terms, evidence, profiles)
    found = []
    for term in terms:
        fits = [f for f in evidence[term.iri].fits() if {term.iri, f.concept.iri} not in rejected]
        candidates = tuple(c for c in _ranked(fits) if c.confidence >= min_confidence)
        others = tuple(t for t in alike[term.iri].values() if {term.iri, t.iri} not in rejected)
        if candidates or others:
            found.append(Suggestion(term, candidates[:_MOST_CANDIDATES], others))
    return sorted(found, key=lambda s: -s.candidates[0].confidence if s.candidates else 0)


def best_rows(suggestions: Iterable[Suggestion]) -> list[Mapping]:
    """One row a term: two exact matches of one term would merge their concepts."""
    rows = []
    for suggestion in suggestions:
        for best in suggestion.candidates[:1]:
            details = {
                "subject_label": suggestion.term.name,
                "mapping_justification": f"{SEMAPV}CompositeMatching",
                "mapping_tool": "maiml-rdf",
                "confidence": f"{best.confidence:.2f}",
                "comment": "; ".join(best.reasons),
            }
            rows.append(Mapping(suggestion.term.iri, Match.exact, best.concept.iri, False, details))
    return rows


def _ranked(fits: list[Fit]) -> list[Candidate]:
    def outdone(fit: Fit) -> bool:
        """A column's temperature is better served by ColumnTemperature than by Temperature."""
        return any(other.stems > fit.stems and other.score >= 0.85 * fit.score for other in fits)

    fits = [replace(fit, score=0.7 * fit.score) if outdone(fit) else fit for fit in fits]
    fits.sort(key=lambda fit: -fit.score)
    lead = fits[0].score - fits[1].score if len(fits) > 1 else 1.0
    certainty = 0.75 + 0.25 * min(1.0, lead / _CLEAR_LEAD)
    return [
        Candidate(fit.concept, round(fit.score * (0.75 if rank else certainty), 2), fit.reasons)
        for rank, fit in enumerate(fits)
    ]


def _lookalikes(
    terms: Sequence[Term], evidence: dict[str, Evidence], profiles: Profiles
) -> dict[str, dict[str, Term]]:
    lexicon = profiles.lexicon
    groups = defaultdict(list)
    for term in terms:
        dimensions = frozenset(used.unit.si for used in evidence[term.iri].units)
        # A name with a number, such as Option3, is a slot, not a meaning.
        texts = () if term.name[-1].isdigit() else (term.name,)
        for stems in {lexicon.stems(text[:200]) for text in (*texts, *term.descriptions[:1])}:
            if telling := stems - lexicon.fillers - profiles.technique_stems:
                groups[telling, dimensions].append(term)
    alike: dict[str, dict[str, Term]] = defaultdict(dict)
    for group in groups.values():
        for term in group:
            vendors = set(term.vendors)
            alike[term.iri] |= {t.iri: t for t in group if t != term and vendors != set(t.vendors)}
    return alike
