"""What each of a curator's decisions does to the files."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace

from pyoxigraph import Literal, NamedNode, Triple

from maiml_rdf.base.namespaces import CONCEPT, XSD
from maiml_rdf.errors import InputError, warn
from maiml_rdf.terms.checks import hierarchy
from maiml_rdf.terms.concepts import QUANTITY_KIND, TYPE, Concept, find_concepts
from maiml_rdf.terms.curies import DCTERMS, LAB, SEMAPV, expand, local_name
from maiml_rdf.terms.drafts import ThesaurusEdit, today, who
from maiml_rdf.terms.exchange import Incoming
from maiml_rdf.terms.mappings import SKOS, Mapping, Match, claim_of, overrides
from maiml_rdf.terms.spellings import check_known
from maiml_rdf.units.kinds import quantity_kinds
from maiml_rdf.units.spellings import find_unit


@dataclass(frozen=True)
class Imported:
    """How many rows of a file went which way, and how many concepts came with them."""

    added: int
    unchanged: int
    still_rejected: int
    not_mappings: int
    concepts: int


def decide(draft: ThesaurusEdit, row: Mapping, author: str | None, comment: str) -> Mapping:
    """Records a match or a rejection in place of what it overrides."""
    names = draft.names
    if row.term == row.target:
        raise InputError(names.short(row.term), "is both term and target; name another target")
    for end in row.term, row.target:
        if not names.is_known(end) and not end.startswith("urn:uuid:"):
            warn(names.short(end), "no file of the lake uses this term")
    target = draft.contents.concepts.get(row.target)
    details = {
        "object_label": target.label if target else "",
        "mapping_justification": f"{SEMAPV}ManualMappingCuration",
        "author_label": who(author),
        "mapping_date": today(),
        "comment": comment,
    }
    row = replace(row, details={name: cell for name, cell in details.items() if cell})
    draft.revise_rows(lambda old: _replaces(row, old), [row])
    return row


def _replaces(new: Mapping, old: Mapping) -> bool:
    """A close match leaves standing the rejection of an exact one."""
    return overrides(new, old) and (not old.rejected or claim_of(new) == claim_of(old))


def match_in_force(draft: ThesaurusEdit, term: str, target: str) -> Match:
    rows = (row for row in draft.contents.graph.touching(term) if row.pair == {term, target})
    return next((row.seen_from(term)[0] for row in rows), Match.exact)


def undo(draft: ThesaurusEdit, term: str, target: str | None) -> list[Mapping]:
    def is_meant(row: Mapping) -> bool:
        return row.term == term if target is None else row.pair == {term, target}

    sets = (found for file, found in draft.contents.mapping_sets.items() if not file.shipped)
    removed = [row for found in sets for row in found.mappings if is_meant(row)]
    if not removed:
        row = next(filter(is_meant, draft.contents.rows), None)
        if row is None:
            raise InputError(draft.names.short(term), "has no such mapping; see `terms list`")
        remedy = "override it with `terms reject`" if row.shipped else "remove it in an editor"
        raise InputError(draft.names.describe(row), f"is stated in {row.place}; {remedy}")
    draft.revise_rows(is_meant)
    return removed


def adopt(draft: ThesaurusEdit, incoming: Incoming, credit: dict[str, str]) -> Imported:
    """Adds the rows that are news. ``credit`` says who and when, for rows that do not."""
    contents = draft.contents
    standing = set(map(_statement, (*contents.rows, *contents.value_rows, *hierarchy(contents))))
    refused = {claim_of(row) for row in contents.rows if row.rejected and not row.shipped}
    fresh: dict[frozenset[str], list[Mapping]] = defaultdict(list)
    still_rejected = 0
    for row in incoming.rows:
        if not row.rejected and claim_of(row) in refused:
            still_rejected += 1
            warn(row.place, f"{draft.names.describe(row)} was rejected here, and stays rejected")
        elif _statement(row) not in standing and row.term != row.target:
            standing.add(_statement(row))
            authored = row.details.keys() & {"author_id", "author_label"}
            own = {k: v for k, v in credit.items() if k != "author_label" or not authored}
            fresh[row.pair].append(replace(row, details=own | row.details))
    added = [row for group in fresh.values() for row in group]
    draft.names.offer(incoming.prefixes)
    draft.revise_rows(lambda old: any(_replaces(new, old) for new in fresh[old.pair]), added)
    if incoming.statements:
        draft.add_statements(incoming.statements)
    unchanged = len(incoming.rows) - len(added) - still_rejected
    concepts = len(find_concepts(incoming.statements))
    return Imported(len(added), unchanged, still_rejected, incoming.other_rows, concepts)


def _statement(row: Mapping) -> tuple[object, ...]:
    return claim_of(row), row.rejected, row.under, row.unit, row.about, row.text


def new_concept_iri(draft: ThesaurusEdit, name: str) -> str:
    iri = expand(name, draft.names.prefixes)
    if iri is None and re.fullmatch(r"[^\W\d][\w-]*", name):
        iri = expand(f"lab:{name}", draft.names.prefixes)
    if iri is None:
        raise InputError(name, "is no name for a concept; write one word, such as PurgeTime")
    for known in draft.contents.concepts:
        if known == iri or (iri.startswith(LAB) and local_name(known) == local_name(iri)):
            cause = f"{draft.names.short(known)} exists already; use it, or choose another name"
            raise InputError(name, cause)
    if iri.startswith(CONCEPT):
        raise InputError(name, "mc: is kept for shipped concepts; leave the prefix out")
    return iri


def quantity_kind_iri(name: str) -> str:
    kinds = quantity_kinds()
    for iri, kind in kinds.items():
        if name == iri or name.removeprefix("quantitykind:").casefold() == kind.name.casefold():
            return iri
    choices = ", ".join(kind.name for kind in kinds.values())
    raise InputError(name, f"is no quantity kind whose units are known; use one of {choices}")


def define(draft: ThesaurusEdit, concept: Concept, author: str | None, comment: str) -> None:
    facts: list[tuple[str, NamedNode | Literal | None]] = [
        (TYPE, NamedNode(f"{SKOS}Concept")),
        *((f"{SKOS}prefLabel", _text(text, tag)) for tag, text in concept.labels.items()),
        *((f"{SKOS}altLabel", _text(text)) for text in concept.other_labels),
        (f"{SKOS}definition", _text(concept.definition)),
        *((f"{SKOS}broader", NamedNode(iri)) for iri in concept.broader),
        (QUANTITY_KIND, NamedNode(concept.quantity_kind) if concept.quantity_kind else None),
        (f"{DCTERMS}creator", _text(who(author))),
        (f"{DCTERMS}created", Literal(today(), datatype=NamedNode(f"{XSD}date"))),
        (f"{SKOS}changeNote", _text(comment)),
    ]
    subject = NamedNode(concept.iri)
    draft.add_statements(
        [Triple(subject, NamedNode(name), value) for name, value in facts if value is not None]
    )


def _text(text: str, language: str | None = None) -> Literal | None:
    try:
        return Literal(text, language=language) if text else None
    except ValueError as error:
        raise InputError(ascii(text), f"cannot be stored: {error}") from None


def teach(draft: ThesaurusEdit, row: dict[str, str], *, force: bool) -> None:
    spelling = row["spelling"]
    if not spelling:
        raise InputError("''", "the spelling is empty; give it as the files write it")
    check_known(row["unit"], spelling)
    known, meant = find_unit(spelling), find_unit(row["unit"])
    if known and known != meant and not force:
        cause = (
            f"is already read as {known.symbol}, in every vendor's files; "
            f"use --force to read it as {row['unit']} in all of them"
        )
        raise InputError(spelling, cause)
    draft.set_spellings(draft.contents.spelling_rows | {spelling: row})


def forget(draft: ThesaurusEdit, spelling: str) -> None:
    rows = dict(draft.contents.spelling_rows)
    if rows.pop(spelling, None) is None:
        raise InputError(spelling, f"was never taught; taught are: {', '.join(rows) or 'none'}")
    draft.set_spellings(rows)
