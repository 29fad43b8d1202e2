"""Writing MaiML: a plain model of a document, and the one builder that importers and authors use.

`NewDocument` is the public name. It is imported when first used, since importers need none of it.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from maiml_rdf.authoring.new_document import NewDocument

__all__ = ["NewDocument"]


def __getattr__(name: str) -> object:
    if name != "NewDocument":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from maiml_rdf.authoring.new_document import NewDocument

    return NewDocument
