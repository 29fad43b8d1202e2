"""The wide form: a cell holds all of a row's values for one column."""

from collections.abc import Sequence

from maiml_rdf.answers.table.columns import Column
from maiml_rdf.answers.table.model import Layout, cell_of
from maiml_rdf.answers.table.rows import Row
from maiml_rdf.answers.table.values import Item


def wide_form(
    rows: Sequence[Row], facts: Sequence[str], columns: Sequence[Column], notes: list[str]
) -> Layout:
    cells = {name: [cell_of(row.fact(name)) for row in rows] for name in facts}
    for column in columns:
        converted, aside, has_repeats = [], [], False
        for row in rows:
            pairs = [(item, column.convert(item)) for item in _distinct_items(row, column)]
            aside.append(cell_of([item.as_written() for item, value in pairs if value is None]))
            # A gap keeps the items of a list in step with those of the lists beside it.
            kept = [value for item, value in pairs if value is not None or item.row]
            if len(kept) > 1 and len(set(kept)) == 1 and not any(item.row for item, _ in pairs):
                kept, has_repeats = kept[:1], True
            converted.append(cell_of(kept) if any(value is not None for value in kept) else None)
        cells[column.heading] = converted
        if any(aside):
            cells[column.aside_heading] = aside
        if has_repeats:
            notes.append(f"{column.heading}: equal values are shown once; the long form has each")
    return Layout(list(cells), list(zip(*cells.values(), strict=True)), [r.graphs for r in rows])


def _distinct_items(row: Row, column: Column) -> list[Item]:
    """A container that is in force for two instances still states one value."""
    values = row.with_keys(column.topic.keys)
    return list({(value.node, value.item.row): value.item for value in values}.values())
