"""Responses of any size, written to disk before the first byte is sent."""

import codecs
import io
import os
import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from typing import IO, TYPE_CHECKING
from urllib.parse import quote

from flask import Response, request
from werkzeug.wsgi import wrap_file

from maiml_rdf.answers.table import Table
from maiml_rdf.base.limits import Limit
from maiml_rdf.web.failures import TooLargeError

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

ANSWER_BYTES = Limit("MAIML_RDF_MAX_ANSWER_BYTES", 2 << 30, "its size in bytes")
_PIECE = 1 << 20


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


def as_spreadsheet(table: Table) -> Response:
    buffer = io.BytesIO()
    table.write(buffer, "csv")
    data = buffer.getvalue()
    mark = b"" if data.isascii() else codecs.BOM_UTF8  # or Excel guesses another encoding
    return written_by(lambda stream: stream.write(mark + data), "text/csv", "table.csv")
