"""The text of queries: what it asks for, where it is wrong, and how to put values into it."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import TypeAlias, cast

from pyoxigraph import Literal, NamedNode, QuerySolutions, Store

from maiml_rdf.base.namespaces import PREFIXES, RDF
from maiml_rdf.errors import QueryError

Token: TypeAlias = re.Match[str]
Edit: TypeAlias = tuple[int, int, str]
"""The start and end of a span, and the text to put there."""

_TOKEN = re.compile(
    r"""
    (?P<string>\"\"\"(?:[^\\]|\\.)*?\"\"\"|'''(?:[^\\]|\\.)*?'''
        |"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*')
    |(?P<iri><[^<>"{}|^`\x00-\x20]*>)
    |(?P<language>@[A-Za-z]+(?:--?[A-Za-z0-9]+)*)
    |(?P<number>[+-]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)[eE][+-]?[0-9]+|[0-9]*\.?[0-9]+))
    |(?P<comment>\#[^\r\n]*)
    |(?P<variable>[?$](?:\w|[^\s\x00-\xb6])+)
    |(?P<name>(?:[^\W\d][\w-]*(?:\.[\w-]+)*)?:(?:\.*(?:[\w:%-]|[^\s\x00-\xb6]|\\.))*)
    |(?P<word>[A-Za-z_]\w*)
    |(?P<brace>[{}])
    |(?P<mark>\^\^|<<\(|\)>>|<<|<=|\S)
    """,
    re.VERBOSE | re.DOTALL,
)
_LESS = re.compile("(?P<mark><=?)")
_UPDATES = {"INSERT", "DELETE", "LOAD", "CLEAR", "CREATE", "DROP", "COPY", "MOVE", "ADD", "WITH"}
_PROLOGUE = {"PREFIX", "BASE", "VERSION"}
_ESCAPED_LETTER = re.compile(r"\\(?:u|U0000)00([4-7][0-9A-Fa-f])")
_SERVICE = re.compile("(servic)e", re.IGNORECASE)
_PARSER_PLACE = re.compile(r"error at (\d+):(\d+): expected (.*)", re.DOTALL)
_SENTENCE = re.compile(r"(?:^|, |one of )([A-Z][A-Za-z]+ [A-Za-z*][^,]*)")
_PLAINER = {
    "The SELECT contains a variable that is unbound": (
        "SELECT has a variable that is neither in GROUP BY nor inside an aggregate"
    ),
    "IRI parsing failed": "an IRI is malformed, or is relative and there is no BASE",
}
_LONGEST_KEYWORD = " " * 24


def iri(value: str) -> str:
    """``value`` as an IRI in a query, which it cannot break out of."""
    try:
        return str(NamedNode(value))
    except ValueError as error:
        raise QueryError(f"{value!r} is not an IRI: {error}") from None


def literal(text: str) -> str:
    """``text`` as a string in a query, which it cannot break out of."""
    # Some servers expand \u before parsing, even after an escaped backslash.
    return re.sub(r"(?<=\\\\)[uU]", lambda u: f"\\u{ord(u[0]):04X}", str(Literal(text)))


def tokens(query: str) -> Iterator[Token]:
    """Without comments. ``lastgroup`` tells each one's kind."""
    inside = ["clauses"]  # what each open bracket holds
    recent = ["", ""]
    after_operand, position = False, 0
    while token := _TOKEN.search(query, position):
        if token.lastgroup == "iri" and after_operand and inside[-1] == "expression":
            token = cast(Token, _LESS.match(query, token.start()))  # as in ?a<1&&?b>2
        position, text = token.end(), token[0].upper()
        if token.lastgroup == "comment":
            continue
        if text == "(" and (inside[-1] != "terms" or {"FILTER", "BIND"}.intersection(recent)):
            inside.append("expression")
        elif text in ("(", "{", "<<("):
            inside.append("terms")
        elif text in (")", "}", ")>>"):
            inside = inside[:-1] or inside
        elif text == "SELECT":
            inside[-1] = "clauses"
        after_operand = text in (")", "}") or (token.lastgroup != "mark" and text != "DISTINCT")
        recent = [recent[-1], text]
        yield token


def edited(query: str, edits: Iterable[Edit]) -> str:
    """The spans must not overlap."""
    pieces, copied = [], 0
    for start, end, text in sorted(edits):
        pieces += [query[copied:start], text]
        copied = end
    return "".join(pieces) + query[copied:]


def variables(query: str) -> list[str]:
    """Those that a SELECT projects. Raises `QueryError` if ``query`` is malformed."""
    try:
        answer = Store().query(_as_graph_patterns(query), prefixes=PREFIXES)
    except SyntaxError:
        raise syntax_error(query) from None
    except (RuntimeError, ValueError) as error:
        raise QueryError(f"the query cannot be run: {error}") from None
    return [each.value for each in answer.variables] if isinstance(answer, QuerySolutions) else []


def iris(query: str) -> Iterator[str]:
    """Every IRI that the query names after its prologue, in full. ``a`` is ``rdf:type``.

    Raises `QueryError` if one is malformed, or has a prefix that is not declared.
    """
    expanded = expansions(query)
    return (expanded[spelling] for spelling in _spellings(query))


def expansions(query: str) -> dict[str, str]:
    """The full IRI for each way in which the query spells one."""
    spellings = list(dict.fromkeys(_spellings(query)))
    if not spellings:
        return {}
    # The parser knows best how BASE, PREFIX and escapes combine.
    rows = " ".join(f"({n} {f'<{RDF}type>' if s == 'a' else s})" for n, s in enumerate(spellings))
    asking = f"{prologue(query)} SELECT ?n ?iri {{ VALUES (?n ?iri) {{ {rows} }} }}"
    try:
        answer = cast(QuerySolutions, Store().query(asking, prefixes=PREFIXES))
    except SyntaxError:
        raise syntax_error(query) from None
    return {spellings[int(number.value)]: node.value for number, node in answer}


def _spellings(query: str) -> Iterator[str]:
    for token in tokens(query.removeprefix(prologue(query))):
        if (token.lastgroup in ("iri", "name") or token[0] == "a") and token[0][:2] != "_:":
            yield token[0]


def prologue(query: str) -> str:
    """All that comes before ``SELECT``, ``ASK``, ``CONSTRUCT`` or ``DESCRIBE``."""
    words = (token for token in tokens(query) if token.lastgroup == "word")
    return query[: next((w.start() for w in words if w[0].upper() not in _PROLOGUE), len(query))]


def keywords(query: str) -> Iterator[str]:
    return (token[0].upper() for token in tokens(query) if token.lastgroup == "word")


def check(query: str, *, allow_service: bool) -> None:
    """Refuse an update, and a ``SERVICE`` call unless it is allowed."""
    form = next((word for word in keywords(query) if word not in _PROLOGUE), None)
    if form is None:
        raise QueryError("the query is empty: begin it with SELECT, ASK, CONSTRUCT or DESCRIBE")
    if form in _UPDATES:
        raise QueryError(f"{form} is an update; a lake changes only by `ingest` and `lake remove`")
    plain = _ESCAPED_LETTER.sub(lambda code: chr(int(code[1], 16)), query)
    # The parser itself is the judge: only a query that needs the keyword breaks without it.
    if not allow_service and _SERVICE.search(plain) and complaint(plain):
        if any(word.startswith("SERVICE") for word in keywords(plain)):
            raise QueryError("SERVICE calls another server; `query --allow-service` permits it")
        raise syntax_error(query)


def complaint(query: str) -> str | None:
    """What the parser says against ``query``, which is first made unable to call a server."""
    try:
        Store().query(_SERVICE.sub(r"\1x", query), prefixes=PREFIXES)
    except SyntaxError as error:
        return str(error)
    except RuntimeError:  # well-formed, but it cannot be evaluated
        pass
    return None


def syntax_error(query: str) -> QueryError:
    """The error for a query that the parser refused, with a mark under the place."""
    offset, cause = _undeclared_prefix(query) or _parser_place(query)
    start = query.rfind("\n", 0, offset) + 1
    line = query[start:].partition("\n")[0].rstrip().replace("\t", " ")
    number, column = query.count("\n", 0, offset) + 1, offset - start
    shown_from = max(0, column - 70)
    return QueryError(
        f"syntax error at line {number}, column {column + 1}: {cause}\n"
        f"  {line[shown_from : column + 30]}\n  {' ' * (column - shown_from)}^"
    )


def _undeclared_prefix(query: str) -> tuple[int, str] | None:
    declared = {*PREFIXES, "_"}
    previous = ""
    for token in tokens(query):
        if token.lastgroup == "name":
            prefix = token[0].partition(":")[0]
            if previous.upper() == "PREFIX":
                declared.add(prefix)
            elif prefix not in declared:
                return token.start(), f"`{prefix}:` is not declared; add PREFIX {prefix}: <...>"
        previous = token[0]
    return None


def _parser_place(query: str) -> tuple[int, str]:
    # The parser reports a place up to one keyword's length past the fault; padding absorbs that.
    words = list(re.finditer(r"(\S+)(\s*)", query))
    pieces = [f"{word[1]}{_LONGEST_KEYWORD}{word[2]}" for word in words]
    padded = "".join(pieces)
    place = _PARSER_PLACE.search(complaint(_as_graph_patterns(padded)) or "")
    if place is None:
        return 0, "this is not a SPARQL 1.1 query"
    lines_before = padded.split("\n")[: int(place[1]) - 1]
    offset = sum(len(line) + 1 for line in lines_before) + int(place[2]) - 1
    index = bisect_right(list(accumulate(map(len, pieces))), offset)
    if rule := _SENTENCE.search(place[3]):
        return words[min(index, len(words) - 1)].start(), _PLAINER.get(rule[1], rule[1])
    if index == len(words):
        return words[-1].end(1), "the query ends too early"
    return words[index].start(), f"`{words[index][1][:40]}` is not expected here"


def _as_graph_patterns(query: str) -> str:
    """A blank-for-blank stand-in that parses as ``SERVICE`` does, without calling anything."""
    stand_ins = {"SERVICE": "GRAPH  ", "SILENT": "      "}
    words = ((token, stand_ins.get(token[0].upper())) for token in tokens(query))
    return edited(query, ((*token.span(), text) for token, text in words if text))
