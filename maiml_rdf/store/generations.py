"""Versions of an on-disk store that never change, so that readers need not fear the writer.

Oxigraph leaves reading beside a writer undefined. So the writer works on a copy and publishes a
copy of that by replacing the file ``CURRENT``. Copies are hard links and take milliseconds.
"""

import shutil
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from filelock import FileLock, Timeout
from pyoxigraph import Store

from maiml_rdf.base.files import write_whole
from maiml_rdf.errors import LakeError

_FIRST = "first"
"""The only generation that a killed writer can leave without a ``CURRENT``."""
_LATER = "[0-9a-f]" * 16


class LostGenerationError(LakeError):
    cause = "CURRENT is missing or names no store"


class Generations:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._pins = folder / "readers"

    def current(self) -> str | None:
        """None until the first is published. A damaged lake is never taken for an empty one."""
        name = self._named()
        if name.isalnum() and (self.folder / name).is_dir():
            return name
        others = sorted(self.folder.glob(_LATER))
        if self._named() != name:  # a writer has just published
            return self.current()
        if not name and not others:
            return None
        remedy = f"write {others[0].name} in it" if len(others) == 1 else "restore a backup"
        cause = f"is missing or names no store; {remedy}, or ingest the files into a new lake"
        raise LostGenerationError(f"{self.folder / 'CURRENT'}: {cause}")

    def files(self) -> list[Path]:
        """Those of the current one, if it can be found."""
        name = self._named()
        return list((self.folder / name).glob("*")) if name.isalnum() else []

    def forget_if_lost(self) -> None:
        """Start from nothing if the current one cannot be found. For a store that is derived."""
        try:
            self.current()
        except LostGenerationError:
            for generation in self.folder.glob(_LATER):
                shutil.rmtree(generation)
            (self.folder / "CURRENT").unlink(missing_ok=True)

    def open_current(self) -> tuple[str | None, Store, Callable[[], None]]:
        """Its name, its store, and what to call when it may be deleted."""
        while name := self.current():
            release = self._pin(name)
            if self.current() == name:  # else it may have been swept before the pin held
                return name, Store.read_only(str(self.folder / name)), release
            release()
        return None, Store(), lambda: None

    def copy_current(self, target: Path) -> Store:
        """A store to write to, which starts as the current generation."""
        name, store, release = self.open_current()
        try:
            if name:
                _copy(store, self.folder / name, target)
        finally:
            release()
        return Store(target)

    def private_folder(self) -> tuple[Path, Callable[[], None]]:
        """A place for one reader's own copy, and what to call when it may be deleted."""
        name = f"private-{_new_name()}"
        return self.folder / name, self._pin(name)

    def publish(self, store: Store) -> None:
        name = _new_name() if self.current() else _FIRST
        store.flush()
        store.backup(self.folder / name)
        with write_whole(self.folder / "CURRENT") as stream:
            stream.write(f"{name}\n".encode())

    def sweep(self, *, keep: Path | None = None) -> None:
        """Delete what is neither current nor being read. Only for the holder of the draft."""
        current = self.current()
        # Listed before the pins, because a private folder is pinned before it is made.
        entries = [entry for entry in self.folder.iterdir() if entry not in (keep, self._pins)]
        in_use = {current, "CURRENT"}
        for pin in self._pins.glob("*.lock"):
            name = pin.name.partition(".")[0]
            if name != current and _is_held(pin):
                in_use.add(name)
        for entry in entries:
            if entry.name.partition(".")[0] in in_use:
                continue
            if entry.is_dir():
                shutil.rmtree(entry, ignore_errors=True)
            else:
                entry.unlink(missing_ok=True)

    def _named(self) -> str:
        try:
            return (self.folder / "CURRENT").read_text(encoding="ascii", errors="replace").strip()
        except FileNotFoundError:
            return ""

    def _pin(self, name: str) -> Callable[[], None]:
        path = self._pins / f"{name}.{_new_name()}.lock"
        lock = FileLock(path, thread_local=False)
        try:
            lock.acquire()
        except OSError:  # a lake that we may not write to is read without a pin
            return lambda: None

        def release() -> None:
            lock.release()
            with suppress(OSError):
                path.unlink()

        return release


def _copy(store: Store, generation: Path, target: Path) -> None:
    try:
        store.backup(target)
    except OSError:  # Linux allows no hard link to another user's file
        shutil.rmtree(target.with_suffix(".tmp"), ignore_errors=True)
        target.mkdir()
        for file in generation.iterdir():
            shutil.copyfile(file, target / file.name)


def _new_name() -> str:
    return uuid.uuid4().hex[:16]


def _is_held(pin: Path) -> bool:
    """The system lets go of a dead reader's lock, and then its pin is cleared away."""
    try:
        with FileLock(pin, blocking=False):
            pass
    except (Timeout, OSError):
        return True
    with suppress(OSError):
        pin.unlink()
    return False
