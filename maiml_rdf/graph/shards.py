"""Many files to gzipped N-Quads for a bulk loader. Each worker writes its own shards."""

import gzip
import json
import re
import tempfile
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path
from typing import IO, NamedTuple, TypeAlias

from maiml_rdf.base.files import write_whole
from maiml_rdf.base.parallel import in_batches, in_order
from maiml_rdf.base.urls import explaining, file_system, is_url, shown
from maiml_rdf.errors import InputError
from maiml_rdf.sources.candidates import SourceCandidate, weight_of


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


FORMAT_VERSION = 1
_MANIFEST = "shards.json"
_OURS = re.compile(r"part-\d{6,}\.nq\.gz|\.[0-9a-f]{32}\.part")
_SHARDS_WANTED = 64
_LEAST_BYTES, _MOST_BYTES = 1 << 20, 32 << 20  # of XML in one shard
_COMPRESSION = 3

Conversion: TypeAlias = Callable[[SourceCandidate], dict[str, bytes] | InputError]
"""Gives a file's N-Quads in named pieces. A shard has each piece once."""


@dataclass(frozen=True)
class ShardReport:
    shards: tuple[str, ...]
    """Their names within the folder."""
    files: int
    """How many were converted."""
    refused: tuple[InputError, ...]


class _Shard(NamedTuple):
    name: str
    candidates: list[SourceCandidate]

    def weight(self) -> int:
        return weight_of(self.candidates)


def write_shards(
    candidates: Sequence[SourceCandidate],
    convert: Conversion,
    folder: ShardFolder,
    scheduler: str | None = None,
    opening: bytes = b"",
) -> ShardReport:
    """``opening`` is the first shard, if given. The manifest is there only after a whole run.

    The division depends on the files alone, so a shard that is written twice is the same shard.
    """
    most = min(max(weight_of(candidates) // _SHARDS_WANTED, _LEAST_BYTES), _MOST_BYTES)
    batches = in_batches(candidates, SourceCandidate.weight, most)
    shards = [_Shard(_name(number), batch) for number, batch in enumerate(batches, 1)]
    if shards and _MANIFEST in folder.names():
        folder.remove(_MANIFEST)
    write = partial(_write_shard, convert=convert, folder=folder)
    reports = list(in_order(write, shards, _Shard.weight, scheduler, small_results=True))
    names = [name for report in reports for name in report.shards]
    if names:
        if opening:
            _write(folder, _name(0), [opening])
            names.insert(0, _name(0))
        for name in set(filter(_OURS.fullmatch, folder.names())).difference(names):
            folder.remove(name)
        with folder.writing(_MANIFEST) as stream:
            manifest = {"format_version": FORMAT_VERSION, "shards": names}
            stream.write(f"{json.dumps(manifest, indent=2)}\n".encode())
    refused = tuple(error for report in reports for error in report.refused)
    return ShardReport(tuple(names), sum(report.files for report in reports), refused)


def _name(number: int) -> str:
    return f"part-{number:06}.nq.gz"


def _write_shard(shard: _Shard, convert: Conversion, folder: ShardFolder) -> ShardReport:
    refused: list[InputError] = []
    files = 0

    def pieces() -> Iterator[bytes]:
        nonlocal files
        seen: set[str] = set()
        for outcome in map(convert, shard.candidates):
            if isinstance(outcome, InputError):
                refused.append(outcome)
                continue
            files += bool(outcome)
            yield from (nquads for name, nquads in outcome.items() if name not in seen)
            seen.update(outcome)

    content = pieces()
    first = next(content, None)
    if first is not None:
        _write(folder, shard.name, chain([first], content))
    return ShardReport(() if first is None else (shard.name,), files, tuple(refused))


def _write(folder: ShardFolder, name: str, pieces: Iterable[bytes]) -> None:
    with (
        folder.writing(name) as stream,
        gzip.GzipFile("", "wb", _COMPRESSION, stream, mtime=0) as compressed,
    ):
        compressed.writelines(pieces)
