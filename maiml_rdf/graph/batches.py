"""Many files to N-Quads, on every core or on a cluster."""

import os
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain
from typing import IO

from maiml_rdf.base.options import Options
from maiml_rdf.base.parallel import in_order
from maiml_rdf.errors import InputError, is_passed_over, warn
from maiml_rdf.graph.forward import to_graph
from maiml_rdf.sources.candidates import SourceCandidate
from maiml_rdf.sources.discovery import find_files
from maiml_rdf.sources.documents import Source, read_documents


def convert_all(
    paths: Iterable[str | os.PathLike[str]],
    options: Options,
    stream: IO[bytes] | None = None,
    scheduler: str | None = None,
) -> Iterator[bytes | InputError]:
    """Each distinct graph once, and the error of each file that was refused."""
    convert = partial(convert_file, options=options)
    outcomes = chain(
        [_convert(stream, options)] if stream else [],
        in_order(convert, find_files(paths), SourceCandidate.weight, scheduler),
    )
    seen: set[str] = set()
    for outcome in outcomes:
        if isinstance(outcome, InputError):
            yield outcome
        else:
            yield from (nquads for name, nquads in outcome.items() if name not in seen)
            seen.update(outcome)


def convert_file(candidate: SourceCandidate, options: Options) -> dict[str, bytes] | InputError:
    """The N-Quads of each of its graphs."""
    try:
        with candidate.local() as path:
            outcome = _convert(path, options, candidate.name)
    except InputError as error:
        return error
    if isinstance(outcome, InputError) and is_passed_over(outcome, expected=candidate.expected):
        warn(outcome.source, f"skipped: {outcome.cause}")
        return {}
    return outcome


def _convert(
    source: Source, options: Options, name: str | None = None
) -> dict[str, bytes] | InputError:
    try:
        graphs = [to_graph(each, options) for each in read_documents(source, options, name)]
    except InputError as error:
        return error
    for graph in graphs:
        graph.warn_of_faults()
    return {graph.name: graph.nquads for graph in graphs}
