"""The elements of one MaiML file, with ids and UUIDs that depend only on the source."""

import base64
import re
import uuid
from collections import Counter
from urllib.parse import quote

from lxml import etree

from maiml_rdf.authoring.origin import Origin
from maiml_rdf.base.namespaces import CONCEPT, IMPORT
from maiml_rdf.xml.lexical import xml_name
from maiml_rdf.xml.parsing import Element
from maiml_rdf.xml.schema import MAIML_NAMESPACE, XES_NAMESPACES, XSI_NAMESPACE, XSI_TYPE

_NAMESPACES = {"xsi": XSI_NAMESPACE, **XES_NAMESPACES, "mc": CONCEPT, "import": IMPORT}
_OUR_UUIDS = uuid.uuid5(uuid.NAMESPACE_URL, IMPORT)
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def add(parent: Element, name: str, text: str | None = None, /, **attributes: str) -> Element:
    element = etree.SubElement(parent, f"{{{MAIML_NAMESPACE}}}{name}", attributes)
    try:
        element.text = text
    except ValueError:  # an option, or a format that is not XML, held a control character
        element.text = _NOT_XML.sub(lambda match: ascii(match[0])[1:-1], text or "")
    return element


def lasting_uuid(*identity: str) -> str:
    """The same in every file, for a thing that its name identifies."""
    return str(uuid.uuid5(_OUR_UUIDS, ascii(identity)))


def cite(parent: Element, file_name: str | None, sha256: bytes, format_name: str | None) -> None:
    insertion = add(parent, "insertion")
    by_hash = "ni:///sha-256;" + base64.urlsafe_b64encode(sha256).decode().rstrip("=")  # RFC 6920
    add(insertion, "uri", quote(file_name, errors="surrogateescape") if file_name else by_hash)
    add(insertion, "hash", base64.b64encode(sha256).decode(), method="SHA-256")
    if format_name:
        add(insertion, "format", format_name)


def new_prefixes(origin: Origin) -> dict[str | None, str]:
    """The declarations that the elements written here rely on."""
    prefixes: dict[str | None, str] = {None: MAIML_NAMESPACE, _prefix(origin): origin.namespace}
    prefixes.update(_NAMESPACES.items())
    return prefixes


def new_root(origin: Origin, root_type: str) -> Element:
    attributes = {"version": "1.0", "features": "nested-attributes", XSI_TYPE: root_type}
    return etree.Element(f"{{{MAIML_NAMESPACE}}}maiml", attributes, nsmap=new_prefixes(origin))


def _prefix(origin: Origin) -> str:
    return xml_name(origin.prefix) + ("_" if origin.prefix in _NAMESPACES else "")


class ElementFactory:
    """Adds elements under ``root``, with ids that it does not have yet."""

    def __init__(self, root: Element, origin: Origin, fingerprint: str) -> None:
        self.root = root
        self._prefix = _prefix(origin)
        self._fingerprint = fingerprint
        self._taken = {id_of(element).strip() for element in root.iter("*")}
        self._counts: Counter[str] = Counter()

    def term(self, text: str) -> str:
        return f"{self._prefix}:{xml_name(text)}"

    def identified(self, parent: Element, name: str, /, **attributes: str) -> Element:
        return add(parent, name, id=self._new_id(name), **attributes)

    def entity(
        self, parent: Element, name: str, /, *, identity: str | None = None, **attributes: str
    ) -> Element:
        """One of MaiML's global elements, which begin with a UUID."""
        return self._with_uuid(self.identified(parent, name, **attributes), identity)

    def section(self, name: str, prefixes: dict[str | None, str]) -> Element:
        """A child of a root that another file began, and that may lack our declarations."""
        tag = f"{{{MAIML_NAMESPACE}}}{name}"
        return self._with_uuid(
            etree.SubElement(self.root, tag, id=self._new_id(name), nsmap=prefixes)
        )

    def refer(self, parent: Element, name: str, target: Element) -> None:
        self.identified(parent, name, ref=id_of(target))

    def label(self, element: Element, text: str) -> None:
        add(element, "name", self.term(text))
        add(element, "description", text)

    def _new_id(self, name: str) -> str:
        self._counts[name] += 1
        while f"{name}{self._counts[name]}" in self._taken:
            self._counts[name] += 1
        return f"{name}{self._counts[name]}"

    def _with_uuid(self, element: Element, identity: str | None = None) -> Element:
        add(element, "uuid", identity or lasting_uuid(self._fingerprint, id_of(element)))
        return element


def id_of(element: Element) -> str:
    return element.get("id", "")


def uuid_of(element: Element) -> str:
    return element[0].text or ""


# Letters that every edition of XML allows, since schema validators still follow the fourth.
