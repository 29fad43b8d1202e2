"""Spelling out short tables as cells, so that a query finds a peak as it finds a setting."""

from collections import defaultdict
from dataclasses import dataclass, field

from maiml_rdf.graph.lists import split_items
from maiml_rdf.graph.read.containers import add_value
from maiml_rdf.graph.read.nodes import Node
from maiml_rdf.rdf.nquads import TRUE, A, M, position
from maiml_rdf.xml.lexical import normal_form


@dataclass
class Cells:
    statements: dict[str, list[str]] = field(default_factory=dict)
    """About each cell and each row."""
    by_column: dict[Node, list[str]] = field(default_factory=dict)


def spell_out_tables(nodes: list[Node], max_rows: int, max_cells: int) -> Cells:
    """Shortest tables first, each wholly or not at all. The others' columns are marked."""
    cells = Cells()
    budget = max_cells
    for rows, columns in sorted(_tables(nodes), key=lambda table: table[0]):
        if rows <= max_rows and rows * len(columns) <= budget:
            budget -= rows * len(columns)
            _spell_out(rows, columns, cells)
        else:
            for column in columns:
                column.statements.append(f"{M['leftWhole']} {TRUE}")
    return cells


def _tables(nodes: list[Node]) -> list[tuple[int, list[Node]]]:
    tables: defaultdict[tuple[Node, int], list[Node]] = defaultdict(list)
    for parent in nodes:
        for child in parent.children:
            if child.items and child.items.count and child.name == "content":
                tables[parent, child.items.count].append(child)
    return [(rows, columns) for (_, rows), columns in tables.items()]


def _spell_out(length: int, columns: list[Node], cells: Cells) -> None:
    # Padded, so that sorting by a row or a cell gives the table's order.
    numbers = [str(number).zfill(len(str(length))) for number in range(1, length + 1)]
    rows = [columns[0].part(f"row{number}") for number in numbers]
    for number, row in enumerate(rows, 1):
        cells.statements[row] = [f"{A} {M['Row']}", position(number)]
    for column in columns:
        tag = column.tag
        assert tag.container is not None
        assert column.items is not None
        shared = [f"{A} {M['Cell']}", f"{M['column']} {column.iri}", *tag.unit_statements]
        if tag.key:
            shared.append(f"{M['key']} {tag.key}")
        names = cells.by_column[column] = [column.part(number) for number in numbers]
        items = split_items(column.items.text, tag.container.shape)
        for cell, row, item in zip(names, rows, items, strict=True):
            statements = cells.statements[cell] = [*shared, f"{M['row']} {row}"]
            lexical = normal_form(tag.container.item_type, item)
            # NaN is the only way to leave a gap in a column, and would spoil every average.
            if lexical and not (lexical == "NaN" and tag.container.is_numeric):
                add_value(lexical, tag.container.item_type, tag, statements)
