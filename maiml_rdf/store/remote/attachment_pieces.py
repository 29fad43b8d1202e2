"""Attachments on a server: base64 in pieces, since a SPARQL server holds nothing but triples."""

import base64
import hashlib
import math
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import IO

from maiml_rdf.base.files import write_whole
from maiml_rdf.errors import LakeError
from maiml_rdf.rdf.sparql import iri
from maiml_rdf.store.remote.server import Server
from maiml_rdf.store.remote.server_format import HOUSEKEEPING, pattern, statement

_FILE = f"{HOUSEKEEPING}/attachment/"
_PIECE_BYTES = 24_000
_PIECES_AT_ONCE = 90


def as_nquads(sha256: str, content: IO[bytes], size: int) -> Iterator[bytes]:
    """In blocks, of which only the last marks the file as whole."""
    file, count = _FILE + sha256, math.ceil(size / _PIECE_BYTES)
    lines = [statement(file, "pieces", count)]
    for index in range(count):
        piece = base64.b64encode(content.read(_PIECE_BYTES)).decode()
        lines.append(statement(f"{file}/{index}", "bytes", piece))
        if len(lines) == _PIECES_AT_ONCE:
            yield b"".join(lines)
            lines = []
    if lines:
        yield b"".join(lines)
    yield statement(file, "whole")


def store(server: Server, path: Path) -> None:
    """``path`` is named by its SHA-256."""
    if not server.ask(f"ASK {pattern(iri(_FILE + path.name), 'whole')}"):
        with path.open("rb") as content:
            for block in as_nquads(path.name, content, path.stat().st_size):
                server.add(HOUSEKEEPING, block)


def fetch(server: Server, sha256: str, folder: Path) -> Path:
    path, file = folder / sha256, _FILE + sha256
    lost = LakeError(f"{server.name}: attachment {sha256} is gone; remove its bundle and ingest it")
    if not sha256.isalnum():
        raise lost
    if path.is_file():
        return path
    counts = server.texts(f"SELECT ?value {pattern(iri(file), 'pieces')}")
    digest = hashlib.sha256()
    with write_whole(path) as stream:
        for names in _piece_names(file, int(counts[0][0]) if counts else 0):
            where = f"VALUES ?piece {{ {names} }} {pattern('?piece', 'bytes')}"
            rows = server.texts(f"SELECT ?piece ?value {{ {where} }}")
            for _, text in sorted(rows, key=lambda row: int(row[0].rpartition("/")[2])):
                piece = base64.b64decode(text)
                digest.update(piece)
                stream.write(piece)
        if digest.hexdigest() != sha256:
            raise lost
    return path


def keep_only(server: Server, wanted: Collection[str]) -> None:
    for file, count in server.texts(f"SELECT ?file ?value {pattern('?file', 'pieces')}"):
        if file.removeprefix(_FILE) in wanted:
            continue
        # In this order, a cut leaves a file that is not taken for whole and is found again.
        server.update(f"DELETE WHERE {pattern(iri(file), 'whole')}")
        for names in (*_piece_names(file, int(count)), iri(file)):
            said = pattern("?s", "?p")
            server.update(f"DELETE {said} WHERE {{ VALUES ?s {{ {names} }} {said} }}")


def _piece_names(file: str, count: int) -> Iterator[str]:
    for start in range(0, count, _PIECES_AT_ONCE):
        indexes = range(start, min(start + _PIECES_AT_ONCE, count))
        yield " ".join(iri(f"{file}/{index}") for index in indexes)
