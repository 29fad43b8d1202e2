"""Finding the table among a sheet's cells: below a title, above notes, between empty rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from maiml_rdf.authoring.column_types import text_of
from maiml_rdf.authoring.headings import is_unit, read_heading, read_headings
from maiml_rdf.authoring.row_runs import SAMPLE_IDENTIFIER, no_sample_column
from maiml_rdf.authoring.tabulation import Entry, Tabulation, cell_name, listed, no_such_column
from maiml_rdf.base.wording import first_few
from maiml_rdf.errors import InputError, NotADocumentError, warn
from maiml_rdf.terms.concepts import folded

_Row: TypeAlias = dict[int, Entry]
"""The cells that are not empty, by the number of their column."""

_SUMMARY = re.compile(r"(grand |sub)?total|sum|mean|average|合計|小計|総計|平均値?")
_BRACKETED = re.compile(r"[\[(（［](.*)[])）］]")
_ROWS_TO_SEARCH = 200
_ROWS_IN_A_WARNING = 5


@dataclass
class CellGrid:
    source: str
    separator: str | None = None
    worksheet: str | None = None
    rows: dict[int, _Row] = field(default_factory=dict)
    """By their numbers. Empty rows are absent."""
    faults: dict[int, InputError] = field(default_factory=dict)
    """By the number of their row. They count only from the header down."""
    spans: dict[tuple[int, int], Entry] = field(default_factory=dict)
    """What covers a cell from its left."""

    def put(self, row: int, column: int, entry: Entry) -> None:
        if entry != "":
            self.rows.setdefault(row, {})[column] = entry

    def merge(self, top: int, bottom: int, left: int, right: int) -> None:
        """A merged cell holds for each row that it covers and that has other cells."""
        entry = self.rows[top][left]
        for row in (row for row in self.rows if top < row <= bottom):
            self.put(row, left, entry)
        self.spans |= {(top, column): entry for column in range(left + 1, right + 1)}


def find_table(source: str, grids: Sequence[CellGrid], sample: str | None) -> Tabulation:
    """The header is the widest row that names the column of the samples."""
    headers = [(grid, *place) for grid in grids if (place := _header(grid, sample))]
    worksheets = [grid.worksheet for grid, *_ in headers if grid.worksheet]
    if len(worksheets) > 1:
        cause = f"the worksheets {listed(worksheets)} all have samples"
        raise InputError(source, f"{cause}; import one at a time, with --worksheet NAME")
    if headers:
        return _table(*max(headers, key=lambda found: len(found[0].rows[found[1]])))
    rows = [row for grid in grids for row in list(grid.rows.values())[:_ROWS_TO_SEARCH]]
    if not rows:
        faults = (fault for grid in grids for fault in grid.faults.values())
        raise next(faults, NotADocumentError(source, "the sheet is empty"))
    texts = list(map(text_of, max(rows, key=len).values()))
    raise no_such_column(source, sample, texts) if sample else no_sample_column(source, texts)


def _header(grid: CellGrid, sample: str | None) -> tuple[int, int] | None:
    """The row and the column of the samples' heading."""
    found = [
        (number, column)
        for number, row in list(grid.rows.items())[:_ROWS_TO_SEARCH]
        for column, entry in row.items()
        if _heads_the_samples(text_of(entry), sample)
    ]
    return max(found, key=lambda place: len(grid.rows[place[0]]), default=None)


def _heads_the_samples(text: str, sample: str | None) -> bool:
    if sample is None:
        return read_heading(text).concept_name == SAMPLE_IDENTIFIER
    return folded(text).startswith(folded(sample)) and read_heading(text).is_called(sample)


def _table(grid: CellGrid, top: int, sample_column: int) -> Tabulation:
    if grid.rows.get(top - 1, {}).get(sample_column) == grid.rows[top][sample_column]:
        top -= 1  # the lower half of a merged header is the wider one
    for number, fault in grid.faults.items():
        if number >= top:
            raise fault
    header = grid.rows[top]
    body = {number: row for number, row in grid.rows.items() if number > top and row != header}
    texts = {column: text_of(entry) for column, entry in header.items()}
    if top + 1 in body and (joined := _with_second_row(grid, top, sample_column)):
        texts = joined
        del body[top + 1]
    _check_headings(grid, top, texts)
    _leave_out_notes(grid, body, sample_column, len(texts))
    _check_columns(grid, body, texts)
    columns = sorted(texts)
    above = (row.values() for number, row in grid.rows.items() if number < top)
    lines = (" ".join(map(text_of, entries)) for entries in above)
    return Tabulation(
        grid.source,
        read_headings([texts[column] for column in columns]),
        [[row.get(column) for column in columns] for row in body.values()],
        row_numbers=list(body),
        column_numbers=columns,
        separator=grid.separator,
        title="\n".join(line for line in lines if not line.startswith("sep=")) or None,
    )


