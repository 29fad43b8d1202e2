"""What a server holds besides the lake's own graphs. These names are part of the format."""

from maiml_rdf.base.namespaces import CATALOGUE_GRAPH, XSD

FORMAT_VERSION = 2

_GRAPHS = CATALOGUE_GRAPH.removesuffix("catalogue")
HOUSEKEEPING = f"{_GRAPHS}housekeeping"
"""The format version, attachments, the writer's claim and its journal."""
STAGING = f"{_GRAPHS}staging/"
"""Followed by a graph's name: that graph's next content."""


def term(name: str) -> str:
    return f"<{HOUSEKEEPING}#{name}>"


def pattern(subject: str, predicate: str, value: str = "?value") -> str:
    """A group that matches in the housekeeping graph. ``predicate`` is a name or a variable."""
    verb = predicate if predicate.startswith("?") else term(predicate)
    return f"{{ GRAPH <{HOUSEKEEPING}> {{ {subject} {verb} {value} }} }}"


def statement(subject: str, predicate: str, value: int | str = 1) -> bytes:
    """A line of N-Quads in the housekeeping graph. A string must need no escaping."""
    literal = f'"{value}"' if isinstance(value, str) else f'"{value}"^^<{XSD}integer>'
    return f"<{subject}> {term(predicate)} {literal} <{HOUSEKEEPING}> .\n".encode()


MARKER = statement(HOUSEKEEPING, "formatVersion", FORMAT_VERSION)
