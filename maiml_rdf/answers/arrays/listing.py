"""Finding a lake's lists in the index. Their items stay in the archive until they are asked for."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache, partial

from pyoxigraph import Literal, RdfFormat

from maiml_rdf.answers.arrays.model import Array, Arrays, Source
from maiml_rdf.answers.names import Lookup, Topic
from maiml_rdf.errors import InputError, LakeError, warn
from maiml_rdf.facts.model import LONG_LIST, WHOLE_RUN, Facts, ListFact, Value
from maiml_rdf.graph.lists import split_items
from maiml_rdf.graph.read.faults import hint
from maiml_rdf.graph.read.fields import container_type
from maiml_rdf.rdf.long_literals import parse_quads
from maiml_rdf.rdf.nquads import M
from maiml_rdf.readings.resolver import Reading, Resolver
from maiml_rdf.store.holdings import Holdings, OutdatedError
from maiml_rdf.terms.thesaurus import Thesaurus
from maiml_rdf.units.measures import check_unit, scale_into
from maiml_rdf.xml.schema import Shape

Asked = Sequence[tuple[Topic, str | None]]


def find_arrays(
    holdings: Holdings,
    thesaurus: Thesaurus,
    columns: Iterable[str] = (),
    *,
    file: str | os.PathLike[str] | None = None,
    table: str | None = None,
) -> Arrays:
    """See `Lake.arrays`. ``file`` may also be the name of a graph."""
    names = holdings.manifest.file_names
    graphs = None if file is None else {receipt.graph for receipt in holdings.named(file)}
    with holdings.index(graphs) as index:
        documents = sorted(index.documents().values(), key=lambda facts: names[facts.graph])
        index.add_lists(documents)
    asked: Asked = []
    if columns := list(columns):
        asked = list(map(Lookup(holdings, thesaurus).topic_and_unit, columns))
        _check(asked, documents, holdings.reader.resolver)
    items = _ItemReader(holdings)
    listed = [each for facts in documents for each in _arrays(facts, holdings, items, asked)]
    if table is not None and table not in (tables := {array.table for _, array in listed}):
        remedy = hint(table, tables, "`arrays` lists them")
        raise InputError(table, f"there is no such table; {remedy}")
    chosen = [
        (rank, array)
        for rank, array in listed
        if (rank is not None or not asked) and table in (None, array.table)
    ]
    return Arrays(array for _, array in sorted(chosen, key=lambda e: (e[1].file, e[0] or 0)))


class _ItemReader:
    def __init__(self, holdings: Holdings) -> None:
        self._nquads = lru_cache(maxsize=1)(lambda graph: holdings.entry(graph).nquads)

    def items(self, graph: str, fact: ListFact) -> list[str]:
        try:
            lists = [self._items(graph, node, fact.written_shape) for node in fact.nodes]
        except OutdatedError:
            raise LakeError("the lake has changed since it was listed; list it again") from None
        if fact.column is not None:
            return [row[fact.column].strip() for row in lists]
        return [fact.referents.get(item, item) for item in lists[0]] if fact.referents else lists[0]

    def _items(self, graph: str, node: str, shape: str) -> list[str]:
        nquads = self._nquads(graph)
        start = nquads.find(f"\n<{graph}#{node}> {M['items']} ".encode())
        if start < 0:
            return []
        (quad,) = parse_quads(nquads[start : nquads.index(b"\n", start + 1)], RdfFormat.N_QUADS)
        assert isinstance(quad.object, Literal)
        return split_items(quad.object.value, Shape[shape])


def _reading(fact: ListFact, topic: Topic, resolver: Resolver) -> Reading | None:
    """The list as one of the topic, if it is."""
    if fact.term not in topic.keys:
        return None
    value = Value("", WHOLE_RUN, WHOLE_RUN, WHOLE_RUN, "", LONG_LIST, fact.parents, *fact.measure)
    return next(filter(topic.takes, resolver.read(fact.term, value)), None)


def _check(asked: Asked, documents: Sequence[Facts], resolver: Resolver) -> None:
    for topic, unit in asked:
        readings = (_reading(fact, topic, resolver) for each in documents for fact in each.lists)
        used = {reading.measure.units for reading in readings if reading}
        if not used:
            warn(topic.name, "names no list here")
        elif unit:
            check_unit(topic.name, unit, used, resolver.thesaurus.spellings, topic.concept)


def _arrays(
    facts: Facts, holdings: Holdings, items: _ItemReader, asked: Asked
) -> list[tuple[int | None, Array]]:
    """In the file's order, each after the place among ``asked`` of the topic that it is of."""
    found: list[tuple[int | None, Array]] = []
    for fact in facts.lists:
        container = container_type(fact.element, fact.container_type)
        scale = scale_into(fact.measure, fact.measure.units, {})
        array = Array(
            f"{facts.graph}#{fact.nodes[0]}" + ("" if fact.column is None else f"-c{fact.column}"),
            holdings.manifest.file_names[facts.graph][0],
            fact.table,
            fact.name,
            fact.measure.units or None,
            fact.shape,
            fact.label,
            fact.description,
            Source(partial(items.items, facts.graph, fact), container, scale, fact.is_sound),
            tuple(tuple(found[axis][1] for axis in dimension) for dimension in fact.axes),
            fact.along,
        )
        found.append(_as_asked(array, fact, asked, holdings.reader.resolver))
    order = sorted(range(len(found)), key=lambda place: int(facts.lists[place].nodes[0]))
    return [found[place] for place in order]


def _as_asked(
    array: Array, fact: ListFact, asked: Asked, resolver: Resolver
) -> tuple[int | None, Array]:
    """Named as it was asked for, and in that unit if it converts."""
    readings = (_reading(fact, topic, resolver) for topic, _ in asked)
    claims = [(rank, reading) for rank, reading in enumerate(readings) if reading]
    if not claims:
        return None, array
    (rank, reading), (topic, unit) = claims[0], asked[claims[0][0]]
    if claims[1:]:
        cause = f"names the same list as {topic.name}; ask for it once"
        raise InputError(asked[claims[1][0]][0].name, cause)
    array = replace(array, name=topic.name, unit=reading.measure.units or None)
    taught, is_spread = resolver.thesaurus.spellings, fact.element == "uncertainty"
    scale = unit and scale_into(reading.measure, unit, taught, topic.concept, is_spread=is_spread)
    if scale and array.is_numeric:
        return rank, replace(array, unit=unit, _source=replace(array._source, scale=scale))
    if unit:
        state = f"stays in {array.unit}" if array.unit else "stays without a unit"
        warn(array.file, f"{array.table}: {topic.name} cannot be given in {unit}; it {state}")
    return rank, array
