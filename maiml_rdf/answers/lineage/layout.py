"""Placing a directed graph in rows, so that its arrows point down and pass between the boxes."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from statistics import fmean

_GAP_ACROSS, _GAP_DOWN = 20, 40
_SWEEPS = 4


@dataclass(eq=False)
class Box:
    width: float = 0
    height: float = 0
    x: float = 0
    """Of its centre, as is ``y``."""
    y: float = 0
    above: list["Box"] = field(default_factory=list)
    below: list["Box"] = field(default_factory=list)
    row_height: float = 0


def arrange(boxes: Sequence[Box], arrows: Sequence[tuple[Box, Box]]) -> list[list[Box]]:
    """Place the boxes from (0, 0) on. Returns each arrow's route: its ends, and an empty box in
    each row between them. An arrow that closes a cycle runs upwards."""
    levels = _levels(boxes, arrows)
    rows: list[list[Box]] = [[] for _ in range(max(levels.values()) + 1)]
    for box in boxes:
        rows[levels[box]].append(box)
    routes = []
    for start, end in arrows:
        top, bottom = sorted((start, end), key=levels.__getitem__)
        route = [top]
        for row in rows[levels[top] + 1 : levels[bottom]]:
            row.append(Box())
            route.append(row[-1])
        route.append(bottom)
        for upper, lower in pairwise(route):
            upper.below.append(lower)
            lower.above.append(upper)
        routes.append(route if top is start else route[::-1])

    for row in rows:
        _spread(row, [0] * len(row))
    for _ in range(_SWEEPS):
        for row in rows[1:]:
            _align(row, [box.above for box in row])
        for row in rows[-2::-1]:
            _align(row, [box.below for box in row])
    left, y = min(box.x - box.width / 2 for row in rows for box in row), 0.0
    for row in rows:
        height = max((box.height for box in row), default=0)
        for box in row:
            box.x, box.y, box.row_height = box.x - left, y + height / 2, height
        y += height + _GAP_DOWN
    return routes


def _levels(boxes: Sequence[Box], arrows: Sequence[tuple[Box, Box]]) -> dict[Box, int]:
    after: defaultdict[Box, list[Box]] = defaultdict(list)
    for start, end in arrows:
        after[start].append(end)
    order = _topological(boxes, after)
    place = {box: number for number, box in enumerate(order)}
    levels = dict.fromkeys(order, 0)
    for box in order:
        for end in after[box]:
            if place[end] > place[box]:
                levels[end] = max(levels[end], levels[box] + 1)
    # A setting belongs just above its operation, not at the top of the page.
    ends = {end for _, end in arrows}
    for box in order:
        if box not in ends and after[box]:
            levels[box] = min(levels[end] for end in after[box]) - 1
    return levels


def _topological(boxes: Sequence[Box], after: defaultdict[Box, list[Box]]) -> list[Box]:
    """Reverse post-order, which unlike `graphlib` bears cycles."""
    finished: list[Box] = []
    seen: set[Box] = set()
    stack = [(box, False) for box in reversed(boxes)]
    while stack:
        box, is_done = stack.pop()
        if is_done:
            finished.append(box)
        elif box not in seen:
            seen.add(box)
            stack += [(box, True), *((end, False) for end in after[box])]
    return finished[::-1]


def _align(row: list[Box], neighbours: list[list[Box]]) -> None:
    wanted = {
        box: fmean(other.x for other in others) if others else box.x
        for box, others in zip(row, neighbours, strict=True)
    }
    row.sort(key=wanted.__getitem__)
    _spread(row, [wanted[box] for box in row])


def _spread(row: list[Box], wanted: Sequence[float]) -> None:
    """As near to ``wanted`` as they can be without touching: pooling adjacent violators."""
    steps = ((a.width + b.width) / 2 + _GAP_ACROSS for a, b in pairwise(row))
    offsets = list(accumulate(steps, initial=0.0))
    pools: list[tuple[float, int]] = []
    for x, offset in zip(wanted, offsets, strict=False):
        total, size = x - offset, 1
        while pools and pools[-1][0] / pools[-1][1] >= total / size:
            earlier, count = pools.pop()
            total, size = total + earlier, size + count
        pools.append((total, size))
    shifts = (total / size for total, size in pools for _ in range(size))
    for box, shift, offset in zip(row, shifts, offsets, strict=False):
        box.x = shift + offset
