"""The files that a document cites: opening them within its folder or bundle, and choosing some."""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from fnmatch import fnmatchcase
from functools import cache, partial
from pathlib import Path
from typing import IO, TypeAlias

from maiml_rdf.errors import InputError
from maiml_rdf.xml.bundle import Bundle
from maiml_rdf.xml.citations import digest_of
from maiml_rdf.xml.insertions import find_member, folded, local_paths, same_name

Opener: TypeAlias = Callable[[str], AbstractContextManager[IO[bytes]]]
"""Opens the file at a relative URI, or raises `NotAtHandError`."""


class NotAtHandError(Exception):
    """Says why a cited file is not read."""


class AttachmentFilter:
    """Keeps the attachments that ``names`` give by path, name or pattern; with None, all."""

    def __init__(self, names: Iterable[str] | None) -> None:
        self._names = None if names is None else {folded(n.replace("\\", "/")): n for n in names}
        self._patterns = [name for name in self._names or () if {"*", "?"} & set(name)]
        self._matched: set[str] = set()

    def keeps(self, member: str) -> bool:
        if self._names is None:
            return True
        steps = folded(member).split("/")
        endings = ["/".join(steps[start:]) for start in range(len(steps))]
        matched = {ending for ending in endings if ending in self._names}
        matched.update(p for p in self._patterns if any(fnmatchcase(end, p) for end in endings))
        self._matched |= matched
        return bool(matched)

    def require_matches(self) -> None:
        for key, name in (self._names or {}).items():
            if key not in self._matched:
                raise InputError(name, "there is no such attachment, so nothing was written")


def digest_of_stream(stream: IO[bytes], method: str) -> bytes:
    return digest_of(iter(partial(stream.read, 1 << 20), b""), method)


def in_bundle(bundle: Bundle, document: str) -> Opener:
    members = set(bundle.members)

    def open_member(uri: str) -> AbstractContextManager[IO[bytes]]:
        member = find_member(uri, document, members)
        if member is None:
            raise NotAtHandError("it is not in the bundle")
        return bundle.open(member)

    return open_member


def beside(file: Path) -> Opener:
    folder = file.parent.resolve()

    @cache
    def names_in(place: Path) -> set[str]:
        return {entry.name for entry in place.iterdir()} if place.is_dir() else set()

    def open_neighbour(uri: str) -> IO[bytes]:
        for path in local_paths(uri):
            if found := _descend(folder, path, names_in):
                return found.open("rb")
        raise NotAtHandError("it is not beside the file")

    return open_neighbour


def nowhere(uri: str) -> IO[bytes]:
    raise NotAtHandError("the document came without a folder or bundle")


def _descend(folder: Path, path: str, names_in: Callable[[Path], set[str]]) -> Path | None:
    here = folder
    for step in path.split("/"):
        if step == "..":
            raise NotAtHandError("it lies outside the file's folder, and is not read")
        name = same_name(step, names_in(here))
        if name is None or not (here / name).exists():
            return None
        here = (here / name).resolve()
        if not here.is_relative_to(folder):
            raise NotAtHandError(
                "it is a link that leads out of the file's folder, and is not read"
            )
    return here if here.is_file() else None
