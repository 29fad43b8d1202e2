"""The formats that a query's answer can be sent in."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO, cast

from pyoxigraph import QueryBoolean, QueryResultsFormat, QuerySolutions

from maiml_rdf.errors import QueryError
from maiml_rdf.graph.syntaxes import write_rdf
from maiml_rdf.store.backend import Answer


class _KeepingReturns:
    """Oxigraph leaves carriage returns bare, and an XML parser would turn them into line feeds."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream
        self.flush = stream.flush

    def write(self, data: bytes) -> int:
        self._stream.write(data.replace(b"\r", b"&#13;"))
        return len(data)


@dataclass(frozen=True)
class Format:
    extension: str
    name: str
    """The W3C's, in ``http://www.w3.org/ns/formats/``."""
    media_type: str
    aliases: tuple[str, ...] = ()
    """Looser media types that clients also ask for it by."""

    def write(self, answer: Answer, stream: IO[bytes]) -> None:
        if isinstance(answer, QueryBoolean | QuerySolutions):
            target = _KeepingReturns(stream) if self.extension == "xml" else stream
            answer.serialize(
                cast(IO[bytes], target), QueryResultsFormat.from_extension(self.extension)
            )
        else:
            write_rdf(answer, stream, self.extension)


_JSON, _XML = ("application/json",), ("application/xml", "text/xml")
RESULT_FORMATS = (
    Format("json", "SPARQL_Results_JSON", "application/sparql-results+json", _JSON),
    Format("xml", "SPARQL_Results_XML", "application/sparql-results+xml", _XML),
    Format("csv", "SPARQL_Results_CSV", "text/csv"),
    Format("tsv", "SPARQL_Results_TSV", "text/tab-separated-values"),
)
GRAPH_FORMATS = (
    Format("ttl", "Turtle", "text/turtle", ("application/turtle", "text/n3")),
    Format("nt", "N-Triples", "application/n-triples", ("text/plain",)),
    Format("jsonld", "JSON-LD", "application/ld+json", _JSON),
    Format("rdf", "RDF_XML", "application/rdf+xml", _XML),
)


def formats_for(answer: Answer) -> tuple[Format, ...]:
    """The first is the default."""
    return RESULT_FORMATS if isinstance(answer, QueryBoolean | QuerySolutions) else GRAPH_FORMATS


@contextmanager
def evaluating() -> Iterator[None]:
    """Answers are lazy, so a query may fail only when its rows are read."""
    try:
        yield
    except RuntimeError as error:
        raise QueryError(f"the query cannot be run: {error}") from None
