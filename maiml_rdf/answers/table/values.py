"""The values that hold for each run, exactly as the files write them."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from pyoxigraph import Literal, QuerySolution

from maiml_rdf.answers.containers import (
    children_of,
    document_order,
    is_derived,
    objects_of,
    optional,
    select_for,
)
from maiml_rdf.answers.table.mergers import Mergers
from maiml_rdf.answers.table.runs import Run
from maiml_rdf.base.namespaces import XSD
from maiml_rdf.base.options import Options
from maiml_rdf.graph.lists import split_items
from maiml_rdf.graph.read.containers import ALTERED_BY_STORES
from maiml_rdf.graph.read.fields import measure_of
from maiml_rdf.rdf.sparql import iri
from maiml_rdf.store.backend import Snapshot
from maiml_rdf.terms.curies import local_name
from maiml_rdf.units.measures import Measure
from maiml_rdf.xml.lexical import normal_form
from maiml_rdf.xml.schema import CONTAINER_TYPES

LONG_LIST = "long list"
MALFORMED = "malformed"

_STATED = ("value", "text", "units", "scaleFactor")
_VARIABLES = " ".join(f"?{name}" for name in ("node", *_STATED))
Stated = dict[str, list[Literal | None]]
Keyed = tuple[str, str, str]
"""An element, a container of it, and that container's key."""
_measure = lru_cache(maxsize=1024)(measure_of)


class Item(NamedTuple):
    """A single value, or one of a list."""

    text: str
    type: str
    """Its XML Schema type, `LONG_LIST` or `MALFORMED`."""
    measure: Measure
    row: int | None = None
    rows: int | None = None
    """The length of a ``content``: siblings of one length are a table."""

    def as_written(self) -> str:
        if self.type != LONG_LIST:
            return self.measure.as_written(self.text)
        return f"{self.text} in {self.measure.units}" if self.measure.units else self.text


@dataclass(slots=True, eq=False)
class Value:
    node: str
    key: str
    owner: str
    """The instance that it is in force for, or one of a run's surroundings."""
    item: Item


class Asked(NamedTuple):
    keys: tuple[str, ...]
    answers: Iterator[Iterable[QuerySolution]]


def ask_for_values(snapshot: Snapshot, keys: Collection[str]) -> Asked:
    """The store can look for them while the runs are read."""
    return Asked(tuple(keys), snapshot.select_each(list(map(_in_force, keys))))


def read_values(
    snapshot: Snapshot, runs: list[Run], asked: Asked, mergers: Mergers, *, defaults: bool
) -> dict[Run, list[Value]]:
    """In document order."""
    keys, answers = asked
    stated: Stated = {}
    owned: list[Keyed] = []
    for key, rows in zip(keys, answers, strict=True):
        for owner, term, *facts in rows:
            node = term.value
            if not is_derived(node):  # a cell's list is read instead: it has every digit
                stated[node] = facts
                owned.append((owner.value, node, key))
    if not defaults:  # a default is what every instance that has it inherits
        inherited = inheritances(snapshot, stated)
        wanted = {node for owner, node, _ in owned if (owner, node) not in inherited}
        owned = [each for each in owned if each[1] in wanted]
    holders = {each for run in runs for each in run.surroundings}
    around = list(_around(snapshot, holders, keys))
    items = _items(snapshot, stated) | read_items(snapshot, (node for _, node, _ in around))

    by_owner: defaultdict[str, list[Value]] = defaultdict(list)
    for owner, node, key in sorted(owned + around, key=lambda each: document_order(each[1])):
        by_owner[owner] += (Value(node, key, owner, item) for item in items.get(node, ()))
    return {
        run: [
            value
            for owner in sorted((*run.instances, *run.surroundings), key=document_order)
            for value in by_owner.get(owner, ())
            if mergers.holds_for(value.node, run.mark)
        ]
        for run in runs
    }


