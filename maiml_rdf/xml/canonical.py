"""Canonical XML 1.0 with comments: the form that names a graph and that signatures cover."""

import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from itertools import chain
from typing import cast

from lxml import etree

from maiml_rdf.xml.parsing import Element

XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace"
_SMALL = 1 << 19
_MOSTLY_TEXT = 600  # bytes to an element


def escape_text(text: str) -> str:
    # Looking for a character is many times quicker than replacing none.
    if "&" in text or "<" in text or ">" in text or "\r" in text:
        text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
        return text.replace("\r", "&#xD;")
    return text


def escape_attribute(text: str) -> str:
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace('"', "&quot;")
    return text.replace("\t", "&#x9;").replace("\n", "&#xA;").replace("\r", "&#xD;")


class CanonicalForm:
    """The canonical XML of a document of about ``size`` bytes, as pieces to iterate over."""

    def __init__(self, root: Element, size: int) -> None:
        self.root = root
        self._whole = _by_libxml2(root, size)
        """None where it is made piece by piece."""

    def __iter__(self) -> Iterator[bytes]:
        if self._whole:
            return iter([self._whole])
        body = _pieces(self.root, {}, self.declaring)
        return map(str.encode, chain([prolog(self.root)], body, [epilog(self.root)]))

    @cached_property
    def declaring(self) -> set[Element]:
        """The root and at least those elements that change the namespaces in scope."""
        if self._whole is None:
            return _declaring_elements(self.root)
        # Every element up to that one has put a "<" before it.
        last_declaration = max(self._whole.rfind(b" xmlns"), 0)
        return _declaring_elements(self.root, self._whole.count(b"<", 0, last_declaration))


def _by_libxml2(root: Element, size: int) -> bytes | None:
    """None where that would be the slower way, or it refuses."""
    # It is quick on markup but goes through text byte by byte; Python is the reverse.
    if size < _SMALL or size < _MOSTLY_TEXT * cast(float, root.xpath("count(//*)")):
        # It refuses relative namespace names, which real files have.
        with suppress(etree.C14NError):
            return etree.tostring(root.getroottree(), method="c14n")
    return None


def prolog(root: Element) -> str:
    """The comments and processing instructions before the root."""
    before = reversed(list(root.itersiblings(preceding=True)))
    return "".join(f"{remark(node)}\n" for node in before)


def epilog(root: Element) -> str:
    return "".join(f"\n{remark(node)}" for node in root.itersiblings())


def remark(node: Element) -> str:
    """A comment or processing instruction as XML."""
    if isinstance(node, etree._ProcessingInstruction):
        return f"<?{node.target} {node.text}?>" if node.text else f"<?{node.target}?>"
    return f"<!--{node.text or ''}-->"


def bindings(element: Element) -> dict[str, str]:
    """The namespaces in scope, with ``""`` for the default prefix."""
    return {prefix or "": name for prefix, name in element.nsmap.items() if name}


def declarations(inner: Mapping[str, str], outer: Mapping[str, str]) -> dict[str, str]:
    """What an element must declare to turn the bindings ``outer`` into ``inner``."""
    changed = {prefix: name for prefix, name in inner.items() if outer.get(prefix) != name}
    if outer.get("") and "" not in inner:
        changed[""] = ""
    return dict(sorted(changed.items()))


def xmlns_attributes(declared: Mapping[str, str]) -> str:
    return "".join(
        f' xmlns{":" if prefix else ""}{prefix}="{escape_attribute(name)}"'
        for prefix, name in declared.items()
    )


def written_attribute_name(element: Element, name: str) -> str:
    """``{namespace}local`` as the file spells it, even if two prefixes share that namespace."""
    if not name.startswith("{"):
        return name
    namespace, _, local = name[1:].rpartition("}")
    prefixes = [prefix for prefix, bound in element.nsmap.items() if prefix and bound == namespace]
    if len(prefixes) == 1:
        return f"{prefixes[0]}:{local}"
    return str(element.xpath("name(@*[$index])", index=element.keys().index(name) + 1))


def written_name(element: Element) -> str:
    local = str(element.tag).rpartition("}")[2]
    return f"{element.prefix}:{local}" if element.prefix else local


def _declaring_elements(top: Element, among_first: int = sys.maxsize) -> set[Element]:
    """``top`` and the elements in it that declare a namespace, without any ``nsmap``."""
    found = {top}
    declares = False
    for _, element in etree.iterwalk(top, events=("start-ns", "start")):
        if not isinstance(element, Element):
            declares = True
            continue
        if declares:
            found.add(element)
            declares = False
        among_first -= 1
        if among_first <= 0:
            break
    return found


def canonical_fragment(element: Element, outer: Mapping[str, str]) -> str:
    """``element`` as it stands in its canonical document, where ``outer`` is already declared."""
    return "".join(_pieces(element, outer, _declaring_elements(element)))


def _pieces(top: Element, outer: Mapping[str, str], declaring: set[Element]) -> Iterator[str]:
    open_elements = [("", outer, iter([top]))]
    while open_elements:
        closing, scope, children = open_elements[-1]
        for node in children:
            tail = escape_text(node.tail or "") if node is not top else ""
            if not isinstance(node.tag, str):
                yield remark(node) + tail
                continue
            start = name = written_name(node)
            inner = scope
            if node in declaring:
                inner = bindings(node)
                start += xmlns_attributes(declarations(inner, scope))
            if attributes := node.items():
                for key, value in sorted(attributes, key=_attribute_order):
                    start += f' {written_attribute_name(node, key)}="{escape_attribute(value)}"'
            text = escape_text(node.text or "")
            if len(node):
                yield f"<{start}>{text}"
                open_elements.append((f"</{name}>{tail}", inner, iter(node)))
                break
            yield f"<{start}>{text}</{name}>{tail}"
        else:
            open_elements.pop()
            yield closing


def _attribute_order(attribute: tuple[str, str]) -> tuple[str, str]:
    namespace, _, local = attribute[0].rpartition("}")
    return namespace, local
