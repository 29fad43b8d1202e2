"""What an importer is, and what it is given."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from maiml_rdf.authoring.steps_and_parts import Record
from maiml_rdf.xml.parsing import Element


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
