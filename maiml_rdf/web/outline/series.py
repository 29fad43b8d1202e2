"""A document's tables of lists, and how the field would draw each of them."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from maiml_rdf import Array, Concept, InputError
from maiml_rdf.base.namespaces import CONCEPT
from maiml_rdf.web.outline.linked_nodes import LinkedNode

Numbers: TypeAlias = NDArray[np.float64]

_FEWEST_FOR_A_CURVE, _FEWEST_FOR_A_LONE_CURVE = 5, 32
_ROWS_BESIDE_A_PLOT = 30
_DESCENDING = {"ChemicalShift", "Wavenumber", "BindingEnergy"}
_SPECTRAL = {
    *_DESCENDING,
    *("MassToCharge", "RamanShift", "Wavelength", "XRayEnergy", "KineticEnergy", "TwoTheta"),
}
_TIMES = {"RetentionTime", "PeakRetentionTime"}
_HEIGHTS = {
    *("Intensity", "RelativeIntensity", "NetIntensity", "TotalIonCurrent", "Absorbance"),
    *("Transmittance", "PeakHeight", "RelativePeakHeight", "PeakArea", "RelativePeakArea"),
    "Viscosity",
}


def meaning_of(concept: Concept | None) -> str:
    """The name of a shipped concept."""
    return concept.iri.removeprefix(CONCEPT) if concept else ""


def heading_of(concept: Concept) -> str:
    """Its label, with a capital unless that would spoil a name such as pH or m/z."""
    label = concept.label
    first = label.split()[0].replace("-", "")
    return label[0].upper() + label[1:] if first.isalpha() and first.islower() else label


@dataclass(eq=False)
class SeriesColumn:
    array: Array
    node: LinkedNode
    concept: Concept | None
    unit: str
    name: str = ""
    """Its concept's label, unless another column of its table has that concept too."""

    @property
    def meaning(self) -> str:
        return meaning_of(self.concept)

    @property
    def own_name(self) -> str:
        array = self.array
        is_named = array.label != array.name and array.label.casefold() not in ("x", "y", "z")
        return array.label if is_named else array.description.strip() or array.name

    @property
    def title(self) -> str:
        unit = self.unit or self.name
        is_said = unit.casefold() == self.name.casefold() or self.name.endswith(f"[{unit}]")
        return self.name if is_said else f"{self.name} [{unit}]"

    @property
    def is_height(self) -> bool:
        is_called_so = self.array.name.casefold().endswith(("yvalue", "height", "intensity"))
        return self.meaning in _HEIGHTS or (is_called_so and not self.concept)

    @cached_property
    def numbers(self) -> Numbers:
        return self.array.to_numpy().astype(np.float64)

    def states_axis(self, axis: str) -> bool:
        return self.array.label.casefold() == axis


@dataclass(frozen=True)
class Scans:
    """How the points of many spectra, stored one after another, divide among them."""

    when: SeriesColumn
    """The time of each scan, or else its number."""
    counts: NDArray[np.intp]

    def points_of(self, scan: int) -> slice:
        start = int(self.counts[:scan].sum())
        return slice(start, start + int(self.counts[scan]))


