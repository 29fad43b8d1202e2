"""Finding the files to read under the paths that the user gave."""

import os
from collections.abc import Container, Iterable, Iterator
from pathlib import Path

from maiml_rdf.base.urls import is_url
from maiml_rdf.errors import InputError, warn
from maiml_rdf.importers.registry import installed_importers
from maiml_rdf.importers.sheets import is_called_a_sheet
from maiml_rdf.importers.source import BINARY_SUFFIX
from maiml_rdf.sources.candidates import SourceCandidate
from maiml_rdf.xml.bundle import MAIML_SUFFIXES

LAKE_MARKER = "lake.json"
_SUFFIXES = (*MAIML_SUFFIXES, ".xml", ".zip")
_HIDDEN = (".", "~$")
_MAIML_ENDINGS = (*MAIML_SUFFIXES, *(f"{suffix}.zip" for suffix in MAIML_SUFFIXES))


def find_files(paths: Iterable[str | os.PathLike[str]]) -> list[SourceCandidate]:
    """The files named, and those under the folders named, each once and in a stable order."""
    found: dict[Path | str, SourceCandidate] = {}
    for named in paths:
        if is_url(named):
            found |= {each.name: each for each in _at_url(os.fspath(named))}
        elif (path := Path(named)).is_dir():
            for file in _in_folder(path):
                expected = file.name.lower().endswith(_MAIML_ENDINGS)
                found.setdefault(file.absolute(), SourceCandidate(str(file), expected))
        elif os.path.lexists(path):
            found[path.absolute()] = SourceCandidate(str(path), expected=True)
        else:
            raise InputError(str(path), "no such file or folder")
    return [each for path, each in found.items() if not _is_second_half(path, found)]


def _is_second_half(path: Path | str, found: Container[Path | str]) -> bool:
    """An HMSA pair is one document, though ``*`` names both of its files."""
    if not isinstance(path, Path) or path.suffix.lower() != BINARY_SUFFIX:
        return False
    return any(path.with_suffix(suffix) in found for suffix in (".xml", ".XML"))


def _in_folder(top: Path) -> list[Path]:
    """Instruments leave CSV files beside their documents, so only sheets alone get a warning."""
    files = list(_walk(top))
    wanted = [file for file in files if _is_worth_reading(file.name)]
    if not wanted and (sheet := next(filter(is_called_a_sheet, map(str, files)), None)):
        warn(str(top), f"sheets in a folder are not read; name each one, such as {sheet}")
    return wanted


def _walk(top: Path) -> Iterator[Path]:
    def report(error: OSError) -> None:
        warn(str(error.filename), f"folder left out: {error.strerror}")

    for folder, subfolders, names in os.walk(top, onerror=report):
        if LAKE_MARKER in names:
            subfolders.clear()
            continue
        subfolders[:] = sorted(filter(_is_worth_entering, subfolders))
        for link in filter(Path.is_symlink, (Path(folder, name) for name in subfolders)):
            if not link.resolve().is_relative_to(top.resolve()):
                warn(str(link), "folder left out: it is a link; name it to have it read")
        yield from (Path(folder, name) for name in sorted(names) if not name.startswith(_HIDDEN))


def _at_url(url: str) -> Iterator[SourceCandidate]:
    from maiml_rdf.sources.fsspec_files import Listing

    listing = Listing(url)
    for entry in listing.entries:
        if listing.is_one_file:
            yield listing.candidate(entry, expected=True)
            continue
        *folders, name = listing.steps(entry)
        if all(map(_is_worth_entering, folders)) and _is_worth_reading(name):
            yield listing.candidate(entry, expected=name.lower().endswith(_MAIML_ENDINGS))


def _is_worth_entering(folder: str) -> bool:
    return folder[0] != "." and folder != "__MACOSX"


def _is_worth_reading(name: str) -> bool:
    suffixes = (*_SUFFIXES, *(end for each in installed_importers() for end in each.suffixes))
    return name.lower().endswith(suffixes) and not name.startswith(_HIDDEN)
