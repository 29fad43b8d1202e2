"""What ``ingest --strict`` keeps out."""

from maiml_rdf.errors import InputError
from maiml_rdf.graph.forward import FileGraph


def refusal(graph: FileGraph, as_saved: bytes = b"") -> InputError | None:
    """Why the document does not conform; None if it does."""
    from maiml_rdf.validation.validator import shipped_validator

    report = shipped_validator().check(graph, as_saved)
    if report.conforms:
        return None
    first, others = report.findings[0], report.count("violation") - 1
    more = f" (and {others:,} more, which `validate` lists)" if others else ""
    cause = f"does not conform: [{first.rule}] {first.element}: {first.message}{more}"
    return InputError(graph.source, cause, first.line)
