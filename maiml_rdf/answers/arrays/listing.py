"""Finding a lake's lists, and the tables and grids that they make, without reading their items."""

import os
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from maiml_rdf.answers.arrays.model import Array, Arrays, Source
from maiml_rdf.answers.containers import document_order, graph_of, labels_of, optional, places_of
from maiml_rdf.answers.file_names import file_names
from maiml_rdf.answers.names import Lookup, Topic
from maiml_rdf.errors import InputError, warn
from maiml_rdf.graph.derive.tables import _grid_dimensions as grid_dimensions
from maiml_rdf.graph.read.faults import hint
from maiml_rdf.graph.read.fields import measure_of
from maiml_rdf.rdf.sparql import iri
from maiml_rdf.store.backend import Snapshot
from maiml_rdf.store.catalogue import Receipt, read_receipts
from maiml_rdf.store.documents import receipts_named
from maiml_rdf.terms.curies import local_name
from maiml_rdf.terms.thesaurus import Thesaurus
from maiml_rdf.units.measures import Measure, check_unit, scale_into
from maiml_rdf.xml.schema import CONTAINER_TYPES

_FACTS = ("key", "axis", "description", "min", "units", "scaleFactor", "markup")


@dataclass(frozen=True)
class _Listed:
    array: Array
    key: str | None
    element: str
    measure: Measure
    parent: str


def find_arrays(
    snapshot: Snapshot,
    thesaurus: Thesaurus,
    columns: Iterable[str] = (),
    *,
    file: str | os.PathLike[str] | None = None,
    table: str | None = None,
) -> Arrays:
    """See `Lake.arrays`. ``file`` may also be the name of a graph."""
    receipts = read_receipts(snapshot)
    files = file_names(receipts)
    scopes = ["?g"]
    if file is not None:
        graphs = [graph for graph, names in files.items() if file in names]
        scopes = list(map(iri, graphs or {r.graph for r in receipts_named(receipts, file)}))
    listed = _read_lists(snapshot, scopes, files)
    chosen = listed
    if columns := list(columns):
        lookup = Lookup(snapshot, thesaurus)
        asked = list(map(lookup.topic_and_unit, columns))
        listed = _as_asked(listed, asked, lookup.taught)
        rank = {key: number for number, (topic, _) in enumerate(asked) for key in topic.keys}
        chosen = [each for each in listed if each.key in rank]
        chosen.sort(key=lambda each: (each.array.file, rank[each.key or ""]))
    arranged = {array.iri: array for array in _arranged(listed)}
    arrays = [arranged[each.array.iri] for each in chosen]
    if table is not None:
        tables = {array.table for array in arranged.values()}
        if table not in tables:
            remedy = hint(table, tables, "`arrays` lists them")
            raise InputError(table, f"there is no such table; {remedy}")
        arrays = [array for array in arrays if array.table == table]
    return Arrays(arrays)


def arrays_of(snapshot: Snapshot, receipt: Receipt) -> list[Array]:
    """One document's, without reading the catalogue of the whole lake."""
    files: dict[str, tuple[str, ...]] = {receipt.graph: (receipt.file_name,)}
    return list(_arranged(_read_lists(snapshot, [iri(receipt.graph)], files)))


