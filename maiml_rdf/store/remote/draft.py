"""Changing a lake on a server."""

from collections.abc import Collection, Iterable, Mapping
from pathlib import Path

from pyoxigraph import RdfFormat, Triple, serialize

from maiml_rdf.base.namespaces import CATALOGUE_GRAPH
from maiml_rdf.errors import LakeError
from maiml_rdf.rdf.sparql import iri
from maiml_rdf.store.backend import Snapshot, Transaction
from maiml_rdf.store.remote import attachment_pieces, journal
from maiml_rdf.store.remote.lease import Lease
from maiml_rdf.store.remote.server import Server
from maiml_rdf.store.remote.server_format import HOUSEKEEPING
from maiml_rdf.store.remote.snapshot import RemoteSnapshot


class RemoteTransaction(Transaction):
    """Its snapshot has new graphs at once, and other changes when they are published."""

    def __init__(self, server: Server, lease: Lease, scratch: Path) -> None:
        self.attachments = scratch / "outgoing"
        self._scratch = scratch
        self._server = server
        self._lease = lease
        self._places: dict[str, str] = {}
        self._dropped: set[str] = set()
        self._facts: dict[str, list[Triple]] = {}

    def snapshot(self) -> Snapshot:
        return RemoteSnapshot(self._server, self._scratch)

    def objection(self, nquads: bytes) -> str | None:
        return self._server.dialect.objection(nquads)

    def put(self, graphs: Mapping[str, bytes]) -> None:
        server = self._server
        for graph, nquads in graphs.items():
            if cause := self.objection(nquads):  # of readings, which no one has checked yet
                raise LakeError(f"{server.name}: the graph {graph} {cause}")
            self._lease.confirm()
            self._dropped.discard(graph)
            if graph in self._places:
                server.update(f"DROP SILENT GRAPH {iri(self._places[graph])}")
            elif server.ask(f"ASK {{ GRAPH {iri(graph)} {{ ?s ?p ?o }} }}"):
                journal.enter(server, "replaced", [graph])
                self._places[graph] = journal.staged(graph)
            else:
                journal.enter(server, "added", [graph])
                self._places[graph] = graph
            server.add(graph, nquads, to=self._places[graph])

    def drop(self, graph: str) -> None:
        self._dropped.add(graph)

    def describe(self, facts: Mapping[str, Iterable[Triple]]) -> None:
        self._facts |= {subject: list(triples) for subject, triples in facts.items()}

    def publish(self) -> None:
        if not (self._places or self._dropped or self._facts):
            return
        server = self._server
        facts = (triple for triples in self._facts.values() for triple in triples)
        ntriples = serialize(facts, format=RdfFormat.N_TRIPLES) or b""
        if cause := self.objection(ntriples):
            raise LakeError(f"{server.name}: its catalogue {cause}")
        for path in sorted(self.attachments.glob("[!.]*")):
            attachment_pieces.store(server, path)
            path.unlink()
        self._lease.confirm()
        journal.enter(server, "dropped", self._dropped)
        journal.enter(server, "described", self._facts)
        server.add(journal.staged(CATALOGUE_GRAPH), ntriples)
        self._lease.confirm()
        journal.enter(server, "committed", [HOUSEKEEPING])
        journal.settle(server)
        self._places, self._dropped, self._facts = {}, set(), {}

    def keep_only_attachments(self, wanted: Collection[str]) -> None:
        self._lease.confirm()
        attachment_pieces.keep_only(self._server, wanted)
