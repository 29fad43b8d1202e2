"""Some of a lake's documents as a store in memory, for questions that need SPARQL over a few."""

from collections.abc import Iterable
from pathlib import Path

from pyoxigraph import RdfFormat, Store

from maiml_rdf.rdf.long_literals import parse_quads
from maiml_rdf.store.embedded import EmbeddedSnapshot
from maiml_rdf.store.holdings import Holdings


class Excerpt(EmbeddedSnapshot):
    def __init__(self, holdings: Holdings) -> None:
        super().__init__(Store(), Path())
        self._holdings = holdings
        self._loaded: set[str] = set()

    def include(self, graphs: Iterable[str]) -> None:
        """Names that are no document's are passed over."""
        for graph in (set(graphs) & self._holdings.manifest.graphs.keys()) - self._loaded:
            self.store.extend(parse_quads(self._holdings.nquads(graph), RdfFormat.N_QUADS))
            self._loaded.add(graph)
