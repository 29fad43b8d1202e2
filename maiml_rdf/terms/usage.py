"""A vendor's term as the files of a lake use it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol

from maiml_rdf.terms.concepts import hold_words
from maiml_rdf.terms.curies import local_name
from maiml_rdf.terms.mappings import Mapping
from maiml_rdf.terms.senses import Sense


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

    @property
    def name(self) -> str:
        return local_name(self.iri)

    @property
    def mapped(self) -> bool:
        """Whether it has a match of any strength."""
        return any(not row.rejected for row in self.mappings)


def term_mentions(term: Term, words: str) -> bool:
    concepts = map(local_name, term.means)
    return hold_words((term.curie, term.name, *term.vendors, *term.descriptions, *concepts), words)


class Inventory(Protocol):
    def __call__(self, *, detailed: bool) -> list[Term]:
        """The terms of a lake. Unless ``detailed``, only IRIs, vendors and units are needed."""


@dataclass(frozen=True)
class Coverage:
    vendor: str
    terms: int
    exact: int
    """Terms that mean a concept, and so answer queries."""
    other: int
    """Terms with only a weaker match, or a match to another term."""
    unmapped: int


def coverage_of(terms: Iterable[Term]) -> list[Coverage]:
    by_vendor = defaultdict(list)
    for term in terms:
        for vendor in term.vendors or ("",):
            by_vendor[vendor].append(term)
    rows = []
    for vendor, own in sorted(by_vendor.items()):
        exact = sum(bool(term.means) for term in own)
        unmapped = sum(not term.mapped for term in own)
        rows.append(Coverage(vendor, len(own), exact, len(own) - exact - unmapped, unmapped))
    return rows
