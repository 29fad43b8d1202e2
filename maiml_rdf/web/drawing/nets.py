"""A Petri net, from left to right."""

from dataclasses import dataclass
from itertools import pairwise
from unicodedata import east_asian_width

from maiml_rdf.answers.lineage.layout import Box, arrange
from maiml_rdf.web.outline.linked_nodes import LinkedNode

_ALONG, _ACROSS = 160, 62  # the room for a mark and its label
_REACH = 19  # from a mark's centre to the end of an arc
_MARGIN = 20
_LABEL_COLUMNS, _LABEL_LINES = 26, 2

Point = tuple[float, float]


@dataclass(frozen=True)
class NetMark:
    node: LinkedNode
    is_place: bool
    x: float
    y: float
    lines: list[str]


@dataclass(frozen=True)
class NetDrawing:
    width: float
    height: float
    marks: list[NetMark]
    arcs: list[str]
    """SVG path data."""
    broken_arcs: int
    """Those left out, because they do not join two of its places and transitions."""


def draw_net(net: LinkedNode) -> NetDrawing:
    places = set(net.children("place"))
    boxes = {node: Box(_ACROSS, _ALONG) for node in net.children("place", "transition")}
    stated = [(arc.one("source"), arc.one("target")) for arc in net.children("arc")]
    arcs = [(boxes[a], boxes[b]) for a, b in stated if a in boxes and b in boxes and a is not b]
    routes = arrange(list(boxes.values()), arcs) if boxes else []
    everything = [*boxes.values(), *(box for route in routes for box in route)]
    return NetDrawing(
        max((_centre(box)[0] + _ALONG / 2 + _MARGIN for box in everything), default=0),
        max((_centre(box)[1] + box.width / 2 + _MARGIN for box in everything), default=0),
        [NetMark(node, node in places, *_centre(box), _label(node)) for node, box in boxes.items()],
        [_path(list(map(_centre, route))) for route in routes],
        len(stated) - len(arcs),
    )


def _centre(box: Box) -> Point:
    """The layout runs downwards, so its axes change places."""
    return round(box.y) + _MARGIN, round(box.x) + 2


def _path(points: list[Point]) -> str:
    """An arc that runs backwards is shifted, so as not to hide the one that runs forwards."""
    (x, y), *between, (last_x, last_y) = points
    way = 1 if last_x >= x else -1
    shift = 0 if way > 0 else -9
    points = [(x + way * _REACH, y + shift), *between, (last_x - way * _REACH, last_y + shift)]
    curves = (
        f"C{(ax + bx) / 2:g} {ay:g} {(ax + bx) / 2:g} {by:g} {bx:g} {by:g}"
        for (ax, ay), (bx, by) in pairwise(points)
    )
    return "M{:g} {:g}".format(*points[0]) + "".join(curves)


def _label(node: LinkedNode) -> list[str]:
    """Broken at blanks where there are any. A Japanese character takes two columns."""
    lines = [""]
    for character in " ".join((node.text("description") or node.title).split()):
        lines[-1] += character
        if sum(1 + (east_asian_width(each) in "WF") for each in lines[-1]) > _LABEL_COLUMNS:
            kept = lines[-1].rpartition(" ")[0] or lines[-1][:-1]
            if len(lines) == _LABEL_LINES:
                return [*lines[:-1], f"{kept}…"]
            lines[-1:] = [kept, lines[-1][len(kept) :].lstrip()]
    return lines
