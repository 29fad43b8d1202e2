"""An array whose items are read only when asked for, and several of them as one table."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import repeat
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from maiml_rdf.answers.table.model import Cell, Table
from maiml_rdf.errors import InputError, LakeError, warn
from maiml_rdf.graph.naming import graph_of
from maiml_rdf.units.measures import UNSCALED, scaled_array
from maiml_rdf.units.scales import SiScale
from maiml_rdf.xml.lexical import normal_form
from maiml_rdf.xml.schema import INTEGER_RANGES, ContainerType

if TYPE_CHECKING:
    from numpy.typing import NDArray


@dataclass(frozen=True)
class Source:
    """What it takes to read an array's items."""

    items: Callable[[], list[str]]
    container: ContainerType
    scale: SiScale | None
    is_sound: bool
    """Whether the items are known to be numbers of their type."""


@dataclass(frozen=True, eq=False)
class Array:
    """One list of a document."""

    iri: str = field(repr=False)
    file: str
    table: str
    """Names, within the file, the table or grid that it is part of; else the list itself."""
    name: str
    unit: str | None
    """That of the numbers which `to_numpy` gives."""
    shape: tuple[int, ...]
    label: str = field(repr=False)
    """For a plot: its ``axis`` attribute, or else its name."""
    description: str = field(repr=False)
    _source: Source = field(repr=False)
    _dimensions: tuple[tuple["Array", ...], ...] = field(default=(), repr=False)
    _along: int | None = field(default=None, repr=False)
    """For an axis of a grid, its dimension."""

    @property
    def is_numeric(self) -> bool:
        return self._source.container.is_numeric

    @property
    def axes(self) -> tuple["Array", ...]:
        """For the values of a grid, the array along each dimension."""
        return tuple(arrays[-1] for arrays in self._dimensions)

    def to_numpy(self) -> "NDArray[Any]":
        """The items times the scale factor, in `unit`. An item that is no number is NaN."""

        source, place = self._source, f"{self.file}: {self.table}: {self.name}"
        items = source.items()
        if len(items) != math.prod(self.shape):
            raise LakeError(f"{place}: the lake has changed since it was listed; list it again")
        if not self.is_numeric:
            values = other_items(items, source.container.item_type)
        elif source.scale is None:
            cause = "its scaleFactor is misspelt or is no number; `validate` shows the line"
            raise InputError(place, cause)
        elif source.is_sound:
            values = sound_numbers(items, source.container.item_type, source.scale)
        else:
            values, unreadable = doubtful_numbers(items, source.scale)
            if unreadable:
                count = f"{len(unreadable):,} of its items"
                warn(place, f"NaN stands for {count}, such as {unreadable[0][:40]!r}")
        return values.reshape(self.shape)


class Arrays(list[Array]):
    """Arrays in the order of their files, and then as they were asked for or as they stand."""

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()

    def summary(self) -> Table:
        """A row for each array. No items are read."""
        rows: list[tuple[Cell, ...]] = [
            (a.file, a.table, a.name, a.label, a.unit, " x ".join(map(str, a.shape))) for a in self
        ]
        headings = ["file", "table", "name", "label", "unit", "shape"]
        return Table(headings, rows, [(graph_of(array.iri),) for array in self])

    def to_table(self) -> Table:
        """A row for each item, with the columns of one table side by side.

        A grid brings its axes. Several tables stand one below another, each row after the
        names of its file and table.
        """
        blocks = [(arrays[0], dict(_columns(arrays))) for arrays in self._blocks()]
        headings = list(dict.fromkeys(heading for _, columns in blocks for heading in columns))
        places = ["file", "table"] if len(blocks) > 1 else []
        rows: list[tuple[Cell, ...]] = []
        graphs: list[tuple[str, ...]] = []
        for first, columns in blocks:
            names = [repeat(getattr(first, place)) for place in places]
            cells = [columns.get(heading, repeat(None)) for heading in headings]
            rows += zip(*names, *cells, strict=False)
            graphs += repeat((graph_of(first.iri),), len(rows) - len(graphs))
        return Table([*places, *headings], rows, graphs)

    def _blocks(self) -> list[list[Array]]:
        brought = {axis.iri for array in self for axes in array._dimensions for axis in axes}
        blocks = defaultdict(list)
        for array in self:
            if array.iri not in brought:
                blocks[graph_of(array.iri), array.table, array._along].append(array)
        return list(blocks.values())


def _columns(arrays: list[Array]) -> Iterator[tuple[str, list[Cell]]]:
    import numpy as np

    shape = arrays[0].shape
    columns = [
        (axis, np.broadcast_to(axis.to_numpy().reshape(-1, *[1] * len(shape[at + 1 :])), shape))
        for at, axes in enumerate(arrays[0]._dimensions)
        for axis in axes
    ]
    columns += [(array, array.to_numpy()) for array in arrays]
    taken: defaultdict[str, int] = defaultdict(int)
    for array, values in columns:
        unit = f" [{array.unit}]" if array.unit else ""
        taken[array.name + unit] += 1
        number = f" #{taken[array.name + unit]}" if taken[array.name + unit] > 1 else ""
        yield array.name + number + unit, values.ravel().tolist()


def sound_numbers(items: list[str], item_type: str, scale: SiScale) -> NDArray[Any]:
    """Each is the float nearest to the exact result. Unscaled integers stay integers."""
    if scale == UNSCALED and item_type in INTEGER_RANGES:
        return np.array(items, np.uint64 if item_type == "unsignedLong" else np.int64)
    return scaled_array(items, scale)


def doubtful_numbers(items: list[str], scale: SiScale) -> tuple[NDArray[Any], list[str]]:
    """Floats, with NaN for each item that is no number, and those items."""
    unreadable = {item for item in set(items) if normal_form("double", item) is None}
    readable = ["NaN" if item in unreadable else item for item in items]
    return sound_numbers(readable, "double", scale), [i for i in items if i in unreadable]


def other_items(items: list[str], item_type: str) -> NDArray[Any]:
    """Booleans if that is what they all are, and otherwise strings."""
    if item_type == "boolean":
        truths = [normal_form(item_type, item) for item in items]
        if None not in truths:
            return np.array([truth == "true" for truth in truths], bool)
    return np.array(items, object)
