"""What a table has to say about the values that it could not show or compare."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator

from maiml_rdf.answers.names import Lookup, Topic
from maiml_rdf.answers.table.columns import Column
from maiml_rdf.answers.table.filters import Filter
from maiml_rdf.answers.table.rows import Row
from maiml_rdf.answers.table.values import Item, Value
from maiml_rdf.base.wording import counted, first_few
from maiml_rdf.terms.curies import local_name

_NAMED_IN_A_NOTE = 3


def not_converted(rows: list[Row], column: Column) -> Iterator[str]:
    missed = (each for each in _values(rows, column) if column.convert(each[1].item) is None)
    return _note(column.heading, "not converted", column.obstacle, missed)


def not_compared(rows: list[Row], test: Filter) -> Iterator[str]:
    missed = (each for each in _values(rows, test.column) if test.holds_for(each[1].item) is None)
    return _note(test.condition.text, "not compared", test.obstacle, missed)


def without_runs(files: Iterable[str]) -> str:
    return f"no results, and so no row, in {_some(files)}"


def _values(rows: list[Row], column: Column) -> Iterator[tuple[str, Value]]:
    """Each value of a column once, after the name of its file."""
    seen = set()
    for row in rows:
        for run, values in row.values.items():
            for value in values:
                if value.key in column.topic.keys and (value.node, value.item.row) not in seen:
                    seen.add((value.node, value.item.row))
                    yield next(iter(run.facts["file"]), ""), value


def _note(
    subject: str, verdict: str, obstacle: Callable[[Item], str], missed: Iterable[tuple[str, Value]]
) -> Iterator[str]:
    reasons = [(obstacle(value.item), file) for file, value in missed]
    for reason, count in Counter(reason for reason, _ in reasons).items():
        files = _some(file for each, file in reasons if each == reason)
        values = counted(count, "value")
        yield f"{subject}: {values} {verdict} ({reason}), in {files}"


def nothing_found(topic: Topic, lookup: Lookup) -> str:
    if topic.keys:
        return f"{topic.name}: the files have this key, but no run has a value for it"
    if topic.concept and (narrower := lookup.narrower_than(topic.concept)):
        names = _some(local_name(concept.iri) for concept in narrower)
        return f"{topic.name}: no term of these files means it; narrower concepts are {names}"
    return f"{topic.name}: no term of these files means it; `terms suggest` may find one"


def _some(names: Iterable[str]) -> str:
    return first_few(sorted(set(names)), _NAMED_IN_A_NOTE)
