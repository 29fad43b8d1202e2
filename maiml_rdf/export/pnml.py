"""PNML: a place/transition net of ISO/IEC 15909-2."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Unpack

from lxml.builder import ElementMaker

from maiml_rdf.base.options import Options, ParsingKeywords
from maiml_rdf.errors import InputError, warn
from maiml_rdf.export.process import as_file, attribute, find_all, label
from maiml_rdf.sources.documents import Document, Source, read_document
from maiml_rdf.xml.lexical import is_ncname, normal_form
from maiml_rdf.xml.parsing import Element, local_name

_GRAMMAR = "http://www.pnml.org/version-2009/grammar/"
_PNML = ElementMaker(namespace=f"{_GRAMMAR}pnml", nsmap={None: f"{_GRAMMAR}pnml"})


def to_pnml(source: Source, **options: Unpack[ParsingKeywords]) -> bytes:
    """The Petri nets of one file or bundle, as one PNML net in UTF-8.

    Raises `InputError` if it has none. What no net may hold is left out with a `MaimlWarning`.
    """
    return write_pnml(read_document(source, Options(**options)))


def write_pnml(document: Document) -> bytes:
    root = document.root
    nodes = _nodes(document)
    if not nodes:
        raise InputError(document.source, "has no Petri net: no <place> or <transition> with an id")
    ids = _Ids({name for name in nodes if is_ncname(name)})
    written = {name: name if is_ncname(name) else ids.free("node") for name in nodes}
    activities = _activities(root)
    marked = {
        attribute(reference, "ref")
        for reference in root.iter("{*}placeRef")
        if normal_form("boolean", reference.get("initialMarking", "")) == "true"
    }
    # One page, because arcs may join a method's nets and common readers see only one.
    page = _PNML.page(id=ids.free("page"))
    for name, node in nodes.items():
        text = activities.get(name) or label(node)
        page.append(_PNML(local_name(node), _text("name", text), id=written[name]))
        if name in marked and local_name(node) == "place":
            page[-1].append(_text("initialMarking", "1"))
    arcs = list(_arcs(document, nodes))
    weights = Counter(ends for ends, _ in arcs)
    for (source, target), wanted in dict(arcs).items():
        name = ids.free(wanted if is_ncname(wanted) else "arc")
        page.append(_PNML.arc(id=name, source=written[source], target=written[target]))
        if weights[source, target] > 1:
            page[-1].append(_text("inscription", str(weights[source, target])))
    title = _text("name", ", ".join(map(label, find_all(root, "protocol/method"))))
    return as_file(_PNML.pnml(_PNML.net(title, page, id=ids.free("net"), type=f"{_GRAMMAR}ptnet")))


class _Ids:
    def __init__(self, taken: set[str]) -> None:
        self._taken = taken

    def free(self, wanted: str) -> str:
        name = wanted
        while name in self._taken:
            name = f"{name}_{len(self._taken)}"
        self._taken.add(name)
        return name


def _text(name: str, text: str) -> Element:
    return _PNML(name, _PNML.text(text))


def _nodes(document: Document) -> dict[str, Element]:
    nodes: dict[str, Element] = {}
    for kind in ("place", "transition"):
        for node in find_all(document.root, f"protocol/method/pnml/{kind}"):
            name = attribute(node, "id")
            if not name or nodes.setdefault(name, node) is not node:
                cause = f"a <{kind}> is left out: its id {name!r} is empty or already taken"
                warn(f"{document.source}:{node.sourceline}", cause)
    return nodes


def _arcs(document: Document, nodes: dict[str, Element]) -> Iterator[tuple[tuple[str, str], str]]:
    for arc in find_all(document.root, "protocol/method/pnml/arc"):
        ends = attribute(arc, "source"), attribute(arc, "target")
        if {local_name(nodes[end]) for end in ends if end in nodes} == {"place", "transition"}:
            yield ends, attribute(arc, "id")
        else:
            cause = f"{ends[0]!r} and {ends[1]!r} are not a place and a transition"
            warn(f"{document.source}:{arc.sourceline}", f"an <arc> is left out: {cause}")


def _activities(root: Element) -> dict[str, str]:
    """What the XES calls each transition that only one instruction fires."""
    names = defaultdict(set)
    for instruction in find_all(root, "protocol/method/program/instruction"):
        for reference in find_all(instruction, "transitionRef"):
            names[attribute(reference, "ref")].add(label(instruction))
    return {transition: found.pop() for transition, found in names.items() if len(found) == 1}
