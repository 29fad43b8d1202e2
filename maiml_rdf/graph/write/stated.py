"""The triples that MaiML is rebuilt from, by subject and predicate."""

import io
from collections import defaultdict
from collections.abc import Iterable
from typing import TypeAlias

from pyoxigraph import BlankNode, Literal, NamedNode, Quad, RdfFormat, Triple

from maiml_rdf.base.namespaces import MAIML, RDF, XSD
from maiml_rdf.errors import InputError
from maiml_rdf.rdf.long_literals import parse_quads
from maiml_rdf.rdf.syntaxes import read_rdf, syntax_by_name
from maiml_rdf.xml.schema import (
    ELEMENT_TYPES,
    FOREIGN_ELEMENTS,
    TEXT_ELEMENTS,
    UNKNOWN_ELEMENT,
    link_name,
)

RdfTerm: TypeAlias = NamedNode | BlankNode | Literal
Description: TypeAlias = dict[str, list[RdfTerm]]
"""A subject's objects, by the local name of a ``maiml:`` predicate."""

_FIELDS = [
    *TEXT_ELEMENTS.values(),
    *(field for kind in ELEMENT_TYPES.values() for field in kind.attributes.values()),
]
# Derived predicates are not among these, so they are never read back.
STATED_PREDICATES = {
    *ELEMENT_TYPES,
    *FOREIGN_ELEMENTS,
    UNKNOWN_ELEMENT,
    *(field.predicate for field in _FIELDS),
    *(field.text_predicate for field in _FIELDS),
    *("position", "text", "nil", "items", "xml", "markup", "layout"),
    *("formatVersion", "termNamespace", "fileName"),
}
STATED_NAMES = {NamedNode(MAIML + link_name(name)): name for name in STATED_PREDICATES}
TYPE = NamedNode(f"{RDF}type")
FILE_CLASS = NamedNode(f"{MAIML}File")


class GraphIndex:
    def __init__(self, triples: Iterable[Quad | Triple], source: str) -> None:
        self.source = source
        self.descriptions: defaultdict[object, Description] = defaultdict(dict)
        files: dict[NamedNode | BlankNode, None] = {}
        for triple in triples:
            predicate = triple.predicate
            if name := STATED_NAMES.get(predicate):
                term = triple.object
                if isinstance(term, Triple):
                    raise InputError(source, f"maiml:{name} has a triple as its object")
                self.descriptions[triple.subject].setdefault(name, []).append(term)
            elif predicate == TYPE and triple.object == FILE_CLASS:
                subject = triple.subject
                if not isinstance(subject, Triple):
                    files[subject] = None
        self.files = list(files)
        """The root of each document."""

    def one(self, subject: RdfTerm, description: Description, predicate: str) -> RdfTerm | None:
        objects = description.get(predicate)
        if not objects:
            return None
        if len(objects) > 1 and len(set(objects)) > 1:
            both = " and ".join(sorted(str(term)[:60] for term in set(objects))[:2])
            raise self.error(
                subject, f"has more than one maiml:{predicate} ({both}); remove the old one"
            )
        return objects[0]

    def text(self, subject: RdfTerm, description: Description, predicate: str) -> str | None:
        term = self.one(subject, description, predicate)
        return None if term is None else term.value

    def error(self, subject: RdfTerm, cause: str) -> InputError:
        return InputError(self.source, f"{subject} {cause}")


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


class _Statements(dict[bytes, tuple[str, RdfTerm] | None]):
    """What follows the subject of a line; None if it is never read back."""

    def __init__(self, iris: _Iris) -> None:
        self._iris = iris

    def __missing__(self, text: bytes) -> tuple[str, RdfTerm] | None:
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

    def _literal(self, token: bytes) -> RdfTerm:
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
    """A short cut for N-Quads spaced as we and most tools write them; None for anything else.

    Four fifths of a line repeat other lines, and Oxigraph would check and copy each term every
    time. Here it sees each distinct term once.
    """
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


def read_index(data: bytes, source: str, syntax: str | None = None) -> GraphIndex:
    """As `read_rdf`, for writing MaiML from."""
    may_be_nquads = (syntax or syntax_by_name(source) or "nq") == "nq"
    index = index_of_usual_lines(data, source) if may_be_nquads else None
    return index or GraphIndex(read_rdf(data, source, syntax), source)
