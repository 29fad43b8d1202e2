"""A vendor's term as the files of a lake use it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Protocol

from maiml_rdf.terms.concepts import hold_words
from maiml_rdf.terms.contents import Contents
from maiml_rdf.terms.curies import local_name, split_iri
from maiml_rdf.terms.mappings import Mapping
from maiml_rdf.terms.senses import Sense
from maiml_rdf.units.kinds import read_unit
from maiml_rdf.units.spellings import find_unit
from maiml_rdf.xml.lexical import xml_name


@dataclass(frozen=True)
class Nesting:
    """The use of a term inside one chain of keys."""

    parents: tuple[str, ...]
    """The IRIs of those keys, nearest first. Empty where the term is not nested."""
    units: tuple[str, ...] = ()
    examples: tuple[str, ...] = ()
    senses: tuple[Sense, ...] = ()
    """What its values are there."""


@dataclass(frozen=True)
class Term:
    iri: str
    vendors: tuple[str, ...] = ()
    descriptions: tuple[str, ...] = ()
    parents: tuple[str, ...] = ()
    """The local names of the keys that it is nested in."""
    types: tuple[str, ...] = ()
    """MaiML's names for them, such as ``doubleType``."""
    units: tuple[str, ...] = ()
    examples: tuple[str, ...] = ()
    files: int = 0
    curie: str = ""
    unknown_units: tuple[str, ...] = ()
    means: tuple[str, ...] = ()
    mappings: tuple[Mapping, ...] = ()
    """The rows in force that name it, rejections included."""
    nestings: tuple[Nesting, ...] = ()
    siblings: frozenset[str] = frozenset()
    """The IRIs of the keys that share a record with it."""
    is_name: bool = False
    """Whether files use it only as the name of something, such as a method, and never as a key."""
    techniques: tuple[str, ...] = ()
    """The techniques of the runs that use it."""
    senses: tuple[Sense, ...] = ()
    """All that its values are, under any parent. ``means`` has only the unconditional concepts."""
    mapped: bool = False
    """Whether it has a match of any strength, other than to terms that have none themselves."""
    skipped: bool = False
    """Whether a curator has said that it has no concept, or none beyond those in ``senses``."""

    @property
    def name(self) -> str:
        return local_name(self.iri)


class Inventory(Protocol):
    def __call__(self, *, detailed: bool) -> list[Term]:
        """The terms of a lake. Unless ``detailed``, descriptions and examples may be left out."""


def nestings_of(term: Term) -> tuple[Nesting, ...]:
    """A term that lists none counts as not nested."""
    return term.nestings or (Nesting((), term.units, term.examples),)


def described(
    terms: Iterable[Term], contents: Contents, short: Callable[[str], str]
) -> Iterator[Term]:
    """The terms of a lake, with what the thesaurus says of each."""
    terms = list(terms)
    rows = defaultdict(list)
    for row in (*contents.sense_table.holding, *contents.value_rows):
        rows[row.term].append(row)
    vendors = {split_iri(term.iri)[0] for term in terms}

    def says_something(end: str) -> bool:
        """Another vendor's term, or a mistyped one, says nothing until it has a concept."""
        return end in contents.sensed_terms or split_iri(end)[0] not in vendors

    for term in terms:
        iri = term.iri
        nestings = [_with_senses(n, contents.senses(iri, n.parents)) for n in nestings_of(term)]
        senses = tuple(dict.fromkeys(sense for each in nestings for sense in each.senses))
        unread = {unit for n in nestings for unit in n.units if not _is_read(unit, n, contents)}
        matches = contents.graph.touching(iri)
        codes_concepts = any(row.text and row.target in contents.concepts for row in rows[iri])
        is_matched = any(says_something(row.seen_from(iri)[1]) for row in matches)
        yield replace(
            term,
            curie=short(iri),
            unknown_units=tuple(unit for unit in term.units if unit in unread),
            means=tuple(contents.meanings.get(iri, ())),
            mappings=(*matches, *rows[iri], *contents.rejections(iri)),
            nestings=tuple(nestings),
            senses=senses,
            mapped=bool(senses) or codes_concepts or is_matched,
            skipped=iri in contents.skips,
        )


def _with_senses(nesting: Nesting, senses: tuple[Sense, ...]) -> Nesting:
    if senses == nesting.senses:
        return nesting
    return Nesting(nesting.parents, nesting.units, nesting.examples, senses)


def _is_read(unit: str, nesting: Nesting, contents: Contents) -> bool:
    """A spelling with two senses, such as ``rpm``, is known once a concept has chosen one."""
    if find_unit(unit, contents.spellings):
        return True
    return bool(nesting.senses) and all(
        sense.unit or read_unit(unit, contents.spellings, contents.concepts[sense.concept])
        for sense in nesting.senses
    )


def awaits_decision(term: Term) -> bool:
    """Whether nothing is said of it, or nothing of its values under one of its parents."""
    if term.skipped or not term.senses:
        return not (term.skipped or term.mapped)
    refused = {row.under for row in term.mappings if row.rejected}
    return any(not each.senses and refused.isdisjoint(each.parents) for each in term.nestings)


def term_mentions(term: Term, words: str) -> bool:
    if not words:
        return True
    concepts = (local_name(sense.concept) for sense in term.senses)
    vendors = (*term.vendors, *map(xml_name, term.vendors))  # as an import spells them
    return hold_words((term.curie, term.name, *vendors, *term.descriptions, *concepts), words)


@dataclass(frozen=True)
class Coverage:
    vendor: str
    terms: int
    exact: int
    """Terms whose values have a concept, and so answer queries."""
    other: int
    """Terms that answer no query: they have only a weaker match, or were skipped."""
    unmapped: int


def coverage_of(terms: Iterable[Term]) -> list[Coverage]:
    by_vendor = defaultdict(list)
    for term in terms:
        for vendor in term.vendors or ("",):
            by_vendor[vendor].append(term)
    rows = []
    for vendor, own in sorted(by_vendor.items()):
        exact = sum(bool(term.senses) for term in own)
        unmapped = sum(not (term.mapped or term.skipped) for term in own)
        rows.append(Coverage(vendor, len(own), exact, len(own) - exact - unmapped, unmapped))
    return rows
