"""A short cut for the trees of plain properties that make up most of a file.

Asking lxml for each of their parts takes several times as long as cutting the canonical XML at
each property's start, and most of those pieces repeat.
"""

import re
from collections import defaultdict

from maiml_rdf.base.limits import DEPTH
from maiml_rdf.graph.fields import FieldReader
from maiml_rdf.graph.indentation import Indentation
from maiml_rdf.graph.nodes import Node
from maiml_rdf.graph.pieces import Piece, PieceReader
from maiml_rdf.xml.parsing import Element

_REMARK = re.compile(rb"<(?:!--.*?--|\?.*?\?)>", re.DOTALL)
_NO_CHILDREN: list[Node] = []
_PiecesByDepth = defaultdict[int, dict[bytes, Piece]]


class PlainProperties:
    def __init__(
        self,
        root: Element,
        canonical_xml: bytes | None,
        graph: str,
        nodes: list[Node],
        indentation: Indentation,
    ) -> None:
        self._prefix = root.prefix
        self._indentation = indentation
        self._graph = graph
        self._nodes = nodes
        self._max_depth = DEPTH.value
        xml = canonical_xml or b""
        if b"!" in xml or b"?" in xml:
            xml = _REMARK.sub(b"<>", xml)
        start = f"<{root.prefix}:property " if root.prefix else "<property "
        self._texts = xml.split(start.encode())[1:]
        self._elements = list(root.iter("{*}property")) if self._texts else []
        # Every text is of one of the elements, so equal counts mean that they pair off.
        is_paired = len(self._elements) == len(self._texts)
        self._indexes = {each: i for i, each in enumerate(self._elements)} if is_paired else {}
        self._scopes: dict[FieldReader, tuple[PieceReader, _PiecesByDepth]] = {}

    def read(
        self,
        top: Element,
        holder: str | None,
        outer_prefix: str | None,
        fields: FieldReader,
        depth: int,
    ) -> Node | None:
        """Add ``top`` and all in it to the nodes, or add nothing if they are not all plain."""
        index = self._indexes.get(top)
        if index is None or outer_prefix != self._prefix:
            return None
        if fields not in self._scopes:
            reader = PieceReader(fields, self._prefix, self._indentation)
            self._scopes[fields] = reader, defaultdict(dict)
        reader, pieces = self._scopes[fields]
        texts, elements, graph, nodes = self._texts, self._elements, self._graph, self._nodes
        first = len(nodes)
        around: list[Node] = []
        while depth < self._max_depth:
            text, element = texts[index], elements[index]
            piece = pieces[depth].get(text)
            if piece is None:
                if (piece := reader.read(text.decode(), depth, element)) is None:
                    break
                pieces[depth][text] = piece
            node = Node(
                f"<{graph}#{len(nodes)}>",
                "property",
                element,
                piece.tag,
                piece.key,
                piece.statements,
                _NO_CHILDREN if piece.closes else [],
                holder,
                piece.states_value,
            )
            nodes.append(node)
            if around:
                siblings = around[-1].children
                siblings.append(node)
                node.position = len(siblings)
            if piece.closes > len(around):
                return nodes[first]
            if piece.closes != 1:  # else it ends itself alone, and a sibling follows
                around.append(node)
                del around[len(around) - piece.closes :]
                depth += 1 - piece.closes
            if not piece.goes_on:
                break
            index += 1
        # Or the full reader would try each of them in turn, with all that it holds.
        for node in around:
            self._indexes.pop(node.element, None)
        del nodes[first:]
        return None
