"""Many files to N-Quads, on every core or on a cluster."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import nullcontext
from functools import partial
from itertools import chain
from pathlib import Path
from typing import IO, Unpack, cast

from maiml_rdf.base.files import write_whole
from maiml_rdf.base.options import Location, Locations, OptionKeywords, Options, flat
from maiml_rdf.base.parallel import in_order
from maiml_rdf.base.urls import shown
from maiml_rdf.errors import InputError, is_passed_over, warn, warn_of_refusals
from maiml_rdf.graph.forward import to_graph
from maiml_rdf.rdf.syntaxes import SYNTAXES, syntax_by_name, write_nquads_as
from maiml_rdf.sources.candidates import SourceCandidate
from maiml_rdf.sources.discovery import find_files
from maiml_rdf.sources.documents import Source, read_documents, source_name


def to_rdf_file(
    *sources: Locations | IO[bytes],
    output: Location | IO[bytes],
    format: str | None = None,
    scheduler: str | None = None,
    **options: Unpack[OptionKeywords],
) -> list[InputError]:
    """Write the graphs of files, bundles, folders, URLs and streams as one RDF file.

    ``format`` is by default what the extension of ``output`` names, or else ``nq``. A file that
    cannot be read is left out and warned of, and its error is returned. If no document can be
    read, this raises `InputError` and writes nothing.

    >>> to_rdf_file("examples/lake", output="lake.trig")
    []
    """
    path = Path(output) if isinstance(output, str | os.PathLike) else None
    syntax = format or (syntax_by_name(path.name) if path and path.suffix else "nq")
    if syntax is None or syntax not in SYNTAXES:
        cause = (
            f"is of no known syntax; use a known extension, or give --format {'|'.join(SYNTAXES)}"
        )
        raise InputError(str(format or path), cause)
    streams = [cast(IO[bytes], each) for each in sources if hasattr(each, "read")]
    paths = flat(*(each for each in sources if not hasattr(each, "read")))
    refused: list[InputError] = []

    def graphs() -> Iterator[bytes]:
        for outcome in _convert_all(paths, streams, Options(**options), scheduler):
            if isinstance(outcome, InputError):
                refused.append(outcome)
            else:
                yield outcome

    pieces = graphs()
    first = next(pieces, None)
    if first is None:
        warn_of_refusals(refused[:-1])
        names = ", ".join(shown(source_name(each)) for each in chain[Source](streams, paths))
        raise refused[-1] if refused else InputError(names, "holds no document")
    with write_whole(path) if path else nullcontext(cast(IO[bytes], output)) as target:
        write_nquads_as(chain([first], pieces), target, syntax)
    warn_of_refusals(refused)
    return refused


def _convert_all(
    paths: Iterable[Location],
    streams: Sequence[IO[bytes]],
    options: Options,
    scheduler: str | None,
) -> Iterator[bytes | InputError]:
    """Each distinct graph once, and the error of each file that was refused."""
    convert = partial(convert_file, options=options)
    outcomes = chain(
        [_convert(stream, options) for stream in streams],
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
