"""The cells of an xlsx workbook, as the spreadsheet shows them but with all their digits."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

import openpyxl
from openpyxl.styles.numbers import is_datetime

from maiml_rdf.authoring.tabulation import Amount, Entry, cell_name, listed
from maiml_rdf.base.limits import FILE_BYTES
from maiml_rdf.errors import InputError
from maiml_rdf.importers.interface import SourceFile
from maiml_rdf.importers.sheets.header import CellGrid

_LITERALS = re.compile(r'"[^"]*"|\\.|\[[^]]*\]')


def workbook_grids(file: SourceFile, worksheet: str | None) -> Iterator[CellGrid]:
    """The worksheet of that name, or else each one that is not hidden."""
    values, formulas = (_load(file, data_only=data_only) for data_only in (True, False))
    names = [sheet.title for sheet in values.worksheets]
    if worksheet is not None and worksheet not in names:
        raise InputError(file.name, f"has no worksheet {worksheet!r}, only {listed(names)}")
    for sheet in values.worksheets:
        if sheet.title == worksheet or (worksheet is None and sheet.sheet_state == "visible"):
            source = f"{file.name}[{sheet.title}]" if len(names) > 1 else file.name
            yield _grid(CellGrid(source, worksheet=sheet.title), sheet, formulas[sheet.title])


def _load(file: SourceFile, *, data_only: bool) -> Any:
    try:
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            FILE_BYTES.check(sum(member.file_size for member in archive.infolist()), file.name)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions that openpyxl would not save
            return openpyxl.load_workbook(io.BytesIO(file.data), data_only=data_only)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets the errors of zipfile and its XML parser through
        raise InputError(file.name, f"is not a readable xlsx workbook: {error}") from None


def _grid(grid: CellGrid, sheet: Any, formulas: Any) -> CellGrid:
    # iter_rows would make every cell up to the last formatted one, which may be XFD1048576.
    for (row, column), cell in sorted(sheet._cells.items()):
        if cell.value is not None:
            grid.put(row, column, _entry(cell.value, cell.number_format))
        elif cell.data_type == "n" and formulas.cell(row, column).data_type == "f":
            cause = "its formula has no saved result; open the workbook and save it again"
            grid.faults[row] = InputError(grid.source, f"cell {cell_name(row, column)}: {cause}")
    for merged in sheet.merged_cells.ranges:
        entry = grid.rows.get(merged.min_row, {}).get(merged.min_col)
        if entry is not None:
            grid.merge(merged.min_row, merged.max_row, merged.min_col, merged.max_col)
    return grid


def _entry(value: object, number_format: str) -> Entry:
    if isinstance(value, datetime):
        is_a_day = is_datetime(number_format) == "date" and value.time() == time()
        return value.date() if is_a_day else value
    if isinstance(value, timedelta):
        return Amount(repr(value.total_seconds()), "s")
    if isinstance(value, bool | date):
        return value
    if not isinstance(value, int | float):
        return value.isoformat() if isinstance(value, time) else str(value).strip()
    if "%" in _LITERALS.sub("", number_format):
        return Amount(f"{Decimal(repr(value)).scaleb(2):f}", "%")
    if re.fullmatch("00+", number_format) and value >= 0 and value == int(value):
        return str(int(value)).zfill(len(number_format))
    return value
