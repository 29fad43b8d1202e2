"""The lake that is a folder, and the one in memory: their layout, format version and locks."""

import json
import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from filelock import FileLock, Timeout

from maiml_rdf.base.files import write_whole
from maiml_rdf.errors import LakeBusyError, LakeError, warn
from maiml_rdf.sources.discovery import LAKE_MARKER
from maiml_rdf.store.archive import Archive, DamagedEntryError, Entry
from maiml_rdf.store.catalogue import Manifest
from maiml_rdf.store.disk import DiskBackend, explaining
from maiml_rdf.store.embedded import MemoryBackend, kept_attachment
from maiml_rdf.store.home import Change, Home, stored_entry, stored_manifest
from maiml_rdf.store.index import Index

FORMAT_VERSION = 2
_THESAURUS = "thesaurus"


class _LocalHome(Home):
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._archive = Archive(folder / "archive")
        self._attachments = folder / "attachments"

    def entry(self, graph: str) -> Entry:
        return self._archive.read(graph)

    def attachment(self, sha256: str) -> Path:
        return kept_attachment(self._attachments, sha256)

    def indexes(self) -> list[Index]:
        return [Index(self.folder / "index", self.name)]

    def _sweep(self, manifest: Manifest) -> None:
        self._archive.keep_only(manifest.graphs)
        for path in self._attachments.glob("*"):
            if path.name not in manifest.attachments:
                path.unlink()


class MemoryHome(_LocalHome):
    """Its archive and index are temporary files, and its store is loaded by the first query."""

    name = "the lake in memory"

    def __init__(self) -> None:
        super().__init__(Path(self._scratch.name))
        self.backend = MemoryBackend()
        self._manifest = Manifest()

    def manifest(self) -> Manifest:
        return self._manifest

    @contextmanager
    def writing(self, *, afresh: bool = False) -> Iterator[Change]:
        def save(manifest: Manifest) -> None:
            self._manifest = manifest

        if afresh:
            self.backend = MemoryBackend()
        yield Change(self._archive, self._attachments, None, save, self._sweep)


