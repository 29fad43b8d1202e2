"""Rewrites that leave a query's meaning alone, and lead Oxigraph past two of its traps."""

import re

from maiml_rdf.rdf import sparql

_NEAR = 2_000  # characters of a block in which its key pattern is looked for
_KEY_PATTERN = re.compile(r"(?:^|\. )([?$]\w+) (?:(?:\S+ \S+ (?:, \S+ )*); )*maiml:key ([?$]\w+) ")


def for_oxigraph(query: str) -> str:
    return _with_names_once(_with_keys_first(query))


def _with_keys_first(query: str) -> str:
    """A ``GRAPH`` block that is more than triples is planned alone, from its first pattern on.

    Saying its ``maiml:key`` pattern again at the start turns a scan for each term into a look-up.
    """
    tokens = list(sparql.tokens(query)) if "maiml:key" in query else []
    starts = [
        brace.end()
        for keyword, brace in zip(tokens, tokens[2:], strict=False)
        if keyword[0].upper() == "GRAPH" and brace[0] == "{"
    ]
    for start in reversed(starts):
        triples = ""
        for token in sparql.tokens(query[start : start + _NEAR]):
            if token.lastgroup not in ("variable", "name", "iri") and token[0] not in "a.;,":
                if token[0] != "}" and (key := _KEY_PATTERN.search(triples)):
                    query = f"{query[:start]} {key[1]} maiml:key {key[2]} .{query[start:]}"
                break
            triples += f"{token[0]} "
    return query


def _with_names_once(query: str) -> str:
    """The union graph repeats a ``maiml:localName`` for each file, but a path has no repeats."""
    if "localName" not in query:
        return query
    for end in reversed(list(sparql.local_names_outside_graphs(query))):
        as_path = f"{query[:end]}+{query[end:]}"
        if not sparql.complaint(as_path):  # else it is not in a predicate's place
            query = as_path
    return query
