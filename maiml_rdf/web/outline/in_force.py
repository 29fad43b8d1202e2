"""The values in force for a material, condition or result, nested as the file nests them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from maiml_rdf.web.outline.linked_nodes import LinkedNode
from maiml_rdf.xml.schema import CONTAINERS

_SHORT_LIST = 32


@dataclass(frozen=True)
class ValueInForce:
    container: LinkedNode
    depth: int
    origin: LinkedNode | None = None
    """The template or other instance that it is inherited from."""
    is_in_force: bool = True
    """False for a group that is there only to show where its members stand."""


def values_in_force(instance: LinkedNode) -> list[ValueInForce]:
    """Each container after the one that holds it, and own values before inherited ones.

    For a template, they are those that it states.
    """
    in_force = _in_force(instance)
    by_path = defaultdict(list)
    for container in in_force:
        by_path[container.keys].append(container)

    def shown_parent(container: LinkedNode) -> LinkedNode:
        parent = container.parent
        if parent is None or not parent.kind:
            return instance
        # An overridden group gives way to what overrode it, unless its key is repeated.
        same = by_path.get(parent.keys, [])
        return same[0] if len(same) == 1 else parent

    members: defaultdict[LinkedNode, set[LinkedNode]] = defaultdict(set)
    for container in in_force:
        while container is not instance:
            parent = shown_parent(container)
            members[parent].add(container)
            container = parent

    def under(parent: LinkedNode, depth: int) -> Iterator[ValueInForce]:
        holders = {each: each.holder for each in members[parent]}
        for each in sorted(holders, key=lambda c: (holders[c] is not instance, c.order)):
            origin = None if holders[each] is instance else holders[each]
            yield ValueInForce(each, depth, origin, each in in_force)
            yield from under(each, depth + 1)

    return list(under(instance, 0))


def lists_in_use(instances: Iterable[LinkedNode]) -> set[LinkedNode]:
    """The contents in force, other lists that are too long to spell out, and cited files."""
    return {
        each
        for instance in instances
        for each in (*_in_force(instance), *instance.children("insertion"))
        if each.kind in ("content", "") or int(each.text("count") or 0) > _SHORT_LIST
    }


def _in_force(instance: LinkedNode) -> set[LinkedNode]:
    if "effective" in instance.links:
        return set(instance.links["effective"])
    stated = instance.children(*CONTAINERS)
    for each in stated:
        stated += each.children(*CONTAINERS)
    return set(stated)
