"""The catalogue: the list of all that a lake holds."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field
from functools import cached_property
from urllib.parse import unquote

from pyoxigraph import Literal, NamedNode, Triple

from maiml_rdf.base.namespaces import CATALOGUE_GRAPH, LAB_GRAPHS, MAIML, RDF
from maiml_rdf.graph.forward import DERIVATION
from maiml_rdf.store.backend import Snapshot
from maiml_rdf.store.receipts import Receipt, file_names

ADDITION = NamedNode(f"{MAIML}addition")


@dataclass(frozen=True)
class AddedGraph:
    """Triples of a lab's own, which a lake keeps as a named graph."""

    graph: str
    """Its IRI."""
    path: str
    """Of the file that it came from."""
    sha256: str = field(repr=False)
    """Of its sorted N-Quads, which are kept among the attachments."""
    triples: int
    """How many it has."""

    @property
    def name(self) -> str:
        """The word that it was added under, or else its IRI."""
        word = self.graph.removeprefix(LAB_GRAPHS)
        return word if word == self.graph else unquote(word)


def addition_triples(addition: AddedGraph) -> list[Triple]:
    """What the catalogue graph says of it."""
    subject = NamedNode(addition.graph)
    return [
        Triple(subject, NamedNode(f"{RDF}type"), NamedNode(f"{MAIML}AddedGraph")),
        Triple(subject, ADDITION, Literal(json.dumps(asdict(addition), sort_keys=True))),
    ]


@dataclass(frozen=True)
class Manifest:
    """All that a lake holds at one moment."""

    receipts: tuple[Receipt, ...] = ()
    """In the order of their paths."""
    additions: tuple[AddedGraph, ...] = ()
    is_lean: bool = False
    derivation: int = DERIVATION
    """No graph in the archive is of an earlier one."""

    @classmethod
    def parse(cls, data: bytes) -> "Manifest":
        """The inverse of `as_saved`. Raises `ValueError` if the text is not whole."""
        heading, _, lines = data.partition(b"\n")
        about = json.loads(heading)
        if hashlib.sha256(lines).hexdigest() != about["sha256"]:
            raise ValueError("wrong checksum")
        receipts = json.loads(b"[%b]" % b",".join(lines.splitlines()))
        manifest = cls(
            tuple(Receipt(**each) for each in receipts),
            tuple(AddedGraph(**each) for each in about["additions"]),
            about["lean"],
            about["derivation"],
        )
        vars(manifest)["as_saved"] = data
        return manifest

    @cached_property
    def as_saved(self) -> bytes:
        """A line of JSON about the lake, and then one for each receipt."""
        lines = "".join(f"{receipt.as_json}\n" for receipt in self.receipts).encode()
        about = {
            "lean": self.is_lean,
            "derivation": self.derivation,
            "additions": list(map(asdict, self.additions)),
            "sha256": hashlib.sha256(lines).hexdigest(),
        }
        return f"{json.dumps(about)}\n".encode() + lines

    @cached_property
    def edition(self) -> str:
        """Changes whenever anything in it does."""
        return hashlib.sha256(self.as_saved.partition(b"\n")[0]).hexdigest()

    @cached_property
    def graphs(self) -> dict[str, list[Receipt]]:
        """The receipts of each document. Copies of a file share one."""
        found = defaultdict(list)
        for receipt in self.receipts:
            found[receipt.graph].append(receipt)
        return dict(found)

    @cached_property
    def file_names(self) -> dict[str, tuple[str, ...]]:
        return file_names(self.receipts)

    @cached_property
    def attachments(self) -> set[str]:
        of_bundles = {sha256 for each in self.receipts for sha256 in each.attachments.values()}
        return of_bundles | {addition.sha256 for addition in self.additions}


def read_receipts(snapshot: Snapshot) -> list[Receipt]:
    """In the order of their paths."""
    rows = snapshot.select(
        f"SELECT ?receipt {{ GRAPH <{CATALOGUE_GRAPH}> {{ ?graph maiml:receipt ?receipt }} }}"
    )
    receipts = (Receipt(**json.loads(row["receipt"].value)) for row in rows)
    return sorted(receipts, key=Receipt.order)


def read_additions(snapshot: Snapshot) -> tuple[AddedGraph, ...]:
    rows = snapshot.select(f"SELECT ?o {{ GRAPH <{CATALOGUE_GRAPH}> {{ ?g {ADDITION} ?o }} }}")
    found = (AddedGraph(**json.loads(row["o"].value)) for row in rows)
    return tuple(sorted(found, key=lambda addition: addition.graph))


class Catalogue:
    """A writer's copy of the receipts, by path, by graph and by UUID."""

    def __init__(self, receipts: Iterable[Receipt]) -> None:
        self._by_path: defaultdict[str, list[Receipt]] = defaultdict(list)
        self._by_graph: defaultdict[str, list[Receipt]] = defaultdict(list)
        self._by_uuid: defaultdict[str | None, list[Receipt]] = defaultdict(list)
        for receipt in receipts:
            self.add(receipt)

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

    def _lists_for(self, receipt: Receipt) -> tuple[list[Receipt], ...]:
        by_uuid = self._by_uuid[receipt.uuid]
        return self._by_path[receipt.path], self._by_graph[receipt.graph], by_uuid
