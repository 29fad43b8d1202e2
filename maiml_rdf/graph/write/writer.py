"""The walk over a file's nodes that writes its XML."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from operator import attrgetter
from typing import TypeVar

from pyoxigraph import Literal

from maiml_rdf.base.limits import DEPTH
from maiml_rdf.base.namespaces import MAIML, VENDOR
from maiml_rdf.errors import InputError
from maiml_rdf.graph.naming import Scope
from maiml_rdf.graph.packing import (
    END,
    OWN_TEXT,
    Indentation,
    Layout,
    Markup,
    Tag,
    label,
    unpack_layout,
    unpack_markup,
)
from maiml_rdf.graph.read.fields import container_type
from maiml_rdf.graph.write.spelling import OpenTag, Speller
from maiml_rdf.graph.write.stated import Description, GraphIndex, RdfTerm
from maiml_rdf.xml.canonical import escape_text
from maiml_rdf.xml.schema import (
    CONTAINERS,
    ELEMENT_TYPES,
    FOREIGN_ELEMENTS,
    MAIML_NAMESPACE,
    TEXT_ELEMENTS,
    UNKNOWN_ELEMENT,
    XSI_NAMESPACE,
    XSI_TYPE,
    ElementType,
)

_Packed = TypeVar("_Packed", Markup, Layout)
_LINKS = {*ELEMENT_TYPES, *FOREIGN_ELEMENTS, UNKNOWN_ELEMENT} - {"maiml"}
_NO_EXTRAS: Tag = {}
_USUAL_ROOT: Tag = {"xmlns": {"": MAIML_NAMESPACE, "xsi": XSI_NAMESPACE}}
_UNRANKED = 1_000
# Each field under its own predicate and under that of its exact text.
_TEXT_FIELDS = {
    predicate: name
    for name, field in TEXT_ELEMENTS.items()
    for predicate in (field.predicate, field.text_predicate)
    if name != "value"
}


@dataclass(slots=True)
class _Child:
    rank: int
    position: float
    tiebreak: str
    label: str
    name: str
    content: RdfTerm | str
    """A node, or the finished XML of a text-only element."""


_natural_order = attrgetter("rank", "position", "tiebreak")


@dataclass(slots=True)
class _Form:
    """All of an element but the children that are nodes."""

    tag: OpenTag
    name: str
    opening: str
    markup: Markup
    layout: Layout
    texts: list[_Child]


class Writer:
    def __init__(self, index: GraphIndex, file: RdfTerm, *, keep_signature: bool = True) -> None:
        self.is_signed = False
        self._index = index
        self._file = file
        self._keep_signature = keep_signature
        self._speller = Speller(index)
        self._max_depth = DEPTH.value
        self._written: set[RdfTerm] = set()
        self._parts: list[str] = []
        self._forms: dict[tuple[object, ...], _Form] = {}
        self._layout = self._packed(file, index.descriptions[file], "layout", unpack_layout) or {}
        newline, step = self._layout.get("newline", "\n"), self._layout.get("indent", "  ")
        self._indentation = Indentation(newline, step)

    def write(self) -> bytes:
        about = self._index.descriptions[self._file]
        unprefixed = self._index.text(self._file, about, "termNamespace") or f"{VENDOR}unknown#"
        self._parts += '<?xml version="1.0" encoding="UTF-8"?>\n', self._layout.get("prolog", "")
        self._node(self._file, ELEMENT_TYPES["maiml"], "", Scope({}, unprefixed), 0)
        self._parts += self._layout.get("epilog", ""), "\n"
        return b"".join([part.encode("utf-8", "surrogatepass") for part in self._parts])

    def _node(
        self, node: RdfTerm, kind: ElementType, prefix: str, scope: Scope, depth: int
    ) -> None:
        if node in self._written:
            raise self._index.error(
                node, "is linked from two parents, or from itself; copy it instead"
            )
        if depth >= self._max_depth:
            raise DEPTH.exceeded(self._index.source)
        self._written.add(node)
        about = self._index.descriptions[node]
        # Most properties say just what another one has said.
        form = self._forms.get(key := (kind, prefix, scope, *_own_statements(node, about)))
        if form is None:
            doubts = self._speller.doubts
            form = self._form(node, kind, prefix, scope)
            if doubts == self._speller.doubts:
                self._forms[key] = form
        markup, layout = form.markup, form.layout
        if kind.holds_text:
            text = self._index.text(node, about, "value") or ""
            self._parts.append(_text_element(form.opening, form.name, text, OWN_TEXT, layout))
            return

        children = form.texts
        if not _LINKS.isdisjoint(about):
            children = children.copy()
            for link in filter(_LINKS.__contains__, about):
                children += self._linked(node, link, about[link], kind)
            children.sort(key=_natural_order)
        if "order" in markup:
            children = _in_recorded_order(children, markup["order"])
        gaps = {**layout.get("gaps", {}), **markup.get("gaps", {})} if layout or markup else {}
        outer, inner = self._indentation[depth], self._indentation[depth + 1]
        last_gap = gaps.get(END, outer if children else "")
        if not children and not last_gap:
            self._parts.append(f"{form.opening}/>")
            return
        self._parts.append(f"{form.opening}>")
        for child in children:
            self._parts.append(gaps.get(child.label, inner))
            if isinstance(child.content, str):
                self._parts.append(child.content)
            elif child_kind := ELEMENT_TYPES.get(child.name):
                self._node(child.content, child_kind, form.tag.prefix, form.tag.scope, depth + 1)
            else:
                self._opaque(child.content)
        self._parts.append(f"{last_gap}</{form.name}>")

    def _form(self, node: RdfTerm, kind: ElementType, prefix: str, scope: Scope) -> _Form:
        about = self._index.descriptions[node]
        markup = self._packed(node, about, "markup", unpack_markup) or {}
        layout = self._packed(node, about, "layout", unpack_layout) or {}
        usual = _USUAL_ROOT if node == self._file else _NO_EXTRAS
        tag = OpenTag(markup.get("tag", usual), prefix, scope)
        for attribute, field in kind.attributes.items():
            if field.predicate in about or field.text_predicate in about:
                text = self._speller.field(node, about, field, tag)
                if text is not None:
                    tag.attributes[tag.xsi("type") if attribute == XSI_TYPE else attribute] = text
        name = tag.qualified(kind.name)
        form = _Form(tag, name, tag.opening(name), markup, layout, [])
        if kind.holds_text:
            return form
        text_names = dict.fromkeys(filter(None, map(_TEXT_FIELDS.get, about)))
        if kind.name in CONTAINERS:
            text_names["value"] = None
        elif "value" in about:
            raise self._index.error(node, f"has a maiml:value, but a {kind.name} takes none")
        for name in text_names:
            if name not in kind.attributes:
                form.texts += self._text_children(node, about, kind, name, form)
        form.texts.sort(key=_natural_order)
        return form

    def _linked(
        self, node: RdfTerm, name: str, objects: list[RdfTerm], kind: ElementType
    ) -> list[_Child]:
        self.is_signed = self.is_signed or name == "Signature"
        if name == "Signature" and not self._keep_signature:
            return []
        children = []
        rank = kind.rank.get(name, _UNRANKED)
        for child in dict.fromkeys(objects):
            if isinstance(child, Literal):
                raise self._index.error(node, f"has a literal as its maiml:{name}, not a node")
            about = self._index.descriptions.get(child)
            if not about:  # its own triples were removed
                continue
            place = self._index.text(child, about, "position")
            try:
                position = math.inf if place is None else float(place)
            except ValueError:
                raise self._index.error(
                    child, "has a maiml:position that is no number; give a whole number"
                ) from None
            children.append(_Child(rank, position, child.value, place or "", name, child))
        return children

    def _text_children(
        self,
        node: RdfTerm,
        about: Description,
        kind: ElementType,
        name: str,
        form: _Form,
    ) -> list[_Child]:
        parent, markup, layout = form.tag, form.markup, form.layout
        texts: list[str | None] = [None]
        if name == "value":
            type_name = (self._index.text(node, about, "dataType") or "").removeprefix(MAIML)
            container = container_type(kind.name, type_name)
            chunks = markup.get("chunks") or layout.get("chunks")
            texts = [*self._speller.values(node, about, container, chunks)]
        elif name in kind.children and kind.children[name].repeats:
            stated = {term.value for term in about.get(name, ())}
            recorded = markup.get("repeats", {}).get(name, [])
            texts = [*(text for text in recorded if text in stated), *sorted(stated - {*recorded})]

        children = []
        rank = kind.rank.get(name, _UNRANKED)
        for number, text in enumerate(texts, 1):
            child_label = label(name, number)
            extras = markup.get("children", {}).get(child_label, _NO_EXTRAS)
            tag = OpenTag(extras, parent.prefix, parent.scope)
            if text is None:
                text = self._speller.field(node, about, TEXT_ELEMENTS[name], tag)
                if text is None:
                    continue
            elif name == "value" and "items" not in about and (extras or "nil" in about):
                tag.set_nil(self._speller.is_nil(node, about))
            qualified = tag.qualified(name)
            xml = _text_element(tag.opening(qualified), qualified, text, child_label, layout)
            children.append(_Child(rank, number, "", child_label, name, xml))
        return children

    def _opaque(self, node: RdfTerm) -> None:
        xml = self._index.text(node, self._index.descriptions[node], "xml")
        if xml is None:
            raise self._index.error(node, "has no maiml:xml")
        self._parts.append(xml)

    def _packed(
        self, node: RdfTerm, about: Description, predicate: str, unpack: Callable[[str], _Packed]
    ) -> _Packed | None:
        if predicate not in about:
            return None
        try:
            return unpack(self._index.text(node, about, predicate) or "")
        except (ValueError, RecursionError) as error:
            if isinstance(error, InputError):
                raise
            raise self._index.error(node, f"has a damaged maiml:{predicate}; remove it") from None


def _own_statements(node: RdfTerm, about: Description) -> list[object]:
    """What a node's `_Form` is made from."""
    own: list[object] = []
    for predicate, objects in about.items():
        if predicate == "items":  # too long to compare
            own.append(node)
        elif predicate not in _LINKS and predicate != "position":
            own.append(predicate)
            own += objects
    return own


def _in_recorded_order(children: list[_Child], order: list[str]) -> list[_Child]:
    """The source's irregular order, with each new child after the last that it should follow."""
    place = {name: number for number, name in enumerate(order)}
    arranged = sorted((c for c in children if c.label in place), key=lambda c: place[c.label])
    for child in children:
        if child.label not in place:
            earlier = (
                i
                for i, other in enumerate(arranged, 1)
                if (other.rank, other.position) <= (child.rank, child.position)
            )
            arranged.insert(max(earlier, default=0), child)
    return arranged


def _text_element(opening: str, name: str, text: str, text_label: str, layout: Layout) -> str:
    content = ""
    start = 0
    for offset, remark in layout.get("remarks", {}).get(text_label, ()):
        content += escape_text(text[start:offset]) + remark
        start = max(start, offset)
    content += escape_text(text[start:])
    return f"{opening}>{content}</{name}>" if content else f"{opening}/>"
