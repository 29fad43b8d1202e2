"""Taking in many rows at once: those of a file, or the surest suggestions."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from pyoxigraph import NamedNode, Triple

from maiml_rdf.base.namespaces import CONCEPT
from maiml_rdf.base.wording import counted
from maiml_rdf.errors import warn
from maiml_rdf.terms.checks import hierarchy
from maiml_rdf.terms.concepts import find_concepts
from maiml_rdf.terms.contents import Contents
from maiml_rdf.terms.drafts import ThesaurusEdit, today, who
from maiml_rdf.terms.incoming import Incoming
from maiml_rdf.terms.mappings import (
    NO_TERM,
    SKOS,
    Mapping,
    agreement_of,
    claim_of,
    replaces,
)
from maiml_rdf.terms.usage import Term, nestings_of

_CLEAR_LEAD = 0.1
_MOST_WARNINGS = 10


@dataclass(frozen=True)
class Imported:
    """How many rows of a file went which way, and how many concepts came with them."""

    added: int
    unchanged: int
    still_rejected: int
    not_mappings: int
    concepts: int
    held_back: int = 0
    """Rows that a reviewer did not agree with, or of too little confidence."""


@dataclass(frozen=True)
class Accepted:
    """The suggestions that were taken, or in a dry run would be."""

    mappings: list[Mapping]
    passed_over: dict[Mapping, str]
    """Those that were sure enough but need a curator's eye, each with the reason."""


def adopt(
    draft: ThesaurusEdit, incoming: Incoming, min_confidence: float, author: str | None
) -> Imported:
    """Adds the rows and concepts that are news."""
    contents = draft.contents
    standing = {*map(_identity, (*contents.all_rows, *hierarchy(contents)))}
    # A plain row must not take the place of one that gives the term a unit or a subject too.
    richer = (row for row in contents.sense_table.holding if row.under is None)
    standing.update(_identity(replace(row, unit=None, about=None)) for row in richer)
    own_rejections = (row for row in contents.all_rows if row.rejected and not row.shipped)
    refused = {(claim_of(row), row.under, row.text) for row in own_rejections}
    fresh, still_rejected, held_back = [], 0, 0
    for row in incoming.rows:
        claim, is_news = claim_of(row), _identity(row) not in standing and row.term != row.target
        if not is_news or (row.target == NO_TERM and row.term in contents.sensed_terms):
            continue
        if doubt := _doubt(row, incoming.confidence, min_confidence):
            held_back += 1
            if held_back <= _MOST_WARNINGS:
                warn(row.place, f"{draft.names.describe(row)} is held back: {doubt}")
        elif not row.rejected and refused & {(claim, row.under, row.text), (claim, None, row.text)}:
            still_rejected += 1
            warn(row.place, f"{draft.names.describe(row)} was rejected here, and stays rejected")
        else:
            standing.add(_identity(row))
            fresh.append(row)
    draft.names.offer(incoming.prefixes)
    _put(draft, fresh, author)
    statements = _news(incoming.statements, contents)
    draft.add_statements(statements)
    unchanged = len(incoming.rows) - len(fresh) - still_rejected - held_back
    concepts = len(find_concepts(statements))
    return Imported(len(fresh), unchanged, still_rejected, incoming.other_rows, concepts, held_back)


def _identity(row: Mapping) -> object:
    return claim_of(row), row.rejected, row.under, row.unit, row.about, row.text


def _doubt(row: Mapping, overall: str, least: float) -> str | None:
    """A reviewer's word goes before the author's confidence."""
    if (agreement := agreement_of(row)) is not None:
        return None if agreement > 0 else f"its reviewer_agreement is {agreement:g}"
    confidence = _number(row.details.get("confidence", "")) * _number(overall)
    if confidence < least:
        return f"its confidence is {confidence:g}; lower --min-confidence to take it"
    return None


def _number(confidence: str) -> float:
    try:
        return float(confidence)
    except ValueError:
        return 1


def _news(statements: Sequence[Triple], contents: Contents) -> list[Triple]:
    """All about the new concepts. Those that are here already only gain labels."""
    new = find_concepts(statements).keys() - contents.concepts.keys()

    def is_news(iri: str, triple: Triple) -> bool:
        if known := contents.concepts.get(iri):
            is_label = triple.predicate.value == f"{SKOS}altLabel"
            return is_label and getattr(triple.object, "value", "") not in known.other_labels
        return iri in new and not iri.startswith(CONCEPT)

    return [
        t for t in statements if isinstance(t.subject, NamedNode) and is_news(t.subject.value, t)
    ]


def _put(draft: ThesaurusEdit, rows: Iterable[Mapping], author: str | None) -> list[Mapping]:
    """Adds them in place of what they replace, and says who and when for those that do not."""
    added, by_end = [], defaultdict(list)
    for row in rows:
        is_authored = row.details.keys() & {"author_id", "author_label"}
        credit = {"mapping_date": today()} | ({} if is_authored else {"author_label": who(author)})
        added.append(replace(row, details=credit | row.details))
        for end in row.pair:
            by_end[end].append(row)
    draft.remove_rows(lambda old: any(replaces(new, old) for new in by_end[old.term]))
    draft.add_rows(added)
    return added


def accept(
    draft: ThesaurusEdit, suggested: Sequence[Mapping], least: float, author: str | None
) -> Accepted:
    """Takes those that are sure enough and clash with nothing, nor with each other."""
    contents = draft.contents
    # Another curator may have said no since the suggestions were made.
    offered = [
        row
        for row in suggested
        if _number(row.details["confidence"]) >= least and row.term not in contents.skips
        if not any(r.pair == row.pair and r.under is None for r in contents.rejections(row.term))
    ]
    passed_over = {row: why for row in offered if (why := _rivalry(draft, row, offered))}
    while True:
        draft.start_over()
        rows = _put(draft, (row for row in offered if row not in passed_over), author)
        faulty = {row: f.message for f in draft.new_findings() for row in f.rows if row in rows}
        if not faulty:
            summary = f"accepted {counted(len(rows), 'suggestion')}"
            draft.note(f"{summary} with a confidence of at least {least:g}", author)
            return Accepted(rows, passed_over)
        passed_over |= {row: faulty[row] for row in offered if row in faulty}


def _rivalry(draft: ThesaurusEdit, row: Mapping, offered: Sequence[Mapping]) -> str | None:
    """Two keys of one record hardly mean the same, so at most one of them can be right."""
    short, term = draft.names.short, draft.terms.get(row.term, Term(row.term))
    for iri in sorted(term.siblings & draft.contents.sensed_terms & draft.terms.keys()):
        for nesting in nestings_of(draft.terms[iri]):
            senses = draft.contents.senses(iri, nesting.parents)
            if any((sense.concept, sense.about) == (row.target, row.about) for sense in senses):
                return f"{short(iri)} of the same record already means {short(row.target)}"
    for other in offered:
        is_rival = other.term in term.siblings and other.term != row.term
        if is_rival and (other.target, other.about) == (row.target, row.about):
            confidence, rivals = (_number(each.details["confidence"]) for each in (row, other))
            if round(confidence - rivals, 2) < _CLEAR_LEAD:
                return f"{short(other.term)} of the same record may be {short(row.target)} instead"
    return None
