"""A query's answer, or a graph of the store, in the W3C's formats."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO, TypeAlias, cast

from pyoxigraph import (
    NamedNode,
    Quad,
    QueryBoolean,
    QueryResultsFormat,
    QuerySolutions,
    RdfFormat,
    Triple,
    serialize,
)

from maiml_rdf.errors import QueryError
from maiml_rdf.rdf.syntaxes import write_rdf

Answer: TypeAlias = QuerySolutions | QueryBoolean | Iterator[Triple]


def write_answer(answer: Answer, stream: IO[bytes], extension: str) -> None:
    """``extension`` names a result format, or for a graph an RDF syntax."""
    if isinstance(answer, QueryBoolean | QuerySolutions):
        target = cast(IO[bytes], _KeepingReturns(stream)) if extension == "xml" else stream
        answer.serialize(target, QueryResultsFormat.from_extension(extension))
    else:
        write_rdf(answer, stream, extension)


def nquads_in(graph: str, statements: Iterable[Triple | Quad]) -> bytes:
    name = NamedNode(graph)
    quads = (Quad(each.subject, each.predicate, each.object, name) for each in statements)
    return serialize(quads, format=RdfFormat.N_QUADS) or b""


@contextmanager
def evaluating() -> Iterator[None]:
    """Answers are lazy, so a query may fail only when its rows are read."""
    try:
        yield
    except RuntimeError as error:
        raise QueryError(f"the query cannot be run: {error}") from None


class _KeepingReturns:
    """Oxigraph leaves carriage returns bare, and an XML parser would turn them into line feeds."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream
        self.flush = stream.flush

    def write(self, data: bytes) -> int:
        self._stream.write(data.replace(b"\r", b"&#13;"))
        return len(data)
