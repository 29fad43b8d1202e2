"""Controlled values: the things that a text such as ``26``, ``Iron`` or ``鉄`` stands for."""

import hashlib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from pyoxigraph import Literal, NamedNode, Triple

from maiml_rdf.base.namespaces import CONCEPT, MAIML, VALUE
from maiml_rdf.terms.concepts import TYPE, Concept, concepts_above, folded
from maiml_rdf.terms.curies import KNOWN_PREFIXES, expand, local_name
from maiml_rdf.terms.mappings import RDFS, SKOS, Mapping
from maiml_rdf.terms.sheets import read_sheet

_ELEMENT = f"{CONCEPT}Element"
_LONGEST_SPELLING = 100
_WHOLE_NUMBER = re.compile(r"\+?0*(\d+?)(\.0*)?", re.ASCII)
_SEPARATOR = re.compile(r"[\s_^<>{}]+|(?<=\w)-(?=\w)")
_WITH_GLOSS = re.compile(r"(.+?)\s*\((.+)\)")
_LIKE_SYMBOLS = {VALUE + formula for formula in ("CO", "NO", "HF")}
_NOT_GIVEN = {"na", "no"}
"""In a file, these stand for sodium and nobelium only when they are written as symbols are."""


@dataclass(frozen=True)
class ControlledValue:
    iri: str
    name: str
    """The short form that tables show, such as ``Fe``."""
    labels: dict[str, str] = field(default_factory=dict, compare=False)
    """The preferred label in each language."""
    atomic_number: int | None = field(default=None, compare=False)


@dataclass(frozen=True)
class ValueSet:
    """Values of one kind, and the concepts whose values they are."""

    title: str
    concepts: frozenset[str]
    spellings: dict[ControlledValue, tuple[str, ...]]

    @cached_property
    def exact(self) -> dict[str, ControlledValue]:
        return {text: value for value, texts in self.spellings.items() for text in texts}

    @cached_property
    def loose(self) -> dict[str, set[ControlledValue]]:
        found = defaultdict(set)
        for value, texts in self.spellings.items():
            for text in texts:
                found[_loosely(text)].add(value)
        return dict(found)


def read_value_set(text: str, source: str) -> ValueSet:
    sheet = read_sheet(text, source, ("name", "en", "ja"))
    notes = {name: rest.strip() for name, _, rest in (n.partition(":") for n in sheet.notes)}
    spellings = {}
    for _, row in sheet.rows:
        labels = {language: row[language] for language in ("en", "ja")}
        number = row.get("atomic_number")
        iri = VALUE + row.get("id", row["name"])
        value = ControlledValue(iri, row["name"], labels, int(number) if number else None)
        others = row.get("spellings", "").split("|")
        texts = (value.name, local_name(iri), *labels.values(), number, *others)
        spellings[value] = tuple(dict.fromkeys(filter(None, texts)))
    concepts = frozenset(CONCEPT + name for name in notes["concepts"].split())
    return ValueSet(notes["title"], concepts, spellings)


def plain_text(text: str) -> str:
    """A value as its mappings are keyed: ``２６`` and ``26.0`` are ``26``. Letter case counts."""
    text = " ".join(unicodedata.normalize("NFKC", text).split())
    return number[1] if (number := _WHOLE_NUMBER.fullmatch(text)) else text


