"""The files that came in bundles beside their MaiML: listing them, and writing them out."""

import os
import re
import shutil
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import takewhile
from pathlib import Path, PurePosixPath
from typing import IO

from maiml_rdf.base.decoding import readable
from maiml_rdf.base.files import digest, write_whole
from maiml_rdf.errors import InputError, LakeError, warn
from maiml_rdf.facts.model import Facts
from maiml_rdf.store.holdings import Holdings
from maiml_rdf.xml.insertions import find_member, folded

_UNSAFE = re.compile(r'[\x00-\x1f\x7f-\x9f<>:"|?*\\/\u202a-\u202e\u2066-\u2069]')
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_LONGEST_STEM = 200  # bytes; most file systems allow 255 for a name


@dataclass(frozen=True)
class Attachment:
    """A file that came in a document's bundle."""

    file: str
    name: str
    """Its path in the bundle."""
    sha256: str = field(repr=False)
    graph: str = field(repr=False)
    runs: tuple[str, ...] = field(repr=False)
    """The IRIs of the runs that cite it."""
    cited_by: tuple[str, ...]
    """The ids of the elements of those runs that do."""
    _path: Callable[[], Path] = field(repr=False, compare=False)

    @property
    def size(self) -> int:
        """In bytes."""
        return self._path().stat().st_size

    def open(self) -> IO[bytes]:
        """Raises `LakeError` if the lake's copy is gone, or is no longer what was ingested."""
        if digest(path := self._path(), "sha256").hex() != self.sha256:
            cause = "the lake's copy of it is damaged; `lake remove` the file and ingest it again"
            raise LakeError(f"{self.file}: {self.name}: {cause}")
        return path.open("rb")


def list_attachments(holdings: Holdings, file: str | os.PathLike[str] | None) -> list[Attachment]:
    """See `Lake.attachments`."""
    manifest = holdings.manifest
    receipts = manifest.receipts if file is None else holdings.named(file)
    with holdings.index({r.graph for r in receipts if r.attachments or file is not None}) as index:
        documents = sorted(index.documents().values(), key=lambda f: manifest.file_names[f.graph])
    found = [each for facts in documents for each in attachments_of(holdings, facts)]
    if not found and any(run.insertions for facts in documents for run in facts.document.runs):
        cause = "cites files that the lake does not hold; ingest them with it, in one zip file"
        warn(manifest.file_names[documents[0].graph][0], cause)
    return found


def attachments_of(holdings: Holdings, facts: Facts) -> Iterator[Attachment]:
    """Copies of one document may have come in bundles that differ."""
    citing: defaultdict[tuple[str, str], list[tuple[str, str]]] = defaultdict(list)
    for receipt in holdings.manifest.graphs[facts.graph]:
        members = receipt.attachments
        citing |= {member: [] for member in members.items() if member not in citing}
        for run in facts.document.runs if members else ():
            for element, uri in run.insertions:
                if name := find_member(uri, receipt.member or "", members):
                    citing[name, members[name]].append((f"{facts.graph}#{run.node}", element))
    for (name, sha256), places in sorted(citing.items()):
        yield Attachment(
            holdings.manifest.file_names[facts.graph][0],
            readable(name),
            sha256,
            facts.graph,
            tuple(dict.fromkeys(run for run, _ in places)),
            tuple(dict.fromkeys(element for _, element in places)),
            partial(holdings.attachment, sha256),
        )


def extract(attachments: Sequence[Attachment], folder: str | os.PathLike[str]) -> list[Path]:
    """See `Lake.extract_attachments`."""
    top = Path(folder)
    if top.exists() and not top.is_dir():
        raise InputError(str(top), "is a file; name a folder for the attachments")
    paths = [top / place for place in _places(attachments)]
    for attachment, path in zip(attachments, paths, strict=True):
        if not path.resolve().is_relative_to(top.resolve()):
            raise InputError(str(path), f"leads out of {top} through a link; name another folder")
        if path.exists() and not (
            path.is_file() and digest(path, "sha256").hex() == attachment.sha256
        ):
            raise InputError(str(path), "is there already, and differs; name another folder")
    for attachment, path in zip(attachments, paths, strict=True):
        if not path.exists():
            with attachment.open() as content, write_whole(path) as stream:
                shutil.copyfileobj(content, stream)
    return paths


def _places(attachments: Sequence[Attachment]) -> Iterator[PurePosixPath]:
    """Less the folder that a bundle is all in. Of several files, each gets a folder of its name."""
    steps = [_safe_steps(each.name) for each in attachments]
    folders = defaultdict(list)
    for attachment, own in zip(attachments, steps, strict=True):
        folders[attachment.file].append(own[:-1])
    shared = {file: _shared_steps(own) for file, own in folders.items()}
    wanted = [
        PurePosixPath(*(_safe_steps(a.file) if len(folders) > 1 else ()), *own[shared[a.file] :])
        for a, own in zip(attachments, steps, strict=True)
    ]
    taken = {folded(str(parent)) for place in wanted for parent in place.parents}
    for place in wanted:
        free, number = place, 1
        while folded(str(free)) in taken:
            number += 1
            free = place.with_name(f"{place.stem} ({number}){place.suffix}")
        taken.add(folded(str(free)))
        yield free


def _shared_steps(paths: list[list[str]]) -> int:
    return len([*takewhile(lambda steps: len({*steps}) == 1, zip(*paths, strict=False))])


def _safe_steps(name: str) -> list[str]:
    steps = (step for step in re.split(r"[/\\]", name) if step.strip(". "))
    return list(map(_safe, steps)) or ["_"]


def _safe(step: str) -> str:
    """A name that every system takes for a plain, visible file."""
    path = PurePosixPath(_UNSAFE.sub("_", step).rstrip(". "))
    name = path.stem.encode()[:_LONGEST_STEM].decode(errors="ignore") + path.suffix[:10]
    return f"_{name}" if _DEVICE.match(name) or name.startswith(".") else name
