"""A worker's part of an ingest: one file becomes its graphs and their receipts."""

import hashlib
import shutil
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from maiml_rdf.base.files import unreadable, write_whole
from maiml_rdf.base.options import Options
from maiml_rdf.errors import InputError
from maiml_rdf.facts.extraction import facts_of
from maiml_rdf.graph.forward import FileGraph, to_graph
from maiml_rdf.sources.candidates import SourceCandidate
from maiml_rdf.sources.documents import Document, read_documents
from maiml_rdf.store.archive import Entry, Recipe
from maiml_rdf.store.index import PackedFacts, pack_facts
from maiml_rdf.store.receipts import Receipt
from maiml_rdf.xml.bundle import Bundle
from maiml_rdf.xml.lexical import normal_form


@dataclass(frozen=True)
class Order:
    candidate: SourceCandidate
    path: str
    """Absolute, as receipts have it."""
    known: list[Receipt]
    """What the same path gave before, with the same options."""
    options: Options
    strict: bool
    attachments: Path | None
    """Where to put them; None if the worker is on another machine, and must send them back."""


class Converted(NamedTuple):
    """One document, packed for the archive and for the index."""

    entry: bytes
    size: int
    """Of its N-Quads."""
    facts: PackedFacts

    @classmethod
    def of(cls, graph: FileGraph, options: Options) -> "Converted":
        recipe = Recipe.of(options)
        facts = pack_facts(facts_of(graph), recipe.options)
        return cls(Entry(graph.nquads, recipe).pack(), len(graph.nquads), facts)


@dataclass(frozen=True)
class Conversion:
    receipts: list[Receipt]
    graphs: dict[str, Converted] = field(default_factory=dict)
    """By name; none if the file has the bytes that it had before."""
    attachments: dict[str, bytes] = field(default_factory=dict)
    """By SHA-256, those that the order had no place for."""


def deliver(order: Order) -> Conversion | InputError:
    try:
        with order.candidate.local() as file:
            return _deliver(order, file)
    except InputError as error:
        return error


def _deliver(order: Order, file: Path) -> Conversion:
    candidate = order.candidate
    stamp = candidate.stamps()  # taken first, so that a change while we read is seen next time
    sha256 = _sha256(file)
    if order.known and all(receipt.sha256 == sha256 for receipt in order.known):
        if not order.strict and all(len(receipt.stamps) == 1 for receipt in order.known):
            return Conversion([replace(receipt, stamps=stamp) for receipt in order.known])
        order = replace(order, options=replace(order.options, **order.known[0].options))

    documents = read_documents(file, order.options, candidate.name)
    graphs = [to_graph(document, order.options) for document in documents]
    for document, graph in zip(documents, graphs, strict=True):
        if order.strict and (error := refusal(graph, document.data)):
            raise error
        graph.warn_of_faults()
    carried: dict[str, bytes] = {}
    attachments = _keep_attachments(documents[0], file, order, carried)
    receipts = [
        Receipt(
            graph.name,
            order.path,
            sha256,
            hashlib.sha256(document.data).hexdigest(),
            document.member,
            normal_form("uuid", document.root.findtext("{*}document/{*}uuid", "")),
            attachments,
            candidate.stamps(document.companions) | stamp,
            order.options.chosen(),
        )
        for document, graph in zip(documents, graphs, strict=True)
    ]
    converted = {graph.name: Converted.of(graph, order.options) for graph in graphs}
    return Conversion(receipts, converted, carried)


def _sha256(file: Path) -> str:
    if file.exists() and not file.is_file():
        raise InputError(str(file), "is not a regular file")
    try:
        with file.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise unreadable(str(file), error) from None


def _keep_attachments(
    document: Document, file: Path, order: Order, carried: dict[str, bytes]
) -> dict[str, str]:
    kept: dict[str, str] = {}
    if not document.attachments:
        return kept
    with Bundle(file, order.candidate.name, order.options.encoding) as bundle:
        for member in document.attachments:
            with bundle.open(member) as content:
                kept[member] = hashlib.file_digest(content, "sha256").hexdigest()  # type: ignore[call-overload]
            if order.attachments is None:
                carried[kept[member]] = bundle.read(member)
            elif not (target := order.attachments / kept[member]).exists():
                with bundle.open(member) as content, write_whole(target) as stream:
                    shutil.copyfileobj(content, stream)
    return kept


def refusal(graph: FileGraph, as_saved: bytes = b"") -> InputError | None:
    """Why the document does not conform; None if it does."""
    from maiml_rdf.validation.validator import shipped_validator

    report = shipped_validator().check(graph, as_saved)
    if report.conforms:
        return None
    first, others = report.findings[0], report.count("violation") - 1
    more = f" (and {others:,} more, which `validate` lists)" if others else ""
    cause = f"does not conform: [{first.rule}] {first.element}: {first.message}{more}"
    return InputError(graph.source, cause, first.line)
