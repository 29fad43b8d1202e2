"""A document's graph as linked objects."""

from collections import defaultdict
from collections.abc import Iterator

from pyoxigraph import Literal, QuerySolution

from maiml_rdf.answers.containers import document_order
from maiml_rdf.base.namespaces import FILE, MAIML
from maiml_rdf.graph.read.fields import measure_of
from maiml_rdf.rdf.labels import label
from maiml_rdf.rdf.sparql import iri
from maiml_rdf.store.backend import Snapshot
from maiml_rdf.terms.curies import local_name
from maiml_rdf.units.measures import Measure
from maiml_rdf.xml.schema import CONTAINERS

_CHARACTERS_OF_A_LIST = 40


class LinkedNode:
    """Predicates are named without ``maiml:``."""

    def __init__(self, iri: str) -> None:
        self.iri = iri
        self.kind = ""
        """The link from its parent, if it is a container."""
        self.parent: LinkedNode | None = None
        """Known for containers only."""
        self.links: defaultdict[str, list[LinkedNode]] = defaultdict(list)
        self.literals: dict[str, Literal] = {}

    def text(self, predicate: str) -> str:
        return label(self.literals.get(predicate))

    def one(self, predicate: str) -> "LinkedNode | None":
        return next(iter(self.links.get(predicate, ())), None)

    def children(self, *predicates: str) -> list["LinkedNode"]:
        """In the order of the file."""
        found = [child for name in predicates for child in self.links.get(name, ())]
        return sorted(found, key=lambda child: child.order)

    def down(self, *path: str) -> Iterator["LinkedNode"]:
        for child in self.children(path[0]):
            yield from child.down(*path[1:]) if path[1:] else [child]

    def named(self, predicate: str) -> str:
        """The local name of a term, such as its ``key``."""
        term = self.one(predicate)
        return "" if term is None else local_name(term.iri)

    @property
    def order(self) -> int:
        return document_order(self.iri) if self.iri.startswith(FILE) else 0

    @property
    def title(self) -> str:
        return self.named("name") or self.text("id")

    @property
    def remark(self) -> str:
        """A container's description, unless that only spells its key again."""
        description = self.text("description")
        return "" if _letters(description) == _letters(self.named("key")) else description

    @property
    def uuid(self) -> str:
        return next((each.iri.removeprefix("urn:uuid:") for each in self.down("uuid")), "")

    @property
    def written(self) -> str:
        """Its single value, in the file's own characters."""
        return self.text("text") or self.text("value")

    @property
    def first_items(self) -> str:
        """The start of its list."""
        start = self.text("items")
        if len(start) > _CHARACTERS_OF_A_LIST:
            start = start[:_CHARACTERS_OF_A_LIST].rpartition(" ")[0] + " …"
        is_enumeration = self.named("dataType").endswith("EnumType")
        return start.strip("[]") if is_enumeration else ", ".join(start.split())

    @property
    def measure(self) -> Measure:
        return measure_of(self.text("units"), self.text("scaleFactor") or None, self.text("markup"))


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text.casefold()))


def read_nodes(snapshot: Snapshot, graph: str) -> LinkedNode:
    """The root. Cells are left out, and a list's ``items`` are only its first few."""
    nodes: dict[str, LinkedNode] = {}

    def node(name: str) -> LinkedNode:
        return nodes.get(name) or nodes.setdefault(name, LinkedNode(name))

    def in_graph(variables: str, pattern: str) -> Iterator[QuerySolution]:
        return snapshot.select(f"SELECT {variables} {{ GRAPH {iri(graph)} {{ {pattern} }} }}")

    unwanted = "maiml:effective, maiml:inherited, maiml:items, maiml:layout, maiml:xml, rdf:type"
    said = f"?s ?p ?o FILTER (?p NOT IN ({unwanted}))"
    for subjects in f"VALUES ?s {{ {iri(graph)} }}", "?s maiml:position ?place .":
        for subject, predicate, value in in_graph("?s ?p ?o", f"{subjects} {said}"):
            holder, name = node(subject.value), predicate.value.removeprefix(MAIML)
            if isinstance(value, Literal):
                holder.literals[name] = value
                continue
            other = node(value.value)
            holder.links[name].append(other)
            if name in CONTAINERS:
                other.kind, other.parent = name, holder
    for instance, value in in_graph("?s ?o", "?s maiml:effective ?o"):
        if container := nodes.get(value.value):
            node(instance.value).links["effective"].append(container)
    cut = f"(SUBSTR(?o, 1, {_CHARACTERS_OF_A_LIST + 1}) AS ?start)"
    for listed, start in in_graph(f"?s {cut}", "?s maiml:items ?o"):
        node(listed.value).literals["items"] = start
    return node(graph)
