"""Where a new document comes from: all that the builder needs besides what the document says."""

from collections.abc import Sequence
from dataclasses import dataclass

from maiml_rdf.xml.citations import Citation


@dataclass(frozen=True)
class ConvertedFile:
    """The file of another format that a document stands for, and cites."""

    format_name: str
    file_name: str | None
    """None if it came as bytes or a stream."""
    sha256: bytes
    media_type: str | None = None


@dataclass(frozen=True, kw_only=True)
class Origin:
    name: str
    """What messages call it."""
    prefix: str
    namespace: str
    """The IRI that its own keys begin with."""
    seed: bytes
    """The document's UUIDs are made from this, so the same seed gives the same UUIDs."""
    converted: ConvertedFile | None = None
    """None for a document that a program writes from its own values."""
    chain: Sequence[Citation] = ()
    """The MaiML files that it follows."""