def _read_lists(
    snapshot: Snapshot, scopes: Sequence[str], files: dict[str, tuple[str, ...]]
) -> list[_Listed]:
    names = ("node", "count", "type", "class", *_FACTS)
    rows = [
        {name: row[name].value for name in names if row[name] is not None}
        for scope in scopes
        for row in snapshot.select(
            f"SELECT ?{' ?'.join(names)} {{ GRAPH {scope} {{ ?node maiml:count ?count ."
            f" ?node maiml:dataType ?type . ?node a ?class {optional('?node', *_FACTS)} }} }}"
        )
    ]
    places = places_of(snapshot, (row["node"] for row in rows))
    labels = labels_of(snapshot, (place.holder for place in places.values()))
    found = []
    for row in rows:
        node, element = row["node"], local_name(row["class"]).lower()
        name, place = local_name(row.get("key", element)), places[node]
        measure = measure_of(row.get("units"), row.get("scaleFactor"), row.get("markup"))
        container = CONTAINER_TYPES[local_name(row["type"])]
        own_step = () if element == "content" else (name,)
        array = Array(
            node,
            files.get(graph_of(node), ("",))[0],
            "/".join((labels[place.holder], *place.steps, *own_step)),
            name,
            measure.units or None,
            (int(row["count"]),),
            row.get("axis", "").strip() or name,
            row.get("description", ""),
            Source(snapshot, container, scale_into(measure, measure.units, {}), "min" in row),
        )
        found.append(_Listed(array, row.get("key"), element, measure, place.parent))
    return sorted(found, key=lambda each: (each.array.file, document_order(each.array.iri)))


def _as_asked(
    listed: list[_Listed], asked: Sequence[tuple[Topic, str | None]], taught: dict[str, str]
) -> list[_Listed]:
    """Named as they were asked for, and in that unit where they convert."""
    found = list(listed)
    claimed: dict[int, Topic] = {}
    for topic, unit in asked:
        own = {index: each for index, each in enumerate(listed) if each.key in topic.keys}
        if not own:
            warn(topic.name, "names no list here")
        elif unit:
            used = {each.measure.units for each in own.values()}
            check_unit(topic.name, unit, used, taught, topic.concept)
        for index, each in own.items():
            if claimed.setdefault(index, topic) is not topic:
                cause = f"names the same list as {claimed[index].name}; ask for it once"
                raise InputError(topic.name, cause)
            array = replace(each.array, name=topic.name)
            is_spread = each.element == "uncertainty"
            scale = unit and scale_into(
                each.measure, unit, taught, topic.concept, is_spread=is_spread
            )
            if scale and array.is_numeric:
                array = replace(array, unit=unit, _source=replace(array._source, scale=scale))
            elif unit:
                state = f"stays in {array.unit}" if array.unit else "stays without a unit"
                warn(
                    array.file, f"{array.table}: {topic.name} cannot be given in {unit}; it {state}"
                )
            found[index] = replace(each, array=array)
    return found


def _arranged(listed: list[_Listed]) -> Iterator[Array]:
    """With grids shaped, and each table named apart from the others of its file."""
    siblings = defaultdict(list)
    for each in listed:
        siblings[each.parent if each.element == "content" else each.array.iri].append(each.array)
    taken: Counter[tuple[str, str]] = Counter()
    for arrays in siblings.values():
        path = graph_of(arrays[0].iri), arrays[0].table
        for members, dimensions in _tables(arrays):
            taken[path] += 1
            table = path[1] if taken[path] == 1 else f"{path[1]}#{taken[path]}"
            axes = tuple(
                tuple(replace(axis, table=table, _along=along) for axis in dimension)
                for along, dimension in enumerate(dimensions)
            )
            yield from (axis for dimension in axes for axis in dimension)
            shape = tuple(dimension[0].shape[0] for dimension in axes) or members[0].shape
            yield from (replace(a, table=table, shape=shape, _dimensions=axes) for a in members)


def _tables(arrays: list[Array]) -> Iterator[tuple[list[Array], list[list[Array]]]]:
    """The lists of each length, with their axes if they fill a grid."""
    counts = [array.shape[0] for array in arrays]
    last = {count: index for index, count in enumerate(counts)}
    grids = {count: grid_dimensions(counts[:index], count) for count, index in last.items()}
    axes = {index for grid in grids.values() for dimension in grid for index in dimension}
    for count, grid in grids.items():
        members = [a for i, a in enumerate(arrays) if counts[i] == count and i not in axes]
        if members:
            yield members, [[arrays[index] for index in dimension] for dimension in grid]
