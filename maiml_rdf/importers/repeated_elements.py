"""Repeated elements, such as peaks, as the columns of a table."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from maiml_rdf.authoring.steps_and_parts import Column, Item, Property, ValueType
from maiml_rdf.importers.source import XmlSource
from maiml_rdf.xml.parsing import Element


def table(source: XmlSource, element: Element, rows: Sequence[Sequence[Item]]) -> list[Item]:
    """A column for each key in ``rows``, at any depth.

    A key gets a further column for each other unit it has, and each time that one row repeats it.
    """
    cells: dict[tuple[str, str | None, int], dict[int, Property]] = {}
    lists: list[Item] = []
    for index, row in enumerate(rows):
        seen: Counter[tuple[str, str | None]] = Counter()
        for cell in _cells(row):
            if isinstance(cell, Column):
                lists.append(Property("row", str(index + 1), type="long", children=[cell]))
                continue
            seen[cell.key, cell.units] += 1
            cells.setdefault((cell.key, cell.units, seen[cell.key, cell.units]), {})[index] = cell
    source.reserve(len(cells) * len(rows), element)
    columns = [
        Column(
            key,
            [column[index].value if index in column else None for index in range(len(rows))],
            type=_common_type({cell.type for cell in column.values()}),
            units=units,
            description=next(iter(column.values())).description,
        )
        for (key, units, _), column in cells.items()
    ]
    return [*columns, *lists]


def _cells(items: Iterable[Item]) -> Iterator[Item]:
    for item in items:
        if isinstance(item, Column):
            yield item
            continue
        if item.value is not None:
            yield item
        yield from _cells(item.children)


def _common_type(types: set[ValueType]) -> ValueType:
    if len(types) == 1:
        return types.pop()
    return "double" if "double" in types else "string"
