"""Opening the files that a document cites, and never one outside its folder or bundle."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache
from pathlib import Path
from typing import IO, TypeAlias

from maiml_rdf.xml.bundle import Bundle
from maiml_rdf.xml.insertions import find_member, local_paths, same_name

Opener: TypeAlias = Callable[[str], AbstractContextManager[IO[bytes]]]
"""Opens the file at a relative URI, or raises `NotAtHandError`."""


class NotAtHandError(Exception):
    """Says why a cited file is not read."""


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