def _in_force(key: str) -> str:
    return (
        f"SELECT ?owner {_VARIABLES} {{ GRAPH ?g {{ ?node maiml:key {iri(key)} ."
        f" ?owner maiml:effective ?node {optional('?node', *_STATED)} }} }}"
    )


def read_items(snapshot: Snapshot, nodes: Iterable[str]) -> dict[str, list[Item]]:
    pattern = f"?node maiml:position ?position {optional('?node', *_STATED)}"
    rows = select_for(snapshot, nodes, _VARIABLES, pattern)
    return _items(snapshot, {node.value: facts for node, *facts in rows})


def _items(snapshot: Snapshot, stated: Stated) -> dict[str, list[Item]]:
    if not stated:
        return {}
    # A misspelt scaleFactor is a fault, and faults are few: this spares a look at every node.
    faulty = snapshot.select("SELECT DISTINCT ?node { GRAPH ?g { ?node maiml:fault ?fault } }")
    markup = objects_of(snapshot, stated.keys() & (row["node"].value for row in faulty), "markup")
    items, others = {}, {}
    for node, (value, *facts) in stated.items():
        text, units, scale_factor = (None if fact is None else fact.value for fact in facts)
        measure = _measure(units, scale_factor, markup.get(node))
        if value is not None:
            items[node] = [_single(value, text, measure)]
        elif text is None:
            others[node] = measure
        elif text.strip():
            items[node] = [Item(text.strip(), MALFORMED, measure)]
    return items | _lists(snapshot, others)


def _single(value: Literal, text: str | None, measure: Measure) -> Item:
    kind = value.datatype.value.removeprefix(XSD)
    if kind in ALTERED_BY_STORES and text:
        return Item(text.strip(), kind, measure)
    if kind == "boolean":
        return Item(normal_form(kind, value.value) or "", kind, measure)
    # A decimal without its text is an integer that was too large for the store.
    return Item(value.value, "long" if kind in ("integer", "decimal") else kind, measure)


def _lists(snapshot: Snapshot, measures: dict[str, Measure]) -> dict[str, list[Item]]:
    pattern = (
        "?node maiml:count ?count ; maiml:dataType ?type ; a ?class "
        f"{optional('?node', 'leftWhole')}"
    )
    found, short = {}, {}
    for row in select_for(snapshot, measures, "?node ?count ?type ?class ?leftWhole", pattern):
        node, count = row["node"].value, int(row["count"].value)
        is_column = local_name(row["class"].value) == "Content"
        if row["leftWhole"] is not None or (count > Options.max_table_rows and not is_column):
            found[node] = [Item(f"{count:,} items", LONG_LIST, measures[node])]
        else:
            short[node] = (
                CONTAINER_TYPES[local_name(row["type"].value)],
                count if is_column else None,
            )
    for node, text in objects_of(snapshot, short, "items").items():
        container, rows = short[node]
        found[node] = [
            Item(item, MALFORMED, measures[node], row, rows)
            if (lexical := normal_form(container.item_type, item)) is None
            else Item(lexical, container.item_type, measures[node], row, rows)
            for row, item in enumerate(split_items(text, container.shape), 1)
        ]
    return found


def _around(snapshot: Snapshot, holders: set[str], keys: Collection[str]) -> Iterator[Keyed]:
    """Each container with one of ``keys`` at any depth in ``holders``."""
    level = list(children_of(snapshot, holders))
    while level:
        yield from (each for each in level if each[2] in keys)
        holder_of = {child: holder for holder, child, _ in level}
        level = [
            (holder_of[parent], child, key)
            for parent, child, key in children_of(snapshot, holder_of)
        ]


def inheritances(snapshot: Snapshot, nodes: Iterable[str]) -> set[tuple[str, str]]:
    """Each instance that inherits one of ``nodes``, with that node."""
    rows = select_for(snapshot, nodes, "?owner ?node", "?owner maiml:inherited ?node")
    return {(owner.value, node.value) for owner, node in rows}
