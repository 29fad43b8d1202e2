"""Noting where an element departs from the plain, evenly indented form.

The reader calls these only when it has seen a departure, so they need not be quick.
"""

from collections.abc import Iterator

from maiml_rdf.graph.packing import END, labels
from maiml_rdf.graph.read import faults
from maiml_rdf.graph.read.faults import Fault
from maiml_rdf.graph.read.nodes import Node
from maiml_rdf.xml.canonical import escape_text, remark
from maiml_rdf.xml.parsing import BLANKS, Element, local_name, text_of
from maiml_rdf.xml.schema import ELEMENT_TYPES, ElementType


def note_gaps(node: Node, sequence: list[int | str], inner: str, outer: str) -> Iterator[Fault]:
    """Note what stands between the children, wherever it is not the usual indentation."""
    element, kind = node.element, ELEMENT_TYPES[node.name]
    gaps: list[list[Element | str]] = [[element.text or ""]]
    for child in element:
        if isinstance(child.tag, str):
            gaps.append([child.tail or ""])
        else:
            gaps[-1] += child, child.tail or ""
    if not sequence and not kind.children and text_of(element).isspace():
        yield faults.blanks_in_empty(node.name)
    for label, parts in zip([*labels(sequence), END], gaps, strict=True):
        xml = "".join(escape_text(p) if isinstance(p, str) else remark(p) for p in parts)
        if stray := "".join(part for part in parts if isinstance(part, str)).strip(BLANKS):
            node.noted_markup().setdefault("gaps", {})[label] = xml
            node.states_value = True
            yield faults.stray_text(stray, node.name)
        elif xml != (inner if label != END else outer if sequence else ""):
            node.noted_layout().setdefault("gaps", {})[label] = xml


def note_remarks(node: Node, label: str, element: Element) -> None:
    """Note the comments and processing instructions inside a text."""
    remarks = []
    offset = len(element.text or "")
    for child in element:
        remarks.append((offset, remark(child)))
        offset += len(child.tail or "")
    node.noted_layout().setdefault("remarks", {})[label] = remarks


def note_order(
    node: Node, kind: ElementType, sequence: list[int | str]
) -> Iterator[tuple[Fault, Element]]:
    """Note the children's order, and yield each known child that stands too late."""
    node.noted_markup()["order"] = labels(sequence)
    latest = None
    for child in node.element:
        name = local_name(child)
        if name in kind.rank:
            if latest and kind.rank[name] < kind.rank[latest]:
                yield faults.element_order(name, latest), child
            latest = name


def holds_elements(element: Element) -> bool:
    return any(isinstance(child.tag, str) for child in element)
