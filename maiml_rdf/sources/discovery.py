"""Finding the files to read under the paths that the user gave."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from maiml_rdf.errors import InputError, warn
from maiml_rdf.importers.registry import installed_importers
from maiml_rdf.xml.bundle import MAIML_SUFFIXES

LAKE_MARKER = "lake.json"
_SUFFIXES = (*MAIML_SUFFIXES, ".xml", ".zip")
_MAIML_ENDINGS = (*MAIML_SUFFIXES, *(f"{suffix}.zip" for suffix in MAIML_SUFFIXES))


@dataclass(frozen=True)
class Candidate:
    path: Path
    expected: bool
    """Named by the user, or MaiML by its extension: if it is no document, that is a fault."""

    def weight(self) -> int:
        """Roughly how many bytes of XML it holds."""
        try:
            size = self.path.stat().st_size
        except OSError:
            return 0
        return size * 5 if self.path.suffix.lower() == ".zip" else size


def find_files(paths: Iterable[str | os.PathLike[str]]) -> list[Candidate]:
    """The files named, and those under the folders named, each once and in a stable order."""
    found: dict[Path, Candidate] = {}
    for path in map(Path, paths):
        if path.is_dir():
            for file in _walk(path):
                expected = file.name.lower().endswith(_MAIML_ENDINGS)
                found.setdefault(file.absolute(), Candidate(file, expected))
        elif os.path.lexists(path):
            found[path.absolute()] = Candidate(path, expected=True)
        else:
            raise InputError(str(path), "no such file or folder")
    return list(found.values())


def _walk(top: Path) -> Iterator[Path]:
    def report(error: OSError) -> None:
        warn(str(error.filename), f"folder left out: {error.strerror}")

    suffixes = (*_SUFFIXES, *(end for each in installed_importers() for end in each.suffixes))
    for folder, subfolders, names in os.walk(top, onerror=report):
        if LAKE_MARKER in names:
            subfolders.clear()
            continue
        subfolders[:] = sorted(n for n in subfolders if n[0] != "." and n != "__MACOSX")
        for name in sorted(names):
            if name.lower().endswith(suffixes) and not name.startswith((".", "~$")):
                yield Path(folder, name)
