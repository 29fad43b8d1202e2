"""From the names and filters that a user gives to a `Table`."""

from collections.abc import Iterable, Sequence

from maiml_rdf.answers.containers import document_order, graph_of
from maiml_rdf.answers.file_names import file_names
from maiml_rdf.answers.names import Lookup, Topic
from maiml_rdf.answers.table.columns import Column, make_column
from maiml_rdf.answers.table.filters import Condition, Filter
from maiml_rdf.answers.table.long import long_form
from maiml_rdf.answers.table.mergers import Mergers
from maiml_rdf.answers.table.model import Table
from maiml_rdf.answers.table.notes import not_compared, not_converted, nothing_found, without_runs
from maiml_rdf.answers.table.rows import Row, gather, passing, passing_facts
from maiml_rdf.answers.table.run_cache import read_runs
from maiml_rdf.answers.table.runs import FACTS
from maiml_rdf.answers.table.sparql import Question, as_sparql
from maiml_rdf.answers.table.values import Item, ask_for_values, read_values
from maiml_rdf.answers.table.wide import wide_form
from maiml_rdf.errors import InputError
from maiml_rdf.store.backend import Snapshot
from maiml_rdf.store.catalogue import read_receipts
from maiml_rdf.terms.thesaurus import Thesaurus
from maiml_rdf.xml.schema import NUMERIC_TYPES


def make_table(
    snapshot: Snapshot,
    thesaurus: Thesaurus,
    columns: Iterable[str],
    where: Iterable[str] = (),
    *,
    long: bool = False,
    defaults: bool = True,
    by_sample: bool = False,
    narrower: bool = True,
    empty_rows: bool = True,
) -> Table:
    """See `Lake.table`. Nothing is warned of: the table's ``notes`` say what there is to say."""
    lookup = Lookup(snapshot, thesaurus, narrower=narrower)
    names = dict.fromkeys(columns)
    facts = [name for name in names if name in FACTS] or list(FACTS)
    asked = [lookup.topic_and_unit(name) for name in names if name not in FACTS]
    if long and not asked:
        raise InputError("the long form", "has a row for each value, so it needs a column")
    conditions = list(map(Condition.parse, where))
    on_facts = [each for each in conditions if each.name in FACTS]
    on_values = [(each, lookup.topic(each.name)) for each in conditions if each.name not in FACTS]
    topics = [topic for topic, _ in asked] + [topic for _, topic in on_values]

    wanted = ask_for_values(snapshot, {key for topic in topics for key in topic.keys})
    files = file_names(read_receipts(snapshot))
    mergers = Mergers(snapshot)
    runs = read_runs(snapshot, mergers)
    for run in runs:
        run.facts["file"] = files.get(graph_of(run.node), ())
    runs.sort(key=lambda run: (run.facts["file"], document_order(run.node)))
    values = read_values(snapshot, runs, wanted, mergers, defaults=defaults)
    reaches_around = any(v.owner in run.surroundings for run in runs for v in values[run])
    rows = gather(values, by_sample=by_sample)

    items = {topic.name: _items(rows, topic) for topic in topics}
    filters = [_filter(*pair, asked, items[pair[1].name], lookup) for pair in on_values]

    empty = {topic.name: topic for topic in topics if not items[topic.name]}
    notes = [nothing_found(topic, lookup) for topic in empty.values()]
    if unused := files.keys() - {graph_of(run.node) for run in runs}:
        notes.append(without_runs(files[graph][0] for graph in unused))
    rows = candidates = passing_facts(rows, on_facts)
    notes += (note for each in filters for note in not_compared(rows, each))
    rows = passing(snapshot, rows, filters)
    if asked and not empty_rows:
        rows = [row for row in rows if any(row.with_keys(topic.keys) for topic, _ in asked)]
    shown = [
        make_column(topic, unit, items[topic.name] if unit else _items(rows, topic), lookup.taught)
        for topic, unit in asked
    ]
    notes += (note for column in shown for note in not_converted(rows, column))

    layout = (
        long_form(snapshot, rows, facts, shown) if long else wide_form(rows, facts, shown, notes)
    )
    measures = {
        name: {item.measure for item in found if item.type in NUMERIC_TYPES}
        for name, found in items.items()
    }
    drops_records = any(row.is_cut for row in candidates)
    question = Question(
        shown,
        filters,
        on_facts,
        measures,
        reaches_around,
        drops_records,
        long,
        by_sample,
        defaults,
        empty_rows,
    )
    return Table(*layout, notes, as_sparql(question))


def _items(rows: list[Row], topic: Topic) -> list[Item]:
    return [value.item for row in rows for value in row.with_keys(topic.keys)]


def _filter(
    condition: Condition,
    topic: Topic,
    asked: Sequence[tuple[Topic, str | None]],
    items: list[Item],
    lookup: Lookup,
) -> Filter:
    """A bare number is in the unit that its column was asked in, if any."""
    units = {item.measure.units for item in items if item.type in NUMERIC_TYPES}
    if not units:
        return Filter(condition, Column(topic, "", lookup.taught))
    has_text = any(item.type not in NUMERIC_TYPES for item in items)
    in_column = {unit for other, unit in asked if other.keys == topic.keys and unit}
    unit = condition.unit or (in_column.pop() if len(in_column) == 1 else "")
    if condition.number and not unit and "" not in units:
        raise InputError(condition.text, f"needs a unit, as in {condition.text} {min(units)}")
    if has_text and not condition.is_ordering:  # "7 days" may be a name
        return Filter(condition, Column(topic, unit, lookup.taught))
    return Filter(condition, make_column(topic, unit, items, lookup.taught))
