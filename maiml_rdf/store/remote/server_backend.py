"""Opening a lake on a server: its format version, and the turn to write."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from maiml_rdf.errors import LakeError, warn
from maiml_rdf.store.backend import Backend, Snapshot
from maiml_rdf.store.remote import journal
from maiml_rdf.store.remote.address import Address
from maiml_rdf.store.remote.draft import RemoteTransaction
from maiml_rdf.store.remote.lease import Lease
from maiml_rdf.store.remote.server import Server
from maiml_rdf.store.remote.server_format import FORMAT_VERSION, HOUSEKEEPING, MARKER, pattern
from maiml_rdf.store.remote.snapshot import RemoteSnapshot


class RemoteBackend(Backend):
    def __init__(
        self, url: str, update_url: str | None = None, graph_store_url: str | None = None
    ) -> None:
        self.server = Server(Address(url, update_url, graph_store_url))
        self.name = self.server.name
        self._scratch = tempfile.TemporaryDirectory(prefix="maiml-rdf-")
        self.scratch = Path(self._scratch.name)
        self._was_unsettled = False

    def snapshot(self) -> Snapshot:
        if not self._versions():
            raise LakeError(f"{self.name}: there is no lake here; `ingest` makes one")
        is_unsettled = self.server.ask(f"ASK {journal.ENTRIES}")
        if is_unsettled and not self._was_unsettled:
            cause = "a change is under way or was cut off, so answers may show part of it"
            warn(self.name, f"{cause}; wait for it, or repeat it")
        self._was_unsettled = is_unsettled
        return RemoteSnapshot(self.server, self.scratch)

    @contextmanager
    def writing(self) -> Iterator[RemoteTransaction]:
        server, versions = self.server, self._versions()
        with Lease(server) as lease:
            if FORMAT_VERSION not in versions:
                server.add(HOUSEKEEPING, MARKER)
            if 1 in versions:  # the rest of the migration is what any new release derives again
                stated = pattern(f"<{HOUSEKEEPING}>", "formatVersion", "1")
                server.update(f"DELETE DATA {stated}")
                cause = f"this lake is being migrated from format 1 to format {FORMAT_VERSION}"
                warn(self.name, f"{cause}, which earlier releases of maiml-rdf cannot open")
            journal.settle(server)
            draft = RemoteTransaction(server, lease, self.scratch)
            try:
                yield draft
            except BaseException:
                with suppress(LakeError):  # else the next writer does it
                    lease.confirm()
                    journal.settle(server)
                raise
            finally:
                shutil.rmtree(draft.attachments, ignore_errors=True)

    def close(self) -> None:
        self._scratch.cleanup()

    def _versions(self) -> set[int]:
        """Empty until the lake is made. Raises `LakeError` if it is too new."""
        marker = pattern(f"<{HOUSEKEEPING}>", "formatVersion")
        versions = [version for (version,) in self.server.texts(f"SELECT ?value {marker}")]
        for version in set(versions) - {"1", str(FORMAT_VERSION)}:
            cause = f"is a lake of format version {version}, and this release reads up to"
            raise LakeError(f"{self.name}: {cause} {FORMAT_VERSION}; upgrade maiml-rdf")
        return set(map(int, versions))
