"""Values in force: what holds for a material, condition or result once defaults are applied."""

from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter

from maiml_rdf.base.limits import VALUES_IN_FORCE
from maiml_rdf.graph.derive.cells import Cells
from maiml_rdf.graph.read.nodes import InForce, Node
from maiml_rdf.rdf.nquads import M
from maiml_rdf.xml.schema import INSTANCES, TEMPLATES, UNKNOWN_ELEMENT

_EFFECTIVE, _INHERITED = M["effective"], M["inherited"]
_STATES_VALUE, _CHILDREN = attrgetter("states_value"), attrgetter("children")


def add_values_in_force(nodes: list[Node], cells: Cells, source: str) -> None:
    budget = VALUES_IN_FORCE.value
    for instance in nodes:
        if instance.name not in INSTANCES:
            continue
        layers = _layers(instance)
        in_force: dict[Node, None] = {}
        instance.in_force = _merge(layers, in_force)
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


def _merge(
    layers: list[Node], in_force: dict[Node, None], *, uncertainties: bool = False
) -> list[InForce]:
    """The containers that hold directly under ``layers``. ``in_force`` gets those at any depth."""
    merged = []
    for stack in _stacks(layers, uncertainties):
        winner = stack[0]
        if not winner.states_value:
            winner = next(filter(_STATES_VALUE, stack), winner)
        if winner.name != UNKNOWN_ELEMENT:
            in_force[winner] = None
        inside: Sequence[InForce] = ()
        if any(map(_CHILDREN, stack)):
            _merge(stack[: stack.index(winner) + 1], in_force, uncertainties=True)
            inside = _merge(stack, in_force)
        if not uncertainties:
            merged.append(InForce(winner, stack, inside))
    return merged


def _stacks(layers: list[Node], uncertainties: bool) -> list[list[Node]]:
    """Each container of the strongest layer to have its key, followed by its defaults."""
    names = ("uncertainty",) if uncertainties else ("property", "content", UNKNOWN_ELEMENT)
    stacks = []
    by_key: dict[object, list[list[Node]]] = {}
    for layer in layers:
        stated: dict[object, list[Node]] = {}
        for child in layer.children:
            if child.name in names:
                stated.setdefault(child.key or child, []).append(child)
        if uncertainties:  # one under its value's own key would be found as that value
            stated.pop(layer.key, None)
        for key, containers in stated.items():
            if key not in by_key:
                by_key[key] = [containers] if len(containers) == 1 else [[c] for c in containers]
                stacks += by_key[key]
            elif len(containers) == 1:  # a single default serves every repeat
                for stack in by_key[key]:
                    stack += containers
            else:
                for stack, default in zip(by_key[key], containers, strict=False):
                    stack.append(default)
        if layer.is_opaque:
            break
    return stacks
