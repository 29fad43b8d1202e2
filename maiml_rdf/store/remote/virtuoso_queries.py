"""Respelling the queries that Virtuoso 7.2.5 answers wrongly, or refuses."""

import re
from dataclasses import replace

from maiml_rdf.errors import warn
from maiml_rdf.rdf import sparql
from maiml_rdf.store.remote.clauses import Select, split, with_subqueries

_NO_LIMIT = 2_000_000_000
_MOST_SORTED = 10_000  # the default of MaxSortedTopRows
_DISTINCT = re.compile(r"(?i)\A(SELECT(?:\s|#[^\r\n]*[\r\n])+)DISTINCT\b")


def with_clauses_mended(select: Select) -> Select:
    """An offset without a limit is refused, and so is a slice that ends far down an order."""
    select = _with_every_group(select)
    is_long = bool(select.order) and (select.limit or 0) > _MOST_SORTED
    if select.offset or is_long or _is_slice_ignored(select):
        return _with_slice_outside(select)
    return select


def with_subqueries_mended(query: str) -> str:
    def mend(subquery: Select) -> Select:
        subquery = _with_every_group(subquery)
        if not subquery.is_sliced:
            # Groups would undo an order, which the query around may rely on.
            return subquery if subquery.order else _as_groups(subquery, split(query).prologue)
        cause = "Virtuoso can lose rows in a join with a subquery that has LIMIT or OFFSET"
        warn("query", f"{cause}; run the subquery first, and give its rows as VALUES")
        return _with_slice_outside(subquery) if _is_slice_ignored(subquery) else subquery

    return with_subqueries(query, mend)


def _with_every_group(select: Select) -> Select:
    """Virtuoso's fast way of grouping can lose most groups of a large answer.

    It takes the slow way for a distinct aggregate, so one is added in a test that always holds.
    """
    having = f"{select.having or 'HAVING'}\n(COUNT(DISTINCT 1) >= 0)"
    return replace(select, having=having) if select.group else select


def _as_groups(subquery: Select, prologue: str) -> Select:
    """A join with a ``DISTINCT`` subquery can lose rows, and one with groups does not."""
    body, is_distinct = _DISTINCT.subn(r"\1", subquery.body)
    if not is_distinct or not (variables := sparql.variables(f"{prologue} {subquery}")):
        return subquery
    keys = " ".join(f"?{name}" for name in variables)
    with_repeats = Select.over(replace(subquery, body=body), keys)
    return _with_every_group(replace(with_repeats, group=f"GROUP BY {keys}"))


def _is_slice_ignored(select: Select) -> bool:
    """Virtuoso can ignore a slice over a subquery, unless there is a sort in between."""
    has_subquery = list(sparql.keywords(select.body)).count("SELECT") > 1
    return select.is_sliced and has_subquery and not select.order


def _with_slice_outside(select: Select) -> Select:
    """A limit that is never reached keeps the planner from merging the slice into the rest.

    Virtuoso keeps a subquery's order, though SPARQL does not promise that.
    """
    whole = replace(Select.over(replace(select, offset=0, limit=None)), limit=_NO_LIMIT)
    limit = max(_NO_LIMIT - select.offset, 0) if select.limit is None else select.limit
    return replace(Select.over(whole), offset=select.offset, limit=limit)


def with_wide_constants(query: str) -> str:
    """Virtuoso garbles a plain constant's Japanese on its way into an ``(... AS ?x)``."""
    if not _is_wide(query) or "AS" not in sparql.keywords(query):
        return query
    found = list(sparql.tokens(query))
    texts = [token[0].upper() for token in found]
    wide: list[sparql.Token] = []
    brackets: list[tuple[str, list[sparql.Token]]] = [("", [])]
    for at, text in enumerate(texts):
        if text in ("(", "{"):
            brackets.append((texts[at - 1], []))
        elif text in (")", "}") and len(brackets) > 1:
            opener, constants = brackets.pop()
            # It puts a constant that a FILTER compares with in the variable's place.
            if text == ")" and (opener == "FILTER" or texts[at - 2] == "AS"):
                wide += constants
            elif text == ")":
                brackets[-1][1].extend(constants)
        elif found[at].lastgroup == "string" and _is_wide(text) and texts[at + 1][0] not in "^@":
            brackets[-1][1].append(found[at])
    return sparql.edited(query, ((*token.span(), f"STR({token[0]}@und)") for token in wide))


def _is_wide(text: str) -> bool:
    return not text.isascii() or "\\u" in text.lower()
