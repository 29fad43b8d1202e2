"""What ``ingest --strict`` keeps out."""

from maiml_rdf.errors import InputError
from maiml_rdf.graph.forward import FileGraph


def refusal(graph: FileGraph) -> InputError | None:
    """Why the document does not conform; None if it does."""
    raise NotImplementedError
