"""Telling RDF from other files, and reading its quads without holding them all."""

import codecs
import gzip
import re
import zlib
from collections.abc import Iterator
from io import BufferedIOBase
from itertools import islice
from pathlib import Path
from typing import IO, cast

from pyoxigraph import Quad, RdfFormat, parse

from maiml_rdf.base.decoding import evident_encoding
from maiml_rdf.base.files import read_stream, unreadable
from maiml_rdf.base.limits import BUNDLE_BYTES, FILE_BYTES
from maiml_rdf.base.urls import is_url
from maiml_rdf.errors import InputError
from maiml_rdf.rdf.long_literals import parse_quads
from maiml_rdf.rdf.syntaxes import SYNTAXES, read_rdf, syntax_by_name, unparsable
from maiml_rdf.sources.candidates import SourceCandidate

_GZIP_MAGIC = b"\x1f\x8b"
_OUR_RDF = re.compile(rb"(?P<trig>@prefix )|(?P<nq><[a-z]+:[^\s>]*> <[^\s>]*> )")
_BLOCK_BYTES = 1 << 20


def rdf_syntax(file: SourceCandidate) -> str | None:
    """By the name, less any ``.gz``, or else by how it begins."""
    name = file.name.lower().removesuffix(".gz")
    syntax = syntax_by_name(name)
    # Anything may be called .json, and an importer may be waiting for it.
    sure = None if name.endswith(".json") else syntax
    if sure or is_url(file.name) or not file.path.is_file():
        return sure
    try:
        with _opened(file.path) as stream:
            start = stream.read(512).removeprefix(codecs.BOM_UTF8).lstrip()
    except (OSError, EOFError, zlib.error):
        return None
    if syntax and b"maiml-rdf" in start:
        return syntax
    return match.lastgroup if (match := _OUR_RDF.match(start)) else None


def read_quads(path: Path, syntax: str, source: str, base: str | None = None) -> Iterator[Quad]:
    """Raises `InputError`. RDF/XML, JSON-LD and UTF-16 are read whole."""
    try:
        with _opened(path) as stream:
            start = stream.read(4)
            has_mark = start.startswith(codecs.BOM_UTF8)
            stream.seek(len(codecs.BOM_UTF8) if has_mark else 0)
            if syntax in ("rdf", "jsonld") or (evident_encoding(start) and not has_mark):
                yield from read_rdf(read_stream(stream, source), source, syntax, base)
            elif syntax in ("nq", "nt"):
                yield from _by_lines(stream, source)
            else:
                yield from _by_tokens(stream, syntax, source, base)
    except SyntaxError as error:
        raise unparsable(error, source, SYNTAXES[syntax]) from None
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(source, f"is damaged or cut short ({error}); copy it again") from None
    except OSError as error:
        raise unreadable(source, error) from None


def _opened(path: Path) -> IO[bytes]:
    with path.open("rb") as stream:
        is_packed = stream.read(2) == _GZIP_MAGIC
    opened: BufferedIOBase = gzip.open(path) if is_packed else path.open("rb")  # noqa: SIM115
    return cast(IO[bytes], opened)


def _by_lines(stream: IO[bytes], source: str) -> Iterator[Quad]:
    lines_before = 0
    while block := stream.read(_BLOCK_BYTES):
        block += stream.readline(FILE_BYTES.value)
        FILE_BYTES.check(len(block), source)
        if isinstance(stream, gzip.GzipFile):
            BUNDLE_BYTES.check(stream.tell(), source)
        try:
            yield from parse_quads(block, RdfFormat.N_QUADS)
        except SyntaxError as error:
            raise unparsable(error, source, RdfFormat.N_QUADS, lines_before) from None
        lines_before += block.count(b"\n")


def _by_tokens(stream: IO[bytes], syntax: str, source: str, base: str | None) -> Iterator[Quad]:
    done = 0
    try:
        for quad in parse(stream, SYNTAXES[syntax], base_iri=base):
            yield quad
            done += 1
    except MemoryError:  # a literal longer than the stream parser holds
        stream.seek(0)
        yield from islice(read_rdf(read_stream(stream, source), source, syntax, base), done, None)
