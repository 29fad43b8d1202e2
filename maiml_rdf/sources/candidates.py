"""A file that is to be read, perhaps by another process or on another machine."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

Stamps: TypeAlias = dict[str, list[int]]
"""By file, numbers that change whenever it does. They are empty for a file that is gone."""


def stamps(paths: Iterable[str]) -> Stamps:
    found: Stamps = {}
    for path in paths:
        try:
            status = Path(path).stat()
            found[path] = [status.st_size, status.st_mtime_ns, status.st_ctime_ns]
        except OSError:
            found[path] = []
    return found


@dataclass(frozen=True)
class SourceCandidate:
    name: str
    """What messages call it: the path as the user would write it."""
    expected: bool
    """Named by the user, or MaiML by its extension: if it is no document, that is a fault."""
    working_folder: str = field(default_factory=os.getcwd, kw_only=True)

    def identity(self) -> str:
        """What receipts call it."""
        return os.path.realpath(self.path)

    def weight(self) -> int:
        """Roughly how many bytes of XML it holds."""
        return self._size() * (5 if self.name.lower().endswith(".zip") else 1)

    @contextmanager
    def local(self) -> Iterator[Path]:
        """The file on this machine, with any partner file beside it."""
        yield self.path

    def stamps(self, companions: Iterable[Path] = ()) -> Stamps:
        """Its own, or if they are given, those of the other files that were read with it."""
        return stamps([os.path.realpath(each) for each in companions] or [self.identity()])

    def is_as_stamped(self, earlier: Stamps) -> bool:
        return stamps(earlier) == earlier

    @property
    def path(self) -> Path:
        """For a file that is not named by a URL; `local` serves for both."""
        is_at_home = self.working_folder == str(Path.cwd())
        return Path(self.name) if is_at_home else Path(self.working_folder, self.name)

    def _size(self) -> int:
        try:
            return self.path.stat().st_size
        except OSError:
            return 0


def weight_of(candidates: Iterable[SourceCandidate]) -> int:
    return sum(map(SourceCandidate.weight, candidates))
