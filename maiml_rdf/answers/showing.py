"""The values of one file or run, and what differs between two."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence

from maiml_rdf.answers.names import Topic
from maiml_rdf.answers.run_fetching import read_runs
from maiml_rdf.answers.table.columns import TableColumn, make_column
from maiml_rdf.answers.table.table_result import Cell, Scalar, Table, cell_of
from maiml_rdf.base.wording import first_few
from maiml_rdf.errors import InputError
from maiml_rdf.facts.model import WHOLE_RUN
from maiml_rdf.readings.resolver import Reading
from maiml_rdf.readings.runs import ReadRun
from maiml_rdf.store.holdings import Holdings
from maiml_rdf.terms.curies import local_name

_SHOWN = ["run", "path", "term", "value", "unit", "concept", "about", "inherited"]
_COMPARED = ["run", "name", "unit", "first", "second"]
_SAME_NUMBER = 1e-12  # converting rounds once, on each side


def runs_named(holdings: Holdings, name: str) -> list[ReadRun]:
    """Those of a file, or for ``FILE#ID`` or a run's IRI, that one."""
    file, wanted = name, None
    try:
        receipts = holdings.named(name)
    except InputError:
        if "#" not in name:
            raise
        file, _, wanted = name.rpartition("#")
        receipts = holdings.named(file)
    graphs, paths = {each.graph for each in receipts}, {each.path for each in receipts}
    if len(graphs) > 1 and len(paths) > 1:
        raise InputError(file, f"names several files; give one, such as {min(paths)}")
    runs = read_runs(holdings, None, graphs, techniques=True)
    if not runs:
        raise InputError(file, "is a protocol without results, so it has no run")
    chosen = [run for run in runs if wanted in (None, run.fact.id) or run.iri == name]
    if not chosen:
        known = first_few([run.fact.id for run in runs], 5)
        raise InputError(file, f"has no run {wanted}; its runs are {known}")
    return chosen


def show(holdings: Holdings, name: str) -> Table:
    """See `Lake.show`. A list is one row, and each value is in its own unit."""
    rows: list[tuple[Cell, ...]] = []
    runs: list[ReadRun] = []
    for run in runs_named(holdings, name):
        for fact, texts in _facts(run).items():
            if texts:
                rows.append((run.fact.id, None, fact, cell_of(texts), None, None, None, None))
        lists = defaultdict(list)
        for each in sorted(run.readings, key=lambda reading: reading.value.order):
            value = each.value
            place = value.node.partition("-")[0] if value.row else id(value)
            lists[value.holder, place, each.term, each.concept and each.concept.iri].append(each)
        for readings in lists.values():
            first, *_ = readings = list({(e.value.node, e.value.row): e for e in readings}.values())
            topic = Topic("", frozenset())
            column = TableColumn(topic, 0, (first.measure.units,), holdings.thesaurus.spellings)
            values, things = _values(column, readings), {each.about for each in readings}
            rows.append(
                (
                    run.fact.id,
                    run.facts.path(first.value),
                    local_name(first.term),
                    cell_of(values),
                    (column.unit or None) if column.convert(first) else None,
                    local_name(first.concept.iri) if first.concept else None,
                    first.about.name if first.about and len(things) == 1 else None,
                    run.inherits(first.value),
                )
            )
        runs += [run] * (len(rows) - len(runs))
    graphs: list[tuple[str, ...]] = [(run.facts.graph,) for run in runs]
    return Table(list(_SHOWN), rows, graphs, runs=[(run.iri,) for run in runs])


