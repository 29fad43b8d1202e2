"""PROV-O for one file: the log says what was done, and the net what went in and what came out."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from maiml_rdf.base.namespaces import PREFIXES
from maiml_rdf.graph.derive.event_log import (
    COMPLETE,
    EventLog,
    Execution,
    Side,
    children,
    cited,
    target_of,
    uuid_of,
)
from maiml_rdf.graph.read.nodes import Node
from maiml_rdf.rdf.nquads import A, M, string, typed
from maiml_rdf.xml.parsing import BLANKS
from maiml_rdf.xml.schema import INSTANCES

_LINKS_BETWEEN_FILES = {"chain": "wasDerivedFrom", "parent": "wasRevisionOf"}

DERIVED_PROV = (
    *("Activity", "specializationOf", "wasDerivedFrom", "wasRevisionOf", "wasGeneratedBy", "used"),
    *("wasAssociatedWith", "qualifiedAssociation", "hadPlan", "startedAtTime", "endedAtTime"),
)
"""All of PROV-O that a file's graph uses."""


def _prov(name: str) -> str:
    return f"<{PREFIXES['prov']}{name}>"


def add_provenance(root: Node) -> dict[str, list[str]]:
    """Add to the statements of elements, and return those about the operations.

    Every subject is of this file alone, so the union of many graphs repeats none of the triples.
    """
    net = _Net(root)
    log = EventLog(root, net.side)
    instances = [each for results in log.all_results for each in children(results, *INSTANCES)]
    for node in (*children(root, "document"), *instances):
        node.statements += dict.fromkeys(_origins(node))

    operations = log.operations()
    runs = Counter(operation.instruction for operation in operations)
    agents = _Agents(root, operations)
    derived = {}
    for operation in operations:
        if not operation.results and len(log.all_results) == runs[operation.instruction] == 1:
            operation.results.update(log.all_results)
        iri = operation.last.node.part("operation")
        statements = derived[iri] = list(_course(operation))
        statements += (f"{_prov('wasAssociatedWith')} {who.iri}" for who in agents.of(operation))
        if operation.instruction:
            association = operation.last.node.part("association")
            statements.append(f"{_prov('qualifiedAssociation')} {association}")
            derived[association] = [f"{_prov('hadPlan')} {operation.instruction.iri}"]
        is_complete = operation.last.transition == COMPLETE
        for results in sorted(operation.results, key=lambda node: node.iri):
            for instance in children(results, *INSTANCES):
                side = net.side(operation.instruction, instance)
                if side == "input":
                    statements.append(f"{_prov('used')} {instance.iri}")
                elif side == "output" and is_complete:
                    instance.statements.append(f"{_prov('wasGeneratedBy')} {iri}")
                    instance.made_at += (operation.ended,) if operation.ended else ()
    return derived


def _origins(node: Node) -> Iterator[str]:
    if uuid := uuid_of(node):
        yield f"{_prov('specializationOf')} <urn:uuid:{uuid}>"
    for original in cited(node, "instanceRef"):
        yield f"{_prov('wasDerivedFrom')} {original.iri}"
    for link in children(node, *_LINKS_BETWEEN_FILES):
        if uuid := uuid_of(link):
            yield f"{_prov(_LINKS_BETWEEN_FILES[link.name])} <urn:uuid:{uuid}>"


def _course(operation: Execution) -> Iterator[str]:
    yield f"{A} {_prov('Activity')}"
    yield f"{M['lifecycle']} {string(operation.last.transition)}"
    for predicate, time in ("startedAtTime", operation.started), ("endedAtTime", operation.ended):
        if time:
            yield f"{_prov(predicate)} {typed('dateTime', time)}"


class _Net:
    """The arcs of all of a file's nets, by the ids at their ends."""

    def __init__(self, root: Node) -> None:
        self._sides: dict[tuple[Node, Node], Side | None] = {}
        self._targets: defaultdict[str, set[str]] = defaultdict(set)
        for arc in root.element.iterfind("{*}protocol/{*}method/{*}pnml/{*}arc"):
            source, target = (arc.get(end, "").strip(BLANKS) for end in ("source", "target"))
            self._targets[source].add(target)

    def side(self, instruction: Node | None, instance: Node) -> Side | None:
        template = target_of(instance)
        if not (instruction and template):
            return None
        if (instruction, template) not in self._sides:
            transitions = _ids(cited(instruction, "transitionRef"))
            places = _ids(cited(template, "placeRef"))
            into = {t for t in transitions for place in places if t in self._targets[place]}
            out_of = {t for t in transitions for place in places if place in self._targets[t]}
            # What goes in and comes out again, as a sample does, was not made there.
            side: Side | None = "output" if out_of - into else "input" if into else None
            self._sides[instruction, template] = side
        return self._sides[instruction, template]


def _ids(nodes: list[Node]) -> list[str]:
    return [(node.tag.id or "").strip(BLANKS) for node in nodes]


class _Agents:
    """An operation's owners and creators: its events', else their trace's, else their log's."""

    def __init__(self, root: Node, operations: list[Execution]) -> None:
        self._cited: dict[tuple[Node, str], list[Node]] = {}
        self._only: dict[str, list[Node]] = {}
        for kind in ("owner", "creator"):
            declared = [who for d in children(root, "document") for who in children(d, kind)]
            # A log that names nobody leaves no doubt if the file knows of only one.
            if len(declared) == 1 and not any(self._named(each, kind) for each in operations):
                self._only[kind] = declared

    def of(self, operation: Execution) -> list[Node]:
        owners, creators = (
            self._only.get(kind) or self._named(operation, kind) for kind in ("owner", "creator")
        )
        instruments = [each for creator in creators for each in cited(creator, "instrumentRef")]
        return list(dict.fromkeys((*owners, *creators, *instruments)))

    def _named(self, operation: Execution, kind: str) -> list[Node]:
        for level in zip(*((event.node, *event.around) for event in operation.events), strict=True):
            for node in level:
                if (node, kind) not in self._cited:  # a trace may hold thousands of events
                    self._cited[node, kind] = cited(node, f"{kind}Ref")
            if named := [who for node in level for who in self._cited[node, kind]]:
                return named
        return []
