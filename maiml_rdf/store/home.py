"""Where a lake keeps its truth: the catalogue, each document's graph, and the attachments."""

import hashlib
import os
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from pyoxigraph import RdfFormat, serialize

from maiml_rdf.rdf.sparql import iri
from maiml_rdf.store.archive import Archive, DamagedEntryError, Entry, Recipe, graph_options
from maiml_rdf.store.backend import Backend, Snapshot, Transaction
from maiml_rdf.store.catalogue import Manifest, read_additions, read_receipts
from maiml_rdf.store.index import Index
from maiml_rdf.store.receipts import Receipt
from maiml_rdf.store.stamps import read_stamps, read_state


@dataclass(frozen=True)
class Change:
    """The one writer's turn."""

    archive: Archive
    attachments: Path
    """What is put here and in ``archive`` counts from when a manifest that lists it is saved."""
    store: Transaction | None
    """None if the SPARQL store is to be loaded only when it is asked something."""
    save: Callable[[Manifest], None]
    """To be called just before the store is published."""
    sweep: Callable[[Manifest], None]
    """Deletes what the manifest does not list."""


class Home(ABC):
    name: str
    """What messages call the lake."""
    backend: Backend
    """Its SPARQL store."""
    thesaurus_folder: Path | None = None
    has_archive = True
    """If not, the SPARQL store is all that there is."""
    may_derive = True
    """Whether the graphs in the store may be replaced by those that this release derives."""

    def check_exists(self) -> None:  # noqa: B027
        """Raises `LakeError` if there is no lake."""

    @abstractmethod
    def manifest(self) -> Manifest:
        """What was last saved. Raises `LakeError` if there is no lake."""

    @abstractmethod
    def entry(self, graph: str) -> Entry:
        """Raises `DamagedEntryError`."""

    @abstractmethod
    def attachment(self, sha256: str) -> Path:
        """A local file with that content. Raises `LakeError` if the lake has lost it."""

    @abstractmethod
    def indexes(self) -> list[Index]:
        """The best first. The last can be written to."""

    @abstractmethod
    def writing(self, *, afresh: bool = False) -> AbstractContextManager[Change]:
        """Makes the lake if need be. Raises `LakeBusyError` if another process is writing.

        With ``afresh``, a store that is derived starts empty.
        """

    def close(self) -> None:
        self.backend.close()
        if "_scratch" in vars(self):
            self._scratch.cleanup()

    def _private_index(self, location: str) -> Index:
        """For a lake that cannot keep one: in the user's cache, or else until it is closed."""
        from platformdirs import user_cache_path

        name = hashlib.sha256(os.fsencode(location)).hexdigest()[:16]
        with suppress(OSError, RuntimeError):
            folder = user_cache_path("maiml-rdf") / name
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if os.access(folder, os.W_OK):
                return Index(folder, self.name)
        return Index(Path(self._scratch.name, "index"), self.name)

    @cached_property
    def _scratch(self) -> tempfile.TemporaryDirectory[str]:
        return tempfile.TemporaryDirectory(prefix="maiml-rdf-")


def stored_manifest(store: Snapshot) -> Manifest:
    """That of a lake whose SPARQL store is its truth: a server, or a folder of format 1."""
    manifest = Manifest(
        tuple(read_receipts(store)), read_additions(store), read_state(store).is_lean
    )
    settled = (each for copies in manifest.graphs.values() for each in _agreeing(store, copies))
    return replace(manifest, receipts=tuple(sorted(settled, key=Receipt.order)))


def stored_entry(store: Snapshot, graph: str) -> Entry:
    stamp = read_stamps(store, graph).get(graph)
    if stamp and stamp.entry:
        return Entry.unpack(store.attachment(stamp.entry).read_bytes(), graph)
    nquads = serialize(store.quads(graph), format=RdfFormat.N_QUADS)
    if not nquads:
        raise DamagedEntryError("the store does not have it")
    return Entry(nquads, stamp.recipe if stamp and stamp.recipe else Recipe(derivation=1))


def _agreeing(store: Snapshot, copies: list[Receipt]) -> list[Receipt]:
    """Format 1 let copies differ in their options. The graph shows whose were used."""
    if all(graph_options(each.options) == graph_options(copies[0].options) for each in copies):
        return copies
    graph = iri(copies[0].graph)
    rows = store.select(f"SELECT ?n {{ GRAPH {graph} {{ {graph} maiml:termNamespace ?n }} }}")
    used = next((row["n"].value for row in rows), "")
    named = [each for each in copies if used.startswith(each.options.get("namespace", "\0"))]
    unnamed = [each for each in copies if "namespace" not in each.options]
    options = (named or unnamed or copies)[0].options
    return [each.sharing(options) for each in copies]
