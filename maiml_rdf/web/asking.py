"""A client's own query, with the warnings that a terminal would show beside its answer."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager

from maiml_rdf import Lake
from maiml_rdf.errors import MaimlWarning
from maiml_rdf.rdf.serialising import Answer


@contextmanager
def asking(
    lake: Lake, query: str, default: Sequence[str] = (), named: Sequence[str] = ()
) -> Iterator[tuple[Answer, list[str]]]:
    """A worker answers one request at a time, so the warnings are all this query's."""
    with ExitStack() as stack:
        with warnings.catch_warnings(record=True, action="always", category=MaimlWarning) as caught:
            streaming = lake.stream(query, default_graphs=default, named_graphs=named)
            answer = stack.enter_context(streaming)
        said = (str(each.message) for each in caught if issubclass(each.category, MaimlWarning))
        yield answer, [note.removeprefix(f"{lake.name}: ") for note in said]
