"""Warning of each place where a concealed value can still be read."""

from collections import defaultdict
from collections.abc import Iterator

from lxml import etree

from maiml_rdf.base.wording import first_few
from maiml_rdf.errors import warn
from maiml_rdf.integrity.repacking import Repacker
from maiml_rdf.integrity.traces import Traces, place_of, value_label, warn_of_places
from maiml_rdf.sources.documents import Document
from maiml_rdf.xml.parsing import BLANKS, Element, local_name, text_of
from maiml_rdf.xml.schema import CONTAINERS, ELEMENT_TYPES, INSTANCES, TEMPLATES, XSI_TYPE

_REFERENCES = ("placeRef", "templateRef", "instanceRef")
_LEFT_AS_SIGNS = ("{*}insertion", "{*}childUri", "{*}childHash", "{*}childUuid", "{*}EncryptedData")
_NAMES_SHOWN = 5


def concealed_children(holder: Element) -> list[Element]:
    """All of a container's. The schema keeps a material's UUID and references in the clear."""
    if local_name(holder) not in (*INSTANCES, *TEMPLATES):
        return list(holder)
    uuid = holder.find("{*}uuid")
    return [each for each in holder if each is not uuid and local_name(each) not in _REFERENCES]


def warn_of_attributes(source: str, holders: list[Element]) -> None:
    """Only content can be concealed, and an attribute that MaiML does not have may hold a value."""
    known = ELEMENT_TYPES["property"].attributes
    for holder in holders:
        for name in holder.attrib if local_name(holder) not in (*INSTANCES, *TEMPLATES) else ():
            if name not in known:
                attribute = name.rpartition("}")[2]
                warn(source, f"the attribute {attribute} of {place_of(holder)} stays readable")


class Leaks:
    def __init__(self) -> None:
        self._traces = Traces()

    def note(self, document: Document, holders: list[Element]) -> None:
        """Before they are concealed. Warns of what stays readable around them."""
        hidden = {
            node: holder
            for holder in holders
            for child in concealed_children(holder)
            for node in child.iter(etree.Element)
        }
        signs = {n for each in holders for s in each.iter(*_LEFT_AS_SIGNS) for n in s.iter()}
        for node in (*holders, *hidden):
            if node not in signs:
                self._traces.add_element(node, value_label(node))
        links = _Links(document.root, hidden.keys() | holders)
        for message in dict.fromkeys(_around(holders, hidden, links)):
            warn(document.source, message)

    def warn_of_copies(self, repacker: Repacker) -> None:
        """After they are concealed."""
        for document in repacker.documents:
            in_name = sorted(self._traces.in_name(document.member or ""))
            found = [(label, "its name in the bundle") for label in in_name]
            found += self._traces.in_document(document.root)
            warn_of_places(document.source, "concealed", found)
        others = []
        for name, labels in repacker.read_files(self._traces.in_file).items():
            if labels:
                held = first_few(sorted(labels), _NAMES_SHOWN)
                warn(repacker.name, f"the attachment {name} is not encrypted, and holds {held}")
            else:
                others.append(name)
        if others:
            warn(repacker.name, f"attachments are not encrypted; look at {', '.join(others)}")


class _Links:
    """What the ids and keys of a document lead to."""

    def __init__(self, root: Element, concealed: set[Element]) -> None:
        self.root, self._concealed = root, concealed
        self._by_name: defaultdict[str, list[Element]] = defaultdict(list)
        self._is_readable: dict[Element, bool] = {}
        for element in root.iter(etree.Element):
            names = [element.get("id", ""), element.get("key", "")]
            if element.get(XSI_TYPE, "").endswith("idType"):
                names += map(text_of, element.iterchildren("{*}value"))
            for name in filter(None, (name.strip(BLANKS) for name in names)):
                self._by_name[name].append(element)

    def named_by(self, element: Element) -> Iterator[Element]:
        """By its ``ref``, or by items of its value that are ids or keys (guideline 5.2.4)."""
        parent = element.getparent()
        kind = "" if parent is None else parent.get(XSI_TYPE, "").lower()
        names = element.get("ref", "").split()
        if local_name(element) == "value" and ("idref" in kind or "qualifiedname" in kind):
            names += text_of(element).split()
        for name in dict.fromkeys(names):
            yield from self._by_name.get(name, ())

    def shows_values(self, element: Element) -> bool:
        if element not in self._is_readable:
            values = (each for each in element.iter("{*}value") if each not in self._concealed)
            self._is_readable[element] = any(text_of(each).strip(BLANKS) for each in values)
        return self._is_readable[element]


def _around(holders: list[Element], hidden: dict[Element, Element], links: _Links) -> Iterator[str]:
    told: set[Element] = set()
    for holder in holders:
        # An instance takes values from its template, and that from others in turn.
        pending = list(holder.iter(etree.Element))
        while pending:
            for target in links.named_by(pending.pop()):
                if target not in told and local_name(target) in (
                    *CONTAINERS,
                    *INSTANCES,
                    *TEMPLATES,
                ):
                    told.add(target)
                    pending += (target, *target.iterchildren("{*}templateRef", "{*}instanceRef"))
                    if links.shows_values(target):
                        yield _takes_values(holder, target)
    for element in links.root.iter(etree.Element):
        parent = element.getparent()
        is_name = parent is not None and "qualifiedname" in parent.get(XSI_TYPE, "").lower()
        for target in links.named_by(element) if element not in hidden and not is_name else ():
            if target in hidden:
                cause = f"refers to an id inside {place_of(hidden[target])}"
                yield f"{place_of(element)} {cause}, so it dangles until that is opened"


def _takes_values(holder: Element, target: Element) -> str:
    message = f"{place_of(holder)} takes values from {place_of(target)}, which stays readable"
    if local_name(target) in CONTAINERS:
        return message
    return f"{message}; conceal that too with --whole {target.get('id', '').strip(BLANKS)}"
