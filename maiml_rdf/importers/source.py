"""The file that an importer is given, and the description of an importer."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from maiml_rdf.base.files import unreadable
from maiml_rdf.base.limits import Limit
from maiml_rdf.errors import InputError, warn
from maiml_rdf.importers.model import Record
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


class XmlSource:
    """One reading of an XML file: where its faults are reported and its lists are counted."""

    def __init__(self, file: SourceFile) -> None:
        if file.root is None:
            raise InputError(file.name, "not well-formed XML")
        self.file = file
        self.root = file.root
        self.stored_bytes = len(file.data)
        """With those of a partner file. No format stores a value in less than a byte."""
        self._reserved = 0
        self._told: set[str] = set()

    def error(self, element: Element, cause: str) -> InputError:
        return InputError(self.file.name, cause, element.sourceline)

    def warn(self, element: Element, message: str, *, kind: str | None = None) -> None:
        """Warn of the first oddity of each ``kind``; a writer repeats its slips in every step."""
        if (kind := kind or message) not in self._told:
            self._told.add(kind)
            warn(f"{self.file.name}:{element.sourceline}", message)

    def reserve(self, count: int, element: Element) -> None:
        """Call before making ``count`` values: a few bytes of input can ask for any number."""
        self._reserved += count
        if self._reserved - self.stored_bytes > GENERATED_VALUES.value:
            raise GENERATED_VALUES.exceeded(self.file.name, element.sourceline)
        if self._reserved > IMPORTED_VALUES.value:
            raise IMPORTED_VALUES.exceeded(self.file.name, element.sourceline)

    def count(self, text: str | None, element: Element, subject: str) -> int:
        """A size, an offset or an index."""
        digits = (text or "").strip().removeprefix("+")
        if not (digits.isascii() and digits.isdecimal() and len(digits) < 20):
            raise self.error(element, f"{subject} must be a whole number, not {text or ''!r}")
        return int(digits)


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
