"""Properties and columns as MaiML containers. A value that is not of its type keeps its text."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from maiml_rdf.authoring.element_factory import ElementFactory, add
from maiml_rdf.authoring.steps_and_parts import Column, Item, Property
from maiml_rdf.authoring.times import Moment, TimeReader, UnreadableTimeError
from maiml_rdf.base.wording import first_few
from maiml_rdf.errors import warn
from maiml_rdf.xml.lexical import normal_form, xml_name
from maiml_rdf.xml.parsing import Element
from maiml_rdf.xml.schema import CONTAINER_TYPES, XSI_TYPE

_NOT_FINITE = {"nan": "NaN"} | {
    sign + word: "-INF" if sign == "-" else "INF"
    for sign in ("", "+", "-")
    for word in ("inf", "infinity")
}
_ARRAY_TYPES = {
    "i1": "byte",
    "i2": "short",
    "i4": "int",
    "i8": "long",
    "f4": "float",
    "u1": "unsignedByte",
    "u2": "unsignedShort",
    "u4": "unsignedInt",
    "u8": "unsignedLong",
}
# Keeps each value element far below the 10 MB at which libxml2 stops by default.
ITEMS_IN_A_VALUE = 50_000


def lexical(text: str, value_type: str) -> str | None:
    if value_type == "double":
        return normal_form("double", text) or _NOT_FINITE.get(text.lower())
    return normal_form(value_type, text.lower() if value_type == "boolean" else text)


def array_type(array: NDArray[Any]) -> str:
    return _ARRAY_TYPES.get(array.dtype.str[1:], "double")


def array_text(array: NDArray[Any]) -> Iterator[str]:
    """Single precision is written in full, so that it is exact also when read as double."""
    for start in range(0, len(array), ITEMS_IN_A_VALUE):
        chunk = array[start : start + ITEMS_IN_A_VALUE]
        numbers = (chunk if chunk.dtype.kind in "iuf" else chunk.astype(np.float64)).tolist()
        yield " ".join(map(repr, numbers)).replace("nan", "NaN").replace("inf", "INF")


_NOT_A_NUMBER = "not a plain number with a decimal point"
_EXAMPLES_IN_A_WARNING = 3


def add_property(parent: Element, key: str, *values: str, kind: str = "string") -> Element:
    """A property whose ``key`` is already a qualified name."""
    element = add(parent, "property", **{XSI_TYPE: f"{kind}Type", "key": key})
    for value in values:
        add(element, "value", value)
    return element


def mark_supplied(element: Element, what: str) -> None:
    add_property(element, "import:supplied", what)


class ContainerWriter:
    def __init__(self, tree: ElementFactory, times: TimeReader) -> None:
        self._tree = tree
        self._times = times
        self._unread: dict[str, dict[str, str]] = {}

    def write(self, parent: Element, items: Sequence[Item]) -> None:
        for item in items:
            if isinstance(item, Property):
                self._property(parent, item)
        for item in items:
            if isinstance(item, Column):
                self._column(parent, item)

    def moment(self, key: str, text: str) -> Moment | None:
        try:
            return self._times.read(text)
        except UnreadableTimeError as error:
            self._note(str(error), key, text)
            return None

    def report(self, source: str) -> None:
        """One warning for each reason why values stayed text."""
        for reason, found in self._unread.items():
            examples = [f"{key} {text[:40]!r}" for text, key in found.items()]
            warn(source, f"kept as text: {first_few(examples, _EXAMPLES_IN_A_WARNING)} ({reason})")

    def _note(self, reason: str, key: str, text: str) -> None:
        self._unread.setdefault(reason, {}).setdefault(text, key)

    def _open(self, parent: Element, name: str, type_name: str, item: Item) -> Element:
        key = f"mc:{item.concept}" if item.concept else self._tree.term(item.key)
        element = add(parent, name, **{XSI_TYPE: type_name, "key": key})
        if item.units and CONTAINER_TYPES[type_name].is_numeric:
            element.set("units", " ".join(item.units.split()))
        if item.description or (item.concept or xml_name(item.key)) != item.key:
            add(element, "description", item.description or item.key)
        return element

    def _close(self, element: Element, item: Item) -> None:
        if item.units and element.get("units") is None:  # MaiML allows units on numbers only
            add_property(element, "import:units", item.units)
        self.write(element, item.children)

    def _property(self, parent: Element, item: Property) -> None:
        supplied = [item.supplied] if item.supplied else []
        kind: str = item.type
        value = item.value
        if value is None:
            kind = "propertyList" if item.children else "string"
        elif kind == "dateTime":
            moment = self.moment(item.key, value)
            kind, value = (kind, moment.text) if moment else ("string", value)
            supplied += ["time zone"] if moment and moment.zone_supplied else []
        else:
            kind, (value,) = self._typed(item.key, [value], kind)
        element = self._open(parent, "property", f"{kind}Type", item)
        if value is not None:
            add(element, "value", value)
        if kind == "dateTime" and item.value and value != item.value:
            add_property(element, "import:sourceText", item.value)
        for what in supplied:
            mark_supplied(element, what)
        self._close(element, item)

    def _typed(self, key: str, texts: Sequence[str | None], kind: str) -> tuple[str, list[str]]:
        """The type that ``texts`` have, and each in its form. A gap among numbers is NaN."""
        for attempt in ("long", "double") if kind == "long" else (kind,):
            forms = [self._form(key, text, attempt) if text else None for text in texts]
            if None not in forms:
                return attempt, [form or "" for form in forms]
        if kind not in ("string", "dateTime"):
            reason = _NOT_A_NUMBER if kind in ("long", "double") else f"not of the type {kind}"
            for text, form in zip(texts, forms, strict=True):
                if text and form is None:
                    self._note(reason, key, text)
        if kind in ("long", "double") and (any(forms) or not any(texts)):
            return "double", [form or "NaN" for form in forms]
        return "string", [text or "" for text in texts]

    def _form(self, key: str, text: str, kind: str) -> str | None:
        if kind != "dateTime":
            return lexical(text, kind)
        return moment.text if (moment := self.moment(key, text)) else None

    def _column(self, parent: Element, item: Column) -> None:
        unread: list[str] = []
        chunks: Iterable[str]
        if isinstance(item.values, np.ndarray):
            kind, chunks = array_type(item.values), array_text(item.values)
        else:
            kind, forms = self._typed(item.key, item.values, item.type)
            starts = range(0, len(forms), ITEMS_IN_A_VALUE)
            joined = (" ".join(forms[start : start + ITEMS_IN_A_VALUE]) for start in starts)
            chunks = forms if kind == "string" else joined
            if kind == "double":
                pairs = zip(item.values, forms, strict=True)
                unread = [text for text, form in pairs if text and form == "NaN" != text]
        stem = "StringEnum" if kind == "string" else f"{kind[0].upper()}{kind[1:]}List"
        element = self._open(parent, "content", f"content{stem}Type", item)
        element.set("size", str(len(item.values)))
        if item.axis:
            element.set("axis", item.axis)
        if item.scale_factor is not None and kind != "string":
            element.set("scaleFactor", repr(float(item.scale_factor)))
        for chunk in chunks:
            add(element, "value", chunk)
        if unread:
            add_property(element, "import:sourceText", *unread, kind="stringEnum")
        self._close(element, item)
