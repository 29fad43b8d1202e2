"""The two packed literals of a node, for what the XML holds beyond the vocabulary.

``maiml:layout`` holds what can be dropped without changing the document: white space, comments,
processing instructions and the division of lists. ``maiml:markup`` holds what cannot: namespace
declarations (values may be QNames), unknown attributes, an irregular order, stray text.

Both are JSON objects. They refer to a child by its *label*: the position of a node, or the name
of a text-only element, with ``[2]``, ``[3]`` and so on for repeats.
"""

import json
from collections import Counter
from collections.abc import Iterable
from typing import Any, TypedDict, cast

from maiml_rdf.graph.lists import Chunks
from maiml_rdf.xml.parsing import Element

END = "end"
"""The label of the end tag."""
OWN_TEXT = "text"
"""The label of the text of an element that is a node, as ``hash`` is."""


class Tag(TypedDict, total=False):
    """What a start tag holds besides its fields."""

    prefix: str
    xmlns: dict[str, str]
    attributes: dict[str, str]
    xsi: str


class Markup(TypedDict, total=False):
    tag: Tag
    children: dict[str, Tag]
    order: list[str]
    gaps: dict[str, str]
    repeats: dict[str, list[str]]
    chunks: Chunks


class Layout(TypedDict, total=False):
    newline: str
    indent: str
    prolog: str
    epilog: str
    gaps: dict[str, str]
    """The XML before a label, where it is not the file's usual indentation."""
    remarks: dict[str, list[tuple[int, str]]]
    """Comments and instructions inside a text, each after so many characters."""
    chunks: Chunks


def labels(children: Iterable[int | str]) -> list[str]:
    seen: Counter[int | str] = Counter()
    found = []
    for child in children:
        seen[child] += 1
        found.append(label(child, seen[child]))
    return found


def label(child: int | str, occurrence: int) -> str:
    return f"{child}[{occurrence}]" if occurrence > 1 else str(child)


def pack(content: Markup | Layout) -> str:
    return json.dumps(content, ensure_ascii=False, separators=(",", ":"), sort_keys=True)


# A form is a type, [item], (first, second), {str: value}, or {field: form}.
_TAG = {"prefix": str, "xmlns": {str: str}, "attributes": {str: str}, "xsi": str}
_CHUNK = object()
_MARKUP = {
    "tag": _TAG,
    "children": {str: _TAG},
    "order": [str],
    "gaps": {str: str},
    "repeats": {str: [str]},
    "chunks": [_CHUNK],
}
_LAYOUT = {
    **dict.fromkeys(("newline", "indent", "prolog", "epilog"), str),
    "gaps": {str: str},
    "remarks": {str: [(int, str)]},
    "chunks": [_CHUNK],
}


def unpack_markup(text: str) -> Markup:
    """Raises ValueError if ``text`` is damaged."""
    return cast(Markup, _unpack(text, _MARKUP))


def unpack_layout(text: str) -> Layout:
    """Raises ValueError if ``text`` is damaged."""
    return cast(Layout, _unpack(text, _LAYOUT))


def _unpack(text: str, form: object) -> object:
    content = json.loads(text)
    if not _fits(content, form):
        raise ValueError("unexpected structure")
    return content


def _fits(content: Any, form: Any) -> bool:
    if form is _CHUNK:
        return _fits(content, int) or _fits(content, (int, [(str, int)]))
    if isinstance(form, type):
        return type(content) is form and not (isinstance(content, int) and content < 0)
    if isinstance(form, dict):
        return isinstance(content, dict) and all(
            (inner := form.get(str) or form.get(key)) and _fits(value, inner)
            for key, value in content.items()
        )
    if not isinstance(content, list):
        return False
    if isinstance(form, tuple):
        return len(content) == len(form) and all(map(_fits, content, form))
    return all(_fits(item, form[0]) for item in content)


class Indentation(dict[int, str]):
    """By depth."""

    def __init__(self, newline: str, step: str) -> None:
        self.newline, self.step = newline, step

    @classmethod
    def of(cls, root: Element) -> "Indentation":
        """As the root's first child has it."""
        gap = root.text or ""
        is_indented = "\n" in gap and not gap.strip(" \t\n")
        return cls("\n", gap.rpartition("\n")[2]) if is_indented else cls("", "")

    def __missing__(self, depth: int) -> str:
        self[depth] = self.newline + self.step * depth
        return self[depth]
