"""The other files that are about a document's samples."""

from dataclasses import dataclass
from itertools import islice

from maiml_rdf.base.namespaces import CATALOGUE_GRAPH
from maiml_rdf.rdf.sparql import iri
from maiml_rdf.store.backend import Snapshot
from maiml_rdf.web.outline.nodes import LinkedNode

NIL_UUID = "urn:uuid:00000000-0000-0000-0000-000000000000"


@dataclass(frozen=True)
class SameSample:
    files: list[tuple[str, str, str]]
    """The file name and graph of each, and the UUID that it shares."""
    has_more: bool
    query: str
    """SPARQL that gives them all."""


def same_sample(snapshot: Snapshot, root: LinkedNode, most: int) -> SameSample:
    """By a material's UUID alone: two samples may well have one name."""
    uuids = {each.iri for each in root.down("data", "results", "material", "uuid")} - {NIL_UUID}
    samples = " ".join(map(iri, sorted(uuids)))
    query = f"""SELECT DISTINCT ?file ?g ?sample WHERE {{
  VALUES ?sample {{ {samples} }}
  GRAPH ?g {{ ?material maiml:uuid ?sample . FILTER EXISTS {{ ?material a maiml:Material }} }}
  GRAPH <{CATALOGUE_GRAPH}> {{ ?g maiml:fileName ?file }}
  FILTER (?g != {iri(root.iri)})
}}"""
    rows = islice(snapshot.select(f"{query} LIMIT {most + 1}"), most + 1 if uuids else 0)
    files = [(r["file"].value, r["g"].value, r["sample"].value.rpartition(":")[2]) for r in rows]
    return SameSample(sorted(files[:most]), len(files) > most, query)
