"""A short cut from N-Quads to their index, for lines spaced as we and most tools write them.

Four fifths of a line repeat other lines, and Oxigraph would check and copy each term every time.
Here it sees each distinct term once. Anything unusual or wrong is left to its parser.
"""

import io

from pyoxigraph import Literal, NamedNode, RdfFormat

from maiml_rdf.base.namespaces import XSD
from maiml_rdf.graph.index import FILE_CLASS, STATED_NAMES, TYPE, Description, GraphIndex, Term
from maiml_rdf.graph.long_literals import parse_quads

_ENDS = (b".\n", b".\r\n")
_OF_XSD = f"^^<{XSD}".encode()
_TOO_LONG_TO_REPEAT = 1_000
_IS_A_FILE = "", FILE_CLASS


class _Iris(dict[bytes, NamedNode]):
    def __missing__(self, token: bytes) -> NamedNode:
        if token[:1] != b"<" or token[-1:] != b">":
            raise ValueError("not an IRI")
        node = self[token] = NamedNode(token[1:-1].decode())
        return node


class _Statements(dict[bytes, tuple[str, Term] | None]):
    """What follows the subject of a line; None if it is never read back."""

    def __init__(self, iris: _Iris) -> None:
        self._iris = iris

    def __missing__(self, text: bytes) -> tuple[str, Term] | None:
        verb, _, rest = text.partition(b" ")
        token, graph, end = rest.rsplit(b" ", 2)
        predicate, _ = self._iris[verb], self._iris[graph]
        if end not in _ENDS:
            raise ValueError("not the end of a quad")
        term = self._literal(token) if token[:1] == b'"' else self._iris[token]
        statement = None
        if name := STATED_NAMES.get(predicate):
            statement = name, term
        elif predicate == TYPE and term == FILE_CLASS:
            statement = _IS_A_FILE
        if len(text) < _TOO_LONG_TO_REPEAT:
            self[text] = statement
        return statement

    def _literal(self, token: bytes) -> Term:
        content, quote, suffix = token[1:].partition(b'"')
        if quote and b"\\" not in content and b"\r" not in content:
            if not suffix:
                return Literal(content.decode())
            if suffix.startswith(_OF_XSD):
                return Literal(content.decode(), datatype=self._iris[suffix[2:]])
        (quad,) = parse_quads(b"<a:s> <a:p> %b <a:g> ." % token, RdfFormat.N_QUADS)
        if not isinstance(quad.object, Literal) or quad.graph_name != NamedNode("a:g"):
            raise ValueError("not just a literal")
        return quad.object


def index_of_usual_lines(data: bytes, source: str) -> GraphIndex | None:
    iris, index = _Iris(), GraphIndex((), source)
    statements = _Statements(iris)
    files: dict[NamedNode, None] = {}
    last = None
    about: Description = {}
    try:
        for line in io.BytesIO(data):
            subject, _, rest = line.partition(b" ")
            statement = statements[rest]
            if subject != last:
                last, about = subject, index.descriptions[iris[subject]]
            if statement is _IS_A_FILE:
                files[iris[subject]] = None
            elif statement:
                about.setdefault(statement[0], []).append(statement[1])
    except (ValueError, SyntaxError, MemoryError):
        return None
    index.files += files
    return index