@dataclass(eq=False)
class Series:
    """The columns of one table, or the axes and values of one grid."""

    columns: list[SeriesColumn]
    number: int
    """Names it within its document."""
    title: str
    neighbours: list["Series"] = field(default_factory=list, repr=False)
    """The other tables of the same element."""

    @property
    def rows(self) -> int:
        return max(int(np.prod(column.array.shape)) for column in self.columns)

    @property
    def is_grid(self) -> bool:
        return any(column.array.axes for column in self.columns)

    @cached_property
    def x_choices(self) -> list[SeriesColumn]:
        """The likeliest first. A lone column has none, and is drawn against its items' numbers."""
        by_iri = {column.array.iri: column for column in self.columns}
        axes = [by_iri[axis.iri] for each in self.columns for axis in reversed(each.array.axes)]
        numeric = [each for each in dict.fromkeys(axes or self.columns) if each.array.is_numeric]
        if any(len(column.array.axes) > 2 for column in self.columns):
            return numeric  # a map of spectra: its x is a place, not a channel
        across = _SPECTRAL if axes else {*_SPECTRAL, *_TIMES, "ShearRate"}
        numeric.sort(key=lambda each: _rank(each, "x", each.meaning in across))
        has_position = any(each.meaning in _SPECTRAL for each in numeric) and self.is_peak_table
        return numeric if axes or len(numeric) > 1 or has_position else []

    @cached_property
    def y_choices(self) -> list[SeriesColumn | None]:
        """None stands for sticks of one height, as for a list of peaks that gives no heights."""
        numeric = [
            each
            for each in self.columns
            if each.array.is_numeric and (each.array.axes or not self.is_grid)
        ]
        numeric.sort(
            key=lambda each: (each in self.x_choices[:1], _rank(each, "y", each.is_height))
        )
        has_height = any(each.is_height or each.states_axis("y") for each in numeric)
        return [None, *numeric[:-1]] if self.is_peak_spectrum and not has_height else [*numeric]

    @property
    def is_peak_table(self) -> bool:
        names = [f"{each.array.name} {each.meaning}".casefold() for each in self.columns]
        is_called_so = 2 * sum("peak" in name for name in names) >= len(names)
        return is_called_so or any(each.meaning == "Multiplicity" for each in self.columns)

    @property
    def is_peak_spectrum(self) -> bool:
        return self.is_peak_table and any(x.meaning in _SPECTRAL for x in self.x_choices[:1])

    @property
    def is_worth_a_plot(self) -> bool:
        if not self.y_choices or self.rows < 2:
            return False
        if self.is_grid or self.is_peak_spectrum or any(x.states_axis("x") for x in self.x_choices):
            return True
        is_all_numbers = all(column.array.is_numeric for column in self.columns)
        fewest = (
            _FEWEST_FOR_A_CURVE if self.x_choices and is_all_numbers else _FEWEST_FOR_A_LONE_CURVE
        )
        return self.rows >= fewest and not self.is_peak_table

    @property
    def is_listed(self) -> bool:
        """Whether it is shown as a table, perhaps as well as a plot."""
        is_short = self.rows <= _ROWS_BESIDE_A_PLOT
        return not self.is_grid and (is_short or self.is_peak_table or not self.is_worth_a_plot)

    @property
    def is_chromatogram(self) -> bool:
        return not self.is_peak_table and any(x.meaning in _TIMES for x in self.x_choices[:1])

    def is_discrete(self, x: SeriesColumn | None) -> bool:
        """Whether nothing lies between its points along ``x``."""
        is_mass = x is not None and (x.unit == "m/z" or x.meaning == "MassToCharge")
        return is_mass or self.is_peak_table

    @cached_property
    def scans(self) -> Scans | None:
        """Of a grid over time, or of a table whose neighbour counts the points of each scan."""
        if self.is_grid:
            values = next(each.array for each in self.columns if each.array.axes)
            when = next(each for each in self.columns if each.array.iri == values.axes[0].iri)
            is_over_time = len(values.shape) == 2 and when.meaning in (*_TIMES, "ScanNumber")
            counts = np.full(values.shape[0], values.shape[-1])
            return Scans(when, counts) if is_over_time and when.array.is_numeric else None
        return next(self._countings(), None)

    def _countings(self) -> Iterator[Scans]:
        for other in self.neighbours:
            if other.is_grid or not 1 < other.rows < self.rows / 2:
                continue
            for column in other.x_choices:
                with suppress(InputError):
                    counts = column.numbers
                    is_count = not column.unit and (counts == np.abs(counts.round())).all()
                    if is_count and counts.sum() == self.rows:
                        when = next(each for each in other.x_choices if each is not column)
                        yield Scans(when, counts.astype(np.intp))

    def points(
        self, x: SeriesColumn | None, y: SeriesColumn | None, scan: int | None = None
    ) -> tuple[Numbers, Numbers]:
        """Those of one scan; or, of a grid, the largest value at each step of the axis ``x``."""
        values = np.ones(self.rows) if y is None else y.numbers
        if x is None:
            return np.arange(1.0, values.size + 1), values.ravel()
        if scan is not None and self.scans:
            part = self.scans.points_of(scan)
            return x.numbers if self.is_grid else x.numbers[part], values.ravel()[part]
        if y and y.array.axes:
            others = tuple(n for n, axis in enumerate(y.array.axes) if axis.iri != x.array.iri)
            values = np.fmax.reduce(values, axis=others)
        return x.numbers, values


def descends(x: SeriesColumn | None) -> bool:
    return x is not None and x.meaning in _DESCENDING


def arrange(tables: list[list[SeriesColumn]]) -> list[Series]:
    """Names each table and column, and tells each table of its neighbours."""
    found: dict[int, Series] = {}
    for columns in sorted(tables, key=lambda columns: min(each.node.order for each in columns)):
        uses = Counter(each.concept.iri for each in columns if each.concept)
        for each in columns:
            is_alone = each.concept and uses[each.concept.iri] == 1
            each.name = heading_of(each.concept) if each.concept and is_alone else each.own_name
        number = min(each.node.order for each in columns)
        number = max(found) + 1 if number in found else number
        found[number] = Series(columns, number, _title_of(columns[0]))
    by_parent: dict[LinkedNode | None, list[Series]] = {}
    for series in found.values():
        series.neighbours = by_parent.setdefault(series.columns[0].node.parent, [])
        series.neighbours.append(series)
    return list(found.values())


def _title_of(column: SeriesColumn) -> str:
    """The names of the step and of the groups that it stands in, each said once."""
    node, names = column.node, []
    if not node.kind:
        return f"Attached spectrum · {column.array.table.rpartition('/')[2]}"
    while (node := node.parent or node).kind:
        names.append(node.written.strip()[:80] or node.remark or node.named("key"))
    return " · ".join(dict.fromkeys(filter(None, (node.caption, *reversed(names)))))


def _rank(column: SeriesColumn, axis: str, is_usual: bool) -> tuple[bool, ...]:
    """An index or a flag has no unit, and so gives way to a quantity that the field would draw."""
    is_stated = column.states_axis(axis)
    is_quantity = bool(column.unit or column.concept)
    return not (is_stated and is_quantity), not is_usual, not is_stated, not column.unit
