"""A document's tables in a compact form, with sensible digits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import islice

from maiml_rdf import Concept, InputError
from maiml_rdf.answers.spreadsheets import cell_text
from maiml_rdf.web.outline.series import Series, meaning_of

_ROWS_SHOWN = 200
_MOST_COLUMNS = 7
_DIGITS_AS_WRITTEN, _DIGITS_OF_LARGEST, _DIGITS_OF_SMALLEST = 7, 4, 3
_MOST_DECIMALS = 6
_KEY_RESULTS = {
    *("MassFraction", "AmountFraction", "Concentration", "MassConcentration"),
    *("MolarConcentration", "PeakArea", "PeakHeight", "PeakRetentionTime", "RelativePeakArea"),
}


@dataclass(frozen=True, eq=False)
class CompactColumn:
    title: str
    concept: Concept | None
    cells: Sequence[object]
    """A missing value is None."""
    is_mixed: bool = False
    """Whether its numbers are of different quantities, and so are rounded one by one."""

    @cached_property
    def is_numeric(self) -> bool:
        return {type(cell) for cell in self.cells if cell is not None} <= {int, float}

    def shown(self) -> list[tuple["CompactColumn", str, str]]:
        """Each cell after its column, rounded and in full."""
        cells = [None if cell != cell else cell for cell in self.cells[:_ROWS_SHOWN]]
        texts = rounded(cells, is_mass="MassToCharge" in meaning_of(self.concept))
        if self.is_mixed:
            texts = [rounded([cell])[0] for cell in cells]
        return [(self, text, cell_text(cell)) for text, cell in zip(texts, cells, strict=True)]


@dataclass(frozen=True)
class CompactTable:
    title: str
    columns: list[CompactColumn]
    rows: int
    """Of the whole table. The columns may hold only the first."""

    @property
    def is_key_result(self) -> bool:
        return is_key_result([column.concept for column in self.columns])

    @property
    def minor_columns(self) -> set[CompactColumn]:
        """In a wide table, those that mean no concept are hidden until they are asked for."""
        known = sum(column.concept is not None for column in self.columns)
        is_wide = len(self.columns) > _MOST_COLUMNS and known >= 2
        return {each for each in self.columns[1:] if is_wide and not each.concept}

    def lines(self) -> list[tuple[tuple[CompactColumn, str, str], ...]]:
        return list(zip(*(column.shown() for column in self.columns), strict=True))


def is_key_result(concepts: Sequence[Concept | None]) -> bool:
    """Whether a table with these columns is a composition, or a table of peaks."""
    return any(meaning_of(concept) in _KEY_RESULTS for concept in concepts)


def compact_table(series: Series) -> CompactTable:
    """A column whose numbers cannot be trusted has question marks."""
    columns = []
    for column in () if series.is_grid else series.columns:
        try:
            items = column.array.to_numpy()[:_ROWS_SHOWN].tolist()
        except InputError:
            items = ["?"] * min(series.rows, _ROWS_SHOWN)
        columns.append(CompactColumn(column.title, column.concept, items))
    return CompactTable(series.title, columns, series.rows)


def rounded_cells(cells: Sequence[object], heading: str) -> list[list[tuple[str, str]]]:
    """The values in each cell of a `Table`'s column, rounded and in full."""
    groups = [c if isinstance(c, tuple) else () if c is None else (c,) for c in cells]
    values = [None if value != value else value for group in groups for value in group]
    texts = rounded(values, is_mass="m/z" in heading or "MassToCharge" in heading)
    pairs = zip(texts, map(cell_text, values), strict=True)
    return [list(islice(pairs, len(group))) for group in groups]


def rounded(cells: Sequence[object], *, is_mass: bool = False) -> list[str]:
    """The numbers share one number of decimals, so that they line up. Short ones lose no digit."""
    sizes = [abs(cell) for cell in cells if isinstance(cell, float) and 0 < abs(cell) < math.inf]
    if not sizes:
        return list(map(cell_text, cells))
    largest, smallest = (math.floor(math.log10(pick(sizes))) + 1 for pick in (max, min))
    if all(float(f"{size:.{_DIGITS_AS_WRITTEN}g}") == size for size in sizes):
        decimals = max(-int(Decimal(repr(size)).normalize().as_tuple().exponent) for size in sizes)
        otherwise = f".{_DIGITS_AS_WRITTEN}g"
    else:
        decimals = max(_DIGITS_OF_LARGEST - largest, _DIGITS_OF_SMALLEST - smallest, 4 * is_mass)
        otherwise = f".{_DIGITS_OF_LARGEST}g"
    form = f".{max(decimals, 0)}f" if decimals <= _MOST_DECIMALS and largest < 13 else otherwise
    return [format(cell, form) if isinstance(cell, float) else cell_text(cell) for cell in cells]