class FolderHome(_LocalHome):
    def __init__(self, folder: Path) -> None:
        super().__init__(folder.absolute())
        self.name = str(folder)
        self.thesaurus_folder = self.folder / _THESAURUS
        self.backend: DiskBackend = DiskBackend(self.folder, self.name)
        self._catalogue = self.folder / "catalogue.jsonl"
        self._read: tuple[bytes, Manifest] | None = None
        self._version()

    def check_exists(self) -> None:
        with explaining(self.name, "read"):
            if self._version() is None:
                raise LakeError(f"{self.name}: there is no lake here; `ingest` makes one")

    def manifest(self) -> Manifest:
        self.check_exists()
        with explaining(self.name, "read"):
            if not self.has_archive:
                return stored_manifest(self.backend.snapshot())
            return self._saved()

    def entry(self, graph: str) -> Entry:
        if self.has_archive:
            return self._archive.read(graph)
        return stored_entry(self.backend.snapshot(), graph)

    def indexes(self) -> list[Index]:
        own = Index(self.folder / "index", self.name)
        places = [each for each in (self.folder, own.path.parent, own.path) if each.exists()]
        if self.has_archive and all(os.access(each, os.W_OK) for each in places):
            return [own]
        own.is_writable = False
        return [*([own] if own.path.exists() else []), self._private_index(str(self.folder))]

    @contextmanager
    def writing(self, *, afresh: bool = False) -> Iterator[Change]:
        with explaining(self.name, "written"), ExitStack() as held:
            if self._version() is None:
                self._mark()
            try:
                held.enter_context(FileLock(self.folder / "writer.lock", blocking=False))
            except Timeout:
                cause = "another process is writing to this lake; try again when it has finished"
                raise LakeBusyError(f"{self.name}: {cause}") from None
            if self._version() == 1:
                self._migrate()
            elif afresh:
                self._salvage()
            # From here on, a folder without a catalogue has lost it.
            if not self._catalogue.exists():
                self._save(self._saved())
            store = held.enter_context(self.backend.writing(afresh=afresh))
            yield Change(self._archive, self._attachments, store, self._save, self._sweep)

    def _saved(self) -> Manifest:
        try:
            data = self._catalogue.read_bytes()
        except FileNotFoundError:
            if not any(self._archive.folder.glob("*")):
                return Manifest()
            data = b""
        known = self._read
        if known is None or known[0] != data:
            try:
                known = self._read = data, Manifest.parse(data)
            except (ValueError, TypeError, LookupError):
                remedy = "restore a backup, or try `lake rebuild`"
                raise LakeError(f"{self._catalogue}: is missing or damaged; {remedy}") from None
        return known[1]

    def _save(self, manifest: Manifest) -> None:
        with write_whole(self._catalogue) as stream:
            stream.write(manifest.as_saved)

    def _mark(self) -> None:
        with write_whole(self.folder / LAKE_MARKER) as stream:
            stream.write(b'{"format_version": %d}\n' % FORMAT_VERSION)
        self._version()

    def _migrate(self) -> None:
        """The lake is of format 1, and whole, until the marker is replaced at the end."""
        store = self.backend.snapshot()
        manifest = replace(stored_manifest(store), derivation=1)
        for graph in manifest.graphs:
            self._archive.write(graph, stored_entry(store, graph).pack())
        self._save(manifest)
        self._mark()
        shutil.rmtree(self.folder / "cache", ignore_errors=True)
        self._private_index(str(self.folder)).delete()
        cause = f"this lake was migrated from format 1 to format {FORMAT_VERSION}"
        warn(self.name, f"{cause}, which earlier releases of maiml-rdf cannot open")

    def _salvage(self) -> None:
        """Before the store is made again, let it stand in for what is damaged of the truth."""
        try:
            manifest = self._saved()
        except LakeError as damage:
            manifest = Manifest()
            with suppress(LakeError):
                manifest = stored_manifest(self.backend.snapshot())
            # An older copy would leave documents unlisted, and those would then be swept away.
            listed = set(map(self._archive.path, manifest.graphs))
            if not (listed and listed >= set(self._archive.folder.glob("[!.]*"))):
                cause = "is missing or damaged, and the store has no copy; restore a backup"
                raise LakeError(f"{self._catalogue}: {cause}") from damage
            self._save(manifest)
            warn(self.name, "its catalogue was damaged, and has been restored from the store")
        for graph, (receipt, *_) in manifest.graphs.items():
            try:
                self._archive.read(graph)
            except DamagedEntryError:
                with suppress(LakeError):
                    self._archive.write(graph, stored_entry(self.backend.snapshot(), graph).pack())
                    warn(receipt.source, "the lake's copy was damaged, and has been restored")

    def _version(self) -> int | None:
        """None until the lake is made. Raises `LakeError` if it cannot be, or is too new."""
        marker = self.folder / LAKE_MARKER
        if self.folder.is_dir():
            names = {entry.name for entry in self.folder.iterdir() if entry.name[0] != "."}
        elif self.folder.exists():
            raise LakeError(f"{self.name}: is a file, and a lake is a folder")
        else:
            return None
        if LAKE_MARKER not in names:
            if names - {_THESAURUS}:
                cause = "is not a lake, and holds other files; name a new or empty folder"
                raise LakeError(f"{self.name}: {cause}")
            return None
        try:
            version = json.loads(marker.read_bytes())["format_version"]
        except (ValueError, KeyError, TypeError):
            raise LakeError(f"{marker}: is damaged; it must give the format_version") from None
        if version not in (1, FORMAT_VERSION):
            cause = f"is a lake of format version {version}, and this release reads up to"
            raise LakeError(f"{self.name}: {cause} {FORMAT_VERSION}; upgrade maiml-rdf")
        self.has_archive = self.may_derive = self.backend.is_derived = version == FORMAT_VERSION
        return int(version)
