"""The formats that a query's answer can be sent in."""

from dataclasses import dataclass
from typing import IO

from pyoxigraph import QueryBoolean, QuerySolutions

from maiml_rdf.store.backend import Answer
from maiml_rdf.store.serialising import write_answer


@dataclass(frozen=True)
class Format:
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
