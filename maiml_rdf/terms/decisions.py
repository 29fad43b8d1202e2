"""What each of a curator's decisions about terms and units does to the files."""

from collections.abc import Sequence
from dataclasses import replace

from maiml_rdf.base.namespaces import CONCEPT, VALUE
from maiml_rdf.errors import InputError, warn
from maiml_rdf.terms.concepts import concepts_above
from maiml_rdf.terms.controlled import plain_text
from maiml_rdf.terms.curies import SEMAPV, is_whole_iri, local_name
from maiml_rdf.terms.drafts import ThesaurusEdit, today, who
from maiml_rdf.terms.history import Decision, change_of, read_history, stands
from maiml_rdf.terms.mappings import NO_TERM, Mapping, Match, is_qualified, match_named, replaces
from maiml_rdf.terms.taught_units import check_known
from maiml_rdf.terms.usage import Nesting, Term, awaits_decision, described, nestings_of
from maiml_rdf.units.kinds import expectation, kind_of, known_units, read_unit
from maiml_rdf.units.spellings import find_unit

_TECHNIQUE = f"{CONCEPT}Technique"


def decide(draft: ThesaurusEdit, row: Mapping, author: str | None, comment: str) -> Mapping:
    """Records a match or a rejection in place of what it overrides."""
    names = draft.names
    if row.term == row.target:
        cause = f"cannot be matched to itself; {_concept_instead(draft, row.term)}"
        raise InputError(names.short(row.term), cause)
    target = draft.contents.concepts.get(row.target)
    if row.text is None and is_qualified(row) and (target is None or row.match is not Match.exact):
        cause = "--under, --unit and --about go only with an exact match to a concept"
        raise InputError(names.describe(row), cause)
    if target and target.deprecated and not row.rejected:
        instead = f"; use {names.short(target.replaced_by)}" if target.replaced_by else ""
        raise InputError(names.short(target.iri), f"is deprecated{instead}")
    for end in row.pair if row.text is None else (row.term,):
        # A run or a document is named by its UUID, to overrule its technique.
        if not names.is_known(end) and not end.startswith("urn:uuid:"):
            warn(names.short(end), "no file of the lake uses this term")
    if not row.rejected and row.text is None:
        _warn_of_units(draft, row)
    row = credited(row, author, comment, object_label=target.label if target else "")
    draft.remove_rows(lambda old: replaces(row, old))
    draft.add_rows([row])
    draft.note(names.describe(row), author, comment)
    return row


def _concept_instead(draft: ThesaurusEdit, term: str) -> str:
    """A bare target that names no concept finds the term itself."""
    name = local_name(term)
    if term in draft.contents.concepts:
        return "name another target"
    if labelled := draft.contents.concepts_named(name):
        return f"for the concept with that label, write {draft.names.short(labelled[0].iri)}"
    return f"no concept is called {name}, so name another, or use `terms add-concept {name}`"


def credited(row: Mapping, author: str | None, comment: str, **more: str) -> Mapping:
    details = {
        "mapping_justification": f"{SEMAPV}ManualMappingCuration",
        "author_label": who(author),
        "mapping_date": today(),
        "comment": comment.strip(),
    }
    given = {name: cell for name, cell in (details | more).items() if cell}
    return replace(row, details=given | row.details)


def _nestings(draft: ThesaurusEdit, term: str, under: str | None) -> list[Nesting]:
    found = nestings_of(draft.terms[term]) if term in draft.terms else ()
    return [nesting for nesting in found if under is None or under in nesting.parents]


def _warn_of_units(draft: ThesaurusEdit, row: Mapping) -> None:
    """Of what the checks cannot judge: units that are unknown or missing, and weaker matches."""
    concept, taught = draft.contents.concepts.get(row.target), draft.contents.spellings
    nestings = _nestings(draft, row.term, row.under)
    if concept is None or row.unit or row.match is Match.related or not nestings:
        return
    term, kind = draft.names.short(row.term), kind_of(concept)
    expected = f"{draft.names.short(concept.iri)} is {expectation(concept)}"
    units = tuple(dict.fromkeys(unit for nesting in nestings for unit in nesting.units))
    wrong = [used.written for used in known_units(units, taught) if used.contradicts(concept)]
    unknown = [u for u in units if not (find_unit(u, taught) or read_unit(u, taught, concept))]
    if kind and unknown:
        cause = f"its unit {', '.join(unknown)} is not known, so it was not checked ({expected})"
        warn(term, f"{cause}; teach the unit with `terms add-unit`")
    elif wrong and row.match is not Match.exact:
        warn(term, f"is given in {', '.join(wrong)}, but {expected}")
    elif kind and kind.si != "1" and not units and row.match is Match.exact:
        warn(term, f"the files give it no unit, but {expected}; map it with --unit")


