"""The formats of a query's answer, and responses of any size.

Each is written to disk before the first byte is sent.
"""

import codecs
import io
import os
import shutil
import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from typing import IO, TYPE_CHECKING
from urllib.parse import quote

from flask import Response, request
from pyoxigraph import QueryBoolean, QuerySolutions
from werkzeug.wsgi import wrap_file

from maiml_rdf import Table
from maiml_rdf.base.limits import Limit
from maiml_rdf.rdf.serialising import Answer, write_answer
from maiml_rdf.web.failures import TooLargeError

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

ANSWER_BYTES = Limit("MAIML_RDF_MAX_ANSWER_BYTES", 2 << 30, "its size in bytes")
_PIECE = 1 << 20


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


class _Limited(io.BufferedRandom):
    def write(self, data: "ReadableBuffer") -> int:
        written = super().write(data)
        if self.tell() > ANSWER_BYTES.value:
            raise TooLargeError(str(ANSWER_BYTES.exceeded("the answer")))
        return written


def written_by(
    write: Callable[[IO[bytes]], object], media_type: str, file_name: str | None = None
) -> Response:
    """With a ``file_name``, a browser saves it."""
    with ExitStack() as unless_whole:
        stream = _Limited(unless_whole.enter_context(tempfile.TemporaryFile(buffering=0)))
        write(stream)
        size = stream.seek(0, os.SEEK_END)
        stream.seek(0)
        unless_whole.pop_all()
    response = Response(wrap_file(request.environ, stream, _PIECE), mimetype=media_type)
    response.content_length = size
    if file_name:
        encoded = quote(file_name, safe="", errors="replace")
        response.headers["Content-Disposition"] = f"attachment; filename*=UTF-8''{encoded}"
    return response


def copy_of(source: IO[bytes], media_type: str, file_name: str) -> Response:
    """Closes ``source``."""
    with source:
        return written_by(partial(shutil.copyfileobj, source), media_type, file_name)


def as_spreadsheet(table: Table) -> Response:
    buffer = io.BytesIO()
    table.write(buffer, "csv")
    data = buffer.getvalue()
    mark = b"" if data.isascii() else codecs.BOM_UTF8  # or Excel guesses another encoding
    return written_by(lambda stream: stream.write(mark + data), "text/csv", "table.csv")
