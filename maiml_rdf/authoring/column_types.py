"""Reading a column as numbers, dates, truths or text. A cell with two readings is refused."""

import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime
from functools import cached_property, lru_cache
from typing import Literal, NamedTuple, TypeAlias

from maiml_rdf.authoring.headings import is_unit
from maiml_rdf.authoring.steps_and_parts import ValueType
from maiml_rdf.authoring.tabulation import Amount, Entry, Tabulation
from maiml_rdf.authoring.times import TimeReader, UnreadableTimeError
from maiml_rdf.base.options import DateOrder
from maiml_rdf.base.wording import first_few
from maiml_rdf.errors import InputError, warn

ColumnType: TypeAlias = Literal["string", "double", "boolean", "dateTime"]

_NUMBER = re.compile(
    r"(?P<sign>[+-]?)(?P<digits>[.,]?[0-9](?:[0-9.,]|[ '’](?=[0-9]{3}))*)"
    r"(?P<exponent>[eE][+-]?[0-9]+)?\s*(?P<unit>[^\s0-9.,/:+-].*)?"
)
_WITH_MARK = {
    mark: re.compile(
        r"(?P<whole>[0-9]*|[1-9][0-9]{0,2}"
        rf"(?P<gap>[{other} '’])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*)"
        rf"(?:[{mark}](?P<fraction>[0-9]*))?"
    )
    for mark, other in (".,", ",.")
}
# Leading zeros, or more digits than a double holds, make an identifier.
_IDENTIFIER = re.compile("0[0-9]+|[0-9]{16,}")
_DAY_AND_MONTH = re.compile(r"([0-9]{1,2})[-/.] ?([0-9]{1,2})[-/.] ?[0-9]{4}\b")
_TRUTHS = ("true", "false")
_CELLS_IN_A_WARNING = 3


class CellValue(NamedTuple):
    text: str
    type: ValueType = "string"
    unit: str | None = None
    """Only if the cell itself states one."""
    supplied: str | None = None


class _Readings(NamedTuple):
    by_mark: dict[str, str]
    """The number in plain digits, for each decimal mark under which the text is one."""
    unit: str | None

    @property
    def is_open(self) -> bool:
        return len(set(self.by_mark.values())) > 1


class ColumnReader:
    def __init__(self, table: Tabulation, decimal: str | None, order: DateOrder | None) -> None:
        if decimal not in (None, *_WITH_MARK):
            raise InputError("--decimal", f"must be a point or a comma, not {decimal!r}")
        self._table = table
        self._decimal = decimal
        self._order = order
        self._any_time = TimeReader(None, order or "dmy")
        self._kept_as_text: list[str] = []

    def read(self, column: int, wanted: ColumnType | None = None) -> dict[int, CellValue]:
        """The value of each cell that is not empty, by the index of its row."""
        entries = dict(self._table.entries(column))
        kind = wanted or self._type_of(column)
        values: dict[int, CellValue] = {}
        if kind == "double":
            values = self._numbers(column, entries)
        elif kind == "dateTime":
            values = self._times(column, entries)
        elif kind == "boolean":
            texts = {row: text_of(entry).lower() for row, entry in entries.items()}
            values = {row: CellValue(t, "boolean") for row, t in texts.items() if t in _TRUTHS}
        for row, entry in entries.items():
            if row not in values:
                values[row] = CellValue(text_of(entry))
                if kind != "string" and wanted is None:
                    self._kept_as_text.append(f"{self._table.place(row, column)} {entry!s:.40}")
        return values

    def report(self) -> None:
        if self._kept_as_text:
            cells = first_few(self._kept_as_text, _CELLS_IN_A_WARNING)
            warn(self._table.source, f"kept as text among numbers or dates: {cells}")

    def _type_of(self, column: int) -> ColumnType:
        heading = self._table.headings[column]
        entries = [entry for _, entry in self._table.entries(column)]
        stated = heading.value_type
        if stated in ("string", "time"):
            return "string"
        if stated in ("dateTime", "date"):
            return "dateTime"
        if all(text_of(entry).lower() in _TRUTHS for entry in entries):
            return "boolean"
        is_quantity = heading.concept is not None or bool(heading.unit and is_unit(heading.unit))
        if is_quantity and any(_readings(entry) for entry in entries):
            return "double"
        texts = [entry for entry in entries if isinstance(entry, str)]
        if texts and self._table.row_numbers is None and len(texts) == len(entries):
            return "string"
        if 2 * sum(map(self._is_time, entries)) > len(entries):
            return "dateTime"
        if any(_IDENTIFIER.fullmatch(_narrow(text)) for text in texts):
            return "string"
        numbers = sum(map(_is_plainly_a_number, entries))
        return "double" if numbers and 2 * numbers >= len(entries) else "string"

    def _numbers(self, column: int, entries: dict[int, Entry]) -> dict[int, CellValue]:
        heading = self._table.headings[column]
        takes_units = bool(heading.unit or heading.concept)  # elsewhere "12 A" may be a label
        marks = _marks_shown(entries.values())
        values = {}
        for row, entry in entries.items():
            readings = _readings(entry)
            if readings is None or not (takes_units or _is_plainly_a_number(entry)):
                continue
            mark = self._decimal if isinstance(entry, str) else None
            if mark is None and readings.is_open:
                mark = self._mark_for(str(entry), marks)
                if mark is None:
                    one, other = sorted(readings.by_mark.values(), key=float)
                    cause = f"{entry} may be {one} or {other}; import the sheet with"
                    raise self._table.error(row, column, f"{cause} --decimal . or --decimal ,")
            number = readings.by_mark.get(mark or next(iter(readings.by_mark)))
            if number is None:
                raise self._table.error(row, column, f"{entry} contradicts --decimal {mark}")
            values[row] = CellValue(number, "double", readings.unit)
        return values

    def _mark_for(self, text: str, in_column: set[str]) -> str | None:
        """The decimal mark of a number such as ``1,234``, if the sheet leaves no doubt."""
        written = "." if "." in text else ","
        has_semicolons = self._table.separator == ";"
        if len(in_column) == 1:
            return next(iter(in_column))
        if written == "." and not has_semicolons and not in_column:
            # A list such as "1,2" in another column must not make 7.850 a thousand times larger.
            is_doubtful = self._table.separator != "," and self._marks_in_sheet == {","}
            return None if is_doubtful else "."
        return next(iter(self._marks_in_sheet)) if len(self._marks_in_sheet) == 1 else None

    @cached_property
    def _marks_in_sheet(self) -> set[str]:
        columns = (c for c in range(len(self._table.headings)) if self._type_of(c) == "double")
        return _marks_shown(entry for c in columns for _, entry in self._table.entries(c))

    def _is_time(self, entry: Entry) -> bool:
        if not isinstance(entry, str) or _readings(entry):
            return isinstance(entry, date)
        return _time(entry, self._any_time) is not None

    def _times(self, column: int, entries: dict[int, Entry]) -> dict[int, CellValue]:
        reader = TimeReader(None, self._order_in(column, entries))
        values = {}
        for row, entry in entries.items():
            if self._is_time(entry):
                value = _time(entry.isoformat() if isinstance(entry, date) else str(entry), reader)
                if value is None:
                    cause = f"the order of day, month and year in {entry} is not clear"
                    raise self._table.error(row, column, f"{cause}; give --date-order")
                if value.supplied and self._table.headings[column].value_type == "date":
                    value = CellValue(value.text.partition("T")[0])
                values[row] = value
        return values

    def _order_in(self, column: int, entries: dict[int, Entry]) -> DateOrder | None:
        """One date such as 25/03/2025 settles its whole column."""
        order = self._order
        for row, entry in entries.items():
            if isinstance(entry, str) and (fields := _DAY_AND_MONTH.match(entry)):
                first, second = map(int, fields.groups())
                if (first > 12) != (second > 12):
                    shown: DateOrder = "dmy" if first > 12 else "mdy"
                    if order not in (None, shown):
                        other = "--date-order" if self._order else "a date above it"
                        raise self._table.error(row, column, f"{entry} is {shown}, unlike {other}")
                    order = shown
        return order


