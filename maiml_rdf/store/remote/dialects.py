"""Where servers differ. The base class asks for nothing beyond the SPARQL 1.1 standards."""

from collections.abc import Iterator, Sequence

from pyoxigraph import Quad

from maiml_rdf.store.remote.clauses import Select
from maiml_rdf.store.remote.json_results import Binding, Row

TURTLE = "text/turtle"
_UPLOAD_BYTES = 8 << 20


class Dialect:
    update_path = "update"
    graph_store_path = "data"
    union_parameters: tuple[tuple[str, str], ...] | None = None
    """What makes the default graph the union of all; None if that is not known."""
    longest_line: int | None = None

    def preamble(self, query: str) -> str:
        """What goes before a query over the union of the graphs."""
        return ""

    def adapt(self, query: str) -> str:
        """The query that has, on this server, the answer that ``query`` has in a folder."""
        return query

    def adapt_clauses(self, select: Select) -> Select:
        """As `adapt`, for the clauses after the pattern, which paging may have changed."""
        return select

    def in_full(self, select: Select, variables: Sequence[str]) -> Select:
        """``select``, with any further columns that `mend_binding` needs."""
        return select

    def mend_binding(self, binding: Binding) -> Binding:
        return binding

    def warn_of_answer(self, query: str, variables: Sequence[str], rows: Sequence[Row]) -> None:
        """Say so if this server is known to get such an answer wrong."""

    def mend_graph(self, quads: list[Quad]) -> list[Quad]:
        return quads

    def objection(self, nquads: bytes) -> str | None:
        """Why the server cannot hold these quads."""
        most = self.longest_line
        if not most or len(nquads) < most or max(map(len, nquads.split(b"\n"))) < most:
            return None
        cause = f"holds a list or text longer than the {most:,} bytes that this server takes"
        return f"{cause}; keep this file in a lake that is a folder"

    def uploads(self, ntriples: bytes) -> Iterator[tuple[bytes, str]]:
        """Bodies of a size that servers and their proxies take, each with its media type."""
        start = 0
        while start < len(ntriples):
            end = ntriples.find(b"\n", start + _UPLOAD_BYTES) + 1 or len(ntriples)
            yield ntriples[start:end], TURTLE
            start = end


class Oxigraph(Dialect):
    graph_store_path = "store"
    union_parameters = (("union-default-graph", ""),)
    longest_line = 16_000_000  # its parsers hold 16 MiB
