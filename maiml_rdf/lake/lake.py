"""The public face of a lake."""

import warnings
from collections.abc import Iterable
from os import PathLike
from typing import TYPE_CHECKING, Self, Unpack

from maiml_rdf.base.options import OptionKeywords, Options
from maiml_rdf.errors import MaimlWarning
from maiml_rdf.lake.ingest import IngestReport
from maiml_rdf.lake.repository import Location, Repository
from maiml_rdf.lake.status import LakeFile, list_files
from maiml_rdf.terms.thesaurus import Thesaurus

if TYPE_CHECKING:
    from rdflib.query import Result


class Lake:
    """Many files as one graph, under one thesaurus.

    ``path`` is a folder, which the first `ingest` makes; without it the lake lives in memory.
    ``thesaurus`` is a folder of mappings to use in place of the lake's own. Every call sees the
    lake as it is then, whatever other processes have written.
    """

    def __init__(self, path: Location | None = None, *, thesaurus: Location | None = None) -> None:
        self._repository = Repository(path, thesaurus)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._repository.close()

    @property
    def thesaurus(self) -> Thesaurus:
        return self._repository.thesaurus

    def ingest(
        self,
        *paths: Location | Iterable[Location],
        strict: bool = False,
        **options: Unpack[OptionKeywords],
    ) -> IngestReport:
        """Add files, bundles and folders. Each document goes in wholly or not at all.

        A file that cannot be read, or with ``strict`` does not conform, is warned of and listed
        in the report. Raises `LakeBusyError` if another process is writing.
        """
        report = self._repository.ingest(_flat(paths), Options(**options), strict=strict)
        for error in report.refused:
            warnings.warn(f"refused: {error}", MaimlWarning, stacklevel=2)
        return report

    def query(self, sparql: str, *, allow_service: bool = False) -> "Result":
        """The whole answer, in memory. Raises `QueryError`, which points at a syntax error."""
        from maiml_rdf.store.results import to_rdflib_result

        snapshot = self._repository.snapshot()
        return to_rdflib_result(snapshot.query(sparql, allow_service=allow_service))

    def files(self) -> list[LakeFile]:
        return list_files(self._repository.backend.snapshot())

    def remove(self, *names: Location | Iterable[Location]) -> list[str]:
        """Take files out by path, folder, file name or graph name, and return their paths."""
        return self._repository.remove(_flat(names))


def _flat(paths: Iterable[Location | Iterable[Location]]) -> list[Location]:
    return [p for each in paths for p in ([each] if isinstance(each, str | PathLike) else each)]
