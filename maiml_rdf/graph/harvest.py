"""All that reading one document has gathered."""

from typing import NamedTuple

from maiml_rdf.graph.faults import Fault
from maiml_rdf.graph.nodes import Node
from maiml_rdf.xml.parsing import Element


class Located(NamedTuple):
    fault: Fault
    node: Node
    line: int | None


class Harvest:
    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self.read_in_full: list[Node] = []
        """All but the plain properties, which have no id, reference, list or fault, and to
        whose shared statements nothing may be added."""
        self.faults: list[Located] = []
        self.terms: dict[str, str] = {}
        """The local name of each term."""
        self.identifiers: list[tuple[Node, str]] = []
        """Each ``idType`` value with its container, and each ``Id`` in a foreign element."""
        self.mentions: list[tuple[Node, list[str]]] = []
        """Each container of ``idRef`` values with those values."""

    def report(self, fault: Fault, node: Node, element: Element | None = None) -> None:
        line = (node.element if element is None else element).sourceline
        self.faults.append(Located(fault, node, line))
