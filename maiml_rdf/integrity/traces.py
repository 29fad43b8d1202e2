"""Values that were dropped or concealed, and the places where they can still be read."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import IO

from lxml import etree

from maiml_rdf.base.wording import first_few
from maiml_rdf.errors import warn
from maiml_rdf.integrity.text_search import FEWEST_BYTES, LONGEST_TEXT, TextSearch
from maiml_rdf.xml.canonical import epilog, prolog
from maiml_rdf.xml.lexical import DECIMAL
from maiml_rdf.xml.parsing import BLANKS, Element, local_name, text_of
from maiml_rdf.xml.schema import CONTAINERS, XSI_TYPE

_PLACES_SHOWN = 10
_FEWEST_DIGITS = 5
_FEWEST_DIGITS_ALONE = 3
_NUMBER = re.compile(rf"{DECIMAL}([Ee][+-]?[0-9]+)?")
_NUMBERS = re.compile(r"[-+0-9.eE\s]+")
_SAYS_NOTHING = ("", "true", "false", "NaN", "INF", "-INF")
# Their text is random, so it holds short words and numbers by chance.
_RANDOM_TEXT = ("uuid", "childUuid", "hash", "childHash")
_OPAQUE = ("{*}EncryptedData", "{*}Signature")
_STRUCTURAL_ATTRIBUTES = (XSI_TYPE, "ref", "source", "target", "size")


class Traces:
    """Each trace has a label, such as ``the value of p:Name``, which never shows the value.

    A value such as 0.5 stands everywhere by chance, so only telling ones are searched for. A short
    one counts only as the whole value of a container. Add all traces before the first search.
    """

    def __init__(self) -> None:
        self._words: dict[str, str] = {}
        self._figures: dict[str, str] = {}
        """Numbers as they are written: alone, in a list, or with their unit."""
        self._numbers: dict[float, str] = {}
        self._wholes: dict[tuple[str | float, str], str] = {}

    def add(self, label: str, text: str) -> None:
        for line in {text, *text.splitlines()}:
            if _is_telling(part := line.strip(BLANKS)[:LONGEST_TEXT]):
                (self._figures if _NUMBERS.fullmatch(part) else self._words).setdefault(part, label)

    def add_element(self, element: Element, label: str) -> None:
        """The text of one element, without that of the elements in it."""
        name, text = local_name(element), text_of(element).strip(BLANKS)
        parent = element.getparent()
        holder = element if name != "value" or parent is None else parent
        if not text or (name == "description" and parent is not None and "key" in parent.attrib):
            return  # a container's description explains its key, and templates repeat it
        kind = holder.get(XSI_TYPE, "")
        items = text.split() if "List" in kind or _NUMBERS.fullmatch(text) else [text]
        if name == "name" or "qualifiedname" in kind.lower():
            items = [item.rpartition(":")[2] for item in items]
        self.add(label, text)
        for item in set(items):
            if not _NUMBER.fullmatch(item):
                self.add(label, item)
            elif _digits(item) >= _FEWEST_DIGITS:
                self._numbers.setdefault(abs(float(item)), label)
        if len(items) == 1:
            if (unit := holder.get("units", "")) and _digits(text):
                self._figures.update(dict.fromkeys((f"{text} {unit}", text + unit), label))
            self._wholes.update(dict.fromkeys(_as_whole(text, holder), label))
        elif name == "value":
            self._wholes[" ".join(text.split()), holder.get("key", "")] = label

    def add_words_of(self, other: "Traces") -> None:
        """Without its numbers, which unrelated documents share by chance."""
        self._words.update(other._words)

    def in_document(self, root: Element) -> Iterator[tuple[str, str]]:
        """Each label with a place that holds its text. Values come before names and comments."""
        opaque = {node for part in root.iter(*_OPAQUE) for node in part.iter()}
        for node in sorted(root.iter(), key=lambda node: local_name(node) != "value"):
            for label in sorted(self._in_node(node)) if node not in opaque else ():
                yield label, place_of(node)
        for label in sorted(self.in_text(prolog(root) + epilog(root))):
            yield label, "a comment outside the root element"

    def in_text(self, text: str) -> set[str]:
        return self._search.in_bytes(text.encode(errors="replace")) if text.strip() else set()

    def in_name(self, name: str) -> set[str]:
        """People leave the blanks and hyphens of even a short value out of a file's name."""
        squeezed = _squeezed(name)
        return self.in_text(name) | self._search_of_names.in_bytes(squeezed.encode())

    def in_file(self, file: IO[bytes], name: str) -> set[str]:
        """In its name or its content."""
        return self.in_name(name) | self._search.in_file(file, name)

    @cached_property
    def _search_of_names(self) -> TextSearch:
        return TextSearch({_squeezed(text): label for text, label in self._words.items()}, {})

    @cached_property
    def _search(self) -> TextSearch:
        return TextSearch(self._figures | self._words, self._numbers)

    def _in_node(self, node: Element) -> set[str]:
        name, parent = local_name(node), node.getparent()
        if not name:
            return self.in_text(node.text or "")
        text = text_of(node).strip(BLANKS)
        if name in _RANDOM_TEXT:
            return {self._words[text]} if text in self._words else set()
        found = self.in_text(text)
        for attribute, value in node.items():
            if attribute not in _STRUCTURAL_ATTRIBUTES:
                found |= self.in_text(value)
        if name == "value" and parent is not None:
            wholes = _as_whole(" ".join(text.split()), parent)
            found.update(self._wholes[each] for each in wholes if each in self._wholes)
        return found