def _with_second_row(grid: CellGrid, top: int, sample_column: int) -> dict[int, str] | None:
    """The headings, if the next row holds their units or is the lower half of a merged header."""
    upper, lower = grid.rows[top], grid.rows[top + 1]
    is_merged = lower.get(sample_column) == upper[sample_column]
    has_no_sample = text_of(lower.get(sample_column, "-")) in ("-", "[-]")
    texts = {column: text_of(entry) for column, entry in upper.items()}
    for column, entry in lower.items():
        text = text_of(entry)
        above = text_of(upper.get(column, grid.spans.get((top, column), "")))
        bracketed = _BRACKETED.fullmatch(text)
        is_a_unit = bool(bracketed) or text == "-" or (text != "1" and is_unit(text))
        if text == above or (column == sample_column and has_no_sample):
            continue
        # Under "Composition", merged across several columns, C and S are elements and no units.
        is_one_of_several = (top, column) in grid.spans or (top, column + 1) in grid.spans
        if is_merged and (is_one_of_several or not is_a_unit):
            texts[column] = _joined(above, text)
        elif is_a_unit and above and (is_merged or has_no_sample):
            unit, stated = bracketed[1] if bracketed else text, read_heading(above).unit
            if stated and unit not in (stated, "-"):
                cause = f"the unit {unit} contradicts the heading {above!r}"
                raise InputError(grid.source, f"cell {cell_name(top + 1, column)}: {cause}")
            texts[column] = above if stated or unit == "-" else f"{above} [{unit}]"
        else:
            return None
    return texts


def _joined(above: str, below: str) -> str:
    """``Composition [%]`` over ``Fe`` gives ``Composition Fe [%]``."""
    if not above:
        return below
    group = read_heading(above)
    return f"{group.name} {below}" + (f" [{group.unit}]" if group.unit else "")


def _check_headings(grid: CellGrid, top: int, texts: dict[int, str]) -> None:
    seen: dict[str, int] = {}
    for column, text in texts.items():
        if (first := seen.setdefault(" ".join(text.split()), column)) != column:
            cells = f"{cell_name(top, first)} and {cell_name(top, column)}"
            raise InputError(grid.source, f"cells {cells} both hold {text!r}; rename one column")


def _leave_out_notes(grid: CellGrid, body: dict[int, _Row], sample_column: int, width: int) -> None:
    """Totals, comments, and lone cells that an empty row sets off at the end, are no samples."""
    left_out = {
        number
        for number, row in body.items()
        if sample_column not in row or min(row) == sample_column
        if _SUMMARY.fullmatch(first := folded(text_of(row[min(row)])).rstrip(":"))
        or (first.startswith(("#", "※", "```")) and len(row) == 1 < width)
    }
    trailing: list[int] = []
    for number in reversed(body):
        row = body[number]
        if len(row) > 1 or width == 1 or number == min(body):
            break
        trailing.append(number)
        if number - 1 not in grid.rows:
            left_out.update(trailing)
    texts = [f"row {n} {text_of(body[n][min(body[n])])[:40]!r}" for n in sorted(left_out)]
    if texts:
        warn(grid.source, f"left out as totals or notes: {first_few(texts, _ROWS_IN_A_WARNING)}")
    for number in left_out:
        del body[number]


def _check_columns(grid: CellGrid, body: dict[int, _Row], headed: dict[int, str]) -> None:
    """Only the row numbers that pandas and R write may stand under no heading."""
    first_column = [text_of(row.get(1, "")) for row in body.values()]
    is_index = 1 not in headed and all(text.isdecimal() for text in first_column)
    is_index = is_index and [int(text) - int(first_column[0]) for text in first_column] == [
        *range(len(first_column))
    ]
    for number, row in body.items():
        for column in sorted(row.keys() - headed.keys() - ({1} if is_index else set())):
            cause = f"{text_of(row[column])[:40]!r} stands under no heading; add one"
            quoting = f", or quote a value that holds {grid.separator!r}" if grid.separator else ""
            raise InputError(grid.source, f"cell {cell_name(number, column)}: {cause}{quoting}")
