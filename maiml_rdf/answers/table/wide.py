"""The wide form: a cell holds all of a row's values for one column."""

from collections.abc import Sequence

from maiml_rdf.answers.table.columns import Column
from maiml_rdf.answers.table.model import Cell, Layout, cell_of
from maiml_rdf.answers.table.rows import Row
from maiml_rdf.answers.table.runs import FACTS
from maiml_rdf.answers.table.values import Item


def wide_form(rows: Sequence[Row], columns: Sequence[Column], notes: list[str]) -> Layout:
    headings = list(FACTS)
    cells = [list(map(cell_of, row.facts())) for row in rows]
    for column in columns:
        converted, aside, has_repeats = [], [], False
        for row in rows:
            items = _distinct_items(row, column)
            values = [column.convert(item) for item in items]
            aside.append(cell_of(_set_aside(items, values)))
            # A gap keeps the items of a list in step with those of the lists beside it.
            kept = [v for v, item in zip(values, items, strict=True) if v is not None or item.row]
            if len(kept) > 1 and len(set(kept)) == 1 and not any(item.row for item in items):
                kept, has_repeats = kept[:1], True
            converted.append(cell_of(kept) if any(v is not None for v in kept) else None)
        for heading, found in ((column.heading, converted), (column.aside_heading, aside)):
            if heading not in headings[len(FACTS) :] and (found is converted or any(found)):
                headings.append(heading)
                for line, cell in zip(cells, found, strict=True):
                    line.append(cell)
        if has_repeats:
            notes.append(f"{column.heading}: equal values are shown once; the long form has each")
    return Layout(headings, list(map(tuple, cells)), [row.graphs for row in rows])


def _distinct_items(row: Row, column: Column) -> list[Item]:
    """A container that is in force for two instances still states one value."""
    values = row.with_keys(column.topic.keys)
    return list({(value.node, value.item.row): value.item for value in values}.values())


def _set_aside(items: list[Item], values: Sequence[Cell]) -> list[str]:
    pairs = zip(items, values, strict=True)
    return [item.as_written() for item, value in pairs if value is None]
