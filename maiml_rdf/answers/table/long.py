"""The long form: a row for each value, with where it stands and how sure it is."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from maiml_rdf.answers.containers import document_order, labels_of, places_of, select_for
from maiml_rdf.answers.table.columns import Column
from maiml_rdf.answers.table.model import Cell, Layout, Scalar, cell_of
from maiml_rdf.answers.table.rows import Row
from maiml_rdf.answers.table.values import Item, Value, inheritances, read_items
from maiml_rdf.store.backend import Snapshot
from maiml_rdf.terms.curies import local_name

_HEADINGS = (
    *("column", "value", "unit", "uncertainty", "uncertainty_term"),
    *("inherited", "path", "term", "row"),
)
Uncertainties = list[tuple[str, list[Item]]]


def long_form(
    snapshot: Snapshot, rows: Sequence[Row], facts: Sequence[str], columns: Sequence[Column]
) -> Layout:
    keys = [key for column in columns for key in column.topic.keys]
    shown = [value for row in rows for value in row.with_keys(keys)]
    nodes = {value.node for value in shown}
    places = places_of(snapshot, nodes)
    labels = labels_of(snapshot, (value.owner for value in shown))
    inherited = inheritances(snapshot, nodes)
    uncertainties = _uncertainties(snapshot, nodes)

    def path(value: Value) -> str:
        return "/".join((labels[value.owner], *places[value.node].steps))

    def described(value: Value, column: Column) -> Iterator[Cell]:
        converted = column.convert(value.item)
        if converted is None:
            yield from (column.aside_heading, value.item.as_written(), None)
        else:
            yield from (column.topic.name, converted, column.unit or None)
        spreads = list(_spreads(value.item, uncertainties.get(value.node, []), column))
        yield cell_of([amount for amount, _ in spreads])
        yield cell_of([term for _, term in spreads])
        yield (value.owner, value.node) in inherited
        yield from (path(value), local_name(value.key), value.item.row)

    lines, graphs = [], []
    for row in rows:
        for run, values in row.values.items():
            alone = Row({run: values}, row.sample)
            context = [cell_of(alone.fact(name)) for name in facts]
            records = defaultdict(list)
            for value in alone.with_keys(keys):
                records[path(value), value.item.rows, value.item.rows and value.item.row].append(
                    value
                )
            for value in (value for record in records.values() for value in record):
                for column in columns:
                    if value.key in column.topic.keys:
                        lines.append((*context, *described(value, column)))
                        graphs.append(alone.graphs)
    return Layout([*facts, *_HEADINGS], lines, graphs)


def _uncertainties(snapshot: Snapshot, nodes: Iterable[str]) -> dict[str, Uncertainties]:
    pattern = "?node maiml:uncertainty ?spread . ?spread maiml:key ?key"
    rows = select_for(snapshot, nodes, "?node ?spread ?key", pattern)
    found = [[each.value for each in row] for row in rows]
    items = read_items(snapshot, (spread for _, spread, _ in found))
    by_node = defaultdict(list)
    for node, spread, key in sorted(found, key=lambda each: document_order(each[1])):
        by_node[node].append((local_name(key), items.get(spread, [])))
    return by_node


def _spreads(item: Item, stated: Uncertainties, column: Column) -> Iterator[tuple[Scalar, str]]:
    """A number is in the row's unit; whatever is not stays text, as it was written."""
    is_converted = column.convert(item) is not None
    for term, spreads in stated:
        is_itemised = item.row and spreads and spreads[0].row
        for spread in spreads[item.row - 1 : item.row] if item.row and is_itemised else spreads:
            amount = column.convert(spread, is_spread=True) if is_converted else None
            if amount is not None:
                yield amount, term
            elif spread.measure.units:
                yield spread.as_written(), term
            else:
                yield f"{spread.as_written()} (no unit)", term
