"""On what and when each document of a lake was made."""

from maiml_rdf.authoring.times import UNDATED
from maiml_rdf.store.backend import Snapshot


def instruments_by_graph(snapshot: Snapshot) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for row in snapshot.select(
        """SELECT DISTINCT ?g ?name {
          GRAPH ?g { ?document maiml:instrument ?instrument . ?instrument maiml:name ?term .
                     ?term maiml:localName ?name }
        } ORDER BY ?name"""
    ):
        found.setdefault(row["g"].value, []).append(row["name"].value)
    return found


def dates_by_graph(snapshot: Snapshot) -> dict[str, str]:
    """The day, in the document's own time zone."""
    rows = snapshot.select("SELECT ?g ?date { GRAPH ?g { ?document maiml:dateText ?date } }")
    dates = {row["g"].value: row["date"].value.strip() for row in rows}
    return {graph: date.partition("T")[0] for graph, date in dates.items() if date != UNDATED}
