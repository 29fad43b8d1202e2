"""The formats that a query's answer can be sent in."""

from dataclasses import dataclass
from typing import IO

from pyoxigraph import QueryBoolean, QuerySolutions

from maiml_rdf.rdf.serialising import Answer, write_answer


@dataclass(frozen=True)
class MediaType:
    extension: str
    name: str
    """The W3C's, in ``http://www.w3.org/ns/formats/``."""
    media_type: str
    aliases: tuple[str, ...] = ()
    """Looser media types that clients also ask for it by."""

    def write(self, answer: Answer, stream: IO[bytes]) -> None:
        write_answer(answer, stream, self.extension)


_JSON, _XML = ("application/json",), ("application/xml", "text/xml")
RESULT_FORMATS = (
    MediaType("json", "SPARQL_Results_JSON", "application/sparql-results+json", _JSON),
    MediaType("xml", "SPARQL_Results_XML", "application/sparql-results+xml", _XML),
    MediaType("csv", "SPARQL_Results_CSV", "text/csv"),
    MediaType("tsv", "SPARQL_Results_TSV", "text/tab-separated-values"),
)
GRAPH_FORMATS = (
    MediaType("ttl", "Turtle", "text/turtle", ("application/turtle", "text/n3")),
    MediaType("nt", "N-Triples", "application/n-triples", ("text/plain",)),
    MediaType("jsonld", "JSON-LD", "application/ld+json", _JSON),
    MediaType("rdf", "RDF_XML", "application/rdf+xml", _XML),
)


def formats_for(answer: Answer) -> tuple[MediaType, ...]:
    """The first is the default."""
    return RESULT_FORMATS if isinstance(answer, QueryBoolean | QuerySolutions) else GRAPH_FORMATS
