"""Looking for dropped values in what is about to be disclosed."""

import mmap
import re
from pathlib import Path

from lxml import etree

from maiml_rdf.xml.parsing import Element, local_name, text_of

_ENCODINGS = ("utf-8", "utf-16-le", "utf-16-be", "cp932")
_FEWEST_BYTES = 4
_FEWEST_DIGITS = 5
_LONGEST = 200
_NUMBER = re.compile(r"[-+0-9.eE\s]+")


class Traces:
    """The dropped values that are telling: `0.5` or `true` stands everywhere by chance."""

    def __init__(self) -> None:
        self._keys: dict[str, str] = {}

    def add(self, holder: Element, *texts: str) -> None:
        for text in texts:
            if _is_telling(text := text[:_LONGEST]):
                self._keys.setdefault(text, _label(holder))

    def in_document(self, root: Element) -> dict[str, str]:
        """For each dropped key whose value stands elsewhere too, the first such place."""
        texts = [
            (element, text)
            for element in root.iter(etree.Element)
            for text in (text_of(element), element.get("id", ""))
            if text.strip()
        ]
        whole = "\n".join(text for _, text in texts)
        found: dict[str, str] = {}
        for value, key in self._keys.items():
            if key not in found and value in whole:
                place = next((element for element, text in texts if value in text), None)
                if place is not None:
                    found[key] = _label(place)
        return found

    def in_name(self, name: str) -> bool:
        return any(_squeezed(value) in _squeezed(name) for value in self._keys if _squeezed(value))

    def in_file(self, path: Path) -> bool:
        if not path.stat().st_size:
            return False
        with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
            return any(data.find(form) >= 0 for value in self._keys for form in _encoded(value))


def _is_telling(text: str) -> bool:
    if _NUMBER.fullmatch(text):
        return len(re.sub(r"\D", "", text).strip("0")) >= _FEWEST_DIGITS
    return len(text.encode()) >= _FEWEST_BYTES and text not in ("true", "false")


def _label(element: Element) -> str:
    parent = element.getparent()
    name = local_name(element)
    if key := element.get("key"):
        return key
    if parent is None:
        return name
    return f"the {name} of {parent.get('key') or local_name(parent)}"


def _squeezed(text: str) -> str:
    return re.sub(r"[\W_]", "", text).casefold()


def _encoded(value: str) -> set[bytes]:
    forms = ((value.encode(encoding, "ignore"), encoding) for encoding in _ENCODINGS)
    return {form for form, encoding in forms if form.decode(encoding) == value}
