"""What a table has to say where its answer is partial: how much is missing, and the remedy."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from maiml_rdf.answers.likely import Likely
from maiml_rdf.answers.names import Lookup, Topic
from maiml_rdf.answers.table.columns import TableColumn, lack_of_unit
from maiml_rdf.answers.table.filters import Filter
from maiml_rdf.answers.table.rows import Row, RunPart, Sieve
from maiml_rdf.base.wording import counted, first_few
from maiml_rdf.facts.model import ANY_KEY
from maiml_rdf.readings.resolver import Reading
from maiml_rdf.readings.techniques import TECHNIQUE
from maiml_rdf.terms.curies import local_name

_NAMED_IN_A_NOTE = 3


def not_converted(rows: list[Row], column: TableColumn) -> Iterator[str]:
    missed = (
        (part, reading)
        for row in rows
        for part in row.parts
        for reading in Row([part]).readings(column.number)
        if column.convert(reading) is None
    )
    return _by_reason(column.heading(), "not converted", column.obstacle, missed)


def not_compared(rows: list[Row], test: Filter) -> Iterator[str]:
    missed = (
        (part, reading)
        for part in _parts(rows)
        for reading in part.readings[test.column.number]
        if test.holds_for(reading) is None
    )
    return _by_reason(test.condition.text, "not compared", test.obstacle, missed)


def without_unit(rows: list[Row], column: TableColumn) -> Iterator[str]:
    """For numbers that are shown bare, although their template would have given them a unit."""
    bare = (
        (part, reading)
        for part in _parts(rows)
        for reading in part.readings[column.number]
        if reading.value.default_units and not reading.measure.units and column.convert(reading)
    )
    return _by_reason(column.topic.name, "shown bare", lack_of_unit, bare)


def without_time(rows: list[Row]) -> Iterator[str]:
    if timeless := [part for row in rows if not row.fact("time") for part in row.parts]:
        remedy = "if a value states the time, use `terms map TERM MeasurementTime`"
        left_out = f"{_runs(timeless)} left out for having no time, in {_files(timeless)}"
        yield f"time: {left_out}; {remedy}"


def without_technique(rows: list[Row], topic: Topic) -> Iterator[str]:
    if unknown := [part for part in _parts(rows) if not part.run.evidence]:
        remedy = "to say it, use `terms map NAME TECHNIQUE` with a method's or an instrument's name"
        yield f"{topic.name}: none is known for {_runs(unknown)}, in {_files(unknown)}; {remedy}"


def not_of_one_sample(rows: list[Row], topic: Topic, number: int) -> Iterator[str]:
    if parts := [part for part in _parts(rows) if number in part.withheld]:
        yield (
            f"{topic.name}: left out of {_runs(parts)} with several samples, in {_files(parts)},"
            " because nothing says which sample each value is of; leave out --by-sample to see them"
        )


def of_pairing(sieve: Sieve, topics: Sequence[Topic], shown: Iterable[int]) -> Iterator[str]:
    for (other, topic), parts in sieve.unrelated.items():
        if other in shown:
            yield (
                f"{topics[other].name}: left out of {_runs(parts)}, in {_files(parts)}, because"
                f" nothing says which {topics[topic].name} each value goes with"
            )
    if rows := sieve.across_runs:
        yield (
            f"the filters held in different runs of {counted(len(rows), 'sample')}, in"
            f" {_files(_parts(rows))}; without --by-sample they must hold in one run"
        )


def probably_unmapped(
    rows: list[Row], topic: Topic, number: int, likely: Callable[[], Mapping[str, Likely]]
) -> Iterator[str]:
    """For runs that lack a concept, but have an unmapped term that probably means it."""
    lacking = [part for part in _parts(rows) if not part.readings[number]]
    if not lacking or topic.concept is None or topic.concept.iri == TECHNIQUE:
        return
    meant = {concept.iri for concept in topic.concepts}
    terms = {curie: each for curie, each in likely().items() if each.concept in meant}
    graphs = {graph for each in terms.values() for graph in each.graphs}
    if missed := [part for part in lacking if part.run.facts.graph in graphs]:
        left_out = {part.run.facts.graph for part in missed}
        names = sorted(curie for curie, each in terms.items() if left_out & {*each.graphs})
        verb = "means it but is" if len(names) == 1 else "mean it but are"
        yield (
            f"{topic.name}: {counted(len(left_out), 'file')} may be missing, because {_some(names)}"
            f" probably {verb} not mapped; if so, use"
            f" `terms map {names[0]} {local_name(terms[names[0]].concept)}`"
        )


def concealed(rows: list[Row], topic: Topic, number: int) -> Iterator[str]:
    """For runs that have the key in an encrypted part, or that lack it and may have it there."""
    parts = [
        part
        for part in _parts(rows)
        if (keys := part.run.fact.concealed)
        and (not topic.keys.isdisjoint(keys) or (ANY_KEY in keys and not part.readings[number]))
    ]
    if parts:
        yield (
            f"{topic.name}: values may be missing from {_runs(parts)} with concealed parts, in"
            f" {_files(parts)}; `decrypt` opens them"
        )


def without_subject(rows: list[Row], topic: Topic) -> Iterator[str]:
    """For ``MassFraction[Fe]``: runs that have shares, but name no element beside any."""
    general, unnamed = replace(topic, about=None), []
    for part in _parts(rows) if topic.about else ():
        own = list(filter(general.takes, part.run.readings))
        if own and not any(each.about for each in own):
            unnamed.append(part)
    if unnamed:
        yield (
            f"{topic.name}: {_runs(unnamed)} left out, in {_files(unnamed)}, because nothing says"
            " what the values are about; use `terms map TERM Element`, or map with --about"
        )


def nothing_found(topic: Topic, lookup: Lookup) -> str:
    if topic.about and topic.keys:
        return f"{topic.name}: no value of these files is about {topic.about.name}"
    if topic.keys:
        return f"{topic.name}: the files have this key, but no run has a value for it"
    if topic.concept and (narrower := lookup.resolver.narrower.get(topic.concept.iri)):
        names = _some(map(local_name, narrower))
        return f"{topic.name}: no term of these files means it; narrower concepts are {names}"
    return f"{topic.name}: no term of these files means it; `terms suggest` may find one"


def only_protocols(files: Iterable[str]) -> str:
    return f"there is no row, because there are only protocols, without results: {_some(files)}"


def _by_reason(
    subject: str,
    verdict: str,
    obstacle: Callable[[Reading], tuple[str, str]],
    missed: Iterable[tuple[RunPart, Reading]],
) -> Iterator[str]:
    found: defaultdict[str, dict[object, tuple[RunPart, str]]] = defaultdict(dict)
    for part, reading in missed:
        reason, command = obstacle(reading)
        place = part.run.facts.graph, reading.value.node, reading.value.row
        found[reason].setdefault(place, (part, command))
    for reason, places in found.items():
        parts, commands = zip(*places.values(), strict=True)
        remedy = f"; mend it with `{commands[0]}`" if commands[0] else ""
        values = counted(len(places), "value")
        yield f"{subject}: {values} {verdict} ({reason}), in {_files(parts)}{remedy}"


def _parts(rows: Iterable[Row]) -> list[RunPart]:
    return [part for row in rows for part in row.parts]


def _runs(parts: Iterable[RunPart]) -> str:
    return counted(len({part.run for part in parts}), "run")


def _files(parts: Iterable[RunPart]) -> str:
    return _some(part.files[0] for part in parts)


def _some(names: Iterable[str]) -> str:
    return first_few(sorted(set(names)), _NAMED_IN_A_NOTE)
