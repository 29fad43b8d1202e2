"""Validating what a lake holds. The shapes run on the stored quads; XML only supplies the lines."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from pyoxigraph import RdfFormat, serialize

from maiml_rdf.base.options import Location, Locations, Options
from maiml_rdf.errors import InputError, LakeError
from maiml_rdf.graph.forward import FileGraph, to_graph
from maiml_rdf.lake.repository import Repository
from maiml_rdf.sources.candidates import stamps
from maiml_rdf.sources.documents import Document, read_documents
from maiml_rdf.store.backend import Snapshot
from maiml_rdf.store.catalogue import Receipt, read_receipts
from maiml_rdf.store.documents import rebuild_document, receipts_named
from maiml_rdf.validation.engines import EngineName
from maiml_rdf.validation.report import FileReport, Report
from maiml_rdf.validation.validator import Validator, shipped_validator, validator_for


def validate_lake(
    repository: Repository,
    names: Sequence[Location] = (),
    shapes: Locations = (),
    engine: EngineName = "shacl",
) -> Report:
    """Every file, or those with these paths, file names or graph names."""
    snapshot = repository.snapshot()
    validator = validator_for(shapes, engine, repository.thesaurus)
    receipts = read_receipts(snapshot)
    if names:
        named = (receipt for name in names for receipt in receipts_named(receipts, name))
        receipts = list({(receipt.path, receipt.member): receipt for receipt in named}.values())
    return validator.report(validate_document(snapshot, each, validator) for each in receipts)


def validate_document(
    snapshot: Snapshot, receipt: Receipt, validator: Validator | None = None
) -> FileReport:
    """Lines are those of the file while it is there unchanged, and else of the rebuilt XML."""
    name = f"{receipt.path}/{receipt.member}" if receipt.member else receipt.path
    options = replace(Options(**receipt.options), max_cells=0)
    is_rebuilt = False

    def as_read() -> FileGraph | None:
        nonlocal is_rebuilt
        original = _original(receipt, options)
        is_rebuilt = original is None or original.imported_from is not None
        with suppress(InputError, LakeError):  # a damaged graph still has its findings
            if original is None:
                rebuilt = rebuild_document(snapshot, receipt.graph, name)
                original = Document(name, rebuilt.root, rebuilt.data)
            return to_graph(original, options)
        return None

    nquads = _nquads(snapshot, receipt.graph)
    report = (validator or shipped_validator()).check_quads(nquads, name, as_read)
    return replace(report, is_rebuilt=is_rebuilt)


class Tally(NamedTuple):
    violations: int
    warnings: int


class Tallies:
    """Counts for an overview. A graph is named by its content, so each is validated only once."""

    def __init__(self, repository: Repository) -> None:
        self._repository = repository
        self._known: dict[str, Tally] = {}
        self._unit_spellings: dict[str, str] = {}

    def within(self, seconds: float) -> dict[str, Tally | None]:
        """By graph name; None where time ran out. A later call goes on from there."""
        deadline = time.monotonic() + seconds
        snapshot = self._repository.snapshot()
        spellings = self._repository.thesaurus.unit_spellings()
        if spellings != self._unit_spellings:  # these alone change a stored graph's findings
            self._known, self._unit_spellings = {}, spellings
        graphs = dict.fromkeys(receipt.graph for receipt in read_receipts(snapshot))
        for graph in graphs:
            if graph not in self._known and time.monotonic() < deadline:
                report = shipped_validator().check_quads(_nquads(snapshot, graph), graph)
                self._known[graph] = Tally(report.count("violation"), report.count("warning"))
        return {graph: self._known.get(graph) for graph in graphs}


def _nquads(snapshot: Snapshot, graph: str) -> bytes:
    return serialize(snapshot.quads(graph), format=RdfFormat.N_QUADS) or b""


def _original(receipt: Receipt, options: Options) -> Document | None:
    if any(receipt.stamps.values()) and stamps(receipt.stamps) == receipt.stamps:
        with suppress(InputError):
            documents = read_documents(receipt.path, options)
            return next((each for each in documents if each.member == receipt.member), None)
    return None
