"""Making many requests count as one change, on servers that have no transaction across them.

Each graph is entered in the journal before it is touched. A new graph is loaded in its place; a
graph's next content, and new facts for the catalogue, are staged beside it. One last entry commits
the change. Whoever writes next finishes a committed change and undoes any other, and may itself
be cut off at any request.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Literal

from maiml_rdf.base.namespaces import CATALOGUE_GRAPH
from maiml_rdf.rdf.sparql import iri
from maiml_rdf.store.remote.server import Server
from maiml_rdf.store.remote.server_format import HOUSEKEEPING, STAGING, pattern, statement

Entry = Literal["added", "replaced", "dropped", "described", "committed"]

ENTRIES = pattern("?subject", "journal", "?entry")
_OPERATIONS_AT_ONCE = 50


def staged(graph: str) -> str:
    return STAGING + graph


def enter(server: Server, entry: Entry, subjects: Iterable[str]) -> None:
    server.add(HOUSEKEEPING, b"".join(statement(each, "journal", entry) for each in subjects))


def settle(server: Server) -> None:
    entries = defaultdict(list)
    for subject, entry in server.texts(f"SELECT ?subject ?entry {ENTRIES}"):
        entries[entry].append(subject)
    if not entries:
        return
    if entries["committed"]:
        _run(server, [f"COPY {iri(staged(g))} TO {iri(g)}" for g in entries["replaced"]])
        if entries["described"]:
            facts = f"GRAPH <{CATALOGUE_GRAPH}> {{ ?subject ?p ?o }}"
            server.update(
                f"DELETE {{ {facts} }} WHERE {{ {_entries('described')} {facts} }}",
                f"ADD SILENT <{staged(CATALOGUE_GRAPH)}> TO <{CATALOGUE_GRAPH}>",
            )
        _drop(server, entries["dropped"])
        # From here on, undoing the change is the same as clearing up after it.
        server.update(f"DELETE WHERE {_entries('added')}")
        server.update(f"DELETE WHERE {_entries('committed')}")
    else:
        _drop(server, entries["added"])
    _drop(server, [staged(graph) for graph in (*entries["replaced"], CATALOGUE_GRAPH)])
    server.update(f"DELETE WHERE {ENTRIES}")


def _entries(entry: Entry) -> str:
    return pattern("?subject", "journal", f'"{entry}"')


def _drop(server: Server, graphs: Sequence[str]) -> None:
    _run(server, [f"DROP SILENT GRAPH {iri(graph)}" for graph in graphs])


def _run(server: Server, operations: Sequence[str]) -> None:
    for start in range(0, len(operations), _OPERATIONS_AT_ONCE):
        server.update(*operations[start : start + _OPERATIONS_AT_ONCE])
