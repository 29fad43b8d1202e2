"""Putting a signature into a file's text, and taking it out, with no other byte changed."""

import re
from collections.abc import Sequence
from contextlib import suppress
from xml.parsers import expat

from lxml import etree

from maiml_rdf.base.decoding import evident_encoding
from maiml_rdf.xml.citations import DS, signatures
from maiml_rdf.xml.parsing import Element

_TAG = re.compile(rb"""<(?:[^>"']++|"[^"]*+"|'[^']*+')*+>""")


class _StopError(Exception):
    """Ends the parse early."""


def span(data: bytes, element: Element) -> slice | None:
    """Where ``element`` stands in ``data``, the text that it was parsed from.

    None unless that is strict XML in UTF-8 without a DTD, in which text and tree correspond.
    """
    spans = _spans(data, [element])
    return spans[0] if spans else None


def after_start_tag(data: bytes, start: int) -> int:
    tag = _TAG.match(data, start)
    assert tag is not None
    return tag.end()


def without_signatures(data: bytes, root: Element) -> bytes | None:
    """None as for `span`."""
    outermost = [
        each
        for each in signatures(root)
        if next(each.iterancestors(f"{DS}Signature"), None) is None
    ]
    spans = _spans(data, outermost)
    if spans is None:
        return None
    starts, stops = [0, *(each.stop for each in spans)], [*(each.start for each in spans), None]
    return b"".join(data[start:stop] for start, stop in zip(starts, stops, strict=True))


def _spans(data: bytes, elements: Sequence[Element]) -> list[slice] | None:
    """``elements`` are in document order, and none is inside another."""
    if not elements:
        return []
    if evident_encoding(data) not in (None, "utf-8-sig"):
        return None
    # lxml tells no byte offsets, so expat reads the text again, in step with the tree.
    parser = expat.ParserCreate()
    in_order = elements[0].getroottree().getroot().iter(etree.Element)
    opened: list[tuple[Element, int]] = []
    spans: list[slice] = []

    def on_start(*_: object) -> None:
        opened.append((next(in_order), parser.CurrentByteIndex))

    def on_end(_: str) -> None:
        element, start = opened.pop()
        if element is elements[len(spans)]:
            stop = after_start_tag(data, start)
            is_empty = data[stop - 2 : stop] == b"/>"
            spans.append(
                slice(start, stop if is_empty else data.index(b">", parser.CurrentByteIndex) + 1)
            )
            if len(spans) == len(elements):
                raise _StopError

    def on_declaration(_: str, encoding: str | None, standalone: int) -> None:
        if (encoding or "utf-8").lower() != "utf-8":
            raise _StopError

    def on_doctype(*_: object) -> None:
        raise _StopError

    parser.StartElementHandler, parser.EndElementHandler = on_start, on_end
    parser.XmlDeclHandler, parser.StartDoctypeDeclHandler = on_declaration, on_doctype
    with suppress(_StopError, expat.ExpatError, UnicodeError):
        data.decode()
        parser.Parse(data, True)
    return spans if len(spans) == len(elements) else None
