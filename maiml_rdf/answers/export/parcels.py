"""A finished document with its attachments, and the ways to deliver several."""

import os
import shutil
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO

from maiml_rdf.answers.export.names import Stems, stem_of
from maiml_rdf.answers.export.request import Exported
from maiml_rdf.base.files import write_whole
from maiml_rdf.errors import warn
from maiml_rdf.xml.bundle import write_bundle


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
