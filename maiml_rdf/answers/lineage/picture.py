"""A lineage as SVG, in the shapes and colours that are usual for PROV."""

import re
from collections.abc import Sequence
from itertools import pairwise

from lxml import etree
from lxml.builder import ElementMaker
from rich.cells import cell_len, set_cell_size

from maiml_rdf.answers.lineage.entities import Entity, Link, Step, captions
from maiml_rdf.answers.lineage.layout import Box, arrange
from maiml_rdf.xml.parsing import Element

_NAMESPACE = "http://www.w3.org/2000/svg"
_SVG = ElementMaker(namespace=_NAMESPACE, nsmap={None: _NAMESPACE})
_FILLS = {"material": "#fff3b0", "result": "#d5f0d0", "condition": "#f0f0f0", "document": "#ffe2c4"}
_OPERATION_FILL, _INK, _ARROW = "#d6e0ff", "#1c1c1c", "#666666"
_MARGIN, _PADDING, _LINE = 16, 8, 15
_MOST_CELLS = 40
_NOT_XML = re.compile("[\x00-\x1f\ufffe\uffff]")


def draw(steps: Sequence[Step], links: Sequence[Link], marked: Sequence[Step]) -> str:
    """Time runs downwards. The ``marked`` steps get a heavy outline."""
    boxes = {step: _box_for(step) for step in steps}
    routes = arrange(list(boxes.values()), [(boxes[k.earlier], boxes[k.later]) for k in links])
    everything = [*boxes.values(), *(box for route in routes for box in route)]
    width = round(max(box.x + box.width / 2 for box in everything)) + 2 * _MARGIN
    height = round(max(box.y + box.height / 2 for box in everything)) + 2 * _MARGIN
    size = {"width": str(width), "height": str(height)}
    head = _SVG.marker(
        _SVG.path(d="M0 0L8 4L0 8z", fill=_ARROW),
        {"id": "lineage-head", "refX": "8", "refY": "4", "markerWidth": "8", "markerHeight": "8"},
        orient="auto",
        markerUnits="userSpaceOnUse",
    )
    picture = _SVG.svg(
        _SVG.title(_shown(f"Lineage of {marked[0].name}")),
        _SVG.defs(head),
        _SVG.rect(size, x=str(-_MARGIN), y=str(-_MARGIN), fill="white"),
        *map(_arrow, links, routes),
        *(_shape(step, box, step in marked) for step, box in boxes.items()),
        size,
        {"font-family": "Helvetica, Arial, 'DejaVu Sans', sans-serif", "text-anchor": "middle"},
        viewBox=f"{-_MARGIN} {-_MARGIN} {width} {height}",
        role="img",
    )
    return etree.tostring(picture, encoding="unicode", pretty_print=True)


def _texts(step: Step) -> list[str]:
    return [_shown(text) for text in (step.name, *captions(step))]


def _shown(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text)  # a file's name may hold anything


def _cut(text: str) -> str:
    return text if cell_len(text) <= _MOST_CELLS else f"{set_cell_size(text, _MOST_CELLS - 1)}…"


def _box_for(step: Step) -> Box:
    # No font can be measured here, so each character is given ample room.
    name, *others = (cell_len(_cut(text)) for text in _texts(step))
    width = max(name * 8.2, *(cells * 6.4 for cells in others))
    return Box(width + 3 * _PADDING, (1 + len(others)) * _LINE + 2 * _PADDING)


def _shape(step: Step, box: Box, is_marked: bool) -> Element:
    top, texts = box.y - box.height / 2, _texts(step)
    is_entity = isinstance(step, Entity)
    outline = _SVG.rect(
        {"stroke-width": "3" if is_marked else "1"},
        _numbers(x=box.x - box.width / 2, y=top, width=box.width, height=box.height),
        rx="16" if is_entity else "0",
        fill=_FILLS[step.kind] if isinstance(step, Entity) else _OPERATION_FILL,
        stroke=_INK,
    )
    lines = [
        _SVG.text(
            _cut(text),
            {"font-size": "11"} if number else {"font-size": "13", "font-weight": "bold"},
            _numbers(x=box.x, y=top + _PADDING + (number + 0.75) * _LINE),
            fill=_INK,
        )
        for number, text in enumerate(texts)
    ]
    uuid = [step.uuid] if isinstance(step, Entity) and step.uuid else []
    return _SVG.g(_SVG.title("\n".join(texts + uuid)), outline, *lines)


def _arrow(link: Link, route: list[Box]) -> Element:
    """It curves only in the gaps between rows, so it crosses no box."""
    start, end = route[0], route[-1]
    down = 1 if end.y > start.y else -1
    xs = [_port(start, route[1]), *(box.x for box in route[1:-1]), _port(end, route[-2])]
    path = [f"M{xs[0]:.1f} {start.y + down * start.height / 2:.1f}"]
    for (a, x1), (b, x2) in pairwise(zip(route, xs, strict=True)):
        y1, y2 = a.y + down * a.row_height / 2, b.y - down * (b.row_height / 2 + 8)
        middle = (y1 + y2) / 2
        path.append(f"V{y1:.1f}C{x1:.1f} {middle:.1f} {x2:.1f} {middle:.1f} {x2:.1f} {y2:.1f}")
    path.append(f"V{end.y - down * end.height / 2:.1f}")
    arrow = _SVG.path(
        _SVG.title(f"prov:{link.relation}"),
        {"marker-end": "url(#lineage-head)", "stroke-width": "1.3"},
        d="".join(path),
        fill="none",
        stroke=_ARROW,
    )
    if link.relation in ("wasDerivedFrom", "wasRevisionOf"):
        arrow.set("stroke-dasharray", "5 3")
    return arrow


def _port(box: Box, other: Box) -> float:
    """Arrows meet a box a little towards their other end, which keeps their heads apart."""
    reach = box.width / 2 - 2 * _PADDING
    return box.x + max(-reach, min(reach, (other.x - box.x) / 4))


def _numbers(**values: float) -> dict[str, str]:
    return {name: f"{value:.1f}" for name, value in values.items()}
