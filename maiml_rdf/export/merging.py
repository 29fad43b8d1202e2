"""One document from many (guideline 10.2.1)."""

import uuid
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime

from lxml import etree

from maiml_rdf.authoring.element_factory import lasting_uuid
from maiml_rdf.export.editable import EditableXml
from maiml_rdf.export.separating import prefix_ids, qualify_terms
from maiml_rdf.terms.curies import DCTERMS
from maiml_rdf.xml.canonical import (
    bindings,
    canonical_fragment,
    escape_attribute,
    escape_text,
    xmlns_attributes,
)
from maiml_rdf.xml.citations import Citation, signatures
from maiml_rdf.xml.editing import add_child, remove
from maiml_rdf.xml.parsing import Element, local_name, parse_xml, text_of
from maiml_rdf.xml.schema import ELEMENT_TYPES, MAIML_NAMESPACE, XSI_NAMESPACE

_OWN_PREFIXES = {
    "": MAIML_NAMESPACE,
    "xsi": XSI_NAMESPACE,
    "dcterms": DCTERMS,
    "software": "https://w3id.org/maiml-rdf/",
}
_SECTIONS = ELEMENT_TYPES["maiml"].children
_ENCRYPTED = ("childUri", "childHash", "childUuid", "EncryptedData")
# A file has only one of each section, so what a source says of its own goes into properties.
_AS_PROPERTIES = {
    "uuid": ("dcterms:identifier", "uuidType"),
    "name": ("dcterms:title", "qualifiedNameType"),
    "description": ("dcterms:description", "stringType"),
    "annotation": ("dcterms:abstract", "stringType"),
    "date": ("dcterms:date", "dateTimeType"),
}


def merge(sources: Sequence[tuple[EditableXml, Citation | None]]) -> Element:
    """The trees are used up."""
    merger = _Merger()
    for number, (tree, citation) in enumerate(sources, 1):
        for signature in signatures(tree.root):
            remove(signature)
        prefix_ids(tree, f"s{number}_")
        _credit_agents(tree.root, f"merged{number}_")
        _parents_as_chains(tree.root)
        qualify_terms(tree)
        merger.add(tree.root, citation)
    return merger.finish()


