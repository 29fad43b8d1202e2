"""What a document says of itself: its instances, events and lists."""

from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePosixPath
from urllib.parse import unquote

from maiml_rdf import Concept, InputError, Lake
from maiml_rdf.lake.status import StoredDocument
from maiml_rdf.terms.thesaurus import contents_of
from maiml_rdf.units.measures import Measure, scale_into, scaled
from maiml_rdf.web.outline.in_force import lists_in_use
from maiml_rdf.web.outline.nodes import LinkedNode, read_nodes
from maiml_rdf.web.outline.series import Series, SeriesColumn, arrange
from maiml_rdf.xml.insertions import find_member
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


@dataclass(frozen=True)
class Attachment:
    uri: str
    member: str | None
    """Its name in the document's bundle, if the lake has it."""
    cited_by: LinkedNode | None

    @property
    def name(self) -> str:
        return PurePosixPath(self.member).name if self.member else self.uri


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


class Outline:
    """A document's nodes and lists, with what the thesaurus says that they are."""

    def __init__(self, lake: Lake, document: StoredDocument) -> None:
        self.document = document
        self.graph = document.graph
        self.nodes = _nodes_of(document)
        self.root = self.nodes[self.graph]
        self.holders = holders(self.root)
        self._lake = lake
        self._thesaurus = contents_of(lake.thesaurus)

    def concept_of(self, container: LinkedNode) -> Concept | None:
        key, *parents = container.keys or ("",)
        senses = self._thesaurus.senses(key, tuple(parents))
        return self._thesaurus.concepts.get(senses[0].concept) if senses else None

    @cached_property
    def series(self) -> list[Series]:
        """Every table of lists, in the order of the file. No items are read."""
        tables = defaultdict(list)
        for array in self._lake.arrays(file=self.graph):
            if all(array.shape):
                node = self.nodes.get(array.iri) or self.root
                tables[array.table].append(SeriesColumn(array, node, self.concept_of(node)))
        return arrange(list(tables.values()))

    def series_in_force(self, run: str | None = None) -> list[Series]:
        """Those of results first. A default that an instance has replaced is left out."""
        held = [each for each in self.holders if run is None or (each.run and each.run.iri == run)]
        found: dict[Series, None] = {}
        for is_result in True, False:
            in_use = lists_in_use(h.node for h in held if (h.kind == "result") == is_result)
            found |= {s: None for s in self.series if any(c.node in in_use for c in s.columns)}
        return list(found)

    def plots(self, series: list[Series]) -> list[Series]:
        """Those worth a plot. A table of scans may only repeat a chromatogram, and then is not."""
        found: dict[object, Series] = {}
        for each in filter(lambda each: each.is_worth_a_plot, series):
            is_scan_table = any(
                other.scans and other.scans.when in each.columns and other is not each
                for other in each.neighbours
            )
            y = each.y_choices[0]
            shows = each.is_chromatogram and (self.run_of(each), each.rows, y and y.meaning)
            if not (shows and is_scan_table and shows in found):
                found[each if not shows or shows in found else shows] = each
        return list(found.values())

    def run_of(self, series: Series) -> LinkedNode | None:
        holder = series.columns[0].node.holder
        return next((each.run for each in self.holders if each.node is holder), None)

    def peak_times(self, series: Series) -> list[float]:
        """Those of the document's peaks that lie among the scans of ``series``, in their unit."""
        assert series.scans is not None
        when = series.scans.when
        tables = (each for each in self.series if each.is_peak_table)
        times = (c for each in tables for c in each.columns if c.meaning == "PeakRetentionTime")
        found: set[float] = set()
        for column in (each for each in times if each.array.is_numeric):
            units = Measure(column.array.unit or ""), when.array.unit or ""
            if scale := scale_into(*units, self._thesaurus.spellings):
                with suppress(InputError):
                    found.update(scaled(repr(time), scale) for time in column.numbers.tolist())
        return sorted(time for time in found if when.numbers.min() <= time <= when.numbers.max())

    def attachments(self) -> list[Attachment]:
        """The files that it cites, and then the other members of its bundle."""
        kept = self.document.attachments
        found = [
            Attachment(uri, find_member(uri, self.document.receipts[0].member or "", kept), node)
            for node in sorted(self.nodes.values(), key=lambda each: each.order)
            for insertion in node.children("insertion")
            for uri in [insertion.text("uri")]
            if unquote(uri) != self.document.receipts[0].file_name  # an import cites its source
        ]
        cited = {each.member for each in found}
        found += [Attachment(member, member, None) for member in kept if member not in cited]
        return list({each.member or each.uri: each for each in found}.values())


_last_read: dict[str, dict[str, LinkedNode]] = {}


def _nodes_of(document: StoredDocument) -> dict[str, LinkedNode]:
    """A page's plots are fetched one by one. A graph is named by its content, so it can be kept."""
    if document.graph not in _last_read:
        _last_read.clear()
        _last_read[document.graph] = read_nodes(document.quads())
    return _last_read[document.graph]
