"""Adding triples to a Turtle file and removing them, leaving the rest of its text as it is."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from pyoxigraph import RdfFormat, Triple, parse, serialize

from maiml_rdf.terms.concepts import LAB_BASE, turtle_prefixes

_TOKEN = re.compile(
    r"""(?P<comment>\#[^\r\n]*)
    | (?P<directive>(?i:(?<![\w:-])(?:prefix\s+[\w.-]*:|base)\s*<[^>]*>)(?:\s*\.)?)
    | (?P<end>\.(?![\w:%-]))
    | <[^<>\s]*> | \\.
    | (?P<long>"{3}|'{3})(?:\\.|[^\\])*?(?P=long)
    | (?P<quote>["'])(?:\\.|[^\\])*?(?P=quote)""",
    re.VERBOSE | re.DOTALL,
)
_LEADING_COMMENTS = re.compile(r"(?:\s|#[^\r\n]*)*")


def revise_turtle(
    text: str, removed: Collection[Triple], added: Sequence[Triple], prefixes: dict[str, str]
) -> str:
    """A triple joins the first statement about its subject. ``prefixes`` may be declared for it."""
    gone, waiting = set(removed), defaultdict(list)
    for triple in added:
        waiting[triple.subject].append(triple)
    pieces, directives = [], ""
    for piece, is_directive in _statements(text):
        directives += f"{piece}\n" if is_directive else ""
        source = "" if is_directive else directives + piece
        stated = [quad.triple for quad in parse(source, RdfFormat.TURTLE, base_iri=LAB_BASE)]
        revised = [triple for triple in stated if triple not in gone]
        for triple in stated:
            revised += waiting.pop(triple.subject, ())
        same = revised == stated
        pieces.append(piece if same else _rewritten(piece, revised, turtle_prefixes(directives)))
    text = "".join(pieces).rstrip() + "\n"
    if rest := [triple for triples in waiting.values() for triple in triples]:
        text += _appendix(rest, turtle_prefixes(text), prefixes)
    return text


def _statements(text: str) -> Iterator[tuple[str, bool]]:
    """Each with the comments before it, and whether it is a directive."""
    start = 0
    for token in _TOKEN.finditer(text):
        if token["end"] or token["directive"]:
            yield text[start : token.end()], bool(token["directive"])
            start = token.end()
    yield text[start:], False


def _rewritten(piece: str, triples: Sequence[Triple], prefixes: dict[str, str]) -> str:
    """Comments from inside the statement move to just above it."""
    before = _LEADING_COMMENTS.match(piece)
    start = before.end() if before else 0
    comments = [token[0] for token in _TOKEN.finditer(piece, start) if token["comment"]]
    text = piece[:start] + "".join(f"{line}\n" for line in comments) + _turtle(triples, prefixes)
    return text.rstrip()


def _appendix(triples: Sequence[Triple], declared: dict[str, str], offered: dict[str, str]) -> str:
    text = "".join(map(str, triples))
    needed = {
        name: iri
        for name, iri in sorted(offered.items())
        if name not in declared and iri not in declared.values() and f"<{iri}" in text
        if name != "rdf" and turtle_prefixes(f"@prefix {name}: <{iri}>")
    }
    lines = "".join(f"@prefix {name}: <{iri}> .\n" for name, iri in needed.items())
    return (f"\n{lines}" if lines else "") + f"\n{_turtle(triples, declared | needed)}"


def _turtle(triples: Sequence[Triple], prefixes: dict[str, str]) -> str:
    text = (serialize(triples, format=RdfFormat.TURTLE, prefixes=prefixes) or b"").decode()
    lines = (line for line in text.split("\n") if not line.startswith("@prefix "))
    return "\n".join(lines).replace("\n\t", "\n    ")