class _Merger:
    """Joins fragments of XML, each of which declares the prefixes that it binds otherwise."""

    def __init__(self) -> None:
        self._prefixes = dict(_OWN_PREFIXES)
        self._features: dict[str, None] = {}
        self._parts: dict[str, defaultdict[str, list[str]]] = {}
        self._strays: list[str] = []
        document = self._section("document")
        document["creator"].append(
            _own_agent("creator", '<vendorRef id="merged_vendorRef" ref="merged_vendor"/>')
        )
        document["vendor"].append(_own_agent("vendor"))
        now = datetime.now().astimezone().isoformat(timespec="seconds")
        document["date"].append(f"<date>{now}</date>")

    def add(self, root: Element, citation: Citation | None) -> None:
        self._prefixes = bindings(root) | self._prefixes
        self._features.update(dict.fromkeys(root.get("features", "").split()))
        # Elements in no namespace, or in a wrong one, are to take on MaiML's.
        default = MAIML_NAMESPACE if root.prefix else bindings(root).get("", "")
        outer = self._prefixes | {"": default}
        for section in root.iterchildren(etree.Element):
            if local_name(section) in _SECTIONS:
                self._add_section(section, outer, citation)
            else:
                self._strays.append(canonical_fragment(section, outer))

    def finish(self) -> Element:
        kind = "maimlRootType" if "data" in self._parts else "protocolFileRootType"
        features = escape_attribute(" ".join(self._features))
        start = f'<maiml{xmlns_attributes(self._prefixes)} version="1.0" xsi:type="{kind}"'
        pieces = [f'{start} features="{features}">' if features else f"{start}>"]
        for name in filter(self._parts.__contains__, _SECTIONS):
            pieces.append(f'<{name} id="merged_{name}"><uuid>{uuid.uuid4()}</uuid>')
            for child in ELEMENT_TYPES[name].children:
                pieces += self._parts[name][child]
            pieces.append(f"</{name}>")
        root = parse_xml("".join([*pieces, *self._strays, "</maiml>"]).encode(), "the merger")
        etree.indent(root)
        return root

    def _section(self, name: str) -> defaultdict[str, list[str]]:
        return self._parts.setdefault(name, defaultdict(list))

    def _add_section(
        self, section: Element, outer: dict[str, str], citation: Citation | None
    ) -> None:
        kind = ELEMENT_TYPES[local_name(section)]
        parts = self._section(kind.name)
        own: defaultdict[str, list[str]] = defaultdict(list)
        if identifier := section.get("id"):
            own["about"].append(_property("dcterms:identifier", "idType", identifier))
        for child in section.iterchildren(etree.Element):
            name = local_name(child)
            if name in _AS_PROPERTIES:
                own["about"].append(_as_property(child))
            elif name in _ENCRYPTED:
                own["encrypted"].append(canonical_fragment(child, outer))
            elif name in ("property", "content", "chain"):
                own[name].append(canonical_fragment(child, outer))
            else:
                home = parts[name] if name in kind.children else own["unknown"]
                home.append(canonical_fragment(child, outer))
        if own["encrypted"]:
            own["about"].append(
                _property("dcterms:hasPart", "propertyListType", None, *own["encrypted"])
            )
        inside = (*own["about"], *own["property"], *own["content"], *own["unknown"])
        source = ("uuidType", citation.uuid) if citation else ("propertyListType", None)
        parts["property"].append(_property("dcterms:source", *source, *inside))
        if citation and kind.name == "document":
            parts["chain"].append(
                f'<chain><uuid>{citation.uuid}</uuid><hash method="{citation.hash.method}">'
                f"{citation.hash.base64}</hash>{''.join(own['chain'])}</chain>"
            )
        else:
            parts["chain"] += own["chain"]


def _own_agent(kind: str, inside: str = "") -> str:
    identity = f"<uuid>{lasting_uuid(kind, 'maiml-rdf')}</uuid><name>software:maiml-rdf</name>"
    return f'<{kind} id="merged_{kind}">{identity}{inside}</{kind}>'


def _property(key: str, kind: str, value: str | None, *inside: str) -> str:
    stated = "" if value is None else f"<value>{escape_text(value)}</value>"
    return f'<property key="{key}" xsi:type="{kind}">{stated}{"".join(inside)}</property>'


def _as_property(element: Element) -> str:
    text = text_of(element)
    xml = _property(*_AS_PROPERTIES[local_name(element)], text)
    prefix = text.strip().partition(":")[0]
    if local_name(element) == "name" and prefix and prefix in bindings(element):
        declaration = xmlns_attributes({prefix: bindings(element)[prefix]})
        return xml.replace("<value>", f"<value{declaration}>", 1)
    return xml


def _parents_as_chains(root: Element) -> None:
    """A source's parent is none of the merger's, and a chain can hold only chains."""
    for parent in root.findall("{*}document//{*}parent"):
        parent.tag = str(parent.tag).removesuffix("parent") + "chain"
        parent.set("key", parent.get("key", "parent"))


def _credit_agents(root: Element, prefix: str) -> None:
    """A log that names nobody meant the agents of its own file, which are now among others."""
    for place, log in enumerate(root.iterfind("{*}eventLog/{*}log"), 1):
        for kind in ("creator", "owner"):
            if log.find(f".//{{*}}{kind}Ref") is None:
                for number, agent in enumerate(root.iterfind(f"{{*}}document/{{*}}{kind}[@id]"), 1):
                    identifier = f"{prefix}log{place}_{kind}Ref{number}"
                    add_child(log, f"{kind}Ref", id=identifier, ref=agent.get("id", ""))
