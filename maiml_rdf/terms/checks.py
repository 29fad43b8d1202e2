"""What can be wrong with a thesaurus, each time with the rows that cause it."""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from maiml_rdf.base.namespaces import CONCEPT
from maiml_rdf.errors import MaimlError
from maiml_rdf.terms.concepts import find_concepts
from maiml_rdf.terms.contents import Contents
from maiml_rdf.terms.curies import LAB, split_iri
from maiml_rdf.terms.mappings import Mapping, Match, claim_of, is_qualified
from maiml_rdf.terms.naming import Names
from maiml_rdf.terms.usage import Term
from maiml_rdf.units.kinds import UsedUnit, expectation, known_units


@dataclass(frozen=True)
class ThesaurusFinding:
    kind: str
    """``merge``, ``unit``, ``cycle``, ``rejected``, ``unknown-concept`` or ``reasoner``."""
    about: frozenset[str]
    message: str = field(compare=False)
    rows: tuple[Mapping, ...] = field(default=(), compare=False)
    causes: tuple[str, ...] = field(default=(), compare=False)
    """Each of the rows as a line of text, with its place."""

    def __str__(self) -> str:
        return "\n    ".join((f"{self.kind}: {self.message}", *self.causes))


class ConflictError(MaimlError):
    """A change was refused, because it would bring these ``findings``. Nothing was written."""

    def __init__(self, findings: Sequence[ThesaurusFinding]) -> None:
        super().__init__(findings)
        self.findings = findings

    def __str__(self) -> str:
        return "\n".join(map(str, self.findings))


def find_faults(contents: Contents, terms: Sequence[Term]) -> list[ThesaurusFinding]:
    names = Names(contents, terms)
    found = [
        *_merges(contents, names),
        *_wrong_units(contents, terms, names),
        *_cycles(contents, names),
        *_made_and_rejected(contents, names),
        *_unknown_concepts(contents, names),
    ]
    return [with_causes(finding, names) for finding in dict.fromkeys(found)]


def with_causes(finding: ThesaurusFinding, names: Names) -> ThesaurusFinding:
    causes = (f"{names.describe(row)}  ({row.place})" for row in finding.rows)
    return replace(finding, causes=tuple(causes))


def _merges(contents: Contents, names: Names) -> Iterator[ThesaurusFinding]:
    concepts = contents.concepts
    for concept in sorted(concepts):
        for other, chain in contents.graph.chains(concept).items():
            if other not in concepts or other <= concept:
                continue
            # Declaring a concept the same as one of another scheme is what exactMatch is for.
            declared = all(end in concepts for row in chain for end in row.pair)
            if not declared or split_iri(concept)[0] == split_iri(other)[0]:
                message = f"exact matches make one of {names.short(concept)} and "
                about = frozenset((concept, other))
                yield ThesaurusFinding("merge", about, message + names.short(other), chain)


def _wrong_units(
    contents: Contents, terms: Sequence[Term], names: Names
) -> Iterator[ThesaurusFinding]:
    units = {term.iri: known_units(term.units, contents.spellings) for term in terms}
    for term, used in units.items():
        if not used or not contents.graph.touching(term):
            continue
        chains = contents.graph.chains(term)
        concepts = [contents.concepts[iri] for iri in contents.meanings.get(term, ())]
        for concept in concepts:
            if wrong := [unit for unit in used if unit.contradicts(concept)]:
                message = (
                    f"{names.short(term)} is given in {_spelt(wrong)}, "
                    f"but {names.short(concept.iri)} is {expectation(concept)}"
                )
                yield ThesaurusFinding(
                    "unit", frozenset((term, concept.iri)), message, chains[concept.iri]
                )
        if any(concept.quantity_kind for concept in concepts):
            continue
        # A concept such as a peak's area takes any unit; terms matched to each other must agree.
        for other, chain in chains.items():
            direct = not any(end in contents.concepts for row in chain for end in row.pair)
            if direct and units.get(other) and not _convertible(used, units[other]):
                message = (
                    f"{names.short(term)} is given in {_spelt(used)}, "
                    f"but {names.short(other)} in {_spelt(units[other])}"
                )
                yield ThesaurusFinding("unit", frozenset((term, other)), message, chain)


def _spelt(units: list[UsedUnit]) -> str:
    return ", ".join(unit.written for unit in units)


def _convertible(some: list[UsedUnit], others: list[UsedUnit]) -> bool:
    return any(one.converts_to(other) for one in some for other in others)


def _cycles(contents: Contents, names: Names) -> Iterator[ThesaurusFinding]:
    rows = [*contents.graph.holding, *hierarchy(contents)]
    upward = defaultdict(list)
    for row in rows:
        for end in row.pair:
            match, other = row.seen_from(end)
            if match in (Match.exact, Match.broad):
                upward[end].append((other, row))
    for row in rows:
        if row.match in (Match.broad, Match.narrow):
            lower, upper = (row.term, row.target)[:: 1 if row.match is Match.broad else -1]
            back = _path(upward, upper, lower)
            if back is not None:
                about = frozenset(end for step in (row, *back) for end in step.pair)
                message = f"{names.short(lower)} is broader than itself"
                yield ThesaurusFinding("cycle", about, message, (row, *back))


def hierarchy(contents: Contents) -> Iterator[Mapping]:
    """Each ``skos:broader`` of the concept files, as a row."""
    places = {
        (concept.iri, broader): file.name
        for file, (statements, _) in contents.concept_files.items()
        for concept in find_concepts(statements).values()
        for broader in concept.broader
    }
    for concept in contents.concepts.values():
        for broader in concept.broader:
            place = places.get((concept.iri, broader), "skos:broader")
            yield Mapping(concept.iri, Match.broad, broader, place=place)


def _path(
    upward: dict[str, list[tuple[str, Mapping]]], start: str, goal: str
) -> tuple[Mapping, ...] | None:
    paths: dict[str, tuple[Mapping, ...]] = {start: ()}
    waiting = deque([start])
    while waiting and goal not in paths:
        here = waiting.popleft()
        for there, row in upward.get(here, ()):
            if there not in paths:
                paths[there] = (*paths[here], row)
                waiting.append(there)
    return paths.get(goal)


def _made_and_rejected(contents: Contents, names: Names) -> Iterator[ThesaurusFinding]:
    plain = [row for row in contents.rows if not is_qualified(row)]
    made = {claim_of(row): row for row in plain if not row.rejected}
    for row in plain:
        if not row.rejected:
            continue
        subject = f"the {row.match} match of {names.short(row.term)} to {names.short(row.target)}"
        if claim_of(row) in made:
            message = f"{subject} is both made and rejected"
            yield ThesaurusFinding("rejected", row.pair, message, (made[claim_of(row)], row))
        elif row.match is Match.exact and (
            chain := contents.graph.chains(row.term).get(row.target)
        ):
            message = f"{subject} is rejected, but follows from other rows"
            yield ThesaurusFinding("rejected", row.pair, message, (*chain, row))


def _unknown_concepts(contents: Contents, names: Names) -> Iterator[ThesaurusFinding]:
    for row in (*contents.graph.holding, *hierarchy(contents)):
        for end in sorted(row.pair):
            if end.startswith((CONCEPT, LAB)) and end not in contents.concepts:
                message = f"{names.short(end)} is not a concept of this thesaurus"
                yield ThesaurusFinding("unknown-concept", row.pair, message, (row,))
