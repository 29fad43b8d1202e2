"""List values: one literal for all the items, their summary, and how the XML had divided them."""

import json
import re
from dataclasses import dataclass
from itertools import chain, groupby, repeat
from typing import Any

from maiml_rdf.xml.lexical import collapse, normal_form
from maiml_rdf.xml.parsing import BLANKS
from maiml_rdf.xml.schema import INTEGER_RANGES, ContainerType, Shape

Chunks = list[Any]
"""For each ``value`` element, the length of its part of the items. Where its blanks are not
single spaces, ``[length, [[blanks, times], ...]]`` gives those before, between and after them."""

_BLANK_RUN = re.compile(f"([{BLANKS}]+)")
_WORTH_NUMPY = 4_000  # characters


@dataclass(slots=True)
class ItemList:
    text: str
    """Items between single spaces; a JSON array for an enumeration, whose items hold blanks."""
    count: int
    chunks: Chunks | None = None
    extremes: tuple[float, float] | None = None
    bad_items: tuple[tuple[int, str], ...] = ()
    """The items that are not of the type, each after its number."""


def split_items(text: str, shape: Shape) -> list[str]:
    """The items of a ``maiml:items`` literal. Raises ValueError if it is malformed."""
    if shape is not Shape.ENUMERATION:
        return text.split(" ") if text else []
    items = json.loads(text)
    if not isinstance(items, list) or not all(isinstance(item, str) for item in items):
        raise ValueError("not a JSON array of strings")
    return items


def read_list(texts: list[str], container: ContainerType) -> ItemList:
    """The list that the ``value`` elements with these ``texts`` make up."""
    if container.shape is Shape.ENUMERATION:
        return ItemList(json.dumps(texts, ensure_ascii=False), len(texts))
    text = " ".join(texts)
    chunks: Chunks = list(map(len, texts))
    found = _summarise_quickly(text, container)
    if found is None and _has_odd_blanks(text):
        parts = list(map(collapse, texts))
        text = " ".join(filter(None, parts))
        chunks = list(map(_chunk, texts, parts))
        found = _summarise_quickly(text, container)
    found = found or _summarise(text, container)
    found.chunks = None if chunks == [len(text)] else chunks
    return found


def _has_odd_blanks(text: str) -> bool:
    odd = ("\n", "\t", "\r", "  ")
    return text.startswith(" ") or text.endswith(" ") or any(blanks in text for blanks in odd)


def _chunk(text: str, collapsed: str) -> Any:
    if text == collapsed:
        return len(text)
    inner = text.strip(BLANKS)
    leading = text[: len(text) - len(text.lstrip(BLANKS))]
    blanks = [leading, *_BLANK_RUN.findall(inner), text[len(leading) + len(inner) :]]
    return [len(collapsed), [[run, len(list(same))] for run, same in groupby(blanks)]]


def divide_list(text: str, chunks: Chunks | None) -> list[str]:
    """The texts of the ``value`` elements: as before if ``chunks`` still fit, else just one."""
    texts = []
    start = 0
    for chunk in chunks or ():
        length, runs = (chunk, None) if isinstance(chunk, int) else chunk
        part = text[start : start + length]
        if length:
            start += length + 1
            if len(part) != length or text[start - 1 : start] not in ("", " "):
                return [text]
        if runs is not None:
            items = part.split(" ")
            if sum(times for _, times in runs) != len(items) + 1:
                return [text]
            blanks = chain.from_iterable(repeat(run, max(times, 0)) for run, times in runs)
            part = "".join(chain.from_iterable(zip(blanks, [*items, ""], strict=False)))
        texts.append(part)
    return texts if texts and start >= len(text) else [text]


def _summarise(text: str, container: ContainerType) -> ItemList:
    if container.item_type == "string":
        return ItemList(text, text.count(" ") + 1 if text else 0)
    items = split_items(text, container.shape)
    distinct = set(items)
    normal = {item: form for item in distinct if (form := normal_form(container.item_type, item))}
    found = ItemList(text, len(items))
    if len(normal) < len(distinct):
        found.bad_items = tuple(pair for pair in enumerate(items, 1) if pair[1] not in normal)
    elif container.is_numeric:
        number = int if container.item_type in INTEGER_RANGES else _unsigned_zero
        if numbers := [number(form) for form in normal.values() if form != "NaN"]:
            found.extremes = min(numbers), max(numbers)
    return found


def _unsigned_zero(number: str | float) -> float:
    """0.0 and -0.0 are equal, so which one ``min`` returns would depend on their order."""
    return float(number) + 0.0


def _summarise_quickly(text: str, container: ContainerType) -> ItemList | None:
    """The summary of a long list of plain numbers between single spaces, else None."""
    if not container.is_numeric or len(text) < _WORTH_NUMPY:
        return None
    from maiml_rdf.graph.long_lists import scan_numbers

    scan = scan_numbers(text, container.item_type)
    if scan is None:
        return None
    count, lowest, highest = scan
    limits = INTEGER_RANGES.get(container.item_type)
    if limits is None:
        return ItemList(text, count, extremes=(_unsigned_zero(lowest), _unsigned_zero(highest)))
    in_range = limits[0] <= lowest and highest <= limits[1]
    return ItemList(text, count, extremes=(lowest, highest)) if in_range else None
