"""Cells as text, and CSV that a spreadsheet opens without running any of it."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import IO

from maiml_rdf.xml.lexical import DOUBLE

SEPARATOR = "; "
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
_NUMBER = re.compile(DOUBLE)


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
