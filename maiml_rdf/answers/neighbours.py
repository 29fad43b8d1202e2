"""The triples around one node."""

from dataclasses import dataclass

from maiml_rdf.rdf.sparql import iri
from maiml_rdf.store.backend import Snapshot


@dataclass(frozen=True)
class Links:
    pairs: list[tuple[object, object]]
    """Each predicate, with the term at its other end."""
    has_more: bool
    query: str
    """SPARQL that gives them all."""


def links_from(snapshot: Snapshot, node: str, most: int) -> Links:
    return _links(snapshot, f"{iri(node)} ?predicate ?other", most)


def links_to(snapshot: Snapshot, node: str, most: int) -> Links:
    return _links(snapshot, f"?other ?predicate {iri(node)}", most)


def _links(snapshot: Snapshot, pattern: str, most: int) -> Links:
    query = f"SELECT DISTINCT ?predicate ?other WHERE {{ {pattern} }}"
    rows = snapshot.select(f"{query} LIMIT {most + 1}")
    pairs: list[tuple[object, object]] = [(row["predicate"], row["other"]) for row in rows]
    return Links(sorted(pairs[:most], key=str), len(pairs) > most, query)
