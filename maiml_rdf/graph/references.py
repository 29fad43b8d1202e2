"""Turning ``ref``, ``source``, ``target`` and ``idRef`` values into links between nodes."""

from collections import defaultdict

from maiml_rdf.graph import faults
from maiml_rdf.graph.harvest import Harvest
from maiml_rdf.graph.nodes import Node
from maiml_rdf.graph.nquads import M, string
from maiml_rdf.xml.parsing import BLANKS
from maiml_rdf.xml.schema import ELEMENT_TYPES


def link_references(harvest: Harvest) -> None:
    with_id = [
        (node, node.tag.id.strip(BLANKS))
        for node in harvest.read_in_full
        if node.tag.id is not None
    ]
    bearers: defaultdict[str, list[Node]] = defaultdict(list)
    for node, identifier in (*with_id, *harvest.identifiers):
        if identifier in bearers:
            harvest.report(faults.duplicate_id(identifier), node)
        if identifier:
            bearers[identifier].append(node)

    for node in harvest.read_in_full:
        for field, text in node.tag.references:
            wanted, identifier = ELEMENT_TYPES[node.name].refers_to, text.strip(BLANKS)
            found = [other for other in bearers.get(identifier, ()) if other.tag.id is not None]
            target = next(
                (other for other in found if other.name in wanted), found[0] if found else None
            )
            if target is None:
                fitting = (identifier for other, identifier in with_id if other.name in wanted)
                harvest.report(faults.dangling_reference(field.predicate, text, fitting), node)
            else:
                node.statements.append(f"{M[field.predicate]} {target.iri}")
                node.target = target
            if target is None or target.tag.id != text:
                node.statements.append(f"{M[field.text_predicate]} {string(text)}")

    for node, identifiers in harvest.mentions:
        if missing := next((name for name in identifiers if name not in bearers), None):
            harvest.report(faults.dangling_reference("value", missing, bearers), node)
        elif node.items is None:
            node.statements.append(f"{M['denotes']} {bearers[identifiers[0]][0].iri}")
