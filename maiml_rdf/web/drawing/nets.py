"""A Petri net in layers from left to right, by Sugiyama's method."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from statistics import fmean
from unicodedata import east_asian_width

from maiml_rdf.answers.outline.nodes import Node

_LAYER, _ROW, _LANE, _MARGIN = 200, 78, 20, 16
_REACH = 19  # from a mark's centre to the end of an arc
_LABEL_COLUMNS, _LABEL_LINES = 26, 2
_SWEEPS = 8

Point = tuple[float, float]
Chain = list[Hashable]
"""An arc's ends from left to right, and between them a stand-in for each layer that it crosses."""


@dataclass(frozen=True)
class Mark:
    node: Node
    is_place: bool
    x: float
    y: float
    lines: list[str]


@dataclass(frozen=True)
class NetDrawing:
    width: float
    height: float
    marks: list[Mark]
    arcs: list[str]
    """SVG path data."""
    broken_arcs: int
    """Those left out, because they do not join two of its places and transitions."""


def draw_net(net: Node) -> NetDrawing:
    places = set(net.children("place"))
    nodes = net.children("place", "transition")
    members = set(nodes)
    stated = [(arc.one("source"), arc.one("target")) for arc in net.children("arc")]
    arcs = [(a, b) for a, b in stated if a in members and b in members and a is not b]
    rank = _ranks(nodes, arcs)
    chains: list[Chain] = []
    for number, arc in enumerate(arcs):
        left, right = sorted(arc, key=rank.__getitem__)
        between = {(number, layer): layer for layer in range(rank[left] + 1, rank[right])}
        chains.append([left, *between, right])
        rank.update(between.items())
    layers = _ordered_layers(rank, chains)
    heights = [sum(map(_room, layer)) for layer in layers]
    tallest = max(heights, default=0)
    at: dict[Hashable, Point] = {}
    for index, (layer, height) in enumerate(zip(layers, heights, strict=True)):
        top = _MARGIN + (tallest - height) / 2
        for item in layer:
            at[item] = (index + 0.5) * _LAYER, top + (_REACH if item in members else _LANE / 2)
            top += _room(item)
    paths = [
        _path([at[item] for item in (chain if chain[0] is source else reversed(chain))])
        for chain, (source, _) in zip(chains, arcs, strict=True)
    ]
    marks = [Mark(node, node in places, *at[node], _label(node)) for node in nodes]
    width = len(layers) * _LAYER
    return NetDrawing(width, tallest + _MARGIN, marks, paths, len(stated) - len(arcs))


def _room(item: Hashable) -> int:
    return _ROW if isinstance(item, Node) else _LANE


def _ranks(
    nodes: Sequence[Hashable], arcs: Sequence[tuple[Hashable, Hashable]]
) -> dict[Hashable, int]:
    place_in_file = {node: place for place, node in enumerate(nodes)}
    before: dict[Hashable, set[Hashable]] = {node: set() for node in nodes}
    for source, target in arcs:
        before[target].add(source)
    while True:
        try:
            order = list(TopologicalSorter(before).static_order())
            break
        except CycleError as error:  # turn round the arc into the cycle's earliest node
            source, target = min(pairwise(error.args[1]), key=lambda arc: place_in_file[arc[1]])
            before[target].remove(source)
    rank: dict[Hashable, int] = dict.fromkeys(nodes, 0)
    users = defaultdict(list)
    for node in order:
        rank[node] = max((rank[other] + 1 for other in before[node]), default=0)
        for other in before[node]:
            users[other].append(node)
    for node in nodes:  # an input stands just before its first use
        if not before[node]:
            rank[node] = min((rank[user] - 1 for user in users[node]), default=0)
    return rank


def _ordered_layers(rank: dict[Hashable, int], chains: list[Chain]) -> list[list[Hashable]]:
    """Each item is drawn towards its neighbours, which undoes most crossings."""
    layers: list[list[Hashable]] = [[] for _ in range(max(rank.values(), default=-1) + 1)]
    for item, layer in rank.items():
        layers[layer].append(item)
    neighbours = defaultdict(list)
    for left, right in (step for chain in chains for step in pairwise(chain)):
        neighbours[left].append(right)
        neighbours[right].append(left)
    height = {item: (i + 0.5) / len(items) for items in layers for i, item in enumerate(items)}
    for sweep in range(_SWEEPS):
        for items in layers[:: -1 if sweep % 2 else 1]:
            items.sort(key=lambda item: fmean(height[n] for n in neighbours[item] or [item]))
            height.update((item, (i + 0.5) / len(items)) for i, item in enumerate(items))
    return layers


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


def _label(node: Node) -> list[str]:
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
