"""A document's tables, and which of their columns a reader would want to see as a plot."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from maiml_rdf.answers.arrays import Array
from maiml_rdf.answers.arrays.listing import arrays_of
from maiml_rdf.answers.containers import document_order, objects_of
from maiml_rdf.store.backend import Snapshot
from maiml_rdf.store.catalogue import Receipt
from maiml_rdf.terms.curies import local_name

_FEWEST_FOR_A_CURVE, _FEWEST_FOR_A_LONE_CURVE = 5, 32


@dataclass(frozen=True, eq=False)
class Series:
    """The columns of one table, or the axes and values of one grid."""

    columns: list[Array]
    concepts: Mapping[str, str]
    """The local name of what each column means, by the column's IRI."""

    @property
    def number(self) -> int:
        """Names it within its document."""
        return document_order(self.columns[0].iri)

    @property
    def name(self) -> str:
        return self.columns[0].table

    @property
    def rows(self) -> int:
        return max(int(np.prod(column.shape)) for column in self.columns)

    @property
    def is_grid(self) -> bool:
        return any(column.axes for column in self.columns)

    @property
    def x_choices(self) -> list[Array]:
        """The likeliest first. A lone column has none, and is drawn against its items' numbers."""
        grid_axes = [axis for column in self.columns for axis in reversed(column.axes)]
        numeric = [each for each in grid_axes or self.columns if each.is_numeric]
        if any(len(column.axes) > 2 for column in self.columns):
            return list(dict.fromkeys(numeric))  # a map of spectra: its x is a place, not a channel
        likeliest_first = sorted(dict.fromkeys(numeric), key=lambda each: _rank(each, "x"))
        return likeliest_first if grid_axes or len(numeric) > 1 else []

    @property
    def y_choices(self) -> list[Array]:
        numeric = [c for c in self.columns if c.is_numeric and (c.axes or not self.is_grid)]
        taken = self.x_choices[:1]
        return sorted(numeric, key=lambda each: (each in taken, _rank(each, "y")))

    @property
    def is_peak_table(self) -> bool:
        names = [f"{c.name} {self.concepts.get(c.iri, '')}".casefold() for c in self.columns]
        return 2 * sum("peak" in name for name in names) >= len(names)

    @property
    def is_worth_a_plot(self) -> bool:
        if not self.y_choices or self.rows < 2:
            return False
        if self.is_grid or any(_states_axis(column, "x") for column in self.x_choices):
            return True
        is_all_numbers = all(column.is_numeric for column in self.columns)
        fewest = (
            _FEWEST_FOR_A_CURVE if self.x_choices and is_all_numbers else _FEWEST_FOR_A_LONE_CURVE
        )
        return self.rows >= fewest and not self.is_peak_table

    def is_discrete(self, x: Array | None) -> bool:
        """Whether nothing lies between its points along ``x``."""
        is_mass = x is not None and (x.unit == "m/z" or self.concepts.get(x.iri) == "MassToCharge")
        return is_mass or self.is_peak_table


def find_series(snapshot: Snapshot, receipt: Receipt, meanings: Mapping[str, str]) -> list[Series]:
    """No items are read."""
    arrays = [each for each in arrays_of(snapshot, receipt) if all(each.shape)]
    arrays.sort(key=lambda each: document_order(each.iri))
    keys = objects_of(snapshot, (each.iri for each in arrays), "key")
    concepts = {node: local_name(meanings[key]) for node, key in keys.items() if key in meanings}
    tables = defaultdict(list)
    for array in arrays:
        tables[array.table].append(array)
    return [Series(columns, concepts) for columns in tables.values()]


def points(x: Array | None, y: Array) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Of a grid, the largest value at each step of the axis ``x``."""
    values = y.to_numpy().astype(np.float64)
    if x is None:
        return np.arange(1.0, values.size + 1), values.ravel()
    if y.axes:
        others = tuple(along for along, axis in enumerate(y.axes) if axis.iri != x.iri)
        values = np.fmax.reduce(values, axis=others)
    return x.to_numpy().astype(np.float64), values


def _states_axis(column: Array, axis: str) -> bool:
    return column.label.casefold() == axis


def _rank(column: Array, axis: str) -> tuple[bool, bool]:
    """An index or a flag has no unit."""
    return not _states_axis(column, axis), not column.unit
