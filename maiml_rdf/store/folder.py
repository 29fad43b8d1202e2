"""The lake that is a folder: its layout, its format version and its locks."""

import json
import os
import shutil
import tempfile
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path

from filelock import FileLock, Timeout
from pyoxigraph import Store

from maiml_rdf.base.files import write_whole
from maiml_rdf.errors import LakeBusyError, LakeError
from maiml_rdf.sources.discovery import LAKE_MARKER
from maiml_rdf.store.backend import Backend, Snapshot, Transaction
from maiml_rdf.store.embedded import EmbeddedSnapshot, EmbeddedTransaction
from maiml_rdf.store.generations import Generations
from maiml_rdf.store.loading import make_room_for_loads

FORMAT_VERSION = 1
_THESAURUS = "thesaurus"
_PATIENCE = 2  # seconds for another reader to finish the same refresh


class FolderBackend(Backend):
    def __init__(self, folder: Path) -> None:
        self.name = str(folder)
        self.folder = folder.absolute()
        self.thesaurus_folder = self.folder / _THESAURUS
        self._attachments = self.folder / "attachments"
        self._cache = self.folder / "cache"
        self._generations = Generations(self.folder / "store")
        self._opened: tuple[str | None, EmbeddedSnapshot] | None = None
        self._opening = threading.Lock()
        self._exists()

    def snapshot(self) -> Snapshot:
        with self._opening, self._explaining("read"):
            if self._opened is None or self._opened[0] != self._generations.current():
                if not self._exists():
                    raise LakeError(f"{self.name}: there is no lake here; `ingest` makes one")
                name, store, release = self._generations.open_current()
                self._keep(name, self._snapshot_of(store), release)
            assert self._opened is not None
            return self._opened[1]

    @contextmanager
    def writing(self) -> Iterator[Transaction]:
        with self._explaining("written"), ExitStack() as held:
            if not self._exists():
                with write_whole(self.folder / LAKE_MARKER) as stream:
                    stream.write(b'{"format_version": %d}\n' % FORMAT_VERSION)
            try:
                held.enter_context(FileLock(self.folder / "writer.lock", blocking=False))
            except Timeout:
                cause = "another process is writing to this lake; try again when it has finished"
                raise LakeBusyError(f"{self.name}: {cause}") from None
            # Readers take this second lock to refresh, so they delay a writer but never refuse it.
            held.enter_context(FileLock(self.folder / "draft.lock"))
            yield held.enter_context(self._shared_draft())

    @contextmanager
    def refreshing(self) -> Iterator[Transaction]:
        with self._explaining("written"), ExitStack() as held:
            try:
                held.enter_context(FileLock(self.folder / "draft.lock", timeout=_PATIENCE))
            except OSError:  # busy, or not ours to write to
                draft = self._private_draft()
            else:
                draft = self._shared_draft()
            yield held.enter_context(draft)

    def close(self) -> None:
        self._opened = None

    @contextmanager
    def _shared_draft(self) -> Iterator[Transaction]:
        generations = self._generations
        place = generations.folder / f"draft-{os.urandom(4).hex()}"
        generations.folder.mkdir(exist_ok=True)
        generations.sweep()
        store = generations.copy_current(place)

        def publish() -> None:
            generations.publish(store)
            generations.sweep(keep=place)

        draft = EmbeddedTransaction(store, self._attachments, publish, self._cache, scratch=place)
        # Publishing waits until the store has merged what was loaded, which rewrites much of it.
        draft.copy_bytes = make_room_for_loads()
        try:
            yield draft
        finally:
            draft.close()
            store = self._opened = None  # type: ignore[assignment]
            generations.sweep()

    @contextmanager
    def _private_draft(self) -> Iterator[Transaction]:
        if os.access(self._generations.folder, os.W_OK):
            place, unpin = self._generations.private_folder()
        else:
            place, unpin = Path(tempfile.gettempdir(), f"maiml-rdf-{os.urandom(8).hex()}"), None

        def release() -> None:
            shutil.rmtree(place, ignore_errors=True)
            if unpin:
                unpin()

        name = self._generations.current()
        copy = self._snapshot_of(self._generations.copy_current(place))
        keep = partial(self._keep, name, copy, release)
        with closing(EmbeddedTransaction(copy.store, self._attachments, keep)) as draft:
            yield draft

    def _snapshot_of(self, store: Store) -> EmbeddedSnapshot:
        return EmbeddedSnapshot(store, self._attachments, self._cache)

    def _keep(
        self, name: str | None, snapshot: EmbeddedSnapshot, release: Callable[[], None]
    ) -> None:
        weakref.finalize(snapshot, release)
        self._opened = name, snapshot

    def _exists(self) -> bool:
        """Whether the lake has been made. Raises `LakeError` if it cannot be, or is too new."""
        marker = self.folder / LAKE_MARKER
        if self.folder.is_dir():
            names = {entry.name for entry in self.folder.iterdir() if entry.name[0] != "."}
        elif self.folder.exists():
            raise LakeError(f"{self.name}: is a file, and a lake is a folder")
        else:
            return False
        if LAKE_MARKER not in names:
            if names - {_THESAURUS}:
                cause = "is not a lake, and holds other files; name a new or empty folder"
                raise LakeError(f"{self.name}: {cause}")
            return False
        try:
            version = json.loads(marker.read_bytes())["format_version"]
        except (ValueError, KeyError, TypeError):
            raise LakeError(f"{marker}: is damaged; it must give the format_version") from None
        if version != FORMAT_VERSION:
            cause = f"is a lake of format version {version}, and this release reads"
            raise LakeError(f"{self.name}: {cause} {FORMAT_VERSION}; upgrade maiml-rdf")
        return True

    @contextmanager
    def _explaining(self, action: str) -> Iterator[None]:
        try:
            yield
        except BrokenPipeError:
            raise
        except (OSError, RuntimeError) as error:
            raise LakeError(f"{self.name}: the lake cannot be {action}: {error}") from error
