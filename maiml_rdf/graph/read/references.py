"""Turning ``ref``, ``source``, ``target`` and ``idRef`` values into links between nodes."""

from collections import defaultdict
from collections.abc import Iterable

from maiml_rdf.graph.read import faults
from maiml_rdf.graph.read.nodes import DocumentNodes, Node
from maiml_rdf.rdf.nquads import M, string
from maiml_rdf.xml.parsing import BLANKS
from maiml_rdf.xml.schema import ELEMENT_TYPES


def link_references(document: DocumentNodes) -> None:
    with_id = [
        (node, node.tag.id.strip(BLANKS)) for node in document.nodes if node.tag.id is not None
    ]
    bearers: defaultdict[str, list[Node]] = defaultdict(list)
    for node, identifier in (*with_id, *document.identifiers):
        if identifier in bearers:
            document.report(faults.duplicate_id(identifier), node)
        if identifier:
            bearers[identifier].append(node)

    targets: dict[tuple[str, tuple[str, ...]], Node | None] = {}
    hints = faults.Hints()
    for node in document.nodes:
        for field, text in node.tag.references:
            wanted = ELEMENT_TYPES[node.name].refers_to
            sought = text.strip(BLANKS), wanted
            if sought not in targets:
                targets[sought] = _fittest(bearers.get(sought[0], ()), wanted)
            target = targets[sought]
            if target is None:
                fitting = (identifier for other, identifier in with_id if other.name in wanted)
                document.report(
                    faults.dangling_reference(field.predicate, text, hints.among(fitting)), node
                )
            else:
                node.statements.append(f"{M[field.predicate]} {target.iri}")
                node.target = target
            if target is None or target.tag.id != text:
                node.statements.append(f"{M[field.text_predicate]} {string(text)}")

    for node, identifiers in document.mentions:
        if missing := next((name for name in identifiers if name not in bearers), None):
            document.report(faults.dangling_reference("value", missing, hints.among(bearers)), node)
        elif node.items is None:
            node.statements.append(f"{M['denotes']} {bearers[identifiers[0]][0].iri}")


def _fittest(bearers: Iterable[Node], wanted: tuple[str, ...]) -> Node | None:
    """Of the elements with one id, the first of the wanted kind, or else the first."""
    elements = [each for each in bearers if each.tag.id is not None]
    return next((each for each in elements if each.name in wanted), next(iter(elements), None))
