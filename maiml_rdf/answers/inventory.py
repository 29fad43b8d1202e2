"""The terms that a lake's files use as keys.

Vendors, file counts and units are those of all files. Descriptions, parents, types and examples
come from a sample in which every term occurs, as files of one instrument repeat them.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from pyoxigraph import Literal, NamedNode

from maiml_rdf.base.namespaces import CATALOGUE_GRAPH, IMPORT
from maiml_rdf.rdf.labels import label
from maiml_rdf.rdf.sparql import iri
from maiml_rdf.store.backend import Snapshot
from maiml_rdf.terms.curies import local_name
from maiml_rdf.terms.usage import Term
from maiml_rdf.xml.schema import XES_NAMESPACES

_IRIS_A_QUERY = 500
_SAMPLED_OF_A_VENDOR = 10
_EXAMPLE_CHARACTERS = 80
_STANDARD = (*XES_NAMESPACES.values(), IMPORT)

_ANY_VENDOR = "?d maiml:vendor ?v . ?v maiml:position ?place"
_CREATORS_VENDOR = "?c maiml:vendorRef/maiml:ref ?v . ?c a maiml:Creator ; maiml:position ?place"
_DETAILS = {
    "descriptions": "?p maiml:description ?detail",
    "types": "?p maiml:dataType ?detail",
    "parents": "?q maiml:property|maiml:content|maiml:uncertainty ?p ; maiml:key ?detail",
}


@dataclass
class _Use:
    vendors: set[str] = field(default_factory=set)
    files: int = 0


def list_terms(snapshot: Snapshot, *, detailed: bool) -> list[Term]:
    """In the order of their IRIs. XES's keys and the importers' own are left out."""
    uses: defaultdict[str, _Use] = defaultdict(_Use)
    sample: set[str] = set()
    for vendor, graphs in _graphs_by_vendor(snapshot).items():
        sample.update(graphs[:_SAMPLED_OF_A_VENDOR])
        for values in _in_batches(graphs):
            for row in snapshot.select(
                f"""SELECT ?term (COUNT(?g) AS ?files) (MIN(STR(?g)) AS ?first)
                {{ {values} GRAPH ?g {{ ?term maiml:localName ?name }} }} GROUP BY ?term"""
            ):
                use = uses[row["term"].value]
                use.vendors.update(filter(None, [vendor]))
                if not use.files:
                    sample.add(row["first"].value)
                use.files += int(row["files"].value)
    units = _units(snapshot)
    details = _details(snapshot, sorted(sample)) if detailed else {}
    return [
        Term(
            term,
            vendors=tuple(sorted(uses[term].vendors)),
            units=tuple(units[term]),
            files=uses[term].files,
            descriptions=details.get((term, "descriptions"), ()),
            types=details.get((term, "types"), ()),
            parents=details.get((term, "parents"), ()),
            examples=details.get((term, "examples"), ()),
        )
        for term in _keys_among(snapshot, sorted(uses))
        if not term.startswith(_STANDARD)
    ]


def _graphs_by_vendor(snapshot: Snapshot) -> dict[str, list[str]]:
    """Each file under one vendor: that of its first creator, else its first, else none."""
    listed = f"SELECT DISTINCT ?g {{ GRAPH <{CATALOGUE_GRAPH}> {{ ?g maiml:fileName ?name }} }}"
    vendors = {row["g"].value: "" for row in snapshot.select(listed)}
    for pattern in _ANY_VENDOR, _CREATORS_VENDOR:
        rows = snapshot.select(
            f"""SELECT ?g ?name {{ GRAPH ?g {{ {pattern} . ?v maiml:name/maiml:localName ?name }} }}
            ORDER BY DESC(?place) DESC(?name)"""
        )
        vendors |= {row["g"].value: row["name"].value for row in rows}
    graphs = defaultdict(list)
    for graph, vendor in sorted(vendors.items()):
        graphs[vendor].append(graph)
    return graphs


def _in_batches(iris: Sequence[str], variable: str = "?g") -> Iterator[str]:
    for start in range(0, len(iris), _IRIS_A_QUERY):
        batch = iris[start : start + _IRIS_A_QUERY]
        yield f"VALUES {variable} {{ {' '.join(map(iri, batch))} }}"


def _keys_among(snapshot: Snapshot, terms: Sequence[str]) -> list[str]:
    """The others are names of things, or values."""
    is_key = "FILTER EXISTS { GRAPH ?g { ?p maiml:key ?term } }"
    queries = (f"SELECT ?term {{ {values} {is_key} }}" for values in _in_batches(terms, "?term"))
    return sorted(row["term"].value for query in queries for row in snapshot.select(query))


def _units(snapshot: Snapshot) -> defaultdict[str, list[str]]:
    """Each term's units, the commonest first."""

    def counted(more: str = "") -> Counter[tuple[str, str]]:
        rows = snapshot.select(
            f"""SELECT ?term ?units (COUNT(*) AS ?n)
            {{ GRAPH ?g {{ {more} ?p maiml:units ?units . ?p maiml:key ?term }} }}
            GROUP BY ?term ?units"""
        )
        return Counter({(r["term"].value, r["units"].value): int(r["n"].value) for r in rows})

    # An uncertainty under its value's own key may be in %, which is no unit of that key.
    counts = counted() - counted("?q maiml:uncertainty ?p . ?q maiml:key ?term .")
    units = defaultdict(list)
    for term, written in sorted(counts, key=lambda pair: (-counts[pair], pair)):
        if written.strip():
            units[term].append(written)
    return units


def _details(snapshot: Snapshot, graphs: Sequence[str]) -> dict[tuple[str, str], tuple[str, ...]]:
    """For each term and kind of detail, what was found."""
    found = defaultdict(set)
    for values in _in_batches(graphs):
        for kind, pattern in _DETAILS.items():
            for row in snapshot.select(
                f"""SELECT DISTINCT ?term ?detail
                {{ {values} GRAPH ?g {{ {pattern} . ?p maiml:key ?term }} }}"""
            ):
                found[row["term"].value, kind].add(_text(row["detail"]))
        # Two examples a term: the cells of a table would otherwise be a row each.
        # Floating-point numbers stay numbers, since each server spells them in its own way.
        start = f"SUBSTR(COALESCE(?exact, STR(?value)), 1, {_EXAMPLE_CHARACTERS})"
        for test, example in ("IN", "?value"), ("NOT IN", start):
            for row in snapshot.select(
                f"""SELECT ?term (MIN({example}) AS ?first) (MAX({example}) AS ?last)
                {{ {values} GRAPH ?g {{ ?p maiml:value ?value . ?p maiml:key ?term }}
                  OPTIONAL {{ GRAPH ?g {{ ?p maiml:text ?exact }} }}
                  FILTER (DATATYPE(?value) {test} (xsd:double, xsd:float)) }} GROUP BY ?term"""
            ):
                found[row["term"].value, "examples"].update(map(_text, (row["first"], row["last"])))
    return {key: tuple(sorted(texts - {""})) for key, texts in found.items()}


def _text(detail: Literal | NamedNode) -> str:
    if isinstance(detail, NamedNode):
        return local_name(detail.value)
    return " ".join(label(detail).split())
