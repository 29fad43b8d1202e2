"""The file that a document is made from, and the importer that reads it."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from maiml_rdf.authoring.model import Record
from maiml_rdf.base.files import unreadable
from maiml_rdf.base.limits import Limit
from maiml_rdf.xml.parsing import Element

IMPORTED_VALUES = Limit(
    "MAIML_RDF_MAX_IMPORTED_VALUES", 50_000_000, "the number of values in lists"
)
GENERATED_VALUES = Limit(
    "MAIML_RDF_MAX_GENERATED_VALUES", 1_000_000, "the number of values declared but not stored"
)


@dataclass(frozen=True)
class SourceFile:
    name: str
    """What messages call it."""
    data: bytes
    root: Element | None
    """None if the file is not XML."""
    path: Path | None
    """None if it came as bytes or a stream."""


@dataclass(frozen=True, kw_only=True)
class Importer:
    name: str
    """The format's name, for people."""
    prefix: str
    namespace: str
    """The IRI that all its keys begin with."""
    suffixes: tuple[str, ...]
    """Endings, in lower case, of the files to look at in a folder."""
    recognises: Callable[[SourceFile], bool]
    read: Callable[[SourceFile], Record]


def blocks(path: Path) -> Iterator[bytes]:
    """A file of any size, a little at a time."""
    try:
        with path.open("rb") as stream:
            while block := stream.read(1 << 20):
                yield block
    except OSError as error:
        raise unreadable(str(path), error) from None


def digest(path: Path, algorithm: str) -> bytes:
    state = hashlib.new(algorithm, usedforsecurity=False)
    for block in blocks(path):
        state.update(block)
    return state.digest()
