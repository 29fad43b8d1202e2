"""Where a new document comes from: all that the builder needs besides what the document says."""

from collections.abc import Sequence
from dataclasses import dataclass

from pyoxigraph import NamedNode

from maiml_rdf.errors import InputError
from maiml_rdf.xml.citations import Citation

_SHEET_NAMESPACE = "https://w3id.org/maiml-rdf/import/sheet#"
"""That of headings. All sheets share it, so that one mapping serves next month's sheet too."""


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


def heading_vocabulary(namespace: str | None) -> tuple[str, str]:
    """The prefix and the namespace of keys that are made from headings."""
    if not namespace:
        return "sheet", _SHEET_NAMESPACE
    try:
        NamedNode(namespace)
    except ValueError:
        cause = f"{namespace!r} is not an absolute IRI such as https://example.org/terms#"
        raise InputError("--namespace", cause) from None
    return "lab", namespace
