"""Recognising a grid: axes, and then a list with an item for each combination of theirs."""

import math
from collections.abc import Sequence
from itertools import groupby


def grid_dimensions(before: Sequence[int], count: int) -> list[list[int]]:
    """For each dimension, slowest first, the indexes of its axes. Empty if there is no grid.

    ``before`` has the lengths of the lists that precede one of ``count`` items. A dimension may
    have several axes, such as an index and a position.
    """
    shorter = [index for index, length in enumerate(before) if 1 < length < count]
    runs = [list(run) for _, run in groupby(shorter, key=before.__getitem__)]
    for start in range(len(runs)):
        readings = _readings([(run, before[run[0]]) for run in runs[start:]], count)
        if readings:
            return readings[0] if len(readings) == 1 else []
    return []


def _readings(runs: list[tuple[list[int], int]], count: int) -> list[list[list[int]]]:
    """Neighbours of one length are one dimension, or divide evenly among several."""
    if not runs or math.prod(length for _, length in runs) > count:
        return [[]] if not runs and count == 1 else []
    (run, length), *later = runs
    found = []
    for parts in range(1, min(len(run), count.bit_length()) + 1):
        width, left_over = divmod(len(run), parts)
        if not left_over and count % length**parts == 0:
            own = [run[start : start + width] for start in range(0, len(run), width)]
            found += [own + rest for rest in _readings(later, count // length**parts)]
    return found
