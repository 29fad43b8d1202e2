"""A finished document with its attachments, safe names for them, and ways to deliver them."""

import os
import re
import shutil
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import IO

from maiml_rdf.base.files import write_whole
from maiml_rdf.errors import warn
from maiml_rdf.export.export_request import Exported
from maiml_rdf.xml.bundle import write_bundle
from maiml_rdf.xml.insertions import folded

_FORBIDDEN = re.compile(r'[<>:"/\\|?*\x00-\x1f\x7f\ud800-\udfff]')
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|conin\$|conout\$|com[0-9¹²³]|lpt[0-9¹²³]) *(\.|$)")
_SUFFIXES = re.compile(r"(?i)(\.maiml|\.mai)?\.[a-z0-9]+$")
_LONGEST_STEM = 200  # bytes, of the 255 that file systems allow


def stem_of(file_name: str) -> str:
    """Without ``.maiml.zip`` or any other extension."""
    stem = _FORBIDDEN.sub("_", _SUFFIXES.sub("", file_name))
    stem = stem.encode()[:_LONGEST_STEM].decode(errors="ignore").strip(". ") or "document"
    # A walk through a folder passes over the names that editors and macOS leave behind.
    return f"_{stem}" if _DEVICE.match(stem) or stem.startswith(("~$", "__MACOSX")) else stem


class Stems:
    """Hands out each stem once, whatever its letter case."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = set(map(folded, taken))

    def claim(self, stem: str) -> str:
        numbered = (f"{stem}-{number}" if number > 1 else stem for number in count(1))
        free = next(name for name in numbered if folded(name) not in self._taken)
        self._taken.add(folded(free))
        return free


def member_paths(members: Iterable[str]) -> dict[str, str]:
    """A path for each that stays inside its bundle. A safe one is kept, as documents cite it."""
    paths: dict[str, str] = {}
    taken: set[str] = set()
    for member in sorted(members, key=lambda member: _inside(member) != member):
        folder, slash, name = _inside(member).rpartition("/")
        numbered = (f"{folder}{slash}{f'{n}-' if n > 1 else ''}{name}" for n in count(1))
        paths[member] = next(path for path in numbered if path not in taken)
        taken.add(paths[member])
    return paths


def _inside(member: str) -> str:
    steps = re.split(r"[/\\]", re.sub(r"^([A-Za-z]):", r"\1_", member))
    return "/".join(step for step in steps if step.strip(". ")) or "attachment"


@dataclass(frozen=True)
class Parcel:
    stem: str
    """Safe as a file name, but perhaps that of another parcel too."""
    document: Path
    member: str
    """The document's path among its attachments."""
    attachments: dict[str, Path]
    report: Exported

    @property
    def suffix(self) -> str:
        return ".maiml.zip" if self.attachments else ".maiml"

    @property
    def members(self) -> dict[str, Path]:
        return {self.member: self.document, **self.attachments}

    def write(self, stream: IO[bytes]) -> None:
        """As a bundle if it has attachments."""
        if self.attachments:
            write_bundle(stream, self.members)
        else:
            with self.document.open("rb") as source:
                shutil.copyfileobj(source, stream)

    def reported_at(self, path: str) -> Exported:
        return replace(self.report, path=path, attachments=tuple(self.attachments))


def write_folder(parcels: Sequence[Parcel], folder: Path) -> list[Exported]:
    """Nothing that the folder holds is replaced: it may be the one with the originals."""
    present = [entry.name for entry in folder.iterdir()] if folder.is_dir() else []
    stems = Stems(stem_of(name) for name in present if ".maiml" in name.lower())
    written = []
    for parcel in parcels:
        path = folder / (stems.claim(parcel.stem) + parcel.suffix)
        while os.path.lexists(path):
            path = folder / (stems.claim(parcel.stem) + parcel.suffix)
        with write_whole(path) as stream:
            parcel.write(stream)
        written.append(parcel.reported_at(str(path)))
    return written


def write_zip(parcels: Sequence[Parcel], stream: IO[bytes], place: str = "") -> list[Exported]:
    """One bundle of them all. Among several, one with attachments gets a folder of its own."""
    stems = Stems()
    members: dict[str, Path] = {}
    written = []
    for parcel in parcels:
        stem = stems.claim(parcel.stem)
        if parcel.attachments:
            folder = f"{stem}.files/" if len(parcels) > 1 else ""
            members |= {folder + name: path for name, path in parcel.members.items()}
            written.append(parcel.reported_at(place + folder + parcel.member))
        else:
            members[f"{stem}.maiml"] = parcel.document
            written.append(parcel.reported_at(f"{place}{stem}.maiml"))
    write_bundle(stream, members)
    return written


def write_alone(parcel: Parcel, stream: IO[bytes], name: str) -> list[Exported]:
    if parcel.attachments:
        warn(name, "its attachments are left out; to keep them, name a .maiml.zip")
    bare = replace(parcel, attachments={})
    bare.write(stream)
    return [bare.reported_at(name)]
