"""Putting files into a lake: which need reading, and what became of each."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from maiml_rdf.base.options import Options
from maiml_rdf.base.parallel import in_order
from maiml_rdf.errors import InputError, is_passed_over, warn
from maiml_rdf.lake.dump.restoring import Restoration, restorations, restore, restore_additions
from maiml_rdf.lake.dump.unpacking import Unpacked
from maiml_rdf.lake.ledger import Ledger
from maiml_rdf.lake.receiving import Conversion, Order, deliver
from maiml_rdf.sources.candidates import SourceCandidate
from maiml_rdf.store.receipts import Receipt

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


def _fulfil(order: Order) -> Conversion | InputError:
    return restore(order) if isinstance(order, Restoration) else deliver(order)


def ingest(
    ledger: Ledger,
    candidates: Sequence[SourceCandidate],
    options: Options,
    *,
    dumps: Sequence[Unpacked] = (),
    strict: bool = False,
    progress: Progress | None = None,
    scheduler: str | None = None,
) -> IngestReport:
    fates = dict.fromkeys(("added", "unchanged", "replaced", "skipped"), 0)
    orders = []
    scheduler = None if dumps else scheduler  # a dump is unpacked on this machine
    attachments = None if scheduler else ledger.attachments
    for path, candidate in {each.identity(): each for each in candidates}.items():
        known = ledger.catalogue.at(path)
        if any(options.chosen() not in ({}, receipt.options) for receipt in known):
            known = []
        if known and not strict and all(candidate.is_as_stamped(each.stamps) for each in known):
            fates["unchanged"] += 1
        else:
            orders.append(Order(candidate, path, known, options, strict, attachments))
    for dump in dumps:
        orders += restorations(dump, options, strict=strict, attachments=ledger.attachments)

    refused = [error for dump in dumps for error in restore_additions(dump, ledger)]
    outcomes = in_order(_fulfil, orders, lambda order: order.candidate.weight(), scheduler)
    for done, (order, outcome) in enumerate(zip(orders, outcomes, strict=True), 1):
        if isinstance(outcome, Conversion) and (cause := ledger.objection(outcome)):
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
    return IngestReport(**fates, refused=tuple(refused))


def _contents(receipts: list[Receipt]) -> list[object]:
    return [(receipt.graph, receipt.attachments, receipt.options) for receipt in receipts]
