"""Many files to N-Quads, on every core."""

import os
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain
from typing import IO

from maiml_rdf.base.options import Options
from maiml_rdf.base.parallel import in_order
from maiml_rdf.errors import InputError, NotADocumentError, warn
from maiml_rdf.graph.forward import to_graph
from maiml_rdf.sources.discovery import Candidate, find_files
from maiml_rdf.sources.documents import Source, read_documents


def convert_all(
    paths: Iterable[str | os.PathLike[str]], options: Options, stream: IO[bytes] | None = None
) -> Iterator[bytes | InputError]:
    """Each distinct graph once, and the error of each file that was refused."""
    outcomes = chain(
        [_convert(stream, options)] if stream else [],
        in_order(partial(_convert_found, options=options), find_files(paths), Candidate.weight),
    )
    seen: set[str] = set()
    for outcome in outcomes:
        if isinstance(outcome, InputError):
            yield outcome
        else:
            yield from (nquads for name, nquads in outcome.items() if name not in seen)
            seen.update(outcome)


def _convert_found(candidate: Candidate, options: Options) -> dict[str, bytes] | InputError:
    outcome = _convert(candidate.path, options)
    if isinstance(outcome, NotADocumentError) and not candidate.expected:
        warn(outcome.source, f"skipped: {outcome.cause}")
        return {}
    return outcome


def _convert(source: Source, options: Options) -> dict[str, bytes] | InputError:
    try:
        graphs = [to_graph(document, options) for document in read_documents(source, options)]
    except InputError as error:
        return error
    for graph in graphs:
        graph.warn_of_faults()
    return {graph.name: graph.nquads for graph in graphs}
