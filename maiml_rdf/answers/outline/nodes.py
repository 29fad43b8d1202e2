"""A document's graph as linked objects."""

from collections import defaultdict
from collections.abc import Iterator

from pyoxigraph import Literal, NamedNode

from maiml_rdf.answers.containers import document_order
from maiml_rdf.answers.scaling import Measure
from maiml_rdf.base.namespaces import FILE, MAIML
from maiml_rdf.store.backend import Snapshot
from maiml_rdf.store.labels import label
from maiml_rdf.terms.curies import local_name
from maiml_rdf.xml.schema import CONTAINERS


class Node:
    """Predicates are named without ``maiml:``."""

    def __init__(self, iri: str) -> None:
        self.iri = iri
        self.kind = ""
        """The link from its parent, if it is a container."""
        self.parent: Node | None = None
        """Known for containers only."""
        self.links: defaultdict[str, list[Node]] = defaultdict(list)
        self.literals: dict[str, Literal] = {}

    def text(self, predicate: str) -> str:
        return label(self.literals.get(predicate))

    def one(self, predicate: str) -> "Node | None":
        return next(iter(self.links.get(predicate, ())), None)

    def children(self, *predicates: str) -> list["Node"]:
        """In the order of the file."""
        found = [child for name in predicates for child in self.links.get(name, ())]
        return sorted(found, key=lambda child: child.order)

    def down(self, *path: str) -> Iterator["Node"]:
        for child in self.children(path[0]):
            yield from child.down(*path[1:]) if path[1:] else [child]

    def named(self, predicate: str) -> str:
        """The local name of a term, such as its ``key``."""
        term = self.one(predicate)
        return "" if term is None else term.text("localName") or local_name(term.iri)

    @property
    def order(self) -> int:
        return document_order(self.iri) if self.iri.startswith(FILE) else 0

    @property
    def title(self) -> str:
        return self.named("name") or self.text("id")

    @property
    def uuid(self) -> str:
        return next((each.iri.removeprefix("urn:uuid:") for each in self.down("uuid")), "")

    @property
    def written(self) -> str:
        """Its single value, in the file's own characters."""
        return self.text("text") or self.text("value")

    @property
    def measure(self) -> Measure:
        return Measure.of(self.text("units"), self.text("scaleFactor") or None, self.text("markup"))


def read_nodes(snapshot: Snapshot, graph: str) -> Node:
    """The root."""
    nodes: dict[str, Node] = {}

    def node(iri: str) -> Node:
        return nodes.get(iri) or nodes.setdefault(iri, Node(iri))

    for subject, predicate, value, _ in snapshot.quads(graph):
        holder, name = node(subject.value), predicate.value.removeprefix(MAIML)
        if isinstance(value, NamedNode):
            other = node(value.value)
            holder.links[name].append(other)
            if name in CONTAINERS:
                other.kind, other.parent = name, holder
        elif isinstance(value, Literal):
            holder.literals[name] = value
    return node(graph)
