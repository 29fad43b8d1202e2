"""By which technique a run was made, and the evidence for that."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from maiml_rdf.base.namespaces import CONCEPT
from maiml_rdf.facts.model import UNUSABLE, Caption, Facts, RunFact
from maiml_rdf.readings.resolver import Reading, Resolver
from maiml_rdf.terms.curies import local_name

TECHNIQUE = CONCEPT + "Technique"

_NEAREST_FIRST = ("instruction", "program", "method", "instrument", "protocol", "document")
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[^\W\d_A-Za-z]")
_LONGEST_ABBREVIATION = 7
_PLAIN_WORDS = {"stem", "sims", "bet", "art", "cars", "dart", "leis", "tem", "eds", "spr"}
"""Abbreviations that are also words or names, and so count only in capitals."""


class Evidence(NamedTuple):
    technique: str
    place: str
    """Such as ``instrument sem1``."""
    term: str
    text: str


class TechniqueFinder:
    def __init__(self, resolver: Resolver) -> None:
        self._resolver = resolver
        self._thesaurus = resolver.thesaurus
        self.techniques = set(resolver.under(TECHNIQUE)) - {TECHNIQUE}
        self._mentioned: dict[str, list[str]] = {}

    def terms(self) -> set[str]:
        """Those whose values may state a technique."""
        rows = self._thesaurus.value_rows
        coded = {row.term for row in rows if row.target in self.techniques}
        return self._resolver.terms_meaning([TECHNIQUE]) | coded

    def evidence(self, facts: Facts, run: RunFact, readings: Iterable[Reading]) -> list[Evidence]:
        """One for each of the run's narrowest techniques. ``readings`` are the run's own.

        The strongest kind of evidence decides, and weaker kinds can only make that narrower.
        """
        subjects = [f"urn:uuid:{uuid}" for uuid in (run.uuid, facts.document.uuid) if uuid]
        refused = {
            narrower
            for subject in subjects
            for row in self._thesaurus.rejections(subject)
            for narrower in self._resolver.under(row.target)
        }
        for subject in subjects:
            if decided := [each for each in self._meant_by(subject) if each not in refused]:
                return [Evidence(each, "thesaurus", subject, "") for each in decided]
        captions = [c for c in facts.captions or () if c.runs is None or run.node in c.runs]
        found: dict[str, Evidence] = {}
        for kind in self._kinds(facts, captions, readings):
            known = set(found)
            for each in kind:
                above = self._resolver.above(each.technique)
                if each.technique not in refused and (not known or not known.isdisjoint(above)):
                    found.setdefault(each.technique, each)
        broader = {iri for each in found for iri in self._resolver.above(each)[1:]}
        return [evidence for iri, evidence in sorted(found.items()) if iri not in broader]

    def _kinds(
        self, facts: Facts, captions: list[Caption], readings: Iterable[Reading]
    ) -> Iterator[Iterable[Evidence]]:
        yield (
            Evidence(each, facts.path(r.value) if facts.records else "", r.term, r.text)
            for r in readings
            for each in self._stated_by(r)
        )
        yield (_of(c, each) for c in captions if c.term for each in self._meant_by(c.term))
        for element in _NEAREST_FIRST:
            yield (
                _of(caption, each)
                for caption in captions
                if caption.element == element and caption.field != "annotation"
                for each in self._mentions(caption.text)
                if not any(each in row.pair for row in self._thesaurus.rejections(caption.term))
            )

    def _stated_by(self, reading: Reading) -> list[str]:
        if reading.controlled and reading.controlled.iri in self.techniques:
            return [reading.controlled.iri]
        is_stated = reading.concept and reading.concept.iri == TECHNIQUE
        return self._mentions(reading.text) if is_stated and reading.type not in UNUSABLE else []

    def _meant_by(self, term: str) -> list[str]:
        concepts = (sense.concept for sense in self._thesaurus.senses(term))
        return [concept for concept in concepts if concept in self.techniques]

    def _mentions(self, text: str) -> list[str]:
        """The techniques whose labels stand in ``text`` as whole words. The longest label wins."""
        if text not in self._mentioned:
            words, found, start = _words(text), [], 0
            while start < len(words):
                joined, length, technique = "", 1, None
                for count, word in enumerate(words[start:], 1):
                    joined += word
                    if joined.casefold() not in self._beginnings:
                        break
                    if match := self._labelled(joined):
                        length, technique = count, match
                found += [technique] if technique else []
                start += length
            self._mentioned[text] = found
        return self._mentioned[text]

    def _labelled(self, written: str) -> str | None:
        label, technique = self._labels.get(written.casefold(), ("", None))
        is_abbreviation = label.isupper() and len(label) <= _LONGEST_ABBREVIATION
        needs_capitals = is_abbreviation and (len(label) < 3 or label.lower() in _PLAIN_WORDS)
        return None if needs_capitals and written != label else technique

    @cached_property
    def _labels(self) -> dict[str, tuple[str, str | None]]:
        """By its letters alone. A label that two techniques share stands for neither."""
        found: dict[str, tuple[str, str | None]] = {}
        for iri in sorted(self.techniques):
            concept = self._thesaurus.concepts[iri]
            for text in (local_name(iri), *concept.labels.values(), *concept.other_labels):
                label = "".join(_words(text))
                is_shared = found.get(label.casefold(), ("", iri))[1] != iri
                found[label.casefold()] = label, None if is_shared else iri
        return found

    @cached_property
    def _beginnings(self) -> set[str]:
        return {label[:end] for label in self._labels for end in range(1, len(label) + 1)}


def _of(caption: Caption, technique: str) -> Evidence:
    place = f"{caption.element} {caption.id}".strip()
    return Evidence(technique, place, caption.term or caption.field, caption.text)


def _words(text: str) -> list[str]:
    """Camel case divides words. Japanese has no blanks, so each of its characters is one."""
    return _WORD.findall(unicodedata.normalize("NFKC", text))
