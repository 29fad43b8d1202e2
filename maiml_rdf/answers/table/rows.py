"""Gathering runs into rows, and keeping those that pass the filters."""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

from maiml_rdf.answers.containers import graph_of, parents_of
from maiml_rdf.answers.table.filters import Condition, Filter
from maiml_rdf.answers.table.runs import Run
from maiml_rdf.answers.table.values import Value
from maiml_rdf.store.backend import Snapshot


@dataclass(slots=True)
class Row:
    values: dict[Run, list[Value]]
    sample: str | None = None
    """What its runs were joined by."""
    is_cut: bool = False
    """Whether a filter took some of its values out."""

    @property
    def graphs(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(graph_of(run.node) for run in self.values))

    def fact(self, name: str) -> tuple[str, ...]:
        if name == "sample" and self.sample:
            return (self.sample,)
        return tuple(dict.fromkeys(each for run in self.values for each in run.facts[name]))

    def with_keys(self, keys: Sequence[str]) -> list[Value]:
        return [value for values in self.values.values() for value in values if value.key in keys]


def gather(values: Mapping[Run, list[Value]], *, by_sample: bool) -> list[Row]:
    """By sample, a run with two materials is in two rows, each without the other's own values."""
    rows: dict[Run | str, Row] = {}
    for run, own in values.items():
        if not (by_sample and run.facts["sample"]):
            rows[run] = Row({run: own})
            continue
        for sample in run.facts["sample"]:
            others = {each for each, uuid in run.materials.items() if not uuid.endswith(sample)}
            row = rows.setdefault(sample, Row({}, sample))
            row.values[run] = [value for value in own if value.owner not in others]
    return list(rows.values())


def passing_facts(rows: list[Row], conditions: Sequence[Condition]) -> list[Row]:
    return [
        row
        for row in rows
        if all(any(map(each.holds_for_text, row.fact(each.name))) for each in conditions)
    ]


def passing(snapshot: Snapshot, rows: list[Row], filters: Sequence[Filter]) -> list[Row]:
    """A filter takes out each record in which it finds only values that fail it.

    A record is a row of a table, or the values side by side in one group or instance. A row stays
    if every filter then still has a value that passes.
    """
    rows = [row for row in rows if _passes(row, filters)]
    mixed = [
        row
        for row in rows
        if not all(f.holds_for(v.item) for f in filters for v in row.with_keys(f.column.topic.keys))
    ]
    parents = parents_of(snapshot, (v.node for r in mixed for vs in r.values.values() for v in vs))
    groups = parents_of(snapshot, parents.values()).keys()

    def record(value: Value) -> Hashable:
        parent = parents[value.node]
        if value.item.rows:
            return value.owner, parent, value.item.rows, value.item.row
        return value.owner, parent if parent in groups else None

    for row in mixed:
        passed: defaultdict[tuple[Hashable, int], bool] = defaultdict(bool)
        for number, each in enumerate(filters):
            for value in row.with_keys(each.column.topic.keys):
                passed[record(value), number] |= bool(each.holds_for(value.item))
        failed = {found for (found, _), is_passed in passed.items() if not is_passed}
        row.is_cut = bool(failed)
        for run, values in row.values.items():
            row.values[run] = [value for value in values if record(value) not in failed]
    return [row for row in rows if _passes(row, filters)]


def _passes(row: Row, filters: Sequence[Filter]) -> bool:
    return all(
        any(each.holds_for(value.item) for value in row.with_keys(each.column.topic.keys))
        for each in filters
    )
