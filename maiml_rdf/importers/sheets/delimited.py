"""The cells of a CSV or TSV file, under each separator that it might have."""

import csv
import io
from collections.abc import Iterator

from maiml_rdf.base.decoding import decode_text, is_japanese_windows
from maiml_rdf.errors import InputError, warn
from maiml_rdf.importers.interface import SourceFile
from maiml_rdf.importers.sheets.header import CellGrid

_SEPARATORS = ",;\t|"
_FORMULA_STARTS = ("'=", "'+", "'-", "'@")


def delimited_grids(file: SourceFile, encoding: str | None) -> Iterator[CellGrid]:
    if encoding is None and is_japanese_windows(file.data):
        encoding = "cp932"
        warn(file.name, "is not UTF-8, and was read as cp932; --encoding names another")
    text = decode_text(file.data, file.name, encoding)
    if "\0" in text:
        raise InputError(file.name, "is not text; save the sheet as CSV, TSV or xlsx")
    for separator in _SEPARATORS:
        if separator in text or separator == ",":
            yield _grid(text, file.name, separator)


def _grid(text: str, source: str, separator: str) -> CellGrid:
    grid = CellGrid(source, separator=separator)
    lines = io.StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    number = 0
    while True:
        number, line = number + 1, reader.line_num + 1
        try:
            cells = next(reader)
        except StopIteration:
            return grid
        except csv.Error as error:
            cause = f"the row cannot be read ({error}); check its double quotes"
            grid.faults[number] = InputError(source, cause, line)
        else:
            for column, cell in enumerate(cells, 1):
                grid.put(number, column, _unguarded(cell.strip()))


def _unguarded(cell: str) -> str:
    """Without what programs add to keep text from a spreadsheet: ``="0012"`` and ``'=x``."""
    if cell.startswith('="') and cell.endswith('"') and cell.count('"') == 2:
        return cell[2:-1]
    return cell[1:] if cell.startswith(_FORMULA_STARTS) else cell
