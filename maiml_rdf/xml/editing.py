"""Changing a parsed document without disturbing the rest of it."""

import re
from collections.abc import Callable, Mapping

from lxml import etree

from maiml_rdf.xml.canonical import (
    canonical_fragment,
    epilog,
    prolog,
    written_name,
    xmlns_attributes,
)
from maiml_rdf.xml.parsing import BLANKS, Element, local_name, namespace_of, parse_xml
from maiml_rdf.xml.schema import ELEMENT_TYPES

_DECLARATIONS = re.compile(r'(<[^\s<>!?/]+)((?: xmlns(?::[^=]+)?="[^"]*")+)')
_DECLARATION = re.compile(r' xmlns(?::([^=]+))?="[^"]*"')


def serialise(root: Element) -> bytes:
    body = etree.tostring(root, encoding="unicode", with_tail=False)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{prolog(root)}{body}{epilog(root)}\n'.encode()


def remove(node: Element) -> None:
    """Take it out with its indentation; any text around it stays."""
    parent, previous = node.getparent(), node.getprevious()
    assert parent is not None
    before = (parent.text if previous is None else previous.tail) or ""
    is_indentation = not before.strip(BLANKS) and local_name(parent) in ELEMENT_TYPES
    joined = ("" if is_indentation else before) + (node.tail or "")
    parent.remove(node)
    if previous is None:
        parent.text = joined
    else:
        previous.tail = joined


def add_child(parent: Element, name: str, text: str | None = None, /, **attributes: str) -> Element:
    """A new MaiML element, where the schema has it, and indented as its siblings are."""
    rank = ELEMENT_TYPES[local_name(parent)].rank
    later = (other for other in parent if rank.get(local_name(other), -1) > rank[name])
    successor, last = next(later, None), parent[-1] if len(parent) else None
    indentation = parent.text if parent.text and not parent.text.strip(BLANKS) else None
    namespace = namespace_of(parent)
    child = etree.SubElement(parent, f"{{{namespace}}}{name}" if namespace else name, attributes)
    child.text = text
    if successor is not None:
        successor.addprevious(child)
        child.tail = indentation
    elif last is not None:
        child.tail, last.tail = last.tail, indentation
    return child


def set_text(element: Element, text: str) -> None:
    del element[:]  # comments, with the text between them
    element.text = text


def all_declarations(root: Element) -> list[tuple[str, str]]:
    """Each prefix with its namespace, wherever it is declared."""
    return [pair for _, pair in etree.iterwalk(root, events=("start-ns",)) if pair]


# lxml cannot change an element's declarations, and when it moves or tidies them it does not see
# the prefixes in keys and values. So these two edit the canonical text, and parse that.


def with_declarations(root: Element, added: Mapping[str, str]) -> Element:
    if not added:
        return root
    start = f"<{written_name(root)}"
    rest = canonical_fragment(root, {}).removeprefix(start)
    return _reparsed(root, start + xmlns_attributes(added) + rest)


def without_declarations(root: Element, is_unwanted: Callable[[str, str], bool]) -> Element:
    """``is_unwanted`` gets each prefix with its namespace; no name may use those any more."""
    unwanted = {
        xmlns_attributes({prefix: namespace})
        for prefix, namespace in all_declarations(root)
        if is_unwanted(prefix, namespace)
    }

    def filtered(tag: re.Match[str]) -> str:
        return tag[1] + _DECLARATION.sub(lambda one: "" if one[0] in unwanted else one[0], tag[2])

    return _reparsed(root, _DECLARATIONS.sub(filtered, canonical_fragment(root, {})))


def _reparsed(root: Element, body: str) -> Element:
    return parse_xml(f"{prolog(root)}{body}{epilog(root)}".encode(), "the rewritten document")
