"""Turning ``ref``, ``source``, ``target`` and ``idRef`` values into links between nodes."""

from collections import defaultdict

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

    for node in document.nodes:
        for field, text in node.tag.references:
            wanted, identifier = ELEMENT_TYPES[node.name].refers_to, text.strip(BLANKS)
            found = [other for other in bearers.get(identifier, ()) if other.tag.id is not None]
            target = next(
                (other for other in found if other.name in wanted), found[0] if found else None
            )
            if target is None:
                fitting = (identifier for other, identifier in with_id if other.name in wanted)
                document.report(faults.dangling_reference(field.predicate, text, fitting), node)
            else:
                node.statements.append(f"{M[field.predicate]} {target.iri}")
                node.target = target
            if target is None or target.tag.id != text:
                node.statements.append(f"{M[field.text_predicate]} {string(text)}")

    for node, identifiers in document.mentions:
        if missing := next((name for name in identifiers if name not in bearers), None):
            document.report(faults.dangling_reference("value", missing, bearers), node)
        elif node.items is None:
            node.statements.append(f"{M['denotes']} {bearers[identifiers[0]][0].iri}")
