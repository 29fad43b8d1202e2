"""A short cut for the plain one-value properties that make up most of a file.

Asking lxml for each of their parts takes several times as long as cutting the parts from the
canonical XML. The full reader still sees each distinct form first, and so decides what is plain.
"""

import re
from collections.abc import Hashable

from maiml_rdf.graph.nodes import Node, StartTag
from maiml_rdf.graph.nquads import M, string
from maiml_rdf.graph.values import read_single
from maiml_rdf.xml.parsing import Element
from maiml_rdf.xml.schema import Shape

_PROPERTY = re.compile(
    r"<property(?:( [^>]*+>(\s*+))(?:<description>([^<&]++)</description>\2)?+"
    r"<value>([^<&]++)</value>(\s*+)</property>|[ >])"
)
_REMARK = re.compile(rb"<(?:!--.*?--|\?.*?\?)>", re.DOTALL)
_NAMING_TYPES = ("uuid", "QName", "ID", "IDREF")


class PlainLeaves:
    """``context`` is whatever else decides how an element is read: its scope and its depth."""

    def __init__(self, root: Element, canonical_xml: bytes | None) -> None:
        found = _PROPERTY.findall(_REMARK.sub(b"<>", canonical_xml or b"").decode())
        elements = list(root.iter("{*}property")) if found else []
        # Every match is one of the elements, so equal counts mean that they pair off.
        pairs = zip(elements, found, strict=True) if len(elements) == len(found) else ()
        self._parts = {element: parts for element, parts in pairs if parts[0]}
        self._forms: dict[Hashable, StartTag] = {}
        self._readings: dict[Hashable, tuple[StartTag, list[str]]] = {}

    def read(self, element: Element, context: Hashable) -> tuple[StartTag, list[str]] | None:
        """The start tag and the statements, if ``element`` has a form that was found plain."""
        parts = self._parts.get(element)
        if parts is None:
            return None
        reading = self._readings.get((context, parts))
        if reading is None:
            start, _, description, value, last_gap = parts
            tag = self._forms.get((context, start, last_gap))
            if tag is None or tag.container is None:
                return None
            statements = tag.statements.copy()
            if description:
                statements.append(f"{M['description']} {string(description)}")
            if read_single(value, tag.container.item_type, tag, statements) is None:
                return None
            reading = self._readings[context, parts] = tag, statements
        return reading

    def learn(self, node: Node, context: Hashable) -> None:
        """Note the form of a node that the full reader found no fault with."""
        parts, tag = self._parts.get(node.element), node.tag
        if (
            parts
            and not (node.markup or node.layout or tag.references or tag.id is not None)
            and tag.container
            and tag.container.shape is Shape.SINGLE
            and tag.container.item_type not in _NAMING_TYPES
        ):
            self._forms[context, parts[0], parts[-1]] = tag
