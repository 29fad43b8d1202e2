"""The terms that a lake's files use as keys."""

from maiml_rdf.store.backend import Snapshot
from maiml_rdf.terms.usage import Term


def list_terms(snapshot: Snapshot, *, detailed: bool) -> list[Term]:
    rows = snapshot.select("SELECT DISTINCT ?term { GRAPH ?g { ?container maiml:key ?term } }")
    return [Term(row["term"].value) for row in rows]
