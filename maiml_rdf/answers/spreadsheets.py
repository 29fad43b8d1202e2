"""Cells as text, and CSV and xlsx that a spreadsheet opens without running any of it."""

import csv
import io
import math
import re
from collections.abc import Iterable, Sequence
from typing import IO, Any

from maiml_rdf.errors import InputError
from maiml_rdf.xml.lexical import DOUBLE

SEPARATOR = "; "
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_NUMBER = re.compile(DOUBLE)
# A workbook spells these as _x001B_, and so must spell the start of text that looks like that.
_ESCAPED_IN_XLSX = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_XLSX_ROWS, _XLSX_COLUMNS, _XLSX_CHARACTERS, _XLSX_INTEGER = 1_048_576, 16_384, 32_767, 10**15
_WIDEST_COLUMN = 40


def cell_text(cell: object) -> str:
    """Several values are joined by semicolons."""
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    if isinstance(cell, tuple):
        return SEPARATOR.join(map(cell_text, cell))
    if isinstance(cell, bool):
        return str(cell).lower()
    return "" if cell is None else str(cell)


def write_csv(header: Sequence[str], rows: Iterable[Iterable[object]], stream: IO[bytes]) -> None:
    """UTF-8. Text that a spreadsheet would take for a formula gets an apostrophe before it."""
    text = io.TextIOWrapper(stream, encoding="utf-8", newline="")
    try:
        writer = csv.writer(text)
        writer.writerow(map(_inert, header))
        writer.writerows(map(_inert, row) for row in rows)
    finally:
        text.detach()


def _inert(cell: object) -> str:
    text = cell_text(cell)
    if isinstance(cell, int | float) or not _FORMULA.match(text) or _NUMBER.fullmatch(text):
        return text
    return f"'{text}"


def write_xlsx(
    header: Sequence[str], rows: Sequence[Sequence[object]], notes: Sequence[str], stream: IO[bytes]
) -> None:
    """Numbers are numbers, and text is text whatever it looks like. Notes get a worksheet."""
    from openpyxl import Workbook
    from openpyxl.utils import get_column_letter

    longest = max((len(cell_text(cell)) for row in rows for cell in row), default=0)
    if len(rows) >= _XLSX_ROWS or len(header) > _XLSX_COLUMNS or longest > _XLSX_CHARACTERS:
        cause = "the table has more rows, columns or characters in a cell than a workbook holds"
        raise InputError("xlsx", f"{cause}; write CSV or Parquet")
    book = Workbook(write_only=True)
    sheet = book.create_sheet("Table")
    sheet.freeze_panes = "A2"
    for number, column in enumerate(zip(header, *rows[:100], strict=True), 1):
        width = min(max(len(cell_text(cell)) for cell in column), _WIDEST_COLUMN)
        sheet.column_dimensions[get_column_letter(number)].width = width + 2
    for row in (header, *rows):
        sheet.append([_xlsx_cell(sheet, cell) for cell in row])
    if notes:
        sheet = book.create_sheet("Notes")
        for note in notes:
            sheet.append([_xlsx_cell(sheet, note)])
    book.save(stream)


def _xlsx_cell(sheet: Any, value: object) -> object:
    from openpyxl.cell import WriteOnlyCell

    if value is None or isinstance(value, bool):
        return value
    is_number = isinstance(value, float) and math.isfinite(value)
    is_number |= isinstance(value, int) and abs(value) < _XLSX_INTEGER
    text = _ESCAPED_IN_XLSX.sub(lambda found: f"_x{ord(found[0]):04X}_", cell_text(value))
    # Left to itself, openpyxl takes "=1" for a formula and drops a double's 17th digit.
    cell = WriteOnlyCell(sheet, text)
    cell.data_type = "n" if is_number else "s"
    if not is_number and _FORMULA.match(text):
        cell.quotePrefix = True  # so that it stays text when the cell is edited
    return cell
