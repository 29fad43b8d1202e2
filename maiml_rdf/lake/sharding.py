"""The public way to shards: the documents' graphs alone, or all that makes them a lake."""

import io
import os
from contextlib import closing
from functools import partial
from typing import Unpack

from maiml_rdf.base.namespaces import CATALOGUE_GRAPH, ONTOLOGY_GRAPH, THESAURUS_GRAPH
from maiml_rdf.base.options import Location, Locations, OptionKeywords, Options, flat
from maiml_rdf.base.urls import shown
from maiml_rdf.errors import InputError, is_passed_over, warn, warn_of_refusals
from maiml_rdf.graph.batches import convert_file
from maiml_rdf.graph.shards import ShardReport, shard_folder, write_shards
from maiml_rdf.lake.receiving import Order, deliver
from maiml_rdf.lake.repository import Repository
from maiml_rdf.rdf.serialising import nquads_in
from maiml_rdf.sources.candidates import SourceCandidate
from maiml_rdf.sources.discovery import find_files
from maiml_rdf.store.remote import attachments
from maiml_rdf.store.remote.layout import MARKER


def to_shards(
    paths: Locations,
    folder: Location,
    *,
    as_lake: bool = False,
    scheduler: str | None = None,
    **options: Unpack[OptionKeywords],
) -> ShardReport:
    """Convert files to ``part-*.nq.gz`` in ``folder``, in place of any shards that it had.

    Paths and the folder may be fsspec URLs, and ``scheduler`` is a Dask cluster's address. With
    ``as_lake``, a server that loads the shards is a lake. A file that cannot be read is warned of
    and listed in the report. Raises `InputError` if none can be.
    """
    paths = flat(paths)
    convert = partial(_as_in_a_lake if as_lake else convert_file, options=Options(**options))
    target, opening = shard_folder(os.fspath(folder)), _empty_lake() if as_lake else b""
    report = write_shards(find_files(paths), convert, target, scheduler, opening)
    warn_of_refusals(report.refused)
    if not report.shards:
        named = ", ".join(shown(os.fspath(path)) for path in paths)
        raise InputError(named, "no document could be read")
    return report


def _empty_lake() -> bytes:
    with closing(Repository(None)) as repository:
        snapshot = repository.snapshot()
        graphs = (CATALOGUE_GRAPH, ONTOLOGY_GRAPH, THESAURUS_GRAPH)
        nquads = b"".join(nquads_in(graph, snapshot.quads(graph)) for graph in graphs)
    return MARKER + b"".join(sorted(nquads.splitlines(keepends=True)))


def _as_in_a_lake(candidate: SourceCandidate, options: Options) -> dict[str, bytes] | InputError:
    path = candidate.identity()
    delivery = deliver(Order(candidate, path, [], options, strict=False, attachments=None))
    if isinstance(delivery, InputError) and is_passed_over(delivery, expected=candidate.expected):
        warn(delivery.source, f"skipped: {delivery.cause}")
        return {}
    if isinstance(delivery, InputError):
        return delivery
    files = {
        sha256: b"".join(attachments.as_nquads(sha256, io.BytesIO(content), len(content)))
        for sha256, content in delivery.attachments.items()
    }
    facts = (triple for receipt in delivery.receipts for triple in receipt.triples())
    return delivery.graphs | files | {path: nquads_in(CATALOGUE_GRAPH, facts)}
