"""Reading a lake on a server."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from pyoxigraph import NamedNode, Quad, Triple

from maiml_rdf.errors import QueryError
from maiml_rdf.rdf import sparql
from maiml_rdf.rdf.serialising import Answer
from maiml_rdf.store.backend import Dataset, Snapshot
from maiml_rdf.store.planning import Planner
from maiml_rdf.store.remote import attachment_pieces, json_results
from maiml_rdf.store.remote.clauses import Parts, split
from maiml_rdf.store.remote.client import RefusalError
from maiml_rdf.store.remote.dialects import Oxigraph
from maiml_rdf.store.remote.server import Parameters, Server
from maiml_rdf.store.remote.server_format import HOUSEKEEPING, STAGING, term

_SUBJECTS_AT_ONCE = 200


class RemoteSnapshot(Snapshot):
    """Each answer is fetched whole, and shows the lake as it is then."""

    def __init__(self, server: Server, downloads: Path) -> None:
        self._server = server
        self._downloads = downloads

    def query(
        self, text: str, dataset: Dataset | None = None, *, allow_service: bool = False
    ) -> Answer:
        sparql.check(text, allow_service=allow_service)
        variables = sparql.variables(text)  # which finds syntax errors too
        dialect = self._server.dialect
        parts = split(dialect.adapt(self._planner.plan(text, self)))
        if dataset:
            parts, parameters = replace(parts, dataset=""), _parameters(dataset)
        elif parts.dataset:
            parameters = ()
        else:
            parts, parameters = replace(parts, preamble=dialect.preamble(text)), self._union
        try:
            return self._answer(parts, variables, parameters)
        except RefusalError as refusal:
            if refusal.status in (400, 500):
                raise QueryError(f"the query cannot be run: {refusal}") from None
            raise

    def quads(self, graph: str) -> Iterable[Quad]:
        select = f"SELECT ?s ?p ?o WHERE {{ GRAPH {sparql.iri(graph)} {{ ?s ?p ?o }} }}"
        _, rows = self._server.select(split(select), select)
        name = NamedNode(graph)
        return self._server.dialect.mend_graph([Quad(*row, name) for row in rows])  # type: ignore

    def attachment(self, sha256: str) -> Path:
        return attachment_pieces.fetch(self._server, sha256, self._downloads)

    def _answer(self, parts: Parts, variables: list[str], parameters: Parameters) -> Answer:
        """Graphs too are fetched as tables, which can be paged and which keep all digits."""
        server = self._server
        if parts.form == "ASK":
            query = parts.preamble + parts.whole(f"ASK {parts.rest}")
            return json_results.boolean(server.ask(query, parameters))
        if parts.form == "SELECT":
            fetched, rows = server.select(parts, f"SELECT {parts.rest}", parameters)
            server.dialect.warn_of_answer(parts.rest, fetched, rows)
            columns = [fetched.index(name) for name in variables]
            return json_results.solutions(
                variables, [tuple(row[i] for i in columns) for row in rows]
            )
        if parts.form == "CONSTRUCT":
            template, pattern = parts.template_and_pattern()
            table = server.select(parts, f"SELECT * {pattern}", parameters)
            return iter(json_results.construct(parts.prologue, template, *table))
        return iter(list(self._descriptions(parts, parameters)))

    def _descriptions(self, parts: Parts, parameters: Parameters) -> Iterator[Triple]:
        targets, pattern = parts.targets_and_pattern()
        subjects = [target for target in targets if target[0] not in "?$"]
        wanted = " ".join(target for target in targets if target[0] in "?$")
        if wanted or not targets:
            _, rows = self._server.select(parts, f"SELECT {wanted or '*'} {pattern}", parameters)
            subjects += {str(each) for row in rows for each in row if isinstance(each, NamedNode)}
        for start in range(0, len(subjects), _SUBJECTS_AT_ONCE):
            values = " ".join(subjects[start : start + _SUBJECTS_AT_ONCE])
            select = f"SELECT ?s ?p ?o WHERE {{ VALUES ?s {{ {values} }} ?s ?p ?o }}"
            _, rows = self._server.select(parts, select, parameters)
            yield from (Triple(*row) for row in dict.fromkeys(rows))  # type: ignore[arg-type]

    @cached_property
    def _planner(self) -> Planner:
        return Planner(for_oxigraph=isinstance(self._server.dialect, Oxigraph))

    @cached_property
    def _union(self) -> Parameters:
        server = self._server
        if server.dialect.union_parameters is not None:
            return server.dialect.union_parameters
        if server.ask(f"ASK {{ <{HOUSEKEEPING}> {term('formatVersion')} ?version }}"):
            return ()
        # The first way needs no scan, but not every server knows it.
        listed = server.texts("SELECT ?g { GRAPH ?g {} }")
        listed = listed or server.texts("SELECT DISTINCT ?g { GRAPH ?g { ?s ?p ?o } }")
        graphs = [name for (name,) in listed if not name.startswith((HOUSEKEEPING, STAGING))]
        return _parameters(Dataset(graphs, graphs))


def _parameters(dataset: Dataset) -> Parameters:
    # Given no graph of a kind, a server would choose its own; this one is always empty.
    return [
        *(("default-graph-uri", graph) for graph in sorted({*dataset.default_graphs}) or [STAGING]),
        *(("named-graph-uri", graph) for graph in sorted({*dataset.named_graphs}) or [STAGING]),
    ]
