"""A changed document is a new one, which names the one that it came from (guideline 4.3.1)."""

import uuid

from lxml import etree

from maiml_rdf.xml.citations import Citation, signatures
from maiml_rdf.xml.editing import add_child, remove, set_text
from maiml_rdf.xml.parsing import Element

NO_UUID = "its document has no valid UUID, so nothing can name it as a source"


def make_revision(root: Element, source: Citation | None) -> None:
    """Give it a new UUID and a ``parent``, under which earlier parents go. Signatures go."""
    for signature in signatures(root):
        remove(signature)
    document = root.find("{*}document")
    if document is None:
        return
    identity = document.find("{*}uuid")
    set_text(add_child(document, "uuid") if identity is None else identity, str(uuid.uuid4()))
    if source is None:
        return
    ancestors = document.findall("{*}parent")
    for ancestor in ancestors:
        remove(ancestor)
    parent = add_link(document, "parent", source)
    parent.extend(ancestors)
    if "\n" in (document.text or ""):
        step = (root.text or "").rpartition("\n")[2]
        etree.indent(parent, "" if step.strip() else step, level=2)


def add_link(document: Element, kind: str, source: Citation) -> Element:
    link = add_child(document, kind)
    add_child(link, "uuid", source.uuid)
    add_child(link, "hash", source.hash.base64, method=source.hash.method)
    return link
