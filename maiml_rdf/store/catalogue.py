"""The catalogue graph: where each document of a lake came from."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field
from pathlib import PureWindowsPath
from typing import Any

from pyoxigraph import Literal, NamedNode, Triple

from maiml_rdf.base.decoding import readable
from maiml_rdf.base.namespaces import CATALOGUE_GRAPH, MAIML
from maiml_rdf.base.urls import is_url
from maiml_rdf.rdf.sparql import iri
from maiml_rdf.store.backend import Snapshot

RECEIPT = NamedNode(f"{MAIML}receipt")


@dataclass(frozen=True)
class Receipt:
    """One document as one file delivered it. A bundle may give several, and copies share one."""

    graph: str
    path: str
    sha256: str
    """Of the file's bytes."""
    document_sha256: str
    """Of the MaiML's bytes, which differ from the file's in a bundle or an imported format."""
    member: str | None = None
    uuid: str | None = None
    attachments: dict[str, str] = field(default_factory=dict)
    """The SHA-256 of each other member of its bundle."""
    stamps: dict[str, list[int]] = field(default_factory=dict)
    """Size and times of each file that was read, to tell without reading that none changed."""
    options: dict[str, Any] = field(default_factory=dict)
    """Those that were not at their defaults."""

    @property
    def file_name(self) -> str:
        path = self.path.partition("::")[0] if is_url(self.path) else self.path  # less its archive
        return PureWindowsPath(path).name  # which divides at either kind of slash

    def triples(self) -> Iterator[Triple]:
        subject = NamedNode(self.graph)
        shown = {"fileName": self.file_name, "path": self.path, "sha256": self.sha256}
        for name, text in shown.items():
            # A name that is not valid Unicode keeps its exact bytes in the receipt alone.
            yield Triple(subject, NamedNode(MAIML + name), Literal(readable(text)))
        yield Triple(subject, RECEIPT, Literal(json.dumps(asdict(self), sort_keys=True)))


def read_receipts(snapshot: Snapshot, graph: str | None = None) -> list[Receipt]:
    """Those of one graph or of all, in the order of their paths."""
    subject = iri(graph) if graph else "?graph"
    rows = snapshot.select(
        f"SELECT ?receipt {{ GRAPH <{CATALOGUE_GRAPH}> {{ {subject} maiml:receipt ?receipt }} }}"
    )
    receipts = (Receipt(**json.loads(row["receipt"].value)) for row in rows)
    return sorted(receipts, key=lambda receipt: (receipt.path, receipt.member or ""))


class Catalogue:
    """A writer's copy of the receipts, which remembers whose have changed."""

    def __init__(self, receipts: Iterable[Receipt]) -> None:
        self._by_path: defaultdict[str, list[Receipt]] = defaultdict(list)
        self._by_graph: defaultdict[str, list[Receipt]] = defaultdict(list)
        self._by_uuid: defaultdict[str | None, list[Receipt]] = defaultdict(list)
        self._changed: set[str] = set()
        for receipt in receipts:
            self.add(receipt)
        self._changed.clear()

    def __iter__(self) -> Iterator[Receipt]:
        return (receipt for receipts in self._by_path.values() for receipt in receipts)

    def at(self, path: str) -> list[Receipt]:
        return list(self._by_path.get(path, ()))

    def of(self, graph: str) -> list[Receipt]:
        return list(self._by_graph.get(graph, ()))

    def rival(self, receipt: Receipt) -> Receipt | None:
        """A different document that claims the same UUID."""
        others = self._by_uuid.get(receipt.uuid, ()) if receipt.uuid else ()
        return next((other for other in others if other.graph != receipt.graph), None)

    def add(self, receipt: Receipt) -> None:
        for receipts in self._lists_for(receipt):
            receipts.append(receipt)

    def discard(self, receipt: Receipt) -> None:
        for receipts in self._lists_for(receipt):
            receipts.remove(receipt)

    def take_changes(self) -> dict[str, list[Triple]]:
        """What to say now about each changed graph: nothing, if no file gives it any more."""
        changed, self._changed = self._changed, set()
        return {g: [t for receipt in self.of(g) for t in receipt.triples()] for g in changed}

    def _lists_for(self, receipt: Receipt) -> tuple[list[Receipt], ...]:
        self._changed.add(receipt.graph)
        by_uuid = self._by_uuid[receipt.uuid]
        return self._by_path[receipt.path], self._by_graph[receipt.graph], by_uuid
