"""What a document says of itself: its makers, instances and events."""

from dataclasses import dataclass

from maiml_rdf.base.namespaces import THESAURUS_GRAPH
from maiml_rdf.store.backend import Snapshot
from maiml_rdf.web.outline.nodes import LinkedNode
from maiml_rdf.xml.schema import INSTANCES, TEMPLATES, XES_NAMESPACES

_TIME = XES_NAMESPACES["time"] + "timestamp"
_TRANSITION = XES_NAMESPACES["lifecycle"] + "transition"


@dataclass(frozen=True)
class Holder:
    """An instance; or a template, in a file that has only a protocol."""

    node: LinkedNode
    kind: str
    run: LinkedNode | None


@dataclass(frozen=True)
class LoggedEvent:
    node: LinkedNode
    time: str
    operation: str
    transition: str
    runs: list[str]
    agents: list[str]


def holders(root: LinkedNode) -> list[Holder]:
    found = [
        Holder(node, kind, run)
        for run in root.down("data", "results")
        for kind in INSTANCES
        for node in run.children(kind)
    ]
    scopes = ("protocol",), ("protocol", "method"), ("protocol", "method", "program")
    return found or [
        Holder(node, kind.replace("Template", " template"), None)
        for scope in scopes
        for kind in TEMPLATES
        for node in root.down(*scope, kind)
    ]


def events(root: LinkedNode) -> list[LoggedEvent]:
    """In the order of the log."""
    found = []
    for event in root.down("eventLog", "log", "trace", "event"):
        said = {key.iri: p.written for p in event.children("property") for key in p.down("key")}
        agents = [*event.down("ownerRef", "ref"), *event.down("creatorRef", "ref")]
        found.append(
            LoggedEvent(
                event,
                said.get(_TIME, ""),
                next((each.title for each in event.down("ref")), event.text("refText")),
                said.get(_TRANSITION, ""),
                [run.title for run in event.down("resultsRef", "ref")],
                [agent.title for agent in agents],
            )
        )
    return found


def meanings(snapshot: Snapshot) -> dict[str, str]:
    """The concept that each mapped term means."""
    query = f"SELECT * {{ GRAPH <{THESAURUS_GRAPH}> {{ ?term maiml:means ?concept }} }}"
    return {row["term"].value: row["concept"].value for row in snapshot.select(query)}
