"""Putting files into a lake and taking them out, a batch at a time."""

import math
import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from maiml_rdf.answers.table import cache_runs
from maiml_rdf.base.files import write_whole
from maiml_rdf.base.options import Options
from maiml_rdf.base.parallel import in_order
from maiml_rdf.base.urls import is_url
from maiml_rdf.errors import InputError, is_passed_over, warn
from maiml_rdf.lake.dump.restoring import Restoration, restorations, restore
from maiml_rdf.lake.dump.unpacking import Unpacked
from maiml_rdf.lake.receiving import Conversion, Order, deliver
from maiml_rdf.sources.candidates import SourceCandidate
from maiml_rdf.store.backend import Transaction
from maiml_rdf.store.catalogue import Catalogue, Receipt, read_receipts
from maiml_rdf.store.documents import receipts_named

_BATCH_BYTES = 128 << 20
_WORTH_COMPACTING = 50  # documents
_GROWTH_TO_COMPACT = 1.5

Progress = Callable[[int, int], None]
"""Is told how many files are done, and of how many."""


@dataclass(frozen=True)
class IngestReport:
    """How many files met each fate."""

    added: int
    unchanged: int
    replaced: int
    skipped: int
    """Files in a folder that hold no measurement."""
    refused: tuple[InputError, ...]

    def __str__(self) -> str:
        counts = f"{self.added:,} added, {self.unchanged:,} unchanged, {self.replaced:,} replaced"
        skipped = f", {self.skipped:,} skipped" if self.skipped else ""
        return f"{counts}, {len(self.refused):,} refused{skipped}"


class Ledger:
    """Keeps a draft's graphs, receipts and attachments in step."""

    def __init__(self, draft: Transaction) -> None:
        self.catalogue = Catalogue(read_receipts(draft.snapshot()))
        self._draft = draft
        self._graphs: dict[str, bytes] = {}
        self._bytes = 0
        self._first_size_class = self._size_class()

    def enter(self, path: str, delivery: Conversion) -> None:
        """Make ``delivery`` what the file at ``path`` gives."""
        catalogue = self.catalogue
        for sha256, content in delivery.attachments.items():
            with write_whole(self._draft.attachments / sha256) as stream:
                stream.write(content)
        for graph, nquads in delivery.graphs.items():
            earlier = [receipt.options for receipt in catalogue.of(graph)]
            if not earlier or any(each != delivery.receipts[0].options for each in earlier):
                if self._draft.copy_bytes:
                    self._draft.put({graph: nquads})
                else:  # an interruption must find no graph without its receipt
                    self._graphs[graph] = nquads
                self._bytes += len(nquads)
        for receipt in catalogue.at(path):
            catalogue.discard(receipt)
        for receipt in delivery.receipts:
            for copy in catalogue.of(receipt.graph):
                if _has_moved(copy, receipt):
                    catalogue.discard(copy)
            if delivery.graphs and (rival := catalogue.rival(receipt)):
                cause = f"has the document UUID of {rival.path} but other content; both are kept"
                warn(receipt.path, cause)
            catalogue.add(receipt)
        if self._bytes >= (self._draft.copy_bytes or _BATCH_BYTES):
            self.publish()

    def publish(self) -> None:
        changes = self.catalogue.take_changes()
        if not changes:
            return
        self._draft.put({graph: nquads for graph, nquads in self._graphs.items() if changes[graph]})
        self._graphs, self._bytes = {}, 0
        for graph, facts in changes.items():
            if not facts:
                self._draft.drop(graph)
        self._draft.describe(changes)
        self._draft.publish()

    def close(self) -> None:
        self.publish()
        wanted = {sha256 for receipt in self.catalogue for sha256 in receipt.attachments.values()}
        self._draft.keep_only_attachments(wanted)
        if self._size_class() > self._first_size_class:
            self._draft.compact()
        cache_runs(self._draft.snapshot())

    def _size_class(self) -> int:
        """Compacting halves the time of queries but rewrites the lake, so it waits for growth."""
        documents = sum(1 for _ in self.catalogue)
        return int(math.log(max(documents, _WORTH_COMPACTING), _GROWTH_TO_COMPACT))


def _has_moved(old: Receipt, new: Receipt) -> bool:
    is_on_disk = bool(new.stamps)  # unlike a file inside a dump
    return (
        is_on_disk
        and old.sha256 == new.sha256
        and not (is_url(old.path) or os.path.lexists(old.path))
    )


def _fulfil(order: Order) -> Conversion | InputError:
    return restore(order) if isinstance(order, Restoration) else deliver(order)


def ingest(
    draft: Transaction,
    candidates: Sequence[SourceCandidate],
    options: Options,
    *,
    dumps: Sequence[Unpacked] = (),
    strict: bool = False,
    progress: Progress | None = None,
    scheduler: str | None = None,
) -> IngestReport:
    ledger = Ledger(draft)
    fates = dict.fromkeys(("added", "unchanged", "replaced", "skipped"), 0)
    orders = []
    scheduler = None if dumps else scheduler  # a dump is unpacked on this machine
    attachments = None if scheduler else draft.attachments
    for path, candidate in {each.identity(): each for each in candidates}.items():
        known = ledger.catalogue.at(path)
        if any(options.chosen() not in ({}, receipt.options) for receipt in known):
            known = []
        if known and not strict and all(candidate.is_as_stamped(each.stamps) for each in known):
            fates["unchanged"] += 1
        else:
            orders.append(Order(candidate, path, known, options, strict, attachments))
    for dump in dumps:
        orders += restorations(dump, options, strict=strict, attachments=draft.attachments)

    refused = []
    outcomes = in_order(_fulfil, orders, lambda order: order.candidate.weight(), scheduler)
    for done, (order, outcome) in enumerate(zip(orders, outcomes, strict=True), 1):
        for nquads in outcome.graphs.values() if isinstance(outcome, Conversion) else ():
            if cause := draft.objection(nquads):
                outcome = InputError(order.candidate.name, cause)
        before = ledger.catalogue.at(order.path)
        if isinstance(outcome, Conversion):
            is_same = _contents(before) == _contents(outcome.receipts)
            fates["unchanged" if is_same else "replaced" if before else "added"] += 1
            ledger.enter(order.path, outcome)
        elif not before and is_passed_over(outcome, expected=order.candidate.expected):
            fates["skipped"] += 1
            warn(outcome.source, f"skipped: {outcome.cause}")
        else:
            kept = "; the lake keeps its earlier version" if before else ""
            refused.append(InputError(outcome.source, outcome.cause + kept, outcome.line))
        if progress:
            progress(done, len(orders))
    ledger.close()
    return IngestReport(**fates, refused=tuple(refused))


def remove(draft: Transaction, names: Iterable[str | os.PathLike[str]]) -> list[str]:
    """Take out the files with these names, all or none. Returns their paths."""
    ledger = Ledger(draft)
    receipts = [receipt for name in names for receipt in receipts_named(ledger.catalogue, name)]
    for receipt in receipts:
        if receipt in ledger.catalogue.at(receipt.path):
            ledger.catalogue.discard(receipt)
    ledger.close()
    return sorted({receipt.path for receipt in receipts})


def _contents(receipts: list[Receipt]) -> list[object]:
    return [(receipt.graph, receipt.attachments, receipt.options) for receipt in receipts]
