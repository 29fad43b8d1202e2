"""A backend and a thesaurus as one: what `Lake`, the command line and the web all stand on."""

import os
import threading
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from maiml_rdf.answers.inventory import list_terms
from maiml_rdf.base.options import Options
from maiml_rdf.errors import InputError, LakeBusyError
from maiml_rdf.lake import ingest, vocabulary
from maiml_rdf.sources.discovery import find_files
from maiml_rdf.store.backend import Backend, Snapshot
from maiml_rdf.store.embedded import MemoryBackend
from maiml_rdf.store.folder import FolderBackend
from maiml_rdf.terms.thesaurus import Thesaurus
from maiml_rdf.terms.usage import Term

Location = str | os.PathLike[str]
_ATTEMPTS = 10


class Repository:
    def __init__(self, location: Location | None, thesaurus: Location | None = None) -> None:
        self.backend = _backend(location)
        if thesaurus is not None and not Path(thesaurus).is_dir():
            raise InputError(os.fspath(thesaurus), "no such folder; a thesaurus is a folder")
        folder = thesaurus or self.backend.thesaurus_folder
        self.thesaurus = Thesaurus(folder, inventory=self._terms)
        self._refreshing = threading.Lock()

    def snapshot(self) -> Snapshot:
        """The lake as it is now, with the thesaurus as its files are now."""
        with self._refreshing:
            # More than once only if a writer publishes an older thesaurus meanwhile.
            for _ in range(_ATTEMPTS):
                snapshot = self.backend.snapshot()
                if vocabulary.is_in_step(snapshot, self.thesaurus):
                    return snapshot
                del snapshot  # so that its generation can be swept
                with self.backend.refreshing() as draft:
                    vocabulary.bring_in_step(draft, self.thesaurus)
        raise LakeBusyError(f"{self.backend.name}: its thesaurus keeps changing; try again")

    def ingest(
        self,
        paths: Iterable[Location],
        options: Options,
        *,
        strict: bool = False,
        progress: ingest.Progress | None = None,
    ) -> ingest.IngestReport:
        candidates = find_files(paths)
        with self.backend.writing() as draft:
            spellings = vocabulary.bring_in_step(draft, self.thesaurus)
            options = replace(options, unit_spellings=spellings)
            return ingest.ingest(draft, candidates, options, strict=strict, progress=progress)

    def remove(self, names: Iterable[Location]) -> list[str]:
        self.backend.snapshot()  # a mistyped lake must not be made
        with self.backend.writing() as draft:
            return ingest.remove(draft, names)

    def close(self) -> None:
        self.backend.close()

    def _terms(self, *, detailed: bool) -> list[Term]:
        return list_terms(self.backend.snapshot(), detailed=detailed)


def _backend(location: Location | None) -> Backend:
    return MemoryBackend() if location is None else FolderBackend(Path(location))
