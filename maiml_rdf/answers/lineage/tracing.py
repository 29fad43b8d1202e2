"""Walking the provenance triples outwards from one UUID, a level at a time."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from datetime import UTC, datetime
from itertools import chain

from maiml_rdf.answers.lineage.entities import Entity, Link, Operation, Relation, Step
from maiml_rdf.answers.lineage.lineage import Lineage
from maiml_rdf.answers.run_fetching import read_runs
from maiml_rdf.base.namespaces import CONCEPT, MAIML
from maiml_rdf.errors import InputError
from maiml_rdf.graph.naming import graph_of
from maiml_rdf.rdf.sparql import iri
from maiml_rdf.readings.sample_identity import marks_of
from maiml_rdf.store.excerpt import Excerpt
from maiml_rdf.store.holdings import Holdings

_URN = "urn:uuid:"
_START_OF_UUID = re.compile("[0-9a-f]{8}(-[0-9a-f-]{0,27})?")
_NODES_AT_ONCE = 200
_NAMES = ("maiml:name/maiml:localName", "maiml:description", "maiml:id")
_DERIVATIONS: tuple[Relation, ...] = ("wasDerivedFrom", "wasRevisionOf")
_SAMPLE_NAME = CONCEPT + "SampleName"
_FOLLOWED = re.compile(
    rb"/prov#|#(name|localName|description|id|lifecycle|document"
    rb"|Material|Condition|Result|Document|Owner|Creator|Instrument)> "
)
"""Finds the quads that a lineage needs. Most of a graph is values, which it does not."""


def trace_lineage(holdings: Holdings, uuid: str) -> Lineage:
    """Raises `InputError` unless ``uuid``, or its start, names one thing in the lake."""
    tracer = _Tracer(holdings)
    subjects = tracer.entities_called(uuid)
    links = tracer.walk(subjects, forwards=False) | tracer.walk(subjects, forwards=True)
    ends = {end for link in links for end in (link.later, link.earlier)}
    documents = tracer.documents_of([*subjects, *(e for e in ends if isinstance(e, Operation))])
    citations = set() if subjects[0].kind == "document" else tracer.walk(documents, forwards=False)
    return Lineage(tuple(subjects), _in_order(links), _in_order(citations))


class _Tracer:
    def __init__(self, holdings: Holdings) -> None:
        self._holdings = holdings
        self._snapshot = Excerpt(holdings, _FOLLOWED)
        self._file_names = holdings.manifest.file_names
        self._linked: defaultdict[str, list[str]] = defaultdict(list)
        """The UUIDs of each sample that has several, as URNs."""
        for uuid, joined in holdings.same_samples.items():
            self._linked[_URN + joined].append(_URN + uuid)
        self._documents: defaultdict[str, set[str]] = defaultdict(set)
        """The graphs of the documents that have each UUID, as a URN."""
        for receipt in holdings.manifest.receipts:
            self._documents[f"{_URN}{receipt.uuid}"].add(receipt.graph)
        self._graphs: dict[str, set[str]] = {}
        """Those that have or cite each URN that was looked up."""
        self._steps: dict[str, Step] = {}
        """By the IRI of each node; a document also by its UUID, as other files cite it."""
        self._nodes: defaultdict[Step, list[str]] = defaultdict(list)

    def entities_called(self, text: str) -> list[Entity]:
        start = text.strip().lower().removeprefix(_URN).strip("{}")
        if not _START_OF_UUID.fullmatch(start):
            cause = "is not a UUID, nor its first 8 digits; `samples list` shows them"
            raise InputError(text or "''", cause)
        urn = _URN + start if len(start) == 36 else self._completed(start)
        urns = self._linked[self._sample(urn)] or [urn]
        self._snapshot.include(self._graphs_with(urns))
        nodes = _joined(self._follow(urns, "^prov:specializationOf"))
        if not nodes and self._follow([urn], "^prov:wasDerivedFrom|^prov:wasRevisionOf")[urn]:
            nodes = [urn]
        if not nodes:
            raise InputError(text, "is no material, condition, result or document of these files")
        self._meet_entities(nodes)
        found = {step for node in nodes if isinstance(step := self._steps[node], Entity)}
        return sorted(found, key=lambda entity: (entity.kind == "document", entity.kind))

    def walk(self, start: Iterable[Step], *, forwards: bool) -> set[Link]:
        """All that came of ``start``, with what else went into it; or all that it came from."""
        links: set[Link] = set()
        frontier = set(start)
        seen = set(frontier)
        while frontier:
            entities = [step for step in frontier if isinstance(step, Entity)]
            operations = [step for step in frontier if isinstance(step, Operation)]
            self._complete(entities, forwards)
            if forwards:
                found = self._links(entities, "used", forwards)
                found += self._links(operations, "wasGeneratedBy", forwards)
                links.update(self._links(operations, "used", forwards=False))
            else:
                found = self._links(entities, "wasGeneratedBy", forwards)
                found += self._links(operations, "used", forwards)
            for relation in _DERIVATIONS:
                found += self._links(entities, relation, forwards)
            links.update(found)
            frontier = {link.later if forwards else link.earlier for link in found} - seen
            seen |= frontier
        return links

    def documents_of(self, steps: Iterable[Step]) -> list[Step]:
        graphs = {graph_of(node) for step in steps for node in self._nodes[step]}
        documents = _joined(self._follow(graphs, "maiml:document"))
        self._meet_entities(documents)
        return [self._steps[node] for node in documents]

    def _complete(self, entities: list[Entity], forwards: bool) -> None:
        """Read the files that only a walk on from these needs.

        Any number of files may share a condition, or cite one document.
        """
        kinds = ("condition", "document") if forwards else ("condition",)
        urns = [_URN + each.uuid for each in entities if each.uuid and each.kind in kinds]
        self._snapshot.include(self._graphs_with(urns))
        self._meet_entities(_joined(self._follow(urns, "^prov:specializationOf")))

    def _links(self, steps: Iterable[Step], relation: Relation, forwards: bool) -> list[Link]:
        nodes = [node for step in steps for node in self._nodes[step]]
        found = self._follow(nodes, f"{'^' if forwards else ''}prov:{relation}")
        leads_to_operations = relation == ("used" if forwards else "wasGeneratedBy")
        (self._meet_operations if leads_to_operations else self._meet_entities)(_joined(found))
        pairs = [(self._steps[a], self._steps[b]) for a, others in found.items() for b in others]
        return [
            Link(far, relation, near) if forwards else Link(near, relation, far)
            for near, far in pairs
            if near is not far  # a copy that keeps its UUID is the same thing
        ]

    def _meet_entities(self, nodes: Iterable[str]) -> None:
        new = {node for node in nodes if node not in self._steps}
        cited = {node for node in new if node.startswith(_URN)}
        identities = self._follow(new - cited, "prov:specializationOf")
        urns = cited | set(_joined(identities))
        urns.update(*(self._linked[self._sample(urn)] for urn in urns))
        kinds = self._kinds(new - cited)
        self._graphs_with(urns)  # at once, which is quicker
        things = (identities[node] for node in kinds if kinds[node] in ("material", "result"))
        for urn in {self._sample(urn) for urn in chain(*things)}:
            self._snapshot.include(self._graphs_with(self._linked[urn] or [urn]))
        self._snapshot.include(graph for urn in urns for graph in self._documents[urn])
        bearers = self._follow(urns, "^prov:specializationOf")
        urn_of = {node: urn for urn, found in bearers.items() for node in found}
        groups: defaultdict[tuple[str, str], list[str]] = defaultdict(list)
        for node, kind in self._kinds({*new - cited, *urn_of}).items():
            identity = urn_of.get(node, node)
            groups[kind, self._sample(identity) if kind == "material" else identity].append(node)
        for urn in cited:
            groups.setdefault(("document", urn), [])
        names = self._names(_joined(groups))
        samples = self._sample_names(
            graph_of(node)
            for (kind, _), own in groups.items()
            if kind == "material"
            for node in own
        )
        for (kind, identity), group in groups.items():
            uuid = identity.removeprefix(_URN) if identity.startswith(_URN) else None
            unread = self._graphs_with([identity]) if kind == "condition" else ()
            files = self._files([*group, *unread])
            if kind == "document":
                name = ", ".join(files) or "(unknown file)"
                group = [*group, identity] if uuid else group
            else:
                # Each laboratory may have its own name for a sample.
                called = sorted(samples[uuid or ""]) if kind == "material" else []
                name = " / ".join(called) or names[min(group)]
            known = (self._steps[node] for node in group if node in self._steps)
            self._note(next(known, Entity(kind, name, uuid, files)), group)

    def _kinds(self, nodes: Iterable[str]) -> dict[str, str]:
        return {
            node: next(t.removeprefix(MAIML).lower() for t in types if t.startswith(MAIML))
            for node, types in self._follow(nodes, "a").items()
        }

    def _sample(self, urn: str) -> str:
        joined = self._holdings.same_samples.get(urn.removeprefix(_URN))
        return _URN + joined if joined else urn

    def _meet_operations(self, nodes: Iterable[str]) -> None:
        new = [node for node in nodes if node not in self._steps]
        plans = self._follow(new, "prov:qualifiedAssociation/prov:hadPlan")
        agents = self._follow(new, "prov:wasAssociatedWith")
        kinds = self._follow(_joined(agents), "a")
        names = self._names([*_joined(plans), *_joined(agents)])
        lifecycle, started, ended = (
            self._follow(new, predicate)
            for predicate in ("maiml:lifecycle", "prov:startedAtTime", "prov:endedAtTime")
        )
        for node in new:
            owners, creators, instruments = (
                tuple(sorted({names[who] for who in agents[node] if MAIML + kind in kinds[who]}))
                for kind in ("Owner", "Creator", "Instrument")
            )
            operation = Operation(
                node,
                next((names[plan] for plan in plans[node]), "(unknown instruction)"),
                lifecycle[node][0],
                min(started[node], default=None),
                min(ended[node], default=None),
                owners,
                creators,
                instruments,
                self._files([node]),
            )
            self._note(operation, [node])

    def _note(self, step: Step, nodes: list[str]) -> None:
        self._nodes[step] = nodes
        self._steps |= dict.fromkeys(nodes, step)

    def _files(self, nodes: list[str]) -> tuple[str, ...]:
        return tuple(sorted({f for n in nodes for f in self._file_names.get(graph_of(n), ())}))

    def _names(self, nodes: Iterable[str]) -> dict[str, str]:
        names = dict.fromkeys(nodes, "")
        for path in _NAMES:
            nameless = [node for node, name in names.items() if not name]
            for node, texts in self._follow(nameless, path).items():
                names[node] = " ".join(texts[0].split())
        return {node: name or "(unnamed)" for node, name in names.items()}

    def _sample_names(self, graphs: Iterable[str]) -> defaultdict[str, set[str]]:
        """By UUID, as `samples list` has them."""
        names = defaultdict(set)
        if graphs := set(graphs):
            terms = self._holdings.reader.resolver.terms_meaning([_SAMPLE_NAME])
            runs = read_runs(self._holdings, terms, graphs, things=False)
            for mark in marks_of(runs, [_SAMPLE_NAME]):
                names[mark.sample].add(mark.text)
        return names

    def _completed(self, start: str) -> str:
        linked = (uuid for uuid in self._holdings.same_samples if uuid.startswith(start))
        with self._holdings.index() as index:
            found = [_URN + uuid for uuid in sorted({*index.graphs_with_uuid(start), *linked})[:4]]
        if len(found) > 1:
            choices = ", ".join(urn.removeprefix(_URN) for urn in found)
            raise InputError(start, f"begins several UUIDs; give a whole one, such as {choices}")
        return found[0] if found else _URN + start

    def _graphs_with(self, urns: Collection[str]) -> set[str]:
        """Those that have or cite one of them."""
        if new := [urn for urn in urns if urn not in self._graphs]:
            with self._holdings.index() as index:
                for urn in new:
                    found = index.graphs_with_uuid(urn.removeprefix(_URN))
                    self._graphs[urn] = set(chain(*found.values()))
        return {graph for urn in urns for graph in self._graphs[urn]}

    def _follow(self, nodes: Iterable[str], path: str) -> defaultdict[str, list[str]]:
        """Where ``path`` leads from each node. Every lookup is by index, whatever the planner."""
        found = defaultdict(list)
        starts = sorted(set(nodes))
        self._snapshot.include(map(graph_of, starts))
        for first in range(0, len(starts), _NODES_AT_ONCE):
            values = " ".join(map(iri, starts[first : first + _NODES_AT_ONCE]))
            for row in self._snapshot.select(
                f"SELECT DISTINCT ?a ?b {{ VALUES ?a {{ {values} }} GRAPH ?g {{ ?a {path} ?b }} }}"
            ):
                found[row["a"].value].append(row["b"].value)
        return found


def _joined(found: Mapping[str, list[str]] | Mapping[tuple[str, str], list[str]]) -> list[str]:
    return [node for nodes in found.values() for node in nodes]


def _in_order(links: set[Link]) -> tuple[Link, ...]:
    return tuple(sorted(links, key=lambda link: (_rank(link.later), _rank(link.earlier))))


def _rank(step: Step) -> tuple[float, int, str, tuple[str, ...], str]:
    """Operations by time; samples before results, and those before settings."""
    if isinstance(step, Entity):
        kind = ("material", "result", "condition", "document").index(step.kind)
        return float("-inf"), kind, step.name, step.files, step.uuid or ""
    try:
        time = datetime.fromisoformat(step.ended or step.started or "")
        seconds = time.replace(tzinfo=time.tzinfo or UTC).timestamp()
    except ValueError:
        seconds = float("inf")
    return seconds, 0, "", step.files, step.iri.rjust(120)
