"""Files named by fsspec URLs. Whoever reads one fetches it, so the caller carries no bytes."""

import json
import re
import tempfile
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from shutil import copyfileobj
from typing import Any, NamedTuple

from maiml_rdf.base.limits import BUNDLE_BYTES
from maiml_rdf.base.urls import explaining, file_system, shown
from maiml_rdf.importers.source import BINARY_SUFFIX
from maiml_rdf.sources.candidates import SourceCandidate, Stamps

_PARTNERS = {".xml": BINARY_SUFFIX, BINARY_SUFFIX: ".xml"}
_VERSION_KEYS = {"etag", "mtime", "lastmodified", "last_modified", "updated", "generation", "crc"}


class FileAtUrl(NamedTuple):
    path: str
    """Within its file system."""
    name: str
    size: int
    stamp: list[int]
    """Empty where the file system cannot tell that a file has changed."""


@dataclass(frozen=True)
class UrlCandidate(SourceCandidate):
    url: str = field(repr=False)
    """As the user gave it: it opens the file system, and may hold a login."""
    entries: tuple[FileAtUrl, ...] = field(repr=False)
    """The file, and any that may be its other half."""

    def identity(self) -> str:
        return self.name

    @contextmanager
    def local(self) -> Iterator[Path]:
        system, _ = file_system(self.url)
        with tempfile.TemporaryDirectory(prefix="maiml-rdf-") as folder:
            copies = [Path(folder, _file_name(entry.name)) for entry in self.entries]
            for entry, copy in zip(self.entries, copies, strict=True):
                BUNDLE_BYTES.check(entry.size, entry.name)
                with (
                    explaining(entry.name, "cannot be read"),
                    system.open(entry.path, "rb") as source,
                    copy.open("wb") as target,
                ):
                    copyfileobj(source, target, 1 << 20)
            yield copies[0]

    def stamps(self, companions: Iterable[Path] = ()) -> Stamps:
        entries = self.entries[1:] if list(companions) else self.entries[:1]
        return {entry.name: entry.stamp for entry in entries}

    def is_as_stamped(self, earlier: Stamps) -> bool:
        now = {entry.name: entry.stamp for entry in self.entries}
        return all(stamp and now.get(name) == stamp for name, stamp in earlier.items())

    def _size(self) -> int:
        return self.entries[0].size


class Listing:
    """What a URL names: one file, or all those under a folder or matched by a pattern."""

    def __init__(self, url: str) -> None:
        self._url = url
        self._system, path = file_system(url)
        self._system.invalidate_cache()
        has_pattern = "*" in path.partition("?")[0]
        self._top = path[: path.rfind("/", 0, path.find("*")) + 1] if has_pattern else path
        with explaining(url, "cannot be listed"):
            details = self._details(path, has_pattern=has_pattern)
        self._by_stem = defaultdict(list)
        self.entries = [
            self._entry(path, info)
            for path, info in sorted(details.items())
            if info["type"] != "directory"
        ]
        for entry in self.entries:
            self._by_stem[entry.path.rpartition(".")[0].lower()].append(entry)

    def steps(self, entry: FileAtUrl) -> tuple[str, ...]:
        """The folders that lead to it from the top, and its name."""
        return PurePosixPath(entry.path.removeprefix(self._top).lstrip("/")).parts

    def candidate(self, entry: FileAtUrl, *, expected: bool) -> SourceCandidate:
        stem, dot, extension = entry.path.rpartition(".")
        other = _PARTNERS.get(dot + extension.lower())
        partners = [
            e for e in self._by_stem[stem.lower()] if other and e.path.lower().endswith(other)
        ]
        if other and not partners and self._is_partial:
            with explaining(entry.name, "cannot be read"):
                paths = (stem + ending for ending in (other, other.upper()))
                found = [path for path in paths if self._system.isfile(path)]
                partners = [self._entry(path, self._system.info(path)) for path in found[:1]]
        return UrlCandidate(entry.name, expected, self._url, (entry, *partners))

    def _details(self, path: str, *, has_pattern: bool) -> dict[str, Any]:
        system = self._system
        self.is_one_file = self._is_partial = False
        if has_pattern:
            self._is_partial = True
            return dict(system.glob(path, detail=True))
        if path and (info := system.info(path))["type"] != "directory":
            self.is_one_file = self._is_partial = True
            return {path: info}
        return dict(system.find(path, detail=True))

    def _entry(self, path: str, info: dict[str, Any]) -> FileAtUrl:
        size = info.get("size") or 0
        version = {key: value for key, value in info.items() if key.lower() in _VERSION_KEYS}
        code = zlib.crc32(json.dumps(version, sort_keys=True, default=str).encode())
        return FileAtUrl(path, self._name(path), size, [size, code] if version else [])

    def _name(self, path: str) -> str:
        """A URL that gives this file again. fsspec's own leaves out hosts and outer archives."""
        first, chain, outer = shown(self._url).partition("::")
        if "://" in path:
            return shown(path) + chain + outer
        protocol, _, rest = first.partition("://")
        host = rest.partition("/")[0] if path.startswith("/") and protocol != "file" else ""
        if path.lstrip("/").startswith(f"{host}/") or self._top.strip("/") == host:
            host = ""
        return f"{protocol}://{host}{path}{chain}{outer}"


def _file_name(url: str) -> str:
    """Its last step, which an importer may quote, less what a file's name cannot hold."""
    name = re.sub(r'[\\:*?"<>|\x00-\x1f]', "_", url.partition("::")[0].rpartition("/")[2])
    return name if name.strip(".") else "file"
