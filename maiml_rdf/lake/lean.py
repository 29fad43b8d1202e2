"""The store of a lean lake, which refuses a query about what it has not loaded."""

from collections.abc import Iterable
from functools import cache
from itertools import pairwise
from pathlib import Path

from pyoxigraph import NamedNode, Quad, RdfFormat, parse

from maiml_rdf.base.files import ONTOLOGY
from maiml_rdf.base.namespaces import FILE, MAIML, PREFIXES
from maiml_rdf.errors import QueryError, warn
from maiml_rdf.rdf import sparql
from maiml_rdf.rdf.serialising import Answer
from maiml_rdf.store.backend import Dataset, Snapshot

_PROV = PREFIXES["prov"]
_LOADED = {
    *("Reading", "concept", "about", "record", "within", "run", "readFrom", "isDefault"),
    *("runFile", "runId", "runTime", "runSample", "runVendor", "runInstrument", "runOwner"),
    *("technique", "means", "readAs", "valueReadAs", "ControlledValue", "atomicNumber"),
    *("fileName", "path", "sha256", "receipt", "AddedGraph", "addition"),
    *("vocabularyState", "loadedFrom"),
}
_DERIVED_PROV = {
    *("Activity", "specializationOf", "wasDerivedFrom", "wasRevisionOf", "wasGeneratedBy", "used"),
    *("wasAssociatedWith", "qualifiedAssociation", "hadPlan", "startedAtTime", "endedAtTime"),
}
_REMEDY = "ask of readings instead, or load the files' graphs with `lake rebuild --full`"


class LeanSnapshot(Snapshot):
    def __init__(self, store: Snapshot, name: str) -> None:
        self._store = store
        self._name = name

    def query(
        self, text: str, dataset: Dataset | None = None, *, allow_service: bool = False
    ) -> Answer:
        tokens = list(sparql.tokens(text))
        named = list(sparql.iris(text))
        graphs = [*dataset.default_graphs, *dataset.named_graphs] if dataset else []
        graphs += (
            name[0].strip("<>")
            for before, name in pairwise(tokens)
            if before[0].upper() in ("GRAPH", "FROM", "NAMED", "DESCRIBE")
        )
        missing = [f"<{graph}>" for graph in graphs if graph.startswith(FILE)]
        missing += (_of_files()[iri] for iri in named if iri in _of_files())
        if missing:
            raise QueryError(f"this lake is lean, so {missing[0]} is not loaded; {_REMEDY}")
        if not any(iri.startswith((MAIML, PREFIXES["skos"])) for iri in named) and "{" in text:
            cause = "it is lean, so the answer leaves out the files' own graphs"
            warn(self._name, f"{cause}; `lake rebuild --full` loads them")
        return self._store.query(text, dataset, allow_service=allow_service)

    def quads(self, graph: str) -> Iterable[Quad]:
        return self._store.quads(graph)

    def attachment(self, sha256: str) -> Path:
        return self._store.attachment(sha256)


@cache
def _of_files() -> dict[str, str]:
    """The vocabulary that only files' graphs use, with each term's short form."""
    defined = (quad.subject for quad in parse(path=ONTOLOGY / "maiml.ttl", format=RdfFormat.TURTLE))
    names = {s.value.removeprefix(MAIML) for s in defined if isinstance(s, NamedNode)}
    own = {MAIML + name: f"maiml:{name}" for name in names - _LOADED if name.isalnum()}
    return own | {_PROV + name: f"prov:{name}" for name in _DERIVED_PROV}
