"""The choices that shape how a file becomes a graph, and arguments that may be one or several."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias, TypedDict

DateOrder = Literal["dmy", "mdy", "ymd"]


class ParsingKeywords(TypedDict, total=False):
    """The `Options` that decide what MaiML a file is read as."""

    encoding: str | None
    timezone: str | None
    operator: str | None
    date_order: DateOrder | None
    sample: str | None


class OptionKeywords(ParsingKeywords, total=False):
    """Those, and the ones that decide its graph."""

    namespace: str | None
    max_table_rows: int
    max_cells: int


@dataclass(frozen=True, kw_only=True)
class SheetLayout:
    """What `import_file` can be told of a sheet. Columns are named by their headings."""

    uuid: str | None = None
    material: Sequence[str] = ()
    condition: Sequence[str] = ()
    result: Sequence[str] = ()
    text: Sequence[str] = ()
    term: Sequence[str] = ()
    decimal: str | None = None
    worksheet: str | None = None
    like: tuple[str, bytes] | None = None
    """The name and the content of the MaiML file whose protocol the rows fill."""


@dataclass(frozen=True, kw_only=True)
class Options:
    namespace: str | None = None
    """Where unprefixed terms belong, in place of their vendor's namespace."""
    encoding: str | None = None
    """The text encoding, in place of the one that the file declares."""
    max_table_rows: int = 1_000
    max_cells: int = 20_000
    timezone: str | None = None
    """For imported formats: the zone of times that state none."""
    operator: str | None = None
    """For imported formats: the operator of files that name none."""
    date_order: DateOrder | None = None
    """For imported formats: how to read a date such as 01/02/03."""
    sample: str | None = None
    """For sheets: the heading of the column that identifies each row's sample."""
    sheet: SheetLayout = SheetLayout()
    unit_spellings: Mapping[str, str] = field(default_factory=dict)
    """Spellings that a lake has been taught, each with the known unit that it stands for."""

    def chosen(self) -> dict[str, Any]:
        """The keyword arguments that are not at their defaults."""
        settings = ((name, getattr(self, name)) for name in OptionKeywords.__annotations__)
        return {name: value for name, value in settings if value != getattr(Options, name)}


Location: TypeAlias = str | os.PathLike[str]
Locations: TypeAlias = Location | Iterable[Location]


def flat(*arguments: Locations) -> list[Location]:
    groups = ([each] if isinstance(each, str | os.PathLike) else each for each in arguments)
    return [location for group in groups for location in group]


def one_or_more(names: str | Iterable[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)