def parent_named(draft: ThesaurusEdit, term: str, name: str | None) -> str | None:
    if name is None:
        return None
    parents = sorted({iri for nesting in _nestings(draft, term, None) for iri in nesting.parents})
    parent = draft.names.parent(name, parents)
    if term in draft.terms and parent not in parents:
        found = f"it is under {', '.join(map(draft.names.short, parents))}" if parents else ""
        cause = f"no file of the lake has it under {draft.names.short(parent)}"
        warn(draft.names.short(term), "; ".join(filter(None, (cause, found))))
    return parent


def unit_named(draft: ThesaurusEdit, spelling: str | None) -> str | None:
    if spelling is not None:
        check_known(draft.contents.spellings.get(spelling.strip(), spelling), "unit")
    return spelling and spelling.strip()


def subject_named(draft: ThesaurusEdit, name: str | None) -> str | None:
    if name is None:
        return None
    values = draft.contents.values
    about = values.about(name)
    if not about or ((about.startswith("mv:") or is_whole_iri(about)) and not values.get(about)):
        raise InputError(name or "''", "is not an element or a compound, as --about needs")
    return about


def value_row(draft: ThesaurusEdit, term: str, text: str, target: str) -> Mapping:
    if not plain_text(text):
        raise InputError("''", "the value is empty; give it as the files write it")
    return Mapping(term, Match.exact, value_named(draft, term, target), text=plain_text(text))


def value_named(draft: ThesaurusEdit, term: str, name: str) -> str:
    """A value of the term's concept; if that has none, a technique, any value, or a concept."""
    contents, values = draft.contents, draft.contents.values
    parents = [nesting.parents for nesting in _nestings(draft, term, None)] or [()]
    concepts = sorted({sense.concept for each in parents for sense in contents.senses(term, each)})
    sets = [found for concept in concepts for found in values.sets_for(concept)]
    for concept in concepts if sets else ():
        if value := values.named(name, concept):
            return value.iri
    named = [concept.iri for concept in contents.concepts_named(name)]
    techniques = [iri for iri in named if _TECHNIQUE in concepts_above(iri, contents.concepts)]
    if len(techniques) == 1:
        return techniques[0]
    if not sets and (value := values.named(name)):
        return value.iri
    if named or (":" in name and not name.startswith(("mv:", VALUE))):
        return draft.names.concept(name)
    what = f"among the {' or '.join(found.title for found in sets)}" if sets else "or concept"
    raise InputError(name or "''", f"there is no such controlled value {what}; see `terms values`")


def row_in_question(
    draft: ThesaurusEdit,
    term: str,
    target: str,
    match: str | None,
    under: str | None,
    text: str | None,
) -> Mapping:
    """What a rejection denies. Without ``match``, that is the one in force, else an exact one."""
    if text is not None:
        if under is not None or match not in (None, Match.exact):
            raise InputError("--value", "cannot be given with --under or --match")
        return value_row(draft, term, text, target)
    other = draft.names.target(target)
    rows = draft.contents.graph.touching(term) if under is None else ()
    in_force = next((r.seen_from(term)[0] for r in rows if r.pair == {term, other}), Match.exact)
    denied = match_named(match) if match else in_force
    return Mapping(term, denied, other, under=parent_named(draft, term, under))


def skip(
    draft: ThesaurusEdit, iris: Sequence[str], author: str | None, comment: str
) -> list[Mapping]:
    terms = [draft.terms.get(iri, Term(iri)) for iri in dict.fromkeys(iris)]
    for term in described(terms, draft.contents, draft.names.short):
        if term.senses and not (awaits_decision(term) or term.skipped):
            concept = draft.names.short(term.senses[0].concept)
            raise InputError(term.curie, f"means {concept}; reject or unmap that first")
        if not draft.names.is_known(term.iri):
            raise InputError(term.curie, "no file of the lake uses this term")
    rows = [
        credited(Mapping(term.iri, Match.exact, NO_TERM), author, comment, object_source=CONCEPT)
        for term in terms
    ]
    draft.remove_rows(set(rows).__contains__)
    draft.add_rows(rows)
    draft.note("; ".join(map(draft.names.describe, rows)), author, comment)
    return rows


