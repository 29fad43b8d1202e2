"""The unit spellings that a lake has been taught."""

from collections.abc import Iterable

from maiml_rdf.errors import InputError
from maiml_rdf.terms.sheets import read_sheet, write_sheet
from maiml_rdf.terms.thesaurus_files import FORMAT_MARK, check_format
from maiml_rdf.units.spellings import find_unit

_COLUMNS = ("spelling", "unit", "author_label", "date", "comment")


def read_spellings(text: str, source: str) -> dict[str, dict[str, str]]:
    """Each spelling's row."""
    sheet = read_sheet(text, source, _COLUMNS[:2])
    check_format("\n".join(sheet.notes), source)
    rows: dict[str, dict[str, str]] = {}
    for line, row in sheet.rows:
        spelling, unit = row.get("spelling"), row.get("unit")
        if not spelling or not unit:
            raise InputError(source, "the row needs both a spelling and a unit", line)
        check_known(unit, source, line)
        if rows.setdefault(spelling, row)["unit"] != unit:
            cause = f"{spelling!r} was already taught as {rows[spelling]['unit']!r}; remove one row"
            raise InputError(source, cause, line)
    return rows


def write_spellings(rows: Iterable[dict[str, str]]) -> str:
    ordered = sorted(rows, key=lambda row: row["spelling"])
    columns = [*_COLUMNS, *sorted({name for row in ordered for name in row} - set(_COLUMNS))]
    return write_sheet([FORMAT_MARK], columns, ordered)


def check_known(unit: str, source: str, line: int | None = None) -> None:
    if find_unit(unit) is None:
        cause = f"{unit!r} is no known unit; give a symbol such as kV, mL/min or degC"
        raise InputError(source, cause, line)
