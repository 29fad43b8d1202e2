"""Finding a lake's documents by what users call them, and rebuilding their MaiML."""

import os
from collections.abc import Iterable
from pathlib import Path

from pyoxigraph import NamedNode

from maiml_rdf.base.namespaces import FILE
from maiml_rdf.base.urls import is_url, shown
from maiml_rdf.errors import InputError, LakeError
from maiml_rdf.graph.write.rebuilding import Rebuilt, rebuild
from maiml_rdf.graph.write.stated import GraphIndex
from maiml_rdf.store.backend import Snapshot
from maiml_rdf.store.catalogue import Receipt

_SHORTEST_HASH = 8


def rebuild_document(snapshot: Snapshot, graph: str, source: str) -> Rebuilt:
    """``source`` is what messages call it."""
    index = GraphIndex(snapshot.quads(graph), source)
    if not index.files:
        raise LakeError(f"{source}: the lake has no graph <{graph}>")
    return rebuild(index, NamedNode(graph))


def receipts_named(receipts: Iterable[Receipt], name: str | os.PathLike[str]) -> list[Receipt]:
    """By path, by folder, by graph name or the start of its hash, or by a unique file name."""
    receipts, name = list(receipts), os.fspath(name)
    if not name:
        raise InputError("''", "names no file; give a path, a file name or a graph name")
    name = shown(name) if is_url(name) else name
    path = Path(name) if is_url(name) else Path(name).resolve()
    last = path.name.lower()  # a quick sieve, since a shell may give thousands of names
    if found := [r for r in receipts if last in r.path.lower() and _is_under(r, path)]:
        return found
    start = name.removeprefix(FILE).rstrip("…")
    if len(start) >= _SHORTEST_HASH:
        found = [r for r in receipts if r.graph.startswith(FILE + start)]
        if len({receipt.graph for receipt in found}) == 1:
            return found
    found = [receipt for receipt in receipts if receipt.file_name == name]
    paths = sorted({receipt.path for receipt in found})
    if len(paths) > 1:
        raise InputError(name, f"is the name of several files; give a path: {', '.join(paths[:5])}")
    if not found:
        raise InputError(name, "is not in the lake; `lake status --files` lists what is")
    return found


def _is_under(receipt: Receipt, path: Path) -> bool:
    return Path(receipt.path).is_relative_to(path)
