"""What a run has found, as compact tables: repeated groups become rows."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from maiml_rdf import Concept
from maiml_rdf.units.measures import Measure, scale_into, scaled
from maiml_rdf.web.outline.compact import CompactColumn, CompactTable, compact_table, is_key_result
from maiml_rdf.web.outline.file_outline import Holder, Outline
from maiml_rdf.web.outline.in_force import values_in_force
from maiml_rdf.web.outline.linked_nodes import LinkedNode
from maiml_rdf.web.outline.series import Series, heading_of, meaning_of

_NAMING = ("Element", "CompoundName", "ChemicalFormula", "PeakNumber", "PeakRetentionTime")
_POINTS_OF_A_GLANCE = 20_000
_FEW_GROUPS = 2  # such as the K and L lines of an element

_Members = dict[LinkedNode, list[LinkedNode]]


class _Stated(NamedTuple):
    path: tuple[str, ...]
    """The keys from its record inwards to itself."""
    unit: str
    concept: Concept | None
    value: str | float


@dataclass(frozen=True)
class RunResults:
    tables: list[CompactTable]
    spectrum: Series | None


def results_of(outline: Outline, run: str) -> RunResults:
    """Its compositions, peaks or single results, and its own first plot that is quick to draw."""
    series = outline.series_in_force(run)
    held = [each for each in outline.holders if each.run and each.run.iri == run]
    records, singles = record_tables(outline, held)
    tables = [compact_table(each) for each in series if each.is_listed and is_key_series(each)]
    tables += [each for each in records if each.is_key_result]
    own = [each for each in series if getattr(outline.run_of(each), "iri", run) == run]
    plots = (each for each in outline.plots(own) if each.rows <= _POINTS_OF_A_GLANCE)
    return RunResults(tables or singles, next(plots, None))


def is_key_series(series: Series) -> bool:
    return is_key_result([column.concept for column in series.columns])


def record_tables(
    outline: Outline, holders: Sequence[Holder]
) -> tuple[list[CompactTable], list[CompactTable]]:
    """A table for each set of like groups in the results, and at most one of other numbers."""
    tables: dict[frozenset[LinkedNode], CompactTable] = {}
    singles: list[tuple[str, _Stated]] = []
    for holder in (each.node for each in holders if each.kind == "result"):
        members, own = _members(holder)
        has_lists = any(each.text("count") for inner in members.values() for each in inner)
        waiting = [(holder, tuple[str, ...]())]
        for parent, path in waiting:
            repeats = _like_groups(members[parent], members)
            for groups in repeats:
                title = " · ".join((holder.caption, *path))
                tables.setdefault(frozenset(groups), _table(title, groups, members, outline))
            for node in members[parent]:
                if not any(node in groups for groups in repeats):
                    inner = (*path, node.named("key"))
                    stated = _stated(node, inner, outline) if node in own else None
                    # Beside a spectrum, a bare number mostly says how that is stored.
                    is_told = stated and (stated.unit or stated.concept or not has_lists)
                    if stated and is_told and not isinstance(stated.value, str):
                        singles.append((holder.caption, stated))
                    waiting.append((node, inner))
    return [each for each in tables.values() if each.columns[1:]], _singles(singles)


def _members(holder: LinkedNode) -> tuple[_Members, set[LinkedNode]]:
    """The containers in each container as they are in force, and those that are not inherited."""
    members: _Members = defaultdict(list)
    around, own = [holder], set()
    for each in values_in_force(holder):
        del around[each.depth + 1 :]
        members[around[-1]].append(each.container)
        around.append(each.container)
        if each.is_in_force and not each.origin:
            own.add(each.container)
    return members, own


def _like_groups(siblings: list[LinkedNode], members: _Members) -> list[list[LinkedNode]]:
    """Groups are alike if they share most of their keys, whatever they are called themselves.

    A list with properties of its own is no group.
    """
    kinds: list[tuple[set[str], list[LinkedNode]]] = []
    for group in (each for each in siblings if not each.text("count")):
        keys = {each.named("key") for each in members[group] if each.kind == "property"}
        alike = (groups for known, groups in kinds if 2 * len(known & keys) > len(known | keys))
        if keys and (groups := next(alike, None)):
            groups.append(group)
        elif keys:
            kinds.append((keys, [group]))
    return [groups for _, groups in kinds if groups[1:]]


def _table(
    title: str, groups: list[LinkedNode], members: _Members, outline: Outline
) -> CompactTable:
    """Values of one key in different units get a column each. A list within a row gets none."""
    left_out: set[tuple[str, ...]] = set()

    def inside(group: LinkedNode, path: tuple[str, ...]) -> Iterator[_Stated]:
        lists = (own for own in _like_groups(members[group], members) if own[_FEW_GROUPS:])
        listed = {each for own in lists for each in own}
        keys = Counter(each.named("key") for each in members[group])
        for node in members[group]:
            inner = (*path, node.named("key"))
            if node in listed or keys[inner[-1]] > 1:
                left_out.add(inner)
            else:
                yield from filter(None, [_stated(node, inner, outline)])
                yield from inside(node, inner)

    names = [group.named("key") for group in groups]
    own_name = names[0] if len(set(names)) == 1 else "Value"
    cells: dict[tuple[tuple[str, ...], str, str], tuple[_Stated, list[object]]] = {}
    for row, group in enumerate(groups):
        own = filter(None, [_stated(group, (own_name,), outline)])
        for each in (*own, *inside(group, ())):
            key = each.path, each.unit, meaning_of(each.concept)
            cells.setdefault(key, (each, [None] * len(groups)))[1][row] = each.value
    # A column that was left out of one row would look as if that row lacked the value.
    for key in [key for key in cells if any(key[0][: len(path)] == path for path in left_out)]:
        del cells[key]
    uses = Counter(meaning for _, meaning in {(path, meaning) for path, _, meaning in cells})
    columns = [
        CompactColumn(f"{name} [{each.unit}]" if each.unit else name, each.concept, values)
        for each, values in cells.values()
        for name in [_name(each, is_alone=uses[meaning_of(each.concept)] == 1)]
    ]
    columns.sort(key=_rank)
    if len(set(names)) > 1 and not any(column.cells == names for column in columns[:1]):
        columns.insert(0, CompactColumn("", None, names))
    first, *others = columns or [CompactColumn("", None, names)]
    distinct = [each for each in others if each.is_numeric or each.cells != first.cells]
    return CompactTable(title, [first, *distinct], len(groups))


def _singles(values: list[tuple[str, _Stated]]) -> list[CompactTable]:
    places, stated = [place for place, _ in values], [each for _, each in values]
    uses = Counter((place, meaning_of(each.concept)) for place, each in values)
    names = [_name(e, is_alone=uses[place, meaning_of(e.concept)] == 1) for place, e in values]
    columns = [
        CompactColumn("Name", None, names),
        CompactColumn("Value", None, [each.value for each in stated], is_mixed=True),
        CompactColumn("Unit", None, [each.unit for each in stated]),
    ]
    if len(set(places)) > 1:
        return [
            CompactTable("Single values", [CompactColumn("Of", None, places), *columns], len(names))
        ]
    return [CompactTable(place, columns, len(names)) for place in places[:1]]


def _stated(node: LinkedNode, path: tuple[str, ...], outline: Outline) -> _Stated | None:
    """Its single value: a number times its scale factor, or else as it is written."""
    if not node.written or node.text("count"):
        return None
    concept, unit = outline.sense_of(node)
    measure = Measure(unit or node.measure.units, node.measure.scale_factor)
    scale = scale_into(measure, measure.units, {})
    if node.number is not None and scale:
        value = scaled(node.number, scale) if measure.is_scaled else _number(node.number)
        return _Stated(path, measure.units, concept, value)
    return _Stated(path, "", concept, measure.as_written(node.written))


def _number(text: str) -> float:
    return int(text) if text.lstrip("+-").isdecimal() else float(text)


def _name(stated: _Stated, *, is_alone: bool) -> str:
    return heading_of(stated.concept) if stated.concept and is_alone else " / ".join(stated.path)


def _rank(column: CompactColumn) -> tuple[bool, bool, bool]:
    """What a row is of, then how much of it there is, and then whatever else has a concept."""
    concept = column.concept
    return meaning_of(concept) not in _NAMING, not is_key_result([concept]), concept is None
