"""The words by which each concept is recognised."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from maiml_rdf.base.namespaces import CONCEPT
from maiml_rdf.terms.concepts import Concept
from maiml_rdf.terms.contents import Contents
from maiml_rdf.terms.curies import local_name
from maiml_rdf.terms.suggestions.lexicon import Lexicon, wording
from maiml_rdf.units.kinds import kind_of

_TECHNIQUE = f"{CONCEPT}Technique"


@dataclass(frozen=True)
class Label:
    text: str
    stems: frozenset[str]
    is_preferred: bool = False


@dataclass(frozen=True)
class Profile:
    concept: Concept
    labels: tuple[Label, ...]
    wordings: frozenset[tuple[str, ...]]
    """The words of each label in their order, which tells "scan number" from "number of scans"."""
    own_stems: frozenset[str]
    """From any of its labels."""
    nearby_stems: frozenset[str]
    """From its definition, its quantity kind and the concepts above it."""
    kin_stems: frozenset[str]
    """From the labels of the concepts that share a technique or a broader concept with it."""
    techniques: frozenset[str]
    """The abbreviations of the techniques that it is peculiar to."""
    is_count: bool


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
        self._families: dict[str, set[str]] = defaultdict(set)
        for concept in concepts.values():
            for family in (*concept.broader, *concept.related):
                self._families[family].update(*map(self.lexicon.stems, _texts(concept)))
        # A technique such as NMR is a key's value or its prefix, never its meaning.
        profiles = [
            self._profile(concept)
            for iri, concept in concepts.items()
            if iri not in headings or concept.broader or concept.quantity_kind or concept.value_type
            if iri not in self._abbreviations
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
        by_stems: dict[frozenset[str], Label] = {}
        for label in self._labels(concept):
            by_stems.setdefault(label.stems, label)
        labels = tuple(label for label in by_stems.values() if label.stems)
        kind = kind_of(concept)
        families = (self._families[family] for family in (*concept.broader, *concept.related))
        nearby = [concept.definition, local_name(concept.quantity_kind or "")]
        nearby += (text for iri in self._above[concept.iri] for text in _texts(self._concepts[iri]))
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
            wordings=frozenset(wording(self.lexicon.words(text)) for text in _texts(concept)),
            own_stems=frozenset().union(*(label.stems for label in labels)),
            nearby_stems=frozenset().union(*map(self.lexicon.stems, nearby)),
            kin_stems=frozenset().union(*families),
            techniques=frozenset(techniques),
            is_count=kind is not None and kind.name == "Count",
        )

    def _labels(self, concept: Concept) -> Iterator[Label]:
        for text in (*concept.labels.values(), local_name(concept.iri)):
            yield Label(text, self.lexicon.stems(text), is_preferred=True)
        for text in (*concept.other_labels, *self._precedents[concept.iri]):
            yield Label(text, self.lexicon.stems(text))


def _texts(concept: Concept) -> tuple[str, ...]:
    return *concept.labels.values(), *concept.other_labels
