"""The words by which each concept is recognised."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from maiml_rdf.base.namespaces import CONCEPT
from maiml_rdf.terms.concepts import Concept
from maiml_rdf.terms.contents import Contents
from maiml_rdf.terms.curies import local_name
from maiml_rdf.terms.suggestions.lexicon import Lexicon

_TECHNIQUE = f"{CONCEPT}Technique"
_OTHER_LABEL, _LONE_WORD, _PRECEDENT = 0.98, 0.92, 0.9


@dataclass(frozen=True)
class Label:
    text: str
    stems: frozenset[str]
    trust: float


@dataclass(frozen=True)
class Profile:
    concept: Concept
    labels: tuple[Label, ...]
    own_stems: frozenset[str]
    """From any of its labels."""
    nearby_stems: frozenset[str]
    """From its definition, its quantity kind and the concepts above it."""
    techniques: frozenset[str]
    """The abbreviations of the techniques that it is peculiar to."""


class Profiles:
    def __init__(self, contents: Contents) -> None:
        self._concepts = concepts = contents.concepts
        self.lexicon = Lexicon(text for concept in concepts.values() for text in _texts(concept))
        self._precedents = defaultdict(list)
        for term, meant in contents.meanings.items():
            if term not in concepts and not all(r.shipped for r in contents.graph.touching(term)):
                self._precedents[meant[0]].append(local_name(term))
        self._above = {iri: self._ancestors(iri) for iri in concepts}
        self._abbreviations = {
            iri: {stem for text in concepts[iri].other_labels for stem in self.lexicon.stems(text)}
            for iri, above in self._above.items()
            if _TECHNIQUE in above and iri != _TECHNIQUE
        }
        self.technique_stems = frozenset().union(*self._abbreviations.values())
        headings = {iri for concept in concepts.values() for iri in concept.broader}
        profiles = [
            self._profile(concept)
            for iri, concept in concepts.items()
            if iri not in headings or concept.broader or concept.quantity_kind or concept.value_type
        ]
        self._by_stem = defaultdict(list)
        for profile in profiles:
            for stem in profile.own_stems:
                self._by_stem[stem].append(profile)
        counts = Counter(stem for profile in profiles for stem in profile.own_stems)
        self.rarity = {stem: math.log(1 + len(profiles) / count) for stem, count in counts.items()}

    def sharing(self, stems: Iterable[str]) -> list[Profile]:
        found = {p.concept.iri: p for stem in stems for p in self._by_stem.get(stem, ())}
        return [found[iri] for iri in sorted(found)]

    def _ancestors(self, iri: str) -> set[str]:
        found, waiting = {iri}, [iri]
        while waiting:
            fresh = (set(self._concepts[waiting.pop()].broader) & self._concepts.keys()) - found
            found |= fresh
            waiting += fresh
        return found

    def _profile(self, concept: Concept) -> Profile:
        labels = tuple(label for label in self._labels(concept) if label.stems)
        nearby = [concept.definition, local_name(concept.quantity_kind or "")]
        nearby += (self._concepts[iri].label for iri in self._above[concept.iri])
        nearby += (self._concepts[iri].label for iri in concept.related if iri in self._concepts)
        techniques = (
            stem
            for iri, stems in self._abbreviations.items()
            if self._above[iri].intersection(concept.related)
            for stem in stems
        )
        return Profile(
            concept,
            labels,
            own_stems=frozenset().union(*(label.stems for label in labels)),
            nearby_stems=frozenset().union(*map(self.lexicon.stems, nearby)),
            techniques=frozenset(techniques),
        )

    def _labels(self, concept: Concept) -> Iterator[Label]:
        for text in (*concept.labels.values(), local_name(concept.iri)):
            yield Label(text, self.lexicon.stems(text), 1.0)
        for text in concept.other_labels:
            stems = self.lexicon.stems(text)
            yield Label(text, stems, _OTHER_LABEL if len(stems) > 1 else _LONE_WORD)
        for key in self._precedents[concept.iri]:
            yield Label(key, self.lexicon.stems(key), _PRECEDENT)


def _texts(concept: Concept) -> tuple[str, ...]:
    return *concept.labels.values(), *concept.other_labels
