"""The three protocols of one server: whole answers to queries, updates, and graphs to store."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, partial
from typing import Any, TypeAlias
from urllib.parse import urlencode

from maiml_rdf.errors import LakeError
from maiml_rdf.rdf import sparql
from maiml_rdf.store.remote.address import Address
from maiml_rdf.store.remote.clauses import Parts, Select, split
from maiml_rdf.store.remote.client import Client, RefusalError
from maiml_rdf.store.remote.dialects import Dialect, Oxigraph
from maiml_rdf.store.remote.json_results import Row, to_row
from maiml_rdf.store.remote.row_limits import Pager, volatile_function
from maiml_rdf.store.remote.virtuoso import SYSTEM_GRAPH, Virtuoso

Parameters: TypeAlias = Sequence[tuple[str, str]]

_ROUND = 100  # a server that cuts an answer without a word does so at a round number of rows
_NO_SUCH_SERVICE = (404, 405, 415)
_EXAMPLES = "such as http://HOST:7878/query (Oxigraph) or http://HOST:8890/sparql (Virtuoso)"


class Server:
    def __init__(self, address: Address) -> None:
        self.name = address.name
        self._address = address
        self._client = Client(address.login)

    @cached_property
    def dialect(self) -> Dialect:
        probe = f"SELECT ?s WHERE {{ GRAPH <{SYSTEM_GRAPH}> {{ ?s ?p ?o }} }} LIMIT 1"
        results, headers = self._results(probe)
        software = headers.get("server", "")
        if software.startswith("Oxigraph"):
            return Oxigraph()
        # A proxy may hide the name. Under another name, Oxigraph is served by the standards.
        is_virtuoso = software.startswith("Virtuoso") or self._bindings(results)
        return Virtuoso() if is_virtuoso else Dialect()

    def ask(self, query: str, parameters: Parameters = ()) -> bool:
        results, _ = self._results(query, parameters)
        if "boolean" in results:
            return results["boolean"] is True
        # Older Virtuoso answers with a table.
        cells = (cell for binding in self._bindings(results) for cell in binding.values())
        return any(cell["value"] == "1" for cell in cells)

    def texts(self, query: str) -> list[list[str]]:
        """The rows of one of our own queries, which leaves nothing unbound."""
        parts = split(query)
        _, rows = self.select(parts, f"SELECT {parts.rest}")
        return [[value.value for value in row] for row in rows]  # type: ignore[union-attr]

    def select(
        self, parts: Parts, text: str, parameters: Parameters = ()
    ) -> tuple[list[str], list[Row]]:
        """The variables and every row of a SELECT, however few the server gives at a time."""
        variables, dialect = sparql.variables(parts.whole(text)), self.dialect

        def send(select: Select) -> tuple[list[Any], dict[str, str]]:
            results, headers = self._results(parts.preamble + parts.whole(str(select)), parameters)
            return self._bindings(results), headers

        def fetch(select: Select) -> tuple[list[Row], bool]:
            bindings, headers = send(dialect.in_full(dialect.adapt_clauses(select), variables))
            with self._expecting_results():
                rows = [to_row(dialect.mend_binding(each), variables) for each in bindings]
            return rows, "x-sparql-maxrows" in headers

        def count(select: Select, *, distinct: bool = False) -> int:
            select = dialect.adapt_clauses(select)
            select = Select.over(select, "DISTINCT *") if distinct else select
            bindings, _ = send(Select.over(select, "(COUNT(*) AS ?__n)"))
            with self._expecting_results():
                return int(bindings[0]["__n"]["value"])

        asked = Select.parse(text)
        first, is_cut = fetch(asked)
        size = len(first)
        if not size or not (is_cut or size % _ROUND == 0) or (total := count(asked)) == size:
            return variables, first
        pager = Pager(lambda page: fetch(page)[0], partial(count, distinct=True), size, total)
        if function := volatile_function(text):
            cause = f"all {total:,} cannot be fetched in pages with {function}(); leave that out"
        elif rows := pager.rows(asked, variables, first):
            return variables, rows
        else:
            cause = f"its pages do not add up to all {total:,}; try again"
        raise LakeError(
            f"{self.name}: the server cuts answers at {size:,} rows, and {cause}, "
            "narrow the query, or raise the server's limit"
        )

    def update(self, *operations: str) -> None:
        if operations:
            url = self._address.update_url(self.dialect.update_path)
            body = urlencode({"update": " ;\n".join(operations)}).encode()
            with _naming_the_remedy("MAIML_RDF_UPDATE_URL"):
                self._client.send("POST", url, body, "application/x-www-form-urlencoded")

    def add(self, graph: str, nquads: bytes, *, to: str | None = None) -> None:
        """Add the quads of ``graph`` to that graph, or to another."""
        url = self._address.graph_store_url(self.dialect.graph_store_path)
        url += f"{'&' if '?' in url else '?'}{urlencode({'graph': to or graph})}"
        ntriples = nquads.replace(f" <{graph}> .\n".encode(), b" .\n")
        for body, media_type in self.dialect.uploads(ntriples):
            with _naming_the_remedy("MAIML_RDF_GRAPH_STORE_URL"):
                self._client.send("POST", url, body, media_type)

    def _results(self, query: str, parameters: Parameters = ()) -> tuple[Any, dict[str, str]]:
        try:
            reply = self._client.query(self._address.query_url, query, parameters)
        except RefusalError as refusal:
            if refusal.status in _NO_SUCH_SERVICE:
                raise LakeError(f"{refusal}; give the URL for queries, {_EXAMPLES}") from None
            raise
        headers = {name.lower(): value for name, value in reply.headers.items()}
        if headers.get("x-sql-state") == "S1TAT":
            cause = "the server ran out of time and gave only part of the answer"
            raise LakeError(f"{self.name}: {cause}; narrow the query, or raise its time limit")
        with self._expecting_results():
            return dict(json.loads(reply.body, strict=False)), headers

    def _bindings(self, results: Any) -> list[Any]:
        with self._expecting_results():
            return list(results["results"]["bindings"])

    @contextmanager
    def _expecting_results(self) -> Iterator[None]:
        try:
            yield
        except (ValueError, LookupError, TypeError):
            raise LakeError(
                f"{self.name}: the answer is broken off, or is no SPARQL result; "
                f"the URL must be the one for queries, {_EXAMPLES}"
            ) from None


@contextmanager
def _naming_the_remedy(variable: str) -> Iterator[None]:
    try:
        yield
    except RefusalError as refusal:
        if refusal.status in _NO_SUCH_SERVICE:
            raise LakeError(f"{refusal}; set {variable} to this server's URL for it") from None
        raise
