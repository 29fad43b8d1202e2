"""Many files to gzipped N-Quads for a bulk loader. Each worker writes its own shards."""

import gzip
import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import NamedTuple, TypeAlias

from maiml_rdf.base.parallel import in_batches, in_order
from maiml_rdf.errors import InputError
from maiml_rdf.graph.shard_folder import ShardFolder
from maiml_rdf.sources.candidates import Candidate, weight_of

FORMAT_VERSION = 1
_MANIFEST = "shards.json"
_OURS = re.compile(r"part-\d{6,}\.nq\.gz|\.[0-9a-f]{32}\.part")
_SHARDS_WANTED = 64
_LEAST_BYTES, _MOST_BYTES = 1 << 20, 32 << 20  # of XML in one shard
_COMPRESSION = 3

Conversion: TypeAlias = Callable[[Candidate], dict[str, bytes] | InputError]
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
    candidates: list[Candidate]

    def weight(self) -> int:
        return weight_of(self.candidates)


def write_shards(
    candidates: Sequence[Candidate],
    convert: Conversion,
    folder: ShardFolder,
    scheduler: str | None = None,
    opening: bytes = b"",
) -> ShardReport:
    """``opening`` is the first shard, if given. The manifest is there only after a whole run.

    The division depends on the files alone, so a shard that is written twice is the same shard.
    """
    most = min(max(weight_of(candidates) // _SHARDS_WANTED, _LEAST_BYTES), _MOST_BYTES)
    batches = in_batches(candidates, Candidate.weight, most)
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
