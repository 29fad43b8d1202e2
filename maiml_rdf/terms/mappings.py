"""A mapping between two terms, and what a set of them makes each term mean."""

from collections import defaultdict, deque
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, field
from enum import StrEnum

from maiml_rdf.base.namespaces import PREFIXES
from maiml_rdf.errors import InputError

SKOS, OWL, RDFS = PREFIXES["skos"], PREFIXES["owl"], PREFIXES["rdfs"]
SSSOM = "https://w3id.org/sssom/"
NO_TERM = f"{SSSOM}NoTermFound"
"""The target of a row that says that a term has no concept."""
IMPORT_CONFIDENCE = 0.5
"""Below it, a row's own author thinks it likelier wrong than right."""


class Match(StrEnum):
    """How a term relates to its target. With ``broad``, the target is the broader."""

    exact = "exact"
    close = "close"
    broad = "broad"
    narrow = "narrow"
    related = "related"

    @property
    def iri(self) -> str:
        return f"{SKOS}{self.value}Match"

    @property
    def inverse(self) -> "Match":
        return {Match.broad: Match.narrow, Match.narrow: Match.broad}.get(self, self)


def match_named(name: str) -> Match:
    try:
        return Match(name)
    except ValueError:
        raise InputError(name, f"is no kind of match; use one of {', '.join(Match)}") from None


MATCH_OF_PREDICATE = {match.iri: match for match in Match} | {
    f"{OWL}equivalentClass": Match.exact,
    f"{OWL}equivalentProperty": Match.exact,
    f"{OWL}sameAs": Match.exact,
    f"{RDFS}subClassOf": Match.broad,
    f"{RDFS}subPropertyOf": Match.broad,
    f"{SSSOM}superClassOf": Match.narrow,
}


@dataclass(frozen=True)
class Mapping:
    """One row of the thesaurus. A rejected one says that the match does not hold."""

    term: str
    match: Match
    target: str
    rejected: bool = False
    details: dict[str, str] = field(default_factory=dict, compare=False)
    """The other SSSOM columns, such as ``author_label``, with identifiers as whole IRIs."""
    place: str = field(default="", compare=False)
    """The file and line that state it."""
    shipped: bool = field(default=False, compare=False)
    under: str | None = None
    """The row holds only for values that are nested in this key."""
    unit: str | None = None
    """The unit of the term's values, whatever the files say."""
    about: str | None = None
    """What the term's values are about: a controlled value's IRI, or a compound's name."""
    text: str | None = None
    """The row maps this one value of the term, and not the term, to the target."""

    @property
    def pair(self) -> frozenset[str]:
        return frozenset((self.term, self.target))

    def seen_from(self, term: str) -> tuple[Match, str]:
        """The match and the other end, with ``term`` as the subject."""
        return (self.match, self.target) if term == self.term else (self.match.inverse, self.term)

    def describe(self, short: Callable[[str], str] = str) -> str:
        if self.target == NO_TERM:
            return f"{short(self.term)} has no concept"
        subject = short(self.term) + ("" if self.text is None else f" = {self.text!r}")
        verb = "readAs" if is_qualified(self) else f"{self.match}Match"
        claim = f"{subject} {'Not ' if self.rejected else ''}{verb} {short(self.target)}"
        return f"{claim} {qualifiers(self.under, self.unit, self.about, short)}".rstrip()


def is_qualified(row: Mapping) -> bool:
    """Whether it says more than a SKOS match can."""
    return (row.under, row.unit, row.about, row.text) != (None,) * 4


def qualifiers(
    under: str | None, unit: str | None, about: str | None, short: Callable[[str], str]
) -> str:
    """Such as ``under v:Tube, in kV``."""
    parts = (
        under and f"under {short(under)}",
        unit and f"in {unit}",
        about and f"about {short(about)}",
    )
    return ", ".join(filter(None, parts))


def claim_of(row: Mapping) -> tuple[str, Match, str]:
    """What is said or denied, the same whichever way round the row is written."""
    if row.term <= row.target:
        return row.term, row.match, row.target
    return row.target, row.match.inverse, row.term


def overrides(new: Mapping, old: Mapping) -> bool:
    """A match replaces what was said of its pair in its place; a rejection, what it denies."""
    if new.text != old.text:
        return False
    if new.rejected:
        # A rejection under one parent stays, since it will be needed if the match is made again.
        is_covered = new.under == old.under or (new.under is None and not old.rejected)
        return claim_of(new) == claim_of(old) and is_covered
    if new.text is not None:
        return new.pair == old.pair or (new.term == old.term and not old.rejected)
    return new.pair == old.pair and new.under == old.under


def replaces(new: Mapping, old: Mapping) -> bool:
    """Whether a decision removes an earlier one of the same lake.

    A close match leaves standing the rejection of an exact one.
    """
    if old.target == NO_TERM:
        return new.term == old.term and not (new.rejected or new.under or new.text)
    return overrides(new, old) and (not old.rejected or claim_of(new) == claim_of(old))


def agreement_of(row: Mapping) -> float | None:
    """From -1, if the row's reviewer is sure that it is wrong, to 1. None if nobody said."""
    try:
        return float(row.details["reviewer_agreement"].replace(",", "."))
    except (KeyError, ValueError):
        return None


def overlay(older: Iterable[Mapping], newer: Collection[Mapping]) -> list[Mapping]:
    """``newer``, after those of ``older`` that it leaves standing."""
    by_end = defaultdict(list)
    for row in newer:
        for end in row.pair:
            by_end[end].append(row)
    standing = (old for old in older if not any(overrides(new, old) for new in by_end[old.term]))
    return [*standing, *newer]


class MatchGraph:
    """The plain matches that hold among some rows. Where rows disagree, the rejection wins."""

    def __init__(self, rows: Iterable[Mapping]) -> None:
        rows = [row for row in rows if not is_qualified(row)]
        self.denied = {claim_of(row) for row in rows if row.rejected}
        self.holding = [row for row in rows if claim_of(row) not in self.denied]
        self._touching: dict[str, list[Mapping]] = defaultdict(list)
        for row in self.holding:
            for end in row.pair:
                self._touching[end].append(row)

    def touching(self, term: str) -> list[Mapping]:
        return self._touching.get(term, [])

    def chains(self, start: str) -> dict[str, tuple[Mapping, ...]]:
        """Everything that exact matches join to ``start``, each with its shortest chain of rows."""
        found: dict[str, tuple[Mapping, ...]] = {start: ()}
        waiting = deque([start])
        while waiting:
            here = waiting.popleft()
            for row in self.touching(here):
                match, there = row.seen_from(here)
                if match is Match.exact and there not in found:
                    found[there] = (*found[here], row)
                    waiting.append(there)
        return found

    def meanings(self, concepts: Iterable[str]) -> dict[str, list[str]]:
        """The concepts that each term exactly means. A concept means itself."""
        meant = defaultdict(list)
        for concept in sorted(concepts):
            for term in self.chains(concept):
                if claim_of(Mapping(term, Match.exact, concept)) not in self.denied:
                    meant[term].append(concept)
        return dict(meant)
