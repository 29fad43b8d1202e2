"""The folder that takes shards, on this machine's disks or at an fsspec URL."""

import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from maiml_rdf.base.files import write_whole
from maiml_rdf.base.filesystems import explaining, file_system
from maiml_rdf.base.urls import is_url, shown


class ShardFolder:
    def __init__(self, location: str) -> None:
        self.name = location
        self._path = Path(location).absolute()

    def names(self) -> list[str]:
        return [entry.name for entry in self._path.iterdir()] if self._path.exists() else []

    @contextmanager
    def writing(self, name: str) -> Iterator[IO[bytes]]:
        """The file appears whole or not at all. A killed process may leave a ``.part`` file."""
        with write_whole(self._path / name) as stream:
            yield stream

    def remove(self, name: str) -> None:
        (self._path / name).unlink(missing_ok=True)


class _UrlFolder(ShardFolder):
    def __init__(self, url: str) -> None:
        self.name = shown(url)
        self._url = url

    def names(self) -> list[str]:
        system, folder = file_system(self._url)
        with explaining(self._url, "cannot be listed"):
            system.invalidate_cache()
            paths = system.ls(folder, detail=False) if system.exists(folder) else []
        return [path.rstrip("/").rpartition("/")[2] for path in paths]

    @contextmanager
    def writing(self, name: str) -> Iterator[IO[bytes]]:
        system, folder = file_system(self._url)
        with tempfile.TemporaryDirectory(prefix="maiml-rdf-") as scratch:
            with (local := Path(scratch, name)).open("wb") as stream:
                yield stream
            draft = f"{folder}/.{uuid.uuid4().hex}.part"
            with explaining(self._url, "cannot be written"):
                system.makedirs(folder, exist_ok=True)
                system.put_file(str(local), draft)
                system.mv(draft, f"{folder}/{name}")

    def remove(self, name: str) -> None:
        system, folder = file_system(self._url)
        with explaining(self._url, "cannot be written"):
            system.rm_file(f"{folder}/{name}")


def shard_folder(location: str) -> ShardFolder:
    return _UrlFolder(location) if is_url(location) else ShardFolder(location)
