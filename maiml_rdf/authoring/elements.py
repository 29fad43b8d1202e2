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


class ElementFactory:
    def __init__(self, origin: Origin, root_type: str, fingerprint: str) -> None:
        namespaces = {
            "xsi": XSI_NAMESPACE,
            **XES_NAMESPACES,
            "mc": CONCEPT,
            "import": IMPORT,
        }
        self._prefix = xml_name(origin.prefix) + ("_" if origin.prefix in namespaces else "")
        self._fingerprint = fingerprint
        prefixes: dict[str | None, str] = {None: MAIML_NAMESPACE, self._prefix: origin.namespace}
        prefixes.update(namespaces.items())
        self._counts: Counter[str] = Counter()
        self.root = etree.Element(
            f"{{{MAIML_NAMESPACE}}}maiml",
            {"version": "1.0", "features": "nested-attributes", XSI_TYPE: root_type},
            nsmap=prefixes,
        )

    def term(self, text: str) -> str:
        return f"{self._prefix}:{xml_name(text)}"

    def identified(self, parent: Element, name: str, /, **attributes: str) -> Element:
        self._counts[name] += 1
        return add(parent, name, id=f"{name}{self._counts[name]}", **attributes)

    def entity(
        self, parent: Element, name: str, /, *, identity: str | None = None, **attributes: str
    ) -> Element:
        """One of MaiML's global elements, which begin with a UUID."""
        element = self.identified(parent, name, **attributes)
        add(element, "uuid", identity or lasting_uuid(self._fingerprint, id_of(element)))
        return element

    def refer(self, parent: Element, name: str, target: Element) -> None:
        self.identified(parent, name, ref=id_of(target))

    def label(self, element: Element, text: str) -> None:
        add(element, "name", self.term(text))
        add(element, "description", text)


def id_of(element: Element) -> str:
    return element.get("id", "")


def uuid_of(element: Element) -> str:
    return element[0].text or ""