def unmap(
    draft: ThesaurusEdit, term: str, target: str | None, under: str | None, text: str | None
) -> list[Mapping]:
    parent, other = parent_named(draft, term, under), None
    if target is not None:
        other = draft.names.target(target) if text is None else value_named(draft, term, target)

    def is_meant(row: Mapping) -> bool:
        return (
            (row.term == term if other is None else row.pair == {term, other})
            and parent in (None, row.under)
            and (text is None or plain_text(text) == plain_text(row.text or ""))
        )

    removed = draft.remove_rows(is_meant)
    if not removed:
        row = next(filter(is_meant, draft.contents.all_rows), None)
        if row is None:
            raise InputError(draft.names.short(term), "has no such mapping; see `terms list`")
        remedy = "override it with `terms reject`" if row.shipped else "remove it in an editor"
        raise InputError(draft.names.describe(row), f"is stated in {row.place}; {remedy}")
    return removed


def teach(draft: ThesaurusEdit, row: dict[str, str], *, force: bool) -> None:
    spelling = row["spelling"]
    if not spelling:
        raise InputError("''", "the spelling is empty; give it as the files write it")
    check_known(row["unit"], spelling)
    known, meant = find_unit(spelling), find_unit(row["unit"])
    if known and known != meant and not force:
        cause = (
            f"is already read as {known.symbol}, in every vendor's files; use `terms map --unit` "
            f"for one term, or --force to read it as {row['unit']} in all of them"
        )
        raise InputError(spelling, cause)
    draft.set_spelling(spelling, row)


def forget(draft: ThesaurusEdit, spelling: str) -> None:
    if spelling not in (taught := draft.present.spellings):
        raise InputError(spelling, f"was never taught; taught are: {', '.join(taught) or 'none'}")
    draft.set_spelling(spelling, None)


def undo(draft: ThesaurusEdit, code: str | None, author: str | None) -> Decision:
    """Removes what a decision added, and puts back what it removed. Returns that decision."""
    history = read_history(draft.contents)
    standing = [decision for decision in history if stands(decision)]
    # Rows that were written by other means have no time, so none of them is known to be the last.
    timed = (decision for decision in standing if "T" in decision.time)
    decision = _decision(history, code) if code is not None else next(timed, None)
    if decision is None:
        remedy = "; to remove an older row, give its id from `terms history`" if standing else ""
        raise InputError("history", f"there is no decision to undo{remedy}")
    added, removed = change_of(decision)
    later = standing[: standing.index(decision)]
    _require_unchanged(draft, decision, later)
    draft.remove_rows(set(decision.mappings).__contains__)
    draft.remove_statements({triple for triples in added.statements.values() for triple in triples})
    for file, rows in removed.rows.items():
        draft.add_rows(rows, file)
    for file, triples in removed.statements.items():
        draft.add_statements(triples, file)
    for spelling in added.spellings | removed.spellings:
        draft.set_spelling(spelling, removed.spellings.get(spelling))
    draft.note(decision.summary, author, undoes=decision.id)
    # The newest decision leads back to a state that there was, whatever its findings.
    if later and (findings := draft.new_findings()):
        raise InputError(decision.summary, f"later decisions rest on it: {findings[0].message}")
    return decision


def _decision(history: Sequence[Decision], code: str) -> Decision:
    for decision in history:
        if decision.id == code and stands(decision):
            return decision
        if decision.id == code:
            again = "is itself an undo, which cannot be undone; make the decision again"
            raise InputError(decision.summary, "is already undone" if decision.undone else again)
    raise InputError(code or "''", "there is no such decision; see `terms history`")


def _require_unchanged(draft: ThesaurusEdit, decision: Decision, later: Sequence[Decision]) -> None:
    added, removed = change_of(decision)
    touched = {*added, *removed}
    restored = [row for row in removed if isinstance(row, Mapping)]
    for other in later:
        in_the_way = any(replaces(new, old) for new in other.mappings for old in restored)
        if in_the_way or any(not touched.isdisjoint(items) for items in change_of(other)):
            cause = f"a later decision changed it ({other.id}: {other.summary}); undo that first"
            raise InputError(decision.summary, cause)
    present = set(draft.present)
    if not present.issuperset(added) or present.intersection(removed).difference(added):
        raise InputError(decision.summary, "the files were edited since; change them by hand")
