"""Keeping each document's runs beside the store, since finding them is half of a table's work.

Runs follow from a document's XML, which names its graph, and the namespace of its unprefixed terms.
An entry is kept under those two, so it cannot go stale. What is missing is found again.
"""

import gzip
import json
import zlib
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from maiml_rdf.answers.containers import graph_of
from maiml_rdf.answers.table.mergers import Mergers
from maiml_rdf.answers.table.runs import Run, find_runs
from maiml_rdf.base.files import write_whole
from maiml_rdf.store.backend import Snapshot

FORMAT_VERSION = 1
_FILE_NAME = "runs.json.gz"

_Entries = dict[str, list[dict[str, Any]]]
"""The fields of each run, by its document's key."""


def read_runs(snapshot: Snapshot, mergers: Mergers) -> list[Run]:
    entries = _load(snapshot)
    if not entries:
        return find_runs(snapshot, mergers, None)
    keys = _keys(snapshot)
    runs = [_run(fields) for key in keys.values() for fields in entries.get(key, ())]
    if missing := [graph for graph, key in keys.items() if key not in entries]:
        runs += find_runs(snapshot, mergers, missing)
    return runs


def cache_runs(snapshot: Snapshot) -> None:
    """Make the cache hold the runs of just the lake's documents, if it has one."""
    if snapshot.cache is None:
        return
    before, keys = _load(snapshot), _keys(snapshot)
    if before.keys() == set(keys.values()):
        return
    entries = {key: before.get(key, []) for key in keys.values()}
    if missing := [graph for graph, key in keys.items() if key not in before]:
        for run in find_runs(snapshot, Mergers(snapshot), missing):
            entries[keys[graph_of(run.node)]].append(asdict(run))
    content = json.dumps({"format_version": FORMAT_VERSION, "runs": entries})
    # The documents are stored by now, and tables are right without this.
    with suppress(OSError), write_whole(snapshot.cache / _FILE_NAME) as stream:
        stream.write(gzip.compress(content.encode(), compresslevel=1))


def _keys(snapshot: Snapshot) -> dict[str, str]:
    rows = snapshot.select(
        "SELECT ?g ?namespace { GRAPH ?g { ?g maiml:termNamespace ?namespace } }"
    )
    return {graph.value: f"{graph.value} {namespace.value}" for graph, namespace in rows}


def _load(snapshot: Snapshot) -> _Entries:
    """Nothing if the file is missing, fails its checksum or is of another version."""
    if snapshot.cache is not None:
        with suppress(OSError, EOFError, ValueError, LookupError, TypeError, zlib.error):
            content = json.loads(gzip.decompress((snapshot.cache / _FILE_NAME).read_bytes()))
            if content["format_version"] == FORMAT_VERSION:
                return dict(content["runs"])
    return {}


def _run(fields: dict[str, Any]) -> Run:
    run = Run(**fields)
    run.facts = {name: tuple(texts) for name, texts in run.facts.items()}
    return run
