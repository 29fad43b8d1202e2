"""A header and rows, as they came from a sheet or a DataFrame, and the place of each cell."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple, TypeAlias

from maiml_rdf.authoring.headings import Heading
from maiml_rdf.base.wording import closest, first_few
from maiml_rdf.errors import InputError

_HEADINGS_IN_A_MESSAGE = 12


class Amount(NamedTuple):
    """A number whose cell gives its unit, such as a percentage in a workbook."""

    number: str
    unit: str

    def __str__(self) -> str:
        return f"{self.number} {self.unit}"


Entry: TypeAlias = str | bool | int | float | date | Amount
"""What a cell that is not empty holds."""


@dataclass(frozen=True)
class Tabulation:
    source: str
    """What messages call it."""
    headings: Sequence[Heading]
    rows: Sequence[Sequence[Entry | None]]
    """Each has an entry for each heading."""
    row_numbers: Sequence[int] | None = None
    """As a spreadsheet shows them. None for a program's values, where text means text."""
    column_numbers: Sequence[int] = ()
    separator: str | None = None
    """That of a CSV file."""
    title: str | None = None

    def column(self, name: str) -> int:
        """A heading may be named with or without its unit, in any letter case."""
        texts = [heading.text for heading in self.headings]
        found = [index for index, text in enumerate(texts) if text == name] or [
            index for index, heading in enumerate(self.headings) if heading.is_called(name)
        ]
        if len(found) > 1:
            choices = " or ".join(repr(texts[index]) for index in found)
            raise InputError(self.source, f"{name!r} names several columns; write {choices}")
        if not found:
            raise no_such_column(self.source, name, texts)
        return found[0]

    def entries(self, column: int) -> Iterator[tuple[int, Entry]]:
        """Those of one column, each with the index of its row."""
        cells = (row[column] for row in self.rows)
        return ((index, cell) for index, cell in enumerate(cells) if cell is not None)

    def place(self, row: int, column: int) -> str:
        heading = self.headings[column].text
        if self.row_numbers is None:
            return f"{heading!r} in row {row + 1}" if len(self.rows) > 1 else repr(heading)
        return f"cell {cell_name(self.row_numbers[row], self.column_numbers[column])} ({heading})"

    def error(self, row: int, column: int, cause: str) -> InputError:
        return InputError(self.source, f"{self.place(row, column)}: {cause}")


def cell_name(row: int, column: int) -> str:
    """Such as ``AB7``. Both numbers count from 1."""
    letters = ""
    while column:
        column, last = divmod(column - 1, 26)
        letters = chr(ord("A") + last) + letters
    return f"{letters}{row}"


def no_such_column(source: str, name: str, headings: Sequence[str]) -> InputError:
    guess = closest(name, headings)
    remedy = f"did you mean {guess!r}?" if guess else f"the columns are {listed(headings)}"
    return InputError(source, f"there is no column {name!r}; {remedy}")


def listed(headings: Sequence[str]) -> str:
    return first_few([repr(text[:120]) for text in headings], _HEADINGS_IN_A_MESSAGE)