def diff(holdings: Holdings, first: str, second: str) -> Table:
    """See `Lake.diff`."""
    ours, theirs = runs_named(holdings, first), runs_named(holdings, second)
    table, pairs = Table(list(_COMPARED), [], []), [(ours, theirs)]
    if len(ours) == len(theirs):
        by_id = {run.fact.id: run for run in theirs}
        if len(by_id) == len(ours) and by_id.keys() == {run.fact.id for run in ours}:
            theirs = [by_id[run.fact.id] for run in ours]
        pairs = [([one], [other]) for one, other in zip(ours, theirs, strict=True)]
    else:
        table.notes.append(
            f"{first} has {len(ours)} and {second} has {len(theirs)} runs, so each is compared as"
            " a whole; write FILE#ID for one run"
        )
    for one, other in pairs:
        both = [*one, *other]
        ids = cell_of(list(dict.fromkeys(run.fact.id for run in both)))
        for cells in _differences(one, other, holdings.thesaurus.spellings):
            table.rows.append((ids, *cells))
            table.graphs.append(tuple(dict.fromkeys(run.facts.graph for run in both)))
            table.runs.append(tuple(run.iri for run in both))
    return table


def _differences(
    ours: Sequence[ReadRun], theirs: Sequence[ReadRun], taught: dict[str, str]
) -> Iterator[tuple[Cell, ...]]:
    for name in _facts(ours[0]):
        one, other = (
            list(dict.fromkeys(text for run in runs for text in _facts(run)[name]))
            for runs in (ours, theirs)
        )
        if one != other:
            yield name, None, cell_of(one), cell_of(other)
    sides = _by_topic(ours), _by_topic(theirs)
    for topic in sorted(sides[0] | sides[1], key=lambda key: (not key[0], key[1].casefold())):
        left, right = (list(side.get(topic, {}).values()) for side in sides)
        concept = (left or right)[0].concept
        named = Topic(topic[1], frozenset(), (concept,) if concept else ())
        unit = make_column(named, 0, None, left or right, taught).unit
        column = TableColumn(named, 0, (unit,), taught)
        first, second = _values(column, left), _values(column, right)
        has_other_items = [r.value.digest for r in left] != [r.value.digest for r in right]
        if not _are_same(first, second):
            yield topic[1], unit or None, cell_of(first), cell_of(second)
        elif has_other_items:
            yield topic[1], None, cell_of(first), cell_of([f"{each}, others" for each in second])


def _by_topic(runs: Iterable[ReadRun]) -> dict[tuple[bool, str, str], dict[Hashable, Reading]]:
    """A concept is compared wherever it stands, and an unmapped term along the same path."""
    found: defaultdict[tuple[bool, str, str], dict[Hashable, Reading]] = defaultdict(dict)
    for run in runs:
        for each in sorted(run.readings, key=lambda reading: reading.value.order):
            value = each.value
            if each.concept:
                about = "" if each.about is None else f"[{each.about.name}]"
                topic = True, local_name(each.concept.iri) + about, each.concept.iri
            else:
                steps = run.facts.path(value).split("/")[1:]
                topic = False, "/".join((*steps, local_name(each.term))), each.term
            is_once = value.scope == WHOLE_RUN  # a setting that is stated twice is one setting
            place = (value.text, each.measure) if is_once else (value.node, value.row)
            found[topic].setdefault((run.facts.graph, place), each)
    return found


def _values(column: TableColumn, readings: Iterable[Reading]) -> list[Scalar]:
    converted = ((each, column.convert(each)) for each in readings)
    return [value[1] if value else each.value.as_written() for each, value in converted]


def _are_same(first: Sequence[Scalar], second: Sequence[Scalar]) -> bool:
    return len(first) == len(second) and all(
        one == other
        or (
            float in (type(one), type(other))
            and not isinstance(one, str)
            and not isinstance(other, str)
            and math.isclose(one, other, rel_tol=_SAME_NUMBER)
        )
        for one, other in zip(first, second, strict=True)
    )


def _facts(run: ReadRun) -> dict[str, tuple[str, ...]]:
    return {
        "vendor": run.fact.vendors,
        "instrument": run.fact.instruments,
        "owner": run.fact.owners,
        "time": (run.time,) if run.time else (),
        "sample": run.samples,
        "technique": tuple(local_name(each.technique) for each in run.evidence),
    }
