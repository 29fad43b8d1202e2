"""Canonical XML 1.0 with comments: the form that names a graph and that signatures cover."""

from collections.abc import Mapping

from lxml import etree

from maiml_rdf.xml.parsing import Element

XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace"


def escape_text(text: str) -> str:
    return (
        text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;").replace("\r", "&#xD;")
    )


def escape_attribute(text: str) -> str:
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace('"', "&quot;")
    return text.replace("\t", "&#x9;").replace("\n", "&#xA;").replace("\r", "&#xD;")


def canonical_document(root: Element) -> bytes:
    try:
        return etree.tostring(root.getroottree(), method="c14n")
    except etree.C14NError:
        # libxml2 refuses relative namespace names, which real files have.
        return (prolog(root) + canonical_fragment(root, {}) + epilog(root)).encode()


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
    return str(element.xpath("name(@*[$index])", index=element.keys().index(name) + 1))


def written_name(element: Element) -> str:
    local = str(element.tag).rpartition("}")[2]
    return f"{element.prefix}:{local}" if element.prefix else local


def canonical_fragment(element: Element, outer: Mapping[str, str]) -> str:
    """``element`` as it stands in its canonical document, where ``outer`` is already declared."""
    parts: list[str] = []
    scopes = [outer]
    for event, node in etree.iterwalk(element, events=("start", "end", "comment", "pi")):
        if event == "start":
            scopes.append(bindings(node))
            parts += f"<{written_name(node)}", xmlns_attributes(declarations(*scopes[:-3:-1]))
            for name, value in sorted(node.items(), key=_attribute_order):
                parts.append(f' {written_attribute_name(node, name)}="{escape_attribute(value)}"')
            parts += ">", escape_text(node.text or "")
            continue
        if event == "end":
            scopes.pop()
            parts.append(f"</{written_name(node)}>")
            if node is element:
                break
        elif len(scopes) > 1:  # a walk from the root also visits the remarks before it
            parts.append(remark(node))
        parts.append(escape_text(node.tail or ""))
    return "".join(parts)


def _attribute_order(attribute: tuple[str, str]) -> tuple[str, str]:
    namespace, _, local = attribute[0].rpartition("}")
    return namespace, local
