"""Making a document's ids and terms safe beside those of other documents."""

from lxml import etree

from maiml_rdf.export.editable import EditableXml
from maiml_rdf.graph.naming import term_base
from maiml_rdf.xml.editing import set_text
from maiml_rdf.xml.parsing import BLANKS, Element, text_of
from maiml_rdf.xml.schema import ELEMENT_TYPES, ENCRYPTION_NAMESPACE, Kind

_ENCRYPTED = f"{{{ENCRYPTION_NAMESPACE}}}EncryptedData"
_ID_ATTRIBUTES = {
    "id",
    *(
        name
        for element in ELEMENT_TYPES.values()
        for name, field in element.attributes.items()
        if field.kind is Kind.REFERENCE
    ),
}


def prefix_ids(tree: EditableXml, prefix: str) -> None:
    """Dangling references too, so that none finds another document's id."""
    for element in tree.elements(*ELEMENT_TYPES):
        for name in _ID_ATTRIBUTES.intersection(element.keys()):
            if identifier := element.get(name, "").strip(BLANKS):
                element.set(name, prefix + identifier)
    for value in tree.values("ID", "IDREF"):
        set_text(value, " ".join(prefix + item for item in text_of(value).split()))
    for encrypted in tree.root.iter(_ENCRYPTED):
        if next(encrypted.iterancestors(_ENCRYPTED), None) is None:
            _prefix_foreign_ids(encrypted, prefix)


def _prefix_foreign_ids(encrypted: Element, prefix: str) -> None:
    for element in encrypted.iter(etree.Element):
        if identifier := element.get("Id"):
            element.set("Id", prefix + identifier.strip(BLANKS))
        for name in ("URI", "Target"):
            if (link := element.get(name, "")).startswith("#") and "(" not in link:
                element.set(name, f"#{prefix}{link[1:]}")


def qualify_terms(tree: EditableXml) -> None:
    """Give a declared prefix to every term whose meaning hangs on the document's vendor."""

    def qualified(qname: str, element: Element) -> str:
        scope = tree.scope(element)
        prefix, _, local = qname.partition(":")
        if not qname or (local and prefix and term_base(scope.bindings.get(prefix, ""))):
            return qname
        return tree.spell(scope.term(qname)[0], element)

    for container in tree.containers():
        if key := container.get("key"):
            container.set("key", qualified(key.strip(BLANKS), container))
    for name in tree.elements("name"):
        set_text(name, qualified(text_of(name).strip(BLANKS), name))
    for value in list(tree.values("QName")):
        set_text(value, " ".join(qualified(item, value) for item in text_of(value).split()))
    tree.declare_prefixes()
