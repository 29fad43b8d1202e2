"""The lake that lives on a server, which holds all of its truth."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from maiml_rdf.store.archive import Archive, Entry
from maiml_rdf.store.catalogue import Manifest
from maiml_rdf.store.home import Change, Home, stored_entry, stored_manifest
from maiml_rdf.store.index import Index
from maiml_rdf.store.remote.server_backend import RemoteBackend
from maiml_rdf.store.remote.snapshot import RemoteSnapshot
from maiml_rdf.store.stamps import read_stamps


class RemoteHome(Home):
    has_archive = False

    def __init__(self, url: str, update_url: str | None, graph_store_url: str | None) -> None:
        self.backend: RemoteBackend = RemoteBackend(url, update_url, graph_store_url)
        self.name = self.backend.name
        self._store = RemoteSnapshot(self.backend.server, self.backend.scratch)
        self._outgoing = Archive(self.backend.scratch / "graphs")

    def check_exists(self) -> None:
        self.backend.snapshot()

    def manifest(self) -> Manifest:
        return stored_manifest(self.backend.snapshot())

    def entry(self, graph: str) -> Entry:
        if self._outgoing.path(graph).exists():
            return self._outgoing.read(graph)
        return stored_entry(self._store, graph)

    def attachment(self, sha256: str) -> Path:
        return self._store.attachment(sha256)

    def indexes(self) -> list[Index]:
        return [self._private_index(self.name)]

    @contextmanager
    def writing(self, *, afresh: bool = False) -> Iterator[Change]:
        with self.backend.writing() as store:

            def sweep(manifest: Manifest) -> None:
                entries = {stamp.entry for stamp in read_stamps(self._store).values()}
                store.keep_only_attachments(manifest.attachments | entries)

            def save(manifest: Manifest) -> None:
                shutil.rmtree(self._outgoing.folder, ignore_errors=True)

            try:
                yield Change(self._outgoing, store.attachments, store, save, sweep)
            finally:
                shutil.rmtree(self._outgoing.folder, ignore_errors=True)