def warn_of_places(source: str, fate: str, found: Iterable[tuple[str, str]]) -> None:
    """One warning for each label, which was ``dropped`` or ``concealed``."""
    places: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for label, place in found:
        places[label][place] = None
    for label, names in places.items():
        shown = first_few(list(names), _PLACES_SHOWN)
        warn(source, f"{label} was {fate}, but the same text stays in {shown}")


def value_label(element: Element) -> str:
    """What messages call the text of ``element``, or of the container that it is."""
    name, parent = local_name(element), element.getparent()
    if key := element.get("key"):
        return f"the value of {key}"
    if parent is None:
        return f"the text of {name}"
    return f"the {name or 'comment'} of {_called(parent)}"


def place_of(node: Element) -> str:
    """Such as ``the value of p:Name in material sample``."""
    is_called = local_name(node) and ("key" in node.attrib or "id" in node.attrib)
    subject = node if is_called else node.getparent()
    place = _called(node) if is_called else value_label(node)
    if subject is not None and (local_name(subject) in CONTAINERS or "id" not in subject.attrib):
        for above in subject.iterancestors(etree.Element):
            if "id" in above.attrib and local_name(above) not in CONTAINERS:
                return f"{place} in {_called(above)}"
    return place


def _called(element: Element) -> str:
    return element.get("key") or f"{local_name(element)} {element.get('id', '')}".strip()


def _squeezed(text: str) -> str:
    return re.sub(r"[\W_]", "", text).casefold()


def _digits(number: str) -> int:
    return len(re.sub(r"[eE]\S*|\D", "", number).strip("0"))


def _is_telling(text: str) -> bool:
    if _NUMBERS.fullmatch(text):
        return _digits(text) >= _FEWEST_DIGITS
    return len(text.encode()) >= FEWEST_BYTES and text not in _SAYS_NOTHING


def _as_whole(text: str, container: Element) -> Iterator[tuple[str | float, str]]:
    """A container's value, with each thing that makes an equal value elsewhere a likely copy."""
    value = float(text) if _NUMBER.fullmatch(text) else text
    if value == 0 or text in _SAYS_NOTHING:
        return
    yield from ((value, mark) for mark in (container.get("key"), container.get("units")) if mark)
    if len(text) > 1 if isinstance(value, str) else _digits(text) >= _FEWEST_DIGITS_ALONE:
        yield value, ""
