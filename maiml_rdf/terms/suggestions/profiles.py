"""The words by which each concept is recognised."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from maiml_rdf.base.namespaces import CONCEPT
from maiml_rdf.terms.concepts import Concept, concept_mentions
from maiml_rdf.terms.contents import Contents
from maiml_rdf.terms.curies import local_name
from maiml_rdf.terms.sheets import read_sheet
from maiml_rdf.terms.suggestions.lexicon import Lexicon
from maiml_rdf.units.kinds import QuantityKind, kind_of, quantity_kinds

_CUES = Path(__file__).with_name("cues.tsv")
MAKERS = Path(__file__).with_name("makers.tsv")
_TECHNIQUE = f"{CONCEPT}Technique"


class Label(NamedTuple):
    text: str
    stems: frozenset[str]
    is_preferred: bool = False
    techniques: frozenset[str] = frozenset()
    """If any, it names the concept only in runs of these, as "voltage" does in XRD."""


@dataclass(frozen=True, eq=False)
class Profile:
    concept: Concept
    kind: QuantityKind | None
    labels: tuple[Label, ...]
    wordings: frozenset[tuple[str, ...]]
    """The words of each label in their order, which tells "scan number" from "number of scans"."""
    own_stems: frozenset[str]
    """From any of its labels."""
    nearby_stems: frozenset[str]
    """From its definition, its quantity kind and the concepts above it."""
    kind_stems: frozenset[str]
    """Those that a unit of its dimension would say, such as "voltage"."""
    kin_stems: frozenset[str]
    """From the labels of the concepts that share a technique or a broader concept with it."""
    techniques: frozenset[str]
    """The techniques that it is peculiar to, with those above and below them."""
    commonness: float
    """From 0, for a concept that no known maker writes, to about 1."""
    is_code: bool
    """Whether its values are names that may be all digits, as serial numbers are."""

    @property
    def is_count(self) -> bool:
        return self.kind is not None and self.kind.name == "Count"


class Profiles:
    def __init__(self, contents: Contents) -> None:
        self._contents = contents
        self.concepts = concepts = contents.concepts
        self.lexicon = _lexicon_of(
            tuple(text for concept in concepts.values() for text in self.texts(concept))
        )
        self._precedents = defaultdict(list)
        for row in contents.rows:
            if not row.shipped and not row.rejected and row.under is None:
                for term in {*row.pair} - concepts.keys():
                    for sense in contents.senses(term)[:1]:
                        self._precedents[sense.concept].append(local_name(term))
        self._above = {iri: self._ancestors(iri) for iri in concepts}
        self._techniques = {iri for iri in concepts if _TECHNIQUE in self._above[iri] - {iri}}
        self._below: dict[str, set[str]] = defaultdict(set)
        for iri in self._techniques:
            for above in self._above[iri]:
                self._below[above].add(iri)
        self.technique_stems = self._abbreviations()
        """The stems of abbreviations such as XRD, each with the techniques that it names alone."""
        self._label_stems = {
            iri: frozenset().union(*map(self.lexicon.stems, self.texts(concept)))
            for iri, concept in concepts.items()
        }
        self._families: dict[str, set[str]] = defaultdict(set)
        for iri, concept in concepts.items():
            for family in (*concept.broader, *concept.related):
                self._families[family] |= self._label_stems[iri]
        headings = {iri for concept in concepts.values() for iri in concept.broader}
        # A technique such as NMR is a key's value or its prefix, never its meaning.
        self.by_iri = {
            iri: self._profile(concept)
            for iri, concept in concepts.items()
            if iri not in headings or concept.broader or concept.quantity_kind or concept.value_type
            if iri not in self._techniques
        }
        self._by_stem: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
        for iri, profile in self.by_iri.items():
            for number, label in enumerate(profile.labels):
                for stem in label.stems:
                    self._by_stem[stem][iri].append(number)
        self.rarity = {
            stem: math.log(1 + len(self.by_iri) / len(profiles))
            for stem, profiles in self._by_stem.items()
        }
        self.rarity_of = {
            label.stems: math.fsum(self.rarity[stem] for stem in label.stems)
            for profile in self.by_iri.values()
            for label in profile.labels
        }

    def texts(self, concept: Concept) -> tuple[str, ...]:
        """Its labels, and the cues that hold for any technique."""
        cues = (text for text, techniques in self.cues(concept) if not techniques)
        return *concept.labels.values(), *concept.other_labels, *cues

    def cues(self, concept: Concept) -> list[tuple[str, frozenset[str]]]:
        """Each with the techniques in whose runs alone it counts."""
        return _cues().get(concept.iri, [])

    def makers(self, concept: Concept) -> int:
        """How many of the makers whose keys were studied write it."""
        return _makers().get(concept.iri, 0)

    def sharing(
        self, stems: Iterable[str], others: Iterable[str]
    ) -> Iterator[tuple[Profile, list[Label]]]:
        """The labels that have one of the stems, and all those of the concepts ``others``."""
        found: dict[str, set[int]] = defaultdict(set)
        for stem in self._by_stem.keys() & stems:
            for iri, numbers in self._by_stem[stem].items():
                found[iri].update(numbers)
        for iri in self.by_iri.keys() & others:
            found[iri].update(range(len(self.by_iri[iri].labels)))
        for iri in sorted(found):
            profile = self.by_iri[iri]
            yield profile, [profile.labels[number] for number in sorted(found[iri])]

    def concepts_with_value(self, text: str) -> set[str]:
        """Those of which the text is a controlled value, as ``SDD`` is of a detector's type."""
        found = {
            iri
            for each in self._contents.values.sets
            if text in each.exact
            for iri in each.concepts
        }
        named = {concept.iri for concept in self._contents.concepts_named(text)}
        return found | {_TECHNIQUE} if named & self._techniques else found

    def _ancestors(self, iri: str) -> set[str]:
        found, waiting = {iri}, [iri]
        while waiting:
            fresh = (set(self.concepts[waiting.pop()].broader) & self.concepts.keys()) - found
            found |= fresh
            waiting += fresh
        return found

    def _abbreviations(self) -> dict[str, set[str]]:
        found: dict[str, set[str]] = defaultdict(set)
        for iri in self._techniques:
            for text in self.concepts[iri].other_labels:
                if text.isascii() and " " not in text and not text.islower():
                    stems = self.lexicon.stems(text)
                    for stem in stems:
                        found[stem] |= {iri} if len(stems) == 1 else set()
        return dict(found)

    def _profile(self, concept: Concept) -> Profile:
        labels = self._labels(concept)
        jargon = tuple(
            Label(text, self.lexicon.stems(text), techniques=self._within(techniques))
            for text, techniques in self.cues(concept)
            if techniques
        )
        kind = kind_of(concept)
        related = self._techniques.intersection(concept.related)
        nearby = [local_name(concept.quantity_kind or "")]
        nearby += (self.concepts[iri].label for iri in related)
        defining = self.lexicon.prose_stems(concept.definition)
        above = (self._label_stems[iri] for iri in self._above[concept.iri])
        families = (self._families[family] for family in (*concept.broader, *concept.related))
        return Profile(
            concept,
            kind,
            labels + jargon,
            wordings=frozenset(map(self.lexicon.wording_of, self.texts(concept))),
            own_stems=frozenset().union(*(label.stems for label in labels)),
            nearby_stems=defining.union(*map(self.lexicon.stems, nearby), *above),
            kind_stems=self.lexicon.stems(kinds_of_dimension(kind.si) if kind else ""),
            kin_stems=frozenset().union(*families),
            techniques=self._within(related).union(*(self._above[i] for i in related))
            - {_TECHNIQUE},
            commonness=math.log1p(self.makers(concept)) / 3,
            is_code=any(concept_mentions(concept, word) for word in ("number", "version")),
        )

    def _within(self, techniques: Iterable[str]) -> frozenset[str]:
        return frozenset().union(*(self._below[iri] for iri in techniques))

    def _labels(self, concept: Concept) -> tuple[Label, ...]:
        """Of those that have the same words, the first."""
        preferred = *concept.labels.values(), local_name(concept.iri)
        found: dict[frozenset[str], Label] = {}
        for text in (*preferred, *self.texts(concept), *self._precedents[concept.iri]):
            if (stems := self.lexicon.stems(text)) and stems not in found:
                found[stems] = Label(text, stems, text in preferred)
        return tuple(found.values())


# Mappings change far more often than labels, and a lexicon remembers the words that it has read.
_lexicon_of = lru_cache(maxsize=1)(Lexicon)


@cache
def kinds_of_dimension(si: str) -> str:
    return " ".join(kind.name for kind in quantity_kinds().values() if kind.si == si != "1")


@cache
def _cues() -> dict[str, list[tuple[str, frozenset[str]]]]:
    found: dict[str, list[tuple[str, frozenset[str]]]] = defaultdict(list)
    for _, row in read_sheet(_CUES.read_text("utf-8"), _CUES.name, ("concept", "cues")).rows:
        names = filter(None, row.get("techniques", "").split("|"))
        techniques = frozenset(CONCEPT + name for name in names)
        found[CONCEPT + row["concept"]] += [(text, techniques) for text in row["cues"].split("|")]
    return dict(found)


@cache
def _makers() -> dict[str, int]:
    sheet = read_sheet(MAKERS.read_text("utf-8"), MAKERS.name, ("concept", "makers"))
    return {CONCEPT + row["concept"]: int(row["makers"]) for _, row in sheet.rows}