class ControlledValues:
    """The shipped sets of values, and the rows that say what one vendor's codes stand for."""

    def __init__(
        self,
        sets: Sequence[ValueSet],
        rows: Iterable[Mapping],
        concepts: dict[str, Concept],
        meanings: dict[str, list[str]],
    ) -> None:
        self.sets = sorted(sets, key=lambda found: _ELEMENT not in found.concepts)
        self._concepts = concepts
        self._meanings = meanings
        self._values = {v.iri: v for found in reversed(self.sets) for v in found.spellings}
        self._fitting: dict[str | None, list[ValueSet]] = {None: []}
        rows = list(rows)
        claims = [(row.term, plain_text(row.text or ""), row.target) for row in rows]
        self._refused = {claim for claim, row in zip(claims, rows, strict=True) if row.rejected}
        self._coded = {claim[:2]: claim[2] for claim in claims if claim not in self._refused}

    @cached_property
    def fingerprint(self) -> str:
        """Changes only when spellings or value mappings do."""
        shipped = [
            (sorted(found.concepts), [(value.iri, *t) for value, t in found.spellings.items()])
            for found in self.sets
        ]
        state = shipped, sorted(self._coded.items()), sorted(self._refused)
        return hashlib.sha256(ascii(state).encode()).hexdigest()

    @cached_property
    def coded_terms(self) -> set[str]:
        """The terms that have a value mapped, whether or not they have a concept."""
        return {term for term, _ in self._coded}

    def get(self, iri: str) -> ControlledValue | None:
        """A concept can be a value too, as a technique is."""
        if concept := self._concepts.get(iri):
            return ControlledValue(iri, local_name(iri), concept.labels)
        return self._values.get(iri)

    def find(self, concept: str | None, term: str, text: str) -> ControlledValue | None:
        """What ``text`` stands for in a file, as a value of ``term`` that means ``concept``."""
        text = plain_text(text)
        if iri := self._coded.get((term, text)):
            return self.get(iri)
        sets = self.sets_for(concept)
        if _loosely(text) in _NOT_GIVEN and not any(text in found.exact for found in sets):
            return None
        value = _spelt(text, sets)
        if value is None or (term, text, value.iri) in self._refused:
            return None
        return self._values[value.iri]

    def named(self, text: str, concept: str | None = None) -> ControlledValue | None:
        """What a user means by ``text``, as a value of ``concept`` if one is given."""
        text = plain_text(text)
        if iri := expand(text, KNOWN_PREFIXES):
            return self.get(iri)
        sets = self.sets if concept is None else self.sets_for(concept)
        value = _spelt(text, sets)
        return self._values[value.iri] if value else self._coded_as(text)

    def about(self, text: str) -> str:
        """What a user means by a subject: an element's IRI, or else a compound's name.

        ``co`` is cobalt, but ``CO`` is carbon monoxide.
        """
        text = " ".join(text.split())
        value, element = self.named(text), self.named(text, _ELEMENT)
        if value and expand(text, KNOWN_PREFIXES):
            return value.iri
        if element and element.atomic_number and not (value and value.iri in _LIKE_SYMBOLS):
            return element.iri
        return text

    def sets_for(self, concept: str | None) -> list[ValueSet]:
        """The sets of the concept, of its equals and of the concepts above it."""
        if concept is not None and concept not in self._fitting:
            above = {
                equal
                for iri in concepts_above(concept, self._concepts)
                for equal in (iri, *self._meanings.get(iri, ()))
            }
            self._fitting[concept] = [found for found in self.sets if found.concepts & above]
        return self._fitting[concept]

    def triples(self) -> Iterator[Triple]:
        for iri, value in self._values.items():
            facts: list[tuple[str, NamedNode | Literal]] = [
                (TYPE, NamedNode(f"{MAIML}ControlledValue")),
                (f"{RDFS}label", Literal(value.name)),
                *((f"{SKOS}prefLabel", Literal(t, language=k)) for k, t in value.labels.items()),
            ]
            if value.atomic_number:
                facts.append((f"{MAIML}atomicNumber", Literal(value.atomic_number)))
            yield from (Triple(NamedNode(iri), NamedNode(name), what) for name, what in facts)

    def _coded_as(self, text: str) -> ControlledValue | None:
        """Among the targets of value mappings, which need be in no set of the concept."""
        found = {
            value
            for value in map(self.get, set(self._coded.values()))
            if value and folded(text) in map(folded, (value.name, *value.labels.values()))
        }
        return found.pop() if len(found) == 1 else None


def _spelt(text: str, sets: Sequence[ValueSet]) -> ControlledValue | None:
    """Where two sets have the spelling, the first has it: nitrogen is an element, then a gas."""
    if len(text) > _LONGEST_SPELLING:
        return None
    if value := next((found.exact[text] for found in sets if text in found.exact), None):
        return value
    loose = _loosely(text)
    if values := next((found.loose[loose] for found in sets if loose in found.loose), None):
        return next(iter(values)) if len(values) == 1 else None
    # "Chloroform-D1 (CDCl3)" says one thing twice. "Water (10% D2O)" does not.
    if parts := _WITH_GLOSS.fullmatch(text):
        value = _spelt(parts[1], sets)
        return value if all(value == _spelt(g, sets) for g in parts[2].split(", ")) else None
    return None


def _loosely(text: str) -> str:
    return _SEPARATOR.sub("", folded(text))
