"""Each ``results`` element of a lake, with who measured what, and when."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime

from maiml_rdf.answers.containers import document_order, graph_of, select_for
from maiml_rdf.answers.table.mergers import Mergers
from maiml_rdf.importers.times import UNDATED
from maiml_rdf.store.backend import Snapshot
from maiml_rdf.terms.curies import local_name
from maiml_rdf.xml.schema import INSTANCES, XES_NAMESPACES

FACTS = ("file", "results", "vendor", "instrument", "time", "sample")
TIMESTAMP = f"<{XES_NAMESPACES['time']}timestamp>"
NIL_UUID = "urn:uuid:00000000-0000-0000-0000-000000000000"

Links = defaultdict[str, list[str]]


@dataclass(eq=False, slots=True)
class Run:
    node: str
    instances: list[str]
    surroundings: list[str]
    """The other elements whose properties hold for it: itself, its instrument, its document."""
    facts: dict[str, tuple[str, ...]]
    """By the names in `FACTS`."""
    materials: dict[str, str]
    """The UUID of each material that has one."""
    mark: str
    """Which source of a merged document it is from."""


def read_runs(
    snapshot: Snapshot, files: Mapping[str, tuple[str, ...]], mergers: Mergers
) -> list[Run]:
    """In the order of their files' names, and then as each file has them."""

    def links(pattern: str) -> Links:
        found: Links = defaultdict(list)
        for start, end in snapshot.select(f"SELECT ?from ?to {{ GRAPH ?g {{ {pattern} }} }}"):
            found[start.value].append(end.value)
        return found

    in_data = links("?to maiml:results ?from")
    ids = links("?from a maiml:Results ; maiml:id ?to")
    parts = [links(f"?from maiml:{name} ?to") for name in INSTANCES]
    uuids = links(f"?run maiml:material ?from . ?from maiml:uuid ?to FILTER(?to != <{NIL_UUID}>)")
    documents = links("?from maiml:document ?to")
    events = links("?to maiml:resultsRef ?ref . ?ref maiml:ref ?from")
    times = links(f"?p maiml:key {TIMESTAMP} . ?from maiml:property ?p . ?p maiml:text ?to")
    endings = links(
        "?made prov:wasGeneratedBy ?by . ?from maiml:result ?made . ?by prov:endedAtTime ?to"
    )
    dates = links("?from maiml:dateText ?to")
    named_creators = links("?from maiml:creatorRef ?ref . ?ref maiml:ref ?to")
    all_creators = links("?from maiml:creator ?to")
    traces, logs = links("?to maiml:event ?from"), links("?to maiml:trace ?from")
    vendors = links("?from maiml:vendorRef ?ref . ?ref maiml:ref ?v . ?v maiml:name ?to")
    instruments = links("?from maiml:instrumentRef ?ref . ?ref maiml:ref ?to")
    instrument_names = links("?document maiml:instrument ?from . ?from maiml:name ?to")

    def creators_of(event: str) -> list[str]:
        outwards = [event, *traces[event], *_follow(traces[event], logs)]
        return next((named_creators[each] for each in outwards if named_creators[each]), [])

    runs = []
    for node, data in in_data.items():
        document = documents[graph_of(node)]
        creators = [each for event in events[node] for each in creators_of(event)]
        mark = mergers.mark_of(node, "".join(ids[node]))
        if not (creators := list(dict.fromkeys(creators))):
            creators = _follow(document, all_creators)
            creators = mergers.those_of(creators, mark) if mark else creators
        dated = mergers.dates(node, mark) if mark else _follow(document, dates)
        used = _follow(creators, instruments)
        instances = sorted((each for part in parts for each in part[node]), key=document_order)
        materials = {each: uuids[each][0] for each in instances if each in uuids}
        facts = {
            "file": files.get(graph_of(node), ()),
            "results": tuple(ids[node]),
            "vendor": _names(_follow(creators, vendors)),
            "instrument": _names(_follow(used, instrument_names)),
            "time": _latest(_follow(events[node], times))
            or _latest(endings[node])
            or _latest(dated),
            "sample": _samples(materials.values()),
        }
        runs.append(
            Run(node, instances, [node, *data, *document, *creators, *used], facts, materials, mark)
        )
    _pass_on_samples(snapshot, runs)
    return sorted(runs, key=lambda run: (run.facts["file"], document_order(run.node)))


def instant(text: str) -> datetime | None:
    """A time without a zone counts as UTC."""
    try:
        time = datetime.fromisoformat(text.strip())
    except ValueError:
        return None
    return time if time.tzinfo else time.replace(tzinfo=UTC)


def _pass_on_samples(snapshot: Snapshot, runs: list[Run]) -> None:
    """An analysis that has no material of its own is about the sample of the run that it cites."""
    lacking = {each: run for run in runs if not run.materials for each in run.instances}
    pattern = "?node maiml:instanceRef ?ref . ?ref maiml:ref ?cited"
    run_of = {each: run for run in runs for each in run.instances}
    citations = select_for(snapshot, lacking, "?node ?cited", pattern)
    for instance, cited in sorted(citations, key=lambda row: document_order(row["cited"].value)):
        if source := run_of.get(cited.value):
            facts = lacking[instance.value].facts
            facts["sample"] = _samples([*facts["sample"], *source.materials.values()])


def _follow(nodes: Iterable[str], links: Links) -> list[str]:
    return list(dict.fromkeys(end for node in nodes for end in links.get(node, ())))


def _names(terms: Iterable[str]) -> tuple[str, ...]:
    return tuple(sorted(set(map(local_name, terms))))


def _samples(uuids: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(uuid.removeprefix("urn:uuid:") for uuid in uuids))


def _latest(texts: Iterable[str]) -> tuple[str, ...]:
    timed = [(time, text.strip()) for text in texts if text != UNDATED and (time := instant(text))]
    return (max(timed)[1],) if timed else ()
