"""Each ``results`` element of a lake, with who measured what, and when."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import UTC, datetime

from maiml_rdf.answers.containers import document_order, graph_of, select_for
from maiml_rdf.answers.table.mergers import Mergers
from maiml_rdf.authoring.times import UNDATED
from maiml_rdf.rdf.sparql import iri
from maiml_rdf.store.backend import Snapshot
from maiml_rdf.terms.curies import local_name
from maiml_rdf.xml.schema import INSTANCES, XES_NAMESPACES

FACTS = ("file", "results", "vendor", "instrument", "time", "sample")
TIMESTAMP = f"<{XES_NAMESPACES['time']}timestamp>"
NIL_UUID = "urn:uuid:00000000-0000-0000-0000-000000000000"

Links = defaultdict[str, list[str]]
_CITES = "maiml:resultsRef ?ref"
_LINKS = {
    **{name: f"?from maiml:{name} ?to" for name in (*INSTANCES, "document", "creator")},
    "data": "?to maiml:results ?from",
    "id": "?from a maiml:Results ; maiml:id ?to",
    "uuid": f"?run maiml:material ?from . ?from maiml:uuid ?to FILTER(?to != <{NIL_UUID}>)",
    "event": f"?to {_CITES} . ?ref maiml:ref ?from",
    "trace": f"?from {_CITES} . ?to maiml:event ?from",
    "log": f"?event {_CITES} . ?from maiml:event ?event . ?to maiml:trace ?from",
    "time": f"?from {_CITES} ; maiml:property ?p . ?p maiml:key {TIMESTAMP} ; maiml:text ?to",
    "ending": "?by prov:endedAtTime ?to . ?from prov:wasGeneratedBy ?by",
    "date": "?from maiml:dateText ?to",
    "named creator": "?from maiml:creatorRef ?ref . ?ref maiml:ref ?to",
    "vendor name": "?from maiml:vendorRef ?ref . ?ref maiml:ref ?v . ?v maiml:name ?to",
    "instrument": "?from maiml:instrumentRef ?ref . ?ref maiml:ref ?to",
    "instrument name": "?document maiml:instrument ?from . ?from maiml:name ?to",
}
_HOLDERS = (
    *(
        f"?holder a maiml:{name} ; maiml:property ?child"
        for name in ("Results", "Data", "Document", "Creator", "Instrument")
    ),
    # Lists are few, so it is quicker to go through them all than to ask of every holder.
    "?holder maiml:content ?child",
)


@dataclass(eq=False, slots=True)
class Run:
    node: str
    instances: list[str]
    surroundings: list[str]
    """The other elements with containers that hold for it: itself, its instrument, its document."""
    facts: dict[str, tuple[str, ...]]
    """By the names in `FACTS`. Its file's name is for the catalogue to add."""
    materials: dict[str, str]
    """The UUID of each material that has one."""
    mark: str
    """Which source of a merged document it is from."""


def find_runs(snapshot: Snapshot, mergers: Mergers, graphs: Collection[str] | None) -> list[Run]:
    """Those of ``graphs``, or of the whole lake. A change to these rules outdates `run_cache`."""
    links, holders = _read_links(snapshot, graphs)

    def creators_of(event: str) -> list[str]:
        traces = links["trace"][event]
        outwards = [event, *traces, *_follow(traces, links["log"])]
        return next(filter(None, map(links["named creator"].get, outwards)), [])

    runs = []
    for node, data in links["data"].items():
        document, ids = links["document"][graph_of(node)], links["id"][node]
        events = links["event"][node]
        mark = mergers.mark_of(node, "".join(ids))
        creators = list(dict.fromkeys(each for event in events for each in creators_of(event)))
        if not creators:
            creators = _follow(document, links["creator"])
            creators = mergers.those_of(creators, mark) if mark else creators
        used = _follow(creators, links["instrument"])
        instances = [each for name in INSTANCES for each in links[name][node]]
        instances.sort(key=document_order)
        materials = {each: links["uuid"][each][0] for each in instances if each in links["uuid"]}
        facts = {
            "results": tuple(ids),
            "vendor": _names(_follow(creators, links["vendor name"])),
            "instrument": _names(_follow(used, links["instrument name"])),
            "time": _latest(_follow(events, links["time"]))
            or _latest(_follow(links["result"][node], links["ending"]))
            or _latest(mergers.dates(node, mark) if mark else _follow(document, links["date"])),
            "sample": _samples(materials.values()),
        }
        around = [each for each in (node, *data, *document, *creators, *used) if each in holders]
        runs.append(Run(node, instances, around, facts, materials, mark))
    _pass_on_samples(snapshot, runs)
    return runs


def instant(text: str) -> datetime | None:
    """A time without a zone counts as UTC."""
    try:
        time = datetime.fromisoformat(text.strip())
    except ValueError:
        return None
    return time if time.tzinfo else time.replace(tzinfo=UTC)


def _read_links(
    snapshot: Snapshot, graphs: Collection[str] | None
) -> tuple[dict[str, Links], set[str]]:
    """The links by name, and the elements that hold containers."""
    among = "" if graphs is None else f"VALUES ?g {{ {' '.join(map(iri, graphs))} }}"

    def asking(variables: str, patterns: Iterable[str]) -> list[str]:
        return [f"SELECT {variables} {{ {among} GRAPH ?g {{ {each} }} }}" for each in patterns]

    links = {name: Links(list) for name in _LINKS}
    answers = snapshot.select_each(asking("?from ?to", _LINKS.values()))
    for found, rows in zip(links.values(), answers, strict=True):
        for start, end in rows:
            found[start.value].append(end.value)
    answers = snapshot.select_each(asking("DISTINCT ?holder", _HOLDERS))
    return links, {holder.value for rows in answers for (holder,) in rows}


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
    ends: list[str] = []
    for node in nodes:
        ends += links.get(node, ())
    return list(dict.fromkeys(ends)) if len(ends) > 1 else ends


def _names(terms: Iterable[str]) -> tuple[str, ...]:
    return tuple(sorted(set(map(local_name, terms))))


def _samples(uuids: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(uuid.removeprefix("urn:uuid:") for uuid in uuids))


def _latest(texts: Iterable[str]) -> tuple[str, ...]:
    timed = [(time, text.strip()) for text in texts if text != UNDATED and (time := instant(text))]
    return (max(timed)[1],) if timed else ()
