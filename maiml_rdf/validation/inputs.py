"""Validating whatever the user names: files, bundles, folders, RDF."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from maiml_rdf.base.files import read_file, read_stream
from maiml_rdf.base.options import Location, Locations, OptionKeywords, Options
from maiml_rdf.base.parallel import in_batches, in_order
from maiml_rdf.base.urls import shown
from maiml_rdf.errors import InputError, is_passed_over
from maiml_rdf.graph.forward import FileGraph, to_graph
from maiml_rdf.graph.naming import chosen_namespace
from maiml_rdf.graph.write.rebuilding import files_of, rebuild
from maiml_rdf.graph.write.stated import GraphIndex, RdfTerm, read_index
from maiml_rdf.rdf.syntaxes import syntax_by_name
from maiml_rdf.sources.candidates import SourceCandidate, weight_of
from maiml_rdf.sources.discovery import find_files
from maiml_rdf.sources.documents import Document, Source, read_documents, source_name
from maiml_rdf.terms.thesaurus import Thesaurus, existing_folder
from maiml_rdf.validation.engines import EngineName
from maiml_rdf.validation.report import FileReport, Report
from maiml_rdf.validation.validator import Validator, unreadable, validator_for

if TYPE_CHECKING:
    import rdflib

_BATCH_BYTES = 2 << 20
_RDF_START = re.compile(rb"\s*(?:<urn:|@prefix|PREFIX|[{[])")


def validate(
    source: "Source | rdflib.Graph | Iterable[Location]",
    *,
    shapes: Locations = (),
    engine: EngineName = "shacl",
    thesaurus: Thesaurus | Location | None = None,
    scheduler: str | None = None,
    **options: Unpack[OptionKeywords],
) -> Report:
    """Check MaiML against the shipped shapes, and against the profiles in the files ``shapes``.

    ``source`` is a path or a list of paths (files, bundles, folders, RDF files), bytes, a binary
    stream or an rdflib graph. A graph is judged by the MaiML that it stands for. ``thesaurus``,
    or its folder, adds mappings to the shipped ones. Paths may be fsspec URLs, and ``scheduler`` is
    the address of a Dask cluster to check them on. The other options are those of ``to-rdf``.

    A file that cannot be read is a finding. Raises `InputError` if a path does not exist, if no
    document is found, or if a profile is faulty.
    """
    if isinstance(thesaurus, str | os.PathLike):
        thesaurus = Thesaurus(existing_folder(thesaurus))
    validator = validator_for(shapes, engine, thesaurus)
    settings = Options(**options, unit_spellings=thesaurus.unit_spellings() if thesaurus else {})
    if settings.namespace:
        chosen_namespace(settings.namespace)  # a wrong option is no fault of a file
    if not validator.has_profile:  # the shipped shapes never look at cells
        settings = replace(settings, max_cells=0)
    return validator.report(_Inputs(validator, settings, scheduler).check(source))


def _read_again(index: GraphIndex, file: RdfTerm, name: str, options: Options) -> FileGraph:
    """The graph of the MaiML that ``file`` stands for: unless edited, it has the same nodes."""
    rebuilt = rebuild(index, file)
    namespace = index.text(file, index.descriptions[file], "termNamespace")
    document = Document(name, rebuilt.root, rebuilt.data)
    return to_graph(document, replace(options, namespace=namespace))


class _Inputs:
    def __init__(self, validator: Validator, options: Options, scheduler: str | None) -> None:
        self._validator = validator
        self._scheduler = scheduler
        self._options = options

    def check(self, source: "Source | rdflib.Graph | Iterable[Location]") -> Iterable[FileReport]:
        if isinstance(source, str | os.PathLike):
            return self._paths([source])
        if isinstance(source, bytes):
            return self._content(source, source_name(source))
        if hasattr(source, "read"):
            name = source_name(source)  # type: ignore[arg-type]
            return self._content(read_stream(source, name), name)  # type: ignore[arg-type]
        if hasattr(source, "triples"):
            from maiml_rdf.graph.conversion import index_of

            return self._graphs(index_of(source))  # type: ignore[arg-type]
        return self._paths(list(source))

    def _paths(self, paths: list[Location]) -> list[FileReport]:
        batches = in_batches(find_files(paths), SourceCandidate.weight, _BATCH_BYTES)
        outcomes = in_order(self._files, batches, weight_of, self._scheduler, small_results=True)
        reports = [report for outcome in outcomes for report in outcome]
        if not reports:
            named = ", ".join(shown(str(path)) for path in paths) or "source"
            raise InputError(named, "no MaiML file was found; name one, or give a lake with --lake")
        return reports

    def _files(self, candidates: list[SourceCandidate]) -> list[FileReport]:
        reports: list[FileReport] = []
        for candidate in candidates:
            with ExitStack() as fetched:
                try:
                    path = fetched.enter_context(candidate.local())
                except InputError as error:
                    reports.append(unreadable(error))
                else:
                    reports += self._content(path, candidate.name, candidate.expected)
        return reports

    def _content(
        self, content: Path | bytes, name: str, is_expected: bool = True
    ) -> Iterator[FileReport]:
        is_rdf = _RDF_START.match(content) if isinstance(content, bytes) else syntax_by_name(name)
        try:
            if is_rdf:
                data = content if isinstance(content, bytes) else read_file(content)
                index = read_index(data, name)
                files_of(index)
            else:
                documents = read_documents(content, self._options, name)
        except InputError as error:
            if not is_passed_over(error, expected=is_expected):
                yield unreadable(error)
            return
        yield from self._graphs(index) if is_rdf else map(self._document, documents)

    def _document(self, document: Document) -> FileReport:
        try:
            graph = to_graph(document, self._options)
        except InputError as error:
            return unreadable(error)
        report = self._validator.check(graph, document.data)
        return replace(report, is_rebuilt=document.imported_from is not None)

    def _graphs(self, index: GraphIndex) -> Iterator[FileReport]:
        files = files_of(index)
        for file in files:
            label = min((n.value for n in index.descriptions[file].get("fileName", ())), default="")
            name = f"{index.source}/{label or file.value}" if len(files) > 1 else index.source
            try:
                graph = _read_again(index, file, name, self._options)
            except InputError as error:
                yield unreadable(InputError(name, error.cause))
            else:
                yield replace(self._validator.check(graph), is_rebuilt=True)
