"""The shipped thesaurus, overlaid by a lake's own text files."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from maiml_rdf.terms.files import SPELLINGS, digest, own_files, shipped_files
from maiml_rdf.terms.spellings import read_spellings

if TYPE_CHECKING:
    from pyoxigraph import Triple

    from maiml_rdf.terms.contents import Contents


class Thesaurus:
    """Concepts and mappings. Every call sees the files as they are at that moment."""

    def __init__(self, folder: str | os.PathLike[str] | None = None) -> None:
        self.folder = None if folder is None else Path(folder)
        self._parsed: tuple[str, Contents] | None = None

    def fingerprint(self) -> str:
        """A hash that changes whenever one of the files does. Nothing is parsed."""
        return digest(shipped_files() + own_files(self.folder))

    def triples(self) -> "Iterable[Triple]":
        """The thesaurus graph: concepts, SKOS matches and ``maiml:means``."""
        return list(dict.fromkeys(self._contents().triples()))

    def unit_spellings(self) -> dict[str, str]:
        """Each taught spelling, with the known unit that it stands for."""
        for file in own_files(self.folder):
            if file.path.name == SPELLINGS:
                rows = read_spellings(file.text, file.name)
                return {spelling: row["unit"] for spelling, row in rows.items()}
        return {}

    def _contents(self) -> "Contents":
        from maiml_rdf.terms.contents import Contents

        files = shipped_files() + own_files(self.folder)
        fingerprint = digest(files)
        if self._parsed is None or self._parsed[0] != fingerprint:
            self._parsed = fingerprint, Contents.parse(files)
        return self._parsed[1]
