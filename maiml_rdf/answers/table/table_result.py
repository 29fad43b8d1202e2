"""A finished table, and the forms that it can be handed on in."""

import codecs
import io
import json
import math
import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from decimal import Decimal
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, TypeAlias

from maiml_rdf.answers.spreadsheets import cell_text, write_csv, write_xlsx
from maiml_rdf.base.extras import require
from maiml_rdf.base.files import write_whole
from maiml_rdf.base.notebooks import html_table
from maiml_rdf.base.wording import counted
from maiml_rdf.errors import InputError, warn

if TYPE_CHECKING:
    from pandas import DataFrame

Scalar: TypeAlias = str | float | int | bool
Cell: TypeAlias = Scalar | tuple[Scalar | None, ...] | None
FORMATS = ("csv", "json", "parquet", "xlsx")


def cell_of(values: Sequence[Scalar | None]) -> Cell:
    return values[0] if len(values) == 1 else tuple(values) or None


@dataclass(frozen=True)
class Table:
    """Iterating gives each row as a dict by heading."""

    columns: list[str]
    rows: list[tuple[Cell, ...]]
    """A cell is None, one value, or a tuple of several."""
    graphs: list[tuple[str, ...]] = field(repr=False)
    """For each row, the graphs of the documents that it comes from."""
    notes: list[str] = field(default_factory=list)
    """What was not converted, not compared or not found."""
    sparql: str = field(default="", repr=False)
    """One query that gives the same values; empty for a table of arrays."""
    runs: list[tuple[str, ...]] = field(default_factory=list, repr=False)
    """For each row, the IRIs of its runs; empty for a table of arrays."""

    def __repr__(self) -> str:
        notes = f", {counted(len(self.notes), 'note')}" if self.notes else ""
        return f"<Table of {counted(len(self), 'row')}{notes}: {', '.join(self.columns)}>"

    def _repr_html_(self) -> str:
        notes = (f"Note: {note}" for note in self.notes)
        caption = counted(len(self), "row")
        return html_table(caption, self.columns, self.rows, lambda row: map(cell_text, row), notes)

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[dict[str, Cell]]:
        return (dict(zip(self.columns, row, strict=True)) for row in self.rows)

    def to_pandas(self) -> "DataFrame":
        """A DataFrame, in which a cell with several values is a tuple.

        ``time`` holds datetimes. They are in UTC unless all have the same offset, or none has one.

        >>> lake.table("AcceleratingVoltage:kV").to_pandas()["AcceleratingVoltage [kV]"].dtype
        dtype('float64')
        """
        require("pandas", extra="tables", purpose="A DataFrame")
        from pandas import DataFrame, to_datetime

        frame = DataFrame(self.rows, columns=self.columns)
        if "time" in self.columns and (times := _datetimes([row["time"] for row in self])):
            are_single = not any(isinstance(cell, tuple) for cell in times)
            frame["time"] = to_datetime(times) if are_single else times
        return frame

    def write(self, output: str | os.PathLike[str] | IO[bytes], format: str | None = None) -> None:
        """Write ``csv``, ``json``, ``parquet`` or ``xlsx``: by default, as the extension says."""
        path = Path(output) if isinstance(output, str | os.PathLike) else None
        format = format or (path.suffix[1:].lower() if path else "csv")
        if format not in FORMATS:
            cause = f"a table is written as {', '.join(FORMATS)}; name one of these formats"
            raise InputError(str(path or format), cause)
        buffer = io.BytesIO()
        if format == "csv":
            write_csv(self.columns, self.rows, buffer)
        elif format == "json":
            rows = [{name: _for_json(cell) for name, cell in row.items()} for row in self]
            buffer.write(json.dumps(rows, ensure_ascii=False, indent=1).encode() + b"\n")
        elif format == "xlsx":
            write_xlsx(self.columns, self.rows, self.notes, buffer)
        else:
            self._write_parquet(buffer)
        data = buffer.getvalue()
        if not isinstance(output, str | os.PathLike):
            output.write(data)
            return
        with write_whole(Path(output)) as stream:
            if format == "csv" and not data.isascii():  # or Excel guesses another encoding
                stream.write(codecs.BOM_UTF8)
            stream.write(data)

    def _write_parquet(self, stream: IO[bytes]) -> None:
        arrow = require("pyarrow", extra="tables", purpose="Parquet")
        parquet = require("pyarrow.parquet", extra="tables", purpose="Parquet")
        columns = {
            name: cells
            for index, heading in enumerate(self.columns)
            for name, cells in _of_one_type(heading, [row[index] for row in self.rows])
        }
        parquet.write_table(arrow.table(columns), stream)


def _datetimes(cells: list[Cell]) -> list[Any]:
    """Empty if the column holds no times, as when a vendor's term is called ``time``."""
    groups = [cell if isinstance(cell, tuple) else (cell,) for cell in cells]
    read = {value: _datetime(value) for group in groups for value in group if value is not None}
    times = {value: time for value, time in read.items() if time}
    if read and not times:
        return []
    if unread := [value for value in read if value not in times]:
        warn("time", f"NaT stands for what is no time, such as {unread[0]!r}")
    offsets = {time.utcoffset() for time in times.values()}
    if len(offsets) > 1:
        if None in offsets:
            warn("time", "some times have no zone, and are taken as UTC; ingest with --timezone")
        times = {v: t.replace(tzinfo=t.tzinfo or UTC).astimezone(UTC) for v, t in times.items()}
    found = [tuple(None if value is None else times.get(value) for value in g) for g in groups]
    return [group if len(group) > 1 else group[0] for group in found]


def _datetime(value: Scalar) -> datetime | None:
    try:
        return datetime.fromisoformat(value) if isinstance(value, str) and "-" in value else None
    except ValueError:
        return None


def _for_json(cell: Cell) -> object:
    if isinstance(cell, tuple):
        return list(map(_for_json, cell))
    return cell_text(cell) if isinstance(cell, float) and not math.isfinite(cell) else cell


def _of_one_type(heading: str, cells: list[Cell]) -> Iterator[tuple[str, list[Any]]]:
    """Parquet gives a column one type, so text among numbers moves to a column of its own."""
    lists = [cell if isinstance(cell, tuple) else (cell,) for cell in cells]
    values = [value for each in lists for value in each if value is not None]
    is_nested = any(isinstance(cell, tuple) for cell in cells)

    def column(convert: Callable[[Any], object], wanted: set[type]) -> Iterator[object]:
        for each in lists:
            own = [convert(value) if type(value) in wanted else None for value in each]
            is_empty = all(value is None for value in own)
            yield None if is_empty else own if is_nested else own[0]

    types: set[type] = set(map(type, values))
    numbers = types & {int, float}
    if numbers:
        is_huge = any(isinstance(v, int) and not -(2**63) <= v < 2**63 for v in values)
        whole = Decimal if is_huge else int
        yield heading, list(column(whole if numbers == {int} else float, numbers))
    if others := types - numbers:
        name = f"{heading} (text)" if numbers else heading
        yield name, list(column(bool if others == {bool} else cell_text, others))
    if not types:
        yield heading, cells
