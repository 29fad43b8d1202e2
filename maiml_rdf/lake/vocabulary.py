"""Keeping a store in step with the ontology and with the thesaurus's text files."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cache

from pyoxigraph import Literal, NamedNode, RdfFormat, Triple, parse

from maiml_rdf.base.files import ONTOLOGY
from maiml_rdf.base.namespaces import CATALOGUE_GRAPH, MAIML, ONTOLOGY_GRAPH, THESAURUS_GRAPH
from maiml_rdf.base.options import Options
from maiml_rdf.graph.forward import to_graph
from maiml_rdf.rdf.serialising import nquads_in
from maiml_rdf.rdf.sparql import literal
from maiml_rdf.sources.documents import Document
from maiml_rdf.store.backend import Snapshot, Transaction
from maiml_rdf.store.catalogue import read_receipts
from maiml_rdf.store.documents import rebuild_document
from maiml_rdf.terms.thesaurus import Thesaurus, fingerprint_of, triples_of

_STATE = NamedNode(f"{MAIML}vocabularyState")
_GRAPHS_AT_ONCE = 32


@dataclass(frozen=True)
class _State:
    """What the store's derived parts were made from."""

    fingerprint: str = ""
    unit_spellings: dict[str, str] = field(default_factory=dict)


def is_in_step(snapshot: Snapshot, thesaurus: Thesaurus) -> bool:
    return _stored_state(snapshot).fingerprint == _fingerprint(thesaurus)


def bring_in_step(draft: Transaction, thesaurus: Thesaurus) -> Mapping[str, str]:
    """Returns the taught unit spellings that now hold in every document."""
    before, fingerprint = _stored_state(draft.snapshot()), _fingerprint(thesaurus)
    if before.fingerprint == fingerprint:
        return before.unit_spellings
    state = _State(fingerprint, thesaurus.unit_spellings())
    draft.put(
        {
            ONTOLOGY_GRAPH: nquads_in(ONTOLOGY_GRAPH, parse(_ontology(), RdfFormat.TURTLE)),
            THESAURUS_GRAPH: nquads_in(THESAURUS_GRAPH, triples_of(thesaurus)),
        }
    )
    if changed := {
        name for name, _ in before.unit_spellings.items() ^ state.unit_spellings.items()
    }:
        _derive_again(draft, _graphs_using(draft.snapshot(), changed), state.unit_spellings)
    stated = Triple(NamedNode(CATALOGUE_GRAPH), _STATE, Literal(json.dumps(asdict(state))))
    draft.describe({CATALOGUE_GRAPH: [stated]})
    draft.publish()
    return state.unit_spellings


@cache
def _ontology() -> bytes:
    return (ONTOLOGY / "maiml.ttl").read_bytes()


def _fingerprint(thesaurus: Thesaurus) -> str:
    return hashlib.sha256(_ontology() + fingerprint_of(thesaurus).encode()).hexdigest()


def _stored_state(snapshot: Snapshot) -> _State:
    catalogue = f"<{CATALOGUE_GRAPH}>"
    for row in snapshot.select(f"SELECT ?s {{ GRAPH {catalogue} {{ {catalogue} {_STATE} ?s }} }}"):
        return _State(**json.loads(row["s"].value))
    return _State()


def _graphs_using(snapshot: Snapshot, spellings: set[str]) -> list[str]:
    used = snapshot.select("SELECT DISTINCT ?units { GRAPH ?g { ?p maiml:units ?units } }")
    written = [row["units"].value for row in used if row["units"].value.strip() in spellings]
    return sorted(
        {
            row["g"].value
            for units in written
            for row in snapshot.select(
                f"SELECT DISTINCT ?g {{ GRAPH ?g {{ ?p maiml:units {literal(units)} }} }}"
            )
        }
    )


def _derive_again(draft: Transaction, graphs: list[str], spellings: Mapping[str, str]) -> None:
    """From the store's own triples: the files need not be there any more."""
    for start in range(0, len(graphs), _GRAPHS_AT_ONCE):
        snapshot, fresh = draft.snapshot(), {}
        for graph in graphs[start : start + _GRAPHS_AT_ONCE]:
            for receipt in read_receipts(snapshot, graph)[:1]:
                rebuilt = rebuild_document(snapshot, graph, receipt.path)
                if rebuilt.is_unchanged:
                    document = Document(receipt.path, rebuilt.root, rebuilt.data)
                    options = Options(**receipt.options, unit_spellings=spellings)
                    fresh[graph] = to_graph(document, options).nquads
        draft.put(fresh)
