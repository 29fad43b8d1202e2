"""A backend and a thesaurus as one: what `Lake` stands on."""

import os
import tempfile
import threading
from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from maiml_rdf.answers.inventory import list_terms
from maiml_rdf.base.options import Location, Options
from maiml_rdf.base.urls import is_url
from maiml_rdf.errors import InputError, LakeBusyError, LakeError
from maiml_rdf.lake import ingest, vocabulary
from maiml_rdf.lake.dump.restoring import restore_thesaurus
from maiml_rdf.lake.dump.unpacking import Unpacked, unpacking
from maiml_rdf.sources.discovery import find_files
from maiml_rdf.store.backend import Backend, Snapshot
from maiml_rdf.store.embedded import MemoryBackend
from maiml_rdf.store.folder import FolderBackend
from maiml_rdf.terms.thesaurus import LakeThesaurus, Thesaurus, existing_folder
from maiml_rdf.terms.usage import Inventory, Term

if TYPE_CHECKING:
    from maiml_rdf.lake.shared_thesaurus import SharedThesaurus

_ATTEMPTS = 10


class Repository:
    def __init__(
        self,
        location: Location | None,
        thesaurus: Location | None = None,
        *,
        update_url: str | None = None,
        graph_store_url: str | None = None,
        inventory: Inventory | None = None,
    ) -> None:
        self._inventory = inventory or self._terms
        self.is_closed = False
        self._backend: Backend
        self.thesaurus: Thesaurus
        self._refreshing = threading.Lock()
        self._scratch: tempfile.TemporaryDirectory[str] | None = None
        self._shared: SharedThesaurus | None = None
        if is_url(location):
            self._connect(str(location), thesaurus, update_url, graph_store_url)
            return
        if update_url or graph_store_url:
            raise InputError(str(location), "is no server, and so has no other URLs to set")
        self._backend = MemoryBackend() if location is None else FolderBackend(Path(location))
        folder = self.backend.thesaurus_folder if thesaurus is None else existing_folder(thesaurus)
        self.thesaurus = LakeThesaurus(folder, self._inventory)

    @property
    def name(self) -> str:
        return self._backend.name

    @property
    def backend(self) -> Backend:
        self.check_open()
        return self._backend

    def check_open(self) -> None:
        if self.is_closed:
            raise LakeError(f"{self.name}: this Lake has been closed; open a new one")

    def snapshot(self) -> Snapshot:
        """The lake as it is now, with the thesaurus as its files are now."""
        self.check_open()
        if self._shared:
            return self._shared.snapshot()
        with self._refreshing:
            # More than once only if a writer publishes an older thesaurus meanwhile.
            for _ in range(_ATTEMPTS):
                snapshot = self.backend.snapshot()
                if vocabulary.is_in_step(snapshot, self.thesaurus):
                    return snapshot
                del snapshot  # so that its generation can be swept
                with self.backend.refreshing() as draft:
                    vocabulary.bring_in_step(draft, self.thesaurus)
        raise LakeBusyError(f"{self.backend.name}: its thesaurus keeps changing; try again")

    def ingest(
        self,
        paths: Iterable[Location],
        options: Options,
        *,
        strict: bool = False,
        progress: ingest.Progress | None = None,
        scheduler: str | None = None,
    ) -> ingest.IngestReport:
        with unpacking(find_files(paths)) as (candidates, dumps), self.backend.writing() as draft:
            with self._shared.changing(draft) if self._shared else nullcontext():
                self._restore_thesaurus(dumps)
            spellings = vocabulary.bring_in_step(draft, self.thesaurus)
            options = replace(options, unit_spellings=spellings)
            return ingest.ingest(
                draft,
                candidates,
                options,
                dumps=dumps,
                strict=strict,
                progress=progress,
                scheduler=scheduler,
            )

    def remove(self, names: Iterable[Location]) -> list[str]:
        self.backend.snapshot()  # a mistyped lake must not be made
        with self.backend.writing() as draft:
            return ingest.remove(draft, names)

    def close(self) -> None:
        if self.is_closed:
            return
        self.is_closed = True
        self._backend.close()
        if self._scratch:
            self._scratch.cleanup()

    def _restore_thesaurus(self, dumps: list[Unpacked]) -> None:
        has_no_home = self.thesaurus.folder is None and isinstance(self.backend, MemoryBackend)
        if has_no_home and any(dump.thesaurus for dump in dumps):
            self._scratch = tempfile.TemporaryDirectory(prefix="maiml-rdf-")
            self.thesaurus.folder = Path(self._scratch.name)
        restore_thesaurus(dumps, self.thesaurus.folder)

    def _connect(self, url: str, thesaurus: Location | None, *other_urls: str | None) -> None:
        from maiml_rdf.lake.shared_thesaurus import SharedThesaurus
        from maiml_rdf.store.remote.backend import RemoteBackend

        if thesaurus is not None:
            cause = "cannot stand in for a server's thesaurus, which all its users share"
            raise InputError(os.fspath(thesaurus), f"{cause}; `terms import` adds to that")
        self._backend = backend = RemoteBackend(url, *other_urls)
        self.thesaurus = self._shared = SharedThesaurus(backend, self._inventory)

    def _terms(self, *, detailed: bool) -> list[Term]:
        return list_terms(self.backend.snapshot(), detailed=detailed)
