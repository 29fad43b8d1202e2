"""Some of a lake's documents as a store in memory, for questions that need SPARQL over a few."""

import re
from collections.abc import Iterable
from pathlib import Path

from pyoxigraph import RdfFormat, Store

from maiml_rdf.rdf.long_literals import parse_quads
from maiml_rdf.store.embedded import EmbeddedSnapshot
from maiml_rdf.store.holdings import Holdings


class Excerpt(EmbeddedSnapshot):
    """It holds only the lines of N-Quads that ``wanted`` finds, since loading is the slow part."""

    def __init__(self, holdings: Holdings, wanted: re.Pattern[bytes]) -> None:
        super().__init__(Store(), Path())
        self._holdings = holdings
        self._wanted = wanted
        self._loaded: set[str] = set()

    def include(self, graphs: Iterable[str]) -> None:
        """Names that are no document's are passed over."""
        for graph in (set(graphs) & self._holdings.manifest.graphs.keys()) - self._loaded:
            lines = filter(self._wanted.search, self._holdings.nquads(graph).split(b"\n"))
            self.store.extend(parse_quads(b"\n".join(lines), RdfFormat.N_QUADS))
            self._loaded.add(graph)
