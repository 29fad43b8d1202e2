"""Values in force: what holds for a material, condition or result once defaults are applied."""

from collections.abc import Callable, Iterator

from maiml_rdf.base.limits import VALUES_IN_FORCE
from maiml_rdf.graph.cells import Cells
from maiml_rdf.graph.nodes import Node
from maiml_rdf.graph.nquads import M
from maiml_rdf.xml.schema import INSTANCES, TEMPLATES, UNKNOWN_ELEMENT

_EFFECTIVE, _INHERITED = M["effective"], M["inherited"]


def add_values_in_force(nodes: list[Node], cells: Cells, source: str) -> None:
    budget = VALUES_IN_FORCE.value
    for instance in nodes:
        if instance.name not in INSTANCES:
            continue
        layers = _layers(instance)
        in_force: dict[Node, None] = {}
        _merge(layers, in_force)
        effective, inherited = [], []
        for container in in_force:
            iris = [container.iri, *cells.by_column.get(container, ())]
            effective += iris
            if container.holder != instance.iri:
                inherited += iris
        budget -= len(layers) + len(effective)
        if budget < 0:
            raise VALUES_IN_FORCE.exceeded(source)
        instance.statements += [f"{_EFFECTIVE} {iri}" for iri in effective]
        instance.statements += [f"{_INHERITED} {iri}" for iri in inherited]


def _layers(instance: Node) -> list[Node]:
    """Where its values come from, strongest first. Any stated value beats any default."""
    instances = _each_before_its_sources([instance], _cited("instanceRef", INSTANCES))
    templates = [i.target for i in instances if i.target and i.target.name in TEMPLATES]
    return instances + _each_before_its_sources(templates, _cited("templateRef", TEMPLATES))


def _cited(link: str, kinds: tuple[str, ...]) -> Callable[[Node], list[Node]]:
    return lambda node: [
        child.target
        for child in node.children
        if child.name == link and child.target and child.target.name in kinds
    ]


def _each_before_its_sources(
    starts: list[Node], sources: Callable[[Node], list[Node]]
) -> list[Node]:
    """Reverse post-order: depth first, but a shared source comes after all that override it."""
    finished: list[Node] = []
    seen: set[Node] = set()
    path: list[tuple[Node | None, Iterator[Node]]] = [(None, reversed(starts))]
    while path:
        node, pending = path[-1]
        source = next((other for other in pending if other not in seen), None)
        if source:
            seen.add(source)
            path.append((source, reversed(sources(source))))
        else:
            path.pop()
            if node:
                finished.append(node)
    return finished[::-1]


def _merge(layers: list[Node], in_force: dict[Node, None], *, uncertainties: bool = False) -> None:
    """Add the containers in force directly under ``layers``, and then those under each of them."""
    names = ("uncertainty",) if uncertainties else ("property", "content", UNKNOWN_ELEMENT)
    by_key: dict[object, list[list[Node]]] = {}
    for layer in layers:
        stated: dict[object, list[Node]] = {}
        for child in layer.children:
            if child.name not in names:
                continue
            key = child.key or child
            if uncertainties and key == layer.key:  # it would be found as the value itself
                continue
            if key in stated:
                stated[key].append(child)
            else:
                containers = stated[key] = [child]
                by_key.setdefault(key, []).append(containers)
        if layer.is_opaque:
            break
    for strongest, *weaker in by_key.values():
        for index, container in enumerate(strongest):
            stack, is_nested = [container], container.children
            for defaults in weaker:
                # A repeated key pairs off in order; a single default serves every repeat.
                for default in defaults if len(defaults) == 1 else defaults[index : index + 1]:
                    stack.append(default)
                    is_nested = is_nested or default.children
            winner = 0
            if not container.states_value:
                winner = next((i for i, node in enumerate(stack) if node.states_value), 0)
            if stack[winner].name != UNKNOWN_ELEMENT:
                in_force[stack[winner]] = None
            if is_nested:
                _merge(stack[: winner + 1], in_force, uncertainties=True)
                _merge(stack, in_force)
