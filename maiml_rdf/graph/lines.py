"""Writing a file's nodes as the lines of N-Quads."""

import io
from collections.abc import Iterable, Iterator, Mapping

from maiml_rdf.graph.lists import ItemList
from maiml_rdf.graph.nodes import Node
from maiml_rdf.graph.nquads import M, position, string
from maiml_rdf.graph.packing import pack
from maiml_rdf.xml.schema import ELEMENT_TYPES, FOREIGN_ELEMENTS, UNKNOWN_ELEMENT, link_name

_LINKS = {name: M[link_name(name)] for name in (*ELEMENT_TYPES, *FOREIGN_ELEMENTS, UNKNOWN_ELEMENT)}
_BLOCK = 1 << 16  # characters


def as_nquads(nodes: Iterable[Node], derived: Mapping[str, list[str]], graph: str) -> bytes:
    """``derived`` holds the statements about each subject that is no element."""
    # Fresh memory is dear, so no line is kept outside the one buffer.
    stream = io.BytesIO()
    end = f" {graph} .\n"
    for node in nodes:
        statements = node.statements.copy()
        if node.position:
            statements.append(position(node.position))
        for child in node.children:
            statements.append(f"{_LINKS[child.name]} {child.iri}")
        if node.markup:
            statements.append(f"{M['markup']} {string(pack(node.markup))}")
        if node.layout:
            statements.append(f"{M['layout']} {string(pack(node.layout))}")
        stream.write(_lines(node.iri, statements, end))
        if node.items:
            stream.writelines(_items_line(node.iri, node.items, end))
    stream.writelines(_lines(subject, statements, end) for subject, statements in derived.items())
    return stream.getvalue()


def _lines(subject: str, statements: list[str], end: str) -> bytes:
    between = f"{end}{subject} "
    return f"{subject} {between.join(statements)}{end}".encode()


def _items_line(subject: str, items: ItemList, end: str) -> Iterator[bytes]:
    # Sound numbers need no escaping.
    text, quote = (items.text, '"') if items.extremes else (string(items.text), "")
    yield f"{subject} {M['items']} {quote}".encode()
    for start in range(0, len(text), _BLOCK):
        yield text[start : start + _BLOCK].encode()
    yield f"{quote}{end}".encode()