def text_of(entry: Entry) -> str:
    if isinstance(entry, bool):
        return str(entry).lower()
    if isinstance(entry, float):
        return repr(entry).removesuffix(".0").replace("inf", "INF")
    return entry.isoformat() if isinstance(entry, date | datetime) else str(entry)


def _narrow(text: str) -> str:
    """Full-width digits become plain ones. Superscripts do not: 10² is not 102."""
    forms = (
        c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in text
    )
    return text if text.isascii() else "".join(forms).replace("−", "-")


def _is_plainly_a_number(entry: Entry) -> bool:
    readings = _readings(entry)
    return readings is not None and (readings.unit in (None, "%") or isinstance(entry, Amount))


def _readings(entry: Entry) -> _Readings | None:
    if isinstance(entry, str):
        return _readings_of_text(entry)
    if isinstance(entry, Amount):
        return _Readings(dict.fromkeys(_WITH_MARK, entry.number), entry.unit)
    if isinstance(entry, bool | date) or math.isnan(entry):
        return None
    return _Readings(dict.fromkeys(_WITH_MARK, text_of(entry)), None)


@lru_cache(maxsize=1 << 14)
def _readings_of_text(text: str) -> _Readings | None:
    parts = _NUMBER.fullmatch(_narrow(text))
    if parts is None or (parts["unit"] and not is_unit(parts["unit"])):
        return None
    by_mark = {}
    for mark, pattern in _WITH_MARK.items():
        digits = pattern.fullmatch(parts["digits"])
        if digits and not (digits["gap"] and parts["exponent"]):
            whole = re.sub("[^0-9]", "", digits["whole"]) or "0"
            fraction = f".{digits['fraction']}" if digits["fraction"] else ""
            by_mark[mark] = parts["sign"] + whole + fraction + (parts["exponent"] or "")
    return _Readings(by_mark, parts["unit"]) if by_mark else None


def _marks_shown(entries: Iterable[Entry]) -> set[str]:
    """The decimal marks of the cells that are numbers under only one of them."""
    found = (readings.by_mark for readings in map(_readings, entries) if readings)
    return {mark for by_mark in found if len(by_mark) == 1 for mark in by_mark}


def _time(text: str, reader: TimeReader) -> CellValue | None:
    """MaiML has no type for a day, so a date alone becomes its midnight, marked as supplied."""
    for added, supplied in (("", None), (" 00:00", "time of day")):
        try:
            return CellValue(reader.read(_narrow(text) + added).text, "dateTime", None, supplied)
        except UnreadableTimeError:
            continue
    return None
