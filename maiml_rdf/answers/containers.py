"""Asking about many containers at once: what they state, and where they stand."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from pyoxigraph import QuerySolution

from maiml_rdf.rdf.sparql import iri
from maiml_rdf.store.backend import Snapshot
from maiml_rdf.terms.curies import local_name
from maiml_rdf.xml.schema import CONTAINERS

_NODES_AT_ONCE = 500
_IS_CONTAINMENT = f"FILTER(?link IN ({', '.join(f'maiml:{name}' for name in CONTAINERS)}))"


@dataclass(frozen=True, slots=True)
class Place:
    holder: str
    """The nearest element around a container that is no container."""
    parent: str
    steps: tuple[str, ...]
    """The keys between the holder and the container. A repeated one is numbered: ``Peak[2]``."""


def select_for(
    snapshot: Snapshot, nodes: Iterable[str], variables: str, pattern: str
) -> Iterator[QuerySolution]:
    """The solutions of ``pattern`` within a file, with each of ``nodes`` as ``?node``."""
    names = list(map(iri, dict.fromkeys(nodes)))
    for start in range(0, len(names), _NODES_AT_ONCE):
        some = " ".join(names[start : start + _NODES_AT_ONCE])
        yield from snapshot.select(
            f"SELECT {variables} {{ GRAPH ?g {{ VALUES ?node {{ {some} }} {pattern} }} }}"
        )


def objects_of(snapshot: Snapshot, nodes: Iterable[str], predicate: str) -> dict[str, str]:
    """For a predicate that a node has at most once."""
    rows = select_for(snapshot, nodes, "?node ?object", f"?node maiml:{predicate} ?object")
    return {node.value: value.value for node, value in rows}


def optional(subject: str, *predicates: str) -> str:
    """Patterns that bind each predicate's object, if any, to a variable of the same name."""
    return " ".join(f"OPTIONAL {{ {subject} maiml:{name} ?{name} }}" for name in predicates)


def graph_of(node: str) -> str:
    return node.partition("#")[0]


def is_derived(node: str) -> bool:
    """Whether it is no element but, say, a cell, which is named after its list."""
    return "-" in node.partition("#")[2]


def document_order(node: str) -> int:
    """Elements are numbered as they are read."""
    return int(node.partition("#")[2] or 0)


def children_of(snapshot: Snapshot, nodes: Iterable[str]) -> Iterator[tuple[str, str, str]]:
    """Each of ``nodes`` with a container directly in it, and that container's key."""
    pattern = f"?node ?link ?child {_IS_CONTAINMENT} ?child maiml:key ?key"
    for node, child, key in select_for(snapshot, nodes, "?node ?child ?key", pattern):
        yield node.value, child.value, key.value


def parents_of(snapshot: Snapshot, nodes: Iterable[str]) -> dict[str, str]:
    rows = select_for(snapshot, nodes, "?node ?parent", f"?parent ?link ?node {_IS_CONTAINMENT}")
    return {node.value: parent.value for node, parent in rows}


def places_of(snapshot: Snapshot, nodes: Iterable[str]) -> dict[str, Place]:
    wanted = set(nodes)
    parents: dict[str, str] = {}
    level = wanted
    while found := parents_of(snapshot, level):
        parents |= found
        level = set(found.values()) - parents.keys()
    groups = parents.keys() & parents.values()
    steps = _steps(snapshot, {parents[group] for group in groups})

    def place(node: str) -> Place:
        above, between = parents[node], []
        while above in parents:
            between.append(steps.get(above, "?"))
            above = parents[above]
        return Place(above, parents[node], tuple(reversed(between)))

    return {node: place(node) for node in wanted}


def _steps(snapshot: Snapshot, parents: Iterable[str]) -> dict[str, str]:
    namesakes = defaultdict(list)
    for parent, child, key in children_of(snapshot, parents):
        namesakes[parent, local_name(key)].append(child)
    return {
        child: name if len(children) == 1 else f"{name}[{number}]"
        for (_, name), children in namesakes.items()
        for number, child in enumerate(sorted(children, key=document_order), 1)
    }


def labels_of(snapshot: Snapshot, elements: Iterable[str]) -> dict[str, str]:
    """Each element's ``id``, or else its name in the XML."""
    pattern = f"?node a ?class {optional('?node', 'id')}"
    rows = select_for(snapshot, elements, "?node ?class ?id", pattern)
    return {
        node.value: id.value if id else local_name(kind.value).lower() for node, kind, id in rows
    }
