"""By which technique a run was made, and the evidence for that."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from maiml_rdf.base.namespaces import CONCEPT
from maiml_rdf.facts.model import UNUSABLE, Caption, Facts, RunFact
from maiml_rdf.readings.resolver import Reading, Resolver
from maiml_rdf.terms.curies import local_name

TECHNIQUE = CONCEPT + "Technique"

_SIGNAL = CONCEPT + "SignalType"
_GENERAL = ("protocol", "document")
_NEAREST_FIRST = ("instruction", "program", "method", "instrument", *_GENERAL)
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[^\W\d_A-Za-z]")
_LONGEST_ABBREVIATION = 7
_PLAIN_WORDS = {"stem", "sims", "bet", "art", "cars", "dart", "leis", "tem", "eds", "spr"}
"""Abbreviations that are also words or names, and so count only in capitals."""


class TechniqueClue(NamedTuple):
    technique: str
    place: str
    """Such as ``instrument sem1``."""
    term: str
    text: str


class _Label(NamedTuple):
    technique: str
    words: list[str]

    def is_written_as(self, words: list[str], is_prose: bool) -> bool:
        """``words`` have its letters, which is not enough for an abbreviation."""
        letters = "".join(self.words)
        if not letters.isupper() or len(letters) > _LONGEST_ABBREVIATION:
            return True
        if len(words) > 1 and [word.upper() for word in words] != self.words:
            return False  # "F200S TEM" is no STEM
        if len(letters) < 3 and is_prose:
            return False  # "converted from MS Excel"
        return words == self.words or (len(letters) > 2 and letters.lower() not in _PLAIN_WORDS)


class TechniqueFinder:
    def __init__(self, resolver: Resolver) -> None:
        self._resolver = resolver
        self._thesaurus = resolver.thesaurus
        self.techniques = set(resolver.under(TECHNIQUE)) - {TECHNIQUE}
        self._captioned: dict[tuple[tuple[str, ...], ...], list[list[TechniqueClue]]] = {}
        self._mentioned: dict[tuple[str, bool], list[str]] = {}

    def terms(self) -> set[str]:
        """Those whose values may state a technique."""
        rows = self._thesaurus.value_rows
        coded = {row.term for row in rows if row.target in self.techniques}
        return self._resolver.terms_meaning([TECHNIQUE, _SIGNAL]) | coded

    def evidence(
        self, facts: Facts, run: RunFact, readings: Iterable[Reading]
    ) -> list[TechniqueClue]:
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
                return [TechniqueClue(each, "thesaurus", subject, "") for each in decided]
        captions = [c for c in facts.captions or () if c.runs is None or run.node in c.runs]
        readings = list(readings)
        found: dict[str, TechniqueClue] = {}
        for kind in self._kinds(facts, captions, readings):
            known = set(found)
            for each in kind:
                if each.technique not in refused and self._narrows(each.technique, known):
                    found.setdefault(each.technique, each)
        # A signal tells of one detector, which works beside whatever else the instrument does.
        for reading in readings:
            for technique in set(self._signalled_by(reading)) - refused:
                found.setdefault(technique, _stating(facts, reading, technique))
        for coupled, parts in self._couplings.items() if len(found) > 1 else ():
            shown = {iri: each for each in found.values() for iri in self._above[each.technique]}
            if coupled not in refused and all(part in shown for part in parts):
                found.setdefault(coupled, shown[parts[0]]._replace(technique=coupled))
        broader = {iri for each in found for iri in self._above[each][1:]}
        return [evidence for iri, evidence in sorted(found.items()) if iri not in broader]

    def _kinds(
        self, facts: Facts, captions: list[Caption], readings: Iterable[Reading]
    ) -> Iterator[Iterable[TechniqueClue]]:
        yield (_stating(facts, r, each) for r in readings for each in self._stated_by(r))
        # The files of one instrument mostly have the same captions.
        key = tuple((c.element, c.id, c.field, c.text, c.term) for c in captions if _tells(c))
        if key not in self._captioned:
            self._captioned[key] = list(filter(None, map(list, self._kinds_in(captions))))
        yield from self._captioned[key]

    def _kinds_in(self, captions: list[Caption]) -> Iterator[Iterable[TechniqueClue]]:
        yield (_of(c, each) for c in captions if c.term for each in self._meant_by(c.term))
        for element in _NEAREST_FIRST:
            own = [c for c in captions if c.element == element and c.field != "annotation"]
            # A description may mention other things, but a name says what the element is.
            for field in ("name", "description") if own else ():
                yield self._named_in([c for c in own if c.field == field], own)

    def _named_in(self, captions: list[Caption], beside: list[Caption]) -> Iterator[TechniqueClue]:
        for caption in captions:
            is_prose = caption.field == "description" and caption.element in _GENERAL
            for technique in self._mentions(caption.text, is_prose):
                names = (each.term for each in beside if each.term and each.id == caption.id)
                refused = (row.target for n in names for row in self._thesaurus.rejections(n))
                if set(refused).isdisjoint(self._above[technique]):
                    yield _of(caption, technique)

    def _narrows(self, technique: str, known: set[str]) -> bool:
        """LC-MS narrows mass spectrometry, but not if gas chromatography is known too."""
        above = set(self._above[technique])
        rivals = (other for other in known - above if not above.isdisjoint(self._above[other]))
        return not known or (not known.isdisjoint(above) and not any(rivals))

    def _stated_by(self, reading: Reading) -> list[str]:
        if reading.controlled and reading.controlled.iri in self.techniques:
            return [reading.controlled.iri]
        is_stated = reading.concept and reading.concept.iri == TECHNIQUE
        return self._mentions(reading.text) if is_stated and reading.type not in UNUSABLE else []

    def _signalled_by(self, reading: Reading) -> list[str]:
        signal = reading.controlled
        if signal and reading.concept and reading.concept.iri == _SIGNAL:
            return self._mentions(signal.name) or self._mentions(signal.labels.get("en", ""))
        return []

    def _meant_by(self, term: str) -> list[str]:
        concepts = (sense.concept for sense in self._thesaurus.senses(term))
        return [concept for concept in concepts if concept in self.techniques]

    def _mentions(self, text: str, is_prose: bool = False) -> list[str]:
        """The techniques whose labels stand in ``text`` as whole words. The longest label wins."""
        if (text, is_prose) not in self._mentioned:
            words, found, start = _words(text), [], 0
            while start < len(words):
                length, technique = 1, None
                for end in range(start + 1, len(words) + 1):
                    letters = "".join(words[start:end]).casefold()
                    if letters not in self._beginnings:
                        break
                    for label in self._labels.get(letters, ()):
                        if label.is_written_as(words[start:end], is_prose):
                            length, technique = end - start, label.technique
                found += [technique] if technique else []
                start += length
            self._mentioned[text, is_prose] = found
        return self._mentioned[text, is_prose]

    @cached_property
    def _above(self) -> dict[str, list[str]]:
        """Each technique, and then all the techniques that are broader."""
        return {
            iri: [each for each in self._resolver.above(iri) if each in self.techniques]
            for iri in self.techniques
        }

    @cached_property
    def _couplings(self) -> dict[str, list[str]]:
        """The techniques that are two others in one, as GC-MS is."""
        concepts = self._thesaurus.concepts
        parts = {iri: sorted(self.techniques & {*concepts[iri].broader}) for iri in self.techniques}
        return {iri: own for iri, own in sorted(parts.items()) if len(own) > 1}

    @cached_property
    def _labels(self) -> dict[str, list[_Label]]:
        """By their letters alone. A label that two techniques share stands for neither."""
        found = defaultdict(list)
        for iri in sorted(self.techniques):
            concept = self._thesaurus.concepts[iri]
            for text in (local_name(iri), *concept.labels.values(), *concept.other_labels):
                words = _words(text)
                found["".join(words).casefold()].append(_Label(iri, words))
        return {
            letters: labels
            for letters, labels in found.items()
            if len({label.technique for label in labels}) == 1
        }

    @cached_property
    def _beginnings(self) -> set[str]:
        return {label[:end] for label in self._labels for end in range(1, len(label) + 1)}


def _stating(facts: Facts, reading: Reading, technique: str) -> TechniqueClue:
    place = facts.path(reading.value) if facts.records else ""
    return TechniqueClue(technique, place, reading.term, reading.text)


def _tells(caption: Caption) -> bool:
    return bool(caption.term) or caption.element in _NEAREST_FIRST


def _of(caption: Caption, technique: str) -> TechniqueClue:
    place = f"{caption.element} {caption.id}".strip()
    return TechniqueClue(technique, place, caption.term or caption.field, caption.text)


def _words(text: str) -> list[str]:
    """Camel case divides words. Japanese has no blanks, so each of its characters is one."""
    return _WORD.findall(unicodedata.normalize("NFKC", text))
