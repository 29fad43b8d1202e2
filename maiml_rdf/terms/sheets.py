"""Tables with ``#`` lines above them, as we write them and as a spreadsheet saves them."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from maiml_rdf.errors import InputError

# A spreadsheet would run such a cell as a formula; a leading apostrophe keeps it text.
_FORMULA = re.compile(r"'*[=+@-]")
_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")


@dataclass(frozen=True)
class Sheet:
    notes: list[str]
    """The lines above the header, without their ``#``; blank where there was no such line."""
    columns: list[str]
    rows: list[tuple[int, dict[str, str]]]
    """Each row's line number and its cells that are not empty."""


def read_sheet(text: str, source: str, required: Sequence[str]) -> Sheet:
    """The header is the first line that names ``required[0]``, whatever separates its cells."""
    lines = _LINE.findall(text)
    name = required[0].replace("_", "[ _-]")
    header = re.compile(rf'(?!["\s]*#)(.*[\t,;])?[" ]*{name}[" ]*([\t,;]|\s*$)', re.I)
    start = next((number for number, line in enumerate(lines) if header.match(line)), None)
    if start is None:
        cause = f"there is no header row; one must name the columns {', '.join(required)}"
        raise InputError(source, cause)
    separator = max("\t,;", key=lines[start].count)
    reader = csv.reader(lines[start:], delimiter=separator, strict=True)
    rows = []
    line = start + 1
    try:
        columns = [re.sub(r"[\s-]+", "_", name.strip().lower()) for name in next(reader)]
        _check_header(columns, required, source, line)
        line = start + reader.line_num + 1
        for cells in reader:
            if any(cell.strip() for cell in cells) and not cells[0].startswith("#"):
                rows.append((line, _row(columns, cells, source, line)))
            line = start + reader.line_num + 1
    except csv.Error as error:
        cause = f"the row cannot be read ({error}); check its double quotes"
        raise InputError(source, cause, line) from None
    notes = [_note(line, separator) for line in lines[:start]]
    return Sheet(notes, [name for name in columns if name], rows)


def write_sheet(
    notes: Iterable[str], columns: Sequence[str], rows: Iterable[dict[str, str]]
) -> str:
    text = io.StringIO()
    text.writelines(f"#{note}\n" for note in notes)
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_as_text(row.get(column, "")) for column in columns] for row in rows)
    return text.getvalue()


def _as_text(cell: str) -> str:
    cell = re.sub(r"\r\n?", "\n", cell).strip()
    return f"'{cell}" if _FORMULA.match(cell) or re.match("'*#", cell) else cell


def _check_header(columns: list[str], required: Sequence[str], source: str, line: int) -> None:
    for name in required:
        if name not in columns:
            raise InputError(source, f"the header lacks the column {name}; add it", line)
    for name in columns:
        if name and columns.count(name) > 1:
            raise InputError(source, f"the header names {name} twice; remove one", line)


def _row(columns: list[str], cells: list[str], source: str, line: int) -> dict[str, str]:
    row = {}
    for position, cell in enumerate(cell.strip() for cell in cells):
        if not cell:
            continue
        if position >= len(columns) or not columns[position]:
            cause = f"the cell {cell!r} stands under no column; name its column, or remove it"
            raise InputError(source, cause, line)
        row[columns[position]] = cell[1:] if re.match(r"'+[=+@#-]", cell) else cell
    return row


def _note(line: str, separator: str) -> str:
    """A spreadsheet pads a note with empty cells, and quotes one that holds a separator."""
    line = line.rstrip(f"\r\n {separator}")
    if line.startswith('"'):
        line = separator.join(next(csv.reader([line], delimiter=separator))).rstrip(separator)
    line = line.lstrip()
    return line[1:] if line.startswith("#") else ""
