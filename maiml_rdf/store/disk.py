"""The Oxigraph store in a lake's folder."""

import os
import re
import shutil
import tempfile
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path

from filelock import FileLock
from pyoxigraph import Store

from maiml_rdf.errors import LakeError
from maiml_rdf.store.backend import Backend, Snapshot, Transaction
from maiml_rdf.store.embedded import EmbeddedSnapshot, EmbeddedTransaction
from maiml_rdf.store.generations import Generations, LostGenerationError
from maiml_rdf.store.loading import make_room_for_loads

_PATIENCE = 2  # seconds for another reader to finish the same refresh
_SMALL = 400 << 20  # bytes, about what can be loaded without merging
_DAMAGE = re.compile("corrupt|no such file|storage version", re.IGNORECASE)


class DiskBackend(Backend):
    def __init__(self, folder: Path, name: str) -> None:
        self.name = name
        self.folder = folder
        self._attachments = folder / "attachments"
        self._generations = Generations(folder / "store")
        self._opened: tuple[str | None, EmbeddedSnapshot] | None = None
        self._opening = threading.Lock()
        self.is_derived = True
        """Whether it can be made again, as in every format but the first."""

    def snapshot(self) -> Snapshot:
        with self._opening, explaining(self.name, "read"), self._telling_of_damage():
            if self._opened is None or self._opened[0] != self._generations.current():
                name, store, release = self._generations.open_current()
                self._keep(name, EmbeddedSnapshot(store, self._attachments), release)
            assert self._opened is not None
            return self._opened[1]

    @contextmanager
    def writing(self, *, afresh: bool = False) -> Iterator[Transaction]:
        """For the holder of the lake's own lock. Readers take this one too, but briefly."""
        with FileLock(self.folder / "draft.lock"), self._shared_draft(afresh=afresh) as draft:
            yield draft

    @contextmanager
    def refreshing(self) -> Iterator[Transaction]:
        with explaining(self.name, "written"), ExitStack() as held:
            try:
                held.enter_context(FileLock(self.folder / "draft.lock", timeout=_PATIENCE))
            except OSError:  # busy, or not ours to write to
                draft = self._private_draft()
            else:
                draft = self._shared_draft()
            yield held.enter_context(draft)

    def is_small(self) -> bool:
        return sum(path.stat().st_size for path in self._generations.files()) < _SMALL

    def close(self) -> None:
        self._opened = None

    @contextmanager
    def _shared_draft(self, *, afresh: bool = False) -> Iterator[Transaction]:
        generations = self._generations
        place = generations.folder / f"draft-{os.urandom(4).hex()}"
        generations.folder.mkdir(exist_ok=True)
        if afresh:
            generations.forget_if_lost()
        with self._telling_of_damage():
            generations.sweep()
            store = Store(place) if afresh else generations.copy_current(place)

        def publish() -> None:
            generations.publish(store)
            generations.sweep(keep=place)

        draft = EmbeddedTransaction(store, self._attachments, publish, scratch=place)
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

        with self._telling_of_damage():
            name = self._generations.current()
            copy = EmbeddedSnapshot(self._generations.copy_current(place), self._attachments)
        keep = partial(self._keep, name, copy, release)
        with closing(EmbeddedTransaction(copy.store, self._attachments, keep)) as draft:
            yield draft

    def _keep(
        self, name: str | None, snapshot: EmbeddedSnapshot, release: Callable[[], None]
    ) -> None:
        weakref.finalize(snapshot, release)
        self._opened = name, snapshot

    @contextmanager
    def _telling_of_damage(self) -> Iterator[None]:
        try:
            yield
        except (LostGenerationError, OSError, RuntimeError) as error:
            is_damage = not isinstance(error, OSError) or _DAMAGE.search(str(error))
            if not (self.is_derived and is_damage):
                raise
            cause = error.cause if isinstance(error, LostGenerationError) else error
            remedy = "`lake rebuild` makes it again"
            raise LakeError(f"{self.name}: its store is damaged ({cause}); {remedy}") from None


@contextmanager
def explaining(lake: str, action: str) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except (OSError, RuntimeError) as error:
        raise LakeError(f"{lake}: the lake cannot be {action}: {error}") from error
