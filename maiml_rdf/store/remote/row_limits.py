"""Getting every row of an answer from a server that gives only so many at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from maiml_rdf.rdf.sparql import keywords
from maiml_rdf.store.remote.clauses import Select
from maiml_rdf.store.remote.json_results import Row

_VOLATILE = {"BNODE", "NOW", "RAND", "STRUUID", "UUID"}


def volatile_function(query: str) -> str | None:
    """One that gives each request other values, so that no pages can be shown to fit."""
    return min(_VOLATILE.intersection(keywords(query)), default=None)


@dataclass(frozen=True)
class Pager:
    fetch: Callable[[Select], list[Row]]
    count_different: Callable[[Select], int]
    size: int
    """The rows that the server gives at a time."""
    total: int

    def rows(self, select: Select, variables: Sequence[str], first: list[Row]) -> list[Row] | None:
        """``first`` is the cut answer. None if the pages do not add up."""
        # A server may order each request's rows anew, unless asked to sort by every column.
        # That costs a sort for every page, so it is the second resort.
        if not select.order and (rows := self._all_different(select, first)):
            return rows
        return self._in_order(select.sorted_also_by(variables))

    def _all_different(self, select: Select, first: list[Row]) -> list[Row] | None:
        """As many different rows as the server counts must be the answer, in whatever order."""
        rows: dict[Row, None] = {}
        for page in self._pages(select, first):
            expected = len(rows) + len(page)
            rows.update(dict.fromkeys(page))
            if len(rows) != expected:
                return None
        return list(rows) if len(rows) == self.total else None

    def _in_order(self, select: Select) -> list[Row] | None:
        rows = list(chain.from_iterable(self._pages(select, self.fetch(select))))
        if len(rows) != self.total:
            return None
        different = len(set(rows))
        if different == self.total or different == self.count_different(select):
            return rows
        return None

    def _pages(self, select: Select, first: list[Row]) -> Iterator[list[Row]]:
        yield first
        for start in range(self.size, self.total, self.size):
            yield self.fetch(select.page(start, self.size))
