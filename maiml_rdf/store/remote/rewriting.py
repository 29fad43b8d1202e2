"""Respelling a query so that Virtuoso gives the answer that the embedded store gives."""

import re

from maiml_rdf.errors import warn
from maiml_rdf.rdf.sparql import keywords, local_names_outside_graphs, tokens

_NODES = ("variable", "iri", "name")


def with_names_distinct(query: str) -> str:
    """``query``, made to find a term's ``maiml:localName`` once, not once for every file."""
    ends = list(local_names_outside_graphs(query)) if "localName" in query else []
    for end in reversed(ends):
        found = list(tokens(query))
        at = next(index for index, token in enumerate(found) if token.end() == end)
        if rewritten := _as_subquery(query, found, at):
            query = rewritten
        elif not re.search(r"(?i)\bSELECT\s+DISTINCT\b|\bASK\b|\bCONSTRUCT\b", query):
            warn("query", "maiml:localName may match once for each file here; use DISTINCT")
    return query


def _as_subquery(query: str, found: list[re.Match[str]], at: int) -> str | None:
    """For ``S localName O``, also after ``;`` and at the end of a path."""
    texts = [token[0] for token in found]
    start = at
    while start and texts[start - 1] not in ("{", "}", ".", "(", ")", "[", "]"):
        start -= 1
    is_subject = texts[start - 1] not in ("[", "]", "(") and texts[start + 1] not in (";", ",")
    if not is_subject or found[start].lastgroup not in _NODES or start == at:
        return None
    subject, value, following = texts[start], found[at + 1], texts[at + 2]
    is_plain = value.lastgroup in (*_NODES, "string") and following not in (",", "^", "@")
    if not is_plain or "|" in texts[start:at]:
        return None
    if at == start + 1:
        before, term = query[: found[start].start()], subject
    elif texts[at - 1] == ";":
        before, term = f"{query[: found[at - 1].start()]} .", subject
    elif texts[at - 1] == "/":
        term = f"?__term{at}"
        before = f"{query[: found[at - 1].start()]} {term} ."
    else:
        return None
    after = query[value.end() :]
    if following == ";":
        goes_on = texts[at + 3] not in (".", "}")
        after = f" {subject if goes_on else ''} {query[found[at + 2].end() :]}"
    if not (variables := [each for each in (term, value[0]) if each[0] in "?$"]):
        return None
    pattern = f"{term} {texts[at]} {value[0]}"
    return f"{before} {{ SELECT DISTINCT {' '.join(variables)} {{ {pattern} }} }}{after}"


def with_wide_constants(query: str) -> str:
    """Virtuoso garbles a plain constant's Japanese on its way into an ``(... AS ?x)``."""
    if not _is_wide(query) or "AS" not in keywords(query):
        return query
    found = list(tokens(query))
    texts = [token[0].upper() for token in found]
    wide: list[re.Match[str]] = []
    brackets: list[tuple[str, list[re.Match[str]]]] = [("", [])]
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
        elif found[at].lastgroup == "string" and _is_wide(text) and texts[at + 1] not in ("^", "@"):
            brackets[-1][1].append(found[at])
    for token in sorted(wide, key=re.Match.start, reverse=True):
        query = f"{query[: token.start()]}STR({token[0]}@und){query[token.end() :]}"
    return query


def _is_wide(text: str) -> bool:
    return not text.isascii() or "\\u" in text.lower()
