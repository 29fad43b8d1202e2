"""From an unpacked dump to deliveries: each document is rebuilt as XML and converted afresh."""

import hashlib
import os
import shutil
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path

from pyoxigraph import NamedNode

from maiml_rdf.base.files import write_whole
from maiml_rdf.base.options import Options
from maiml_rdf.base.urls import is_url
from maiml_rdf.base.wording import counted
from maiml_rdf.errors import InputError, warn
from maiml_rdf.graph.forward import to_graph
from maiml_rdf.graph.naming import vendor_namespace
from maiml_rdf.graph.write.rebuilding import Rebuilt, rebuild
from maiml_rdf.graph.write.stated import GraphIndex
from maiml_rdf.lake import additions
from maiml_rdf.lake.dump.reading import read_quads
from maiml_rdf.lake.dump.unpacking import ELSEWHERE, Unpacked, scratch_name
from maiml_rdf.lake.ledger import Ledger
from maiml_rdf.lake.receiving import Conversion, Converted, Order, refusal
from maiml_rdf.sources.candidates import SourceCandidate
from maiml_rdf.sources.documents import Document
from maiml_rdf.store.receipts import Receipt
from maiml_rdf.terms.thesaurus import Thesaurus, triples_of
from maiml_rdf.terms.thesaurus_files import own_files
from maiml_rdf.xml.citations import document_uuid

_REMEDY = "copy the dump again, or dump the lake again"


@dataclass(frozen=True)
class _Member(SourceCandidate):
    scratch: Path
    """The triples of its first document."""

    def weight(self) -> int:
        return self.scratch.stat().st_size // 4 if self.scratch.exists() else 0


@dataclass(frozen=True)
class Restoration(Order):
    """One of the files that a dump was made from."""

    candidate: _Member
    attachments: Path
    claims: list[Receipt]
    """What the dump says of each document. RDF from ``to-rdf`` gives no hashes."""
    error: InputError | None = None


def restorations(
    dump: Unpacked, options: Options, *, strict: bool, attachments: Path
) -> Iterator[Restoration]:
    """A dump's files are kept under its own path, as if it were a folder."""

    def order(name: str, claims: list[Receipt], error: InputError | None = None) -> Restoration:
        scratch = dump.folder / f"{scratch_name(claims[0].graph if claims else '')}.nt"
        path, source = (_under(top, name) for top in (dump.file.identity(), dump.file.name))
        member = _Member(source, True, scratch)
        return Restoration(member, path, [], options, strict, attachments, claims, error)

    if dump.error or not (dump.roots or dump.receipts or dump.additions):
        cause = "holds no maiml:File, as `lake dump` and `to-rdf` write; `lake add` keeps other RDF"
        yield order("", [], dump.error or InputError(dump.file.name, cause))
        return
    if count := dump.foreign_triples:
        left_out = f"{counted(count, 'triple')} left out for not being part of a MaiML document"
        warn(dump.file.name, f"{left_out}; `lake add` keeps a lab's own triples")
    by_name: defaultdict[str, dict[str, Receipt]] = defaultdict(dict)
    for receipt in dump.receipts:
        by_name[_inside(receipt)][f"{receipt.member} {receipt.graph}"] = receipt
    for root in dump.roots - {receipt.graph for receipt in dump.receipts}:
        name = "" if len(dump.roots) == 1 and not dump.receipts else _name_for(root)
        by_name[name][root] = Receipt(root, name, "", "")
    for name, claims in sorted(by_name.items()):
        yield order(name, [claim for _, claim in sorted(claims.items())])


def _under(top: str, name: str) -> str:
    return f"{top}/{name}".removesuffix("/") if is_url(top) else str(Path(top, name))


def _inside(receipt: Receipt) -> str:
    parts = receipt.path.replace("\\", "/").split("/")
    if os.name == "nt":
        parts = [part.replace(":", "") for part in parts]
    return "/".join(p for p in parts if p not in ("", ".", "..")) or _name_for(receipt.graph)


def _name_for(graph: str) -> str:
    name = scratch_name(graph)
    digest = hashlib.sha256(graph.encode()).hexdigest() if name == ELSEWHERE else name
    return f"{digest[:16]}.maiml"


def restore(order: Restoration) -> Conversion | InputError:
    if order.error:
        return order.error
    try:
        restored = [_restore(claim, order) for claim in order.claims]
    except InputError as error:
        return error
    return Conversion([r for r, _ in restored], {r.graph: each for r, each in restored})


def _restore(claim: Receipt, order: Restoration) -> tuple[Receipt, Converted]:
    source = "/".join(filter(None, (order.candidate.name, claim.member)))
    folder = order.candidate.scratch.parent
    rebuilt, namespace = _rebuild(claim, folder, source)
    limits = {
        name: value
        for name in ("max_table_rows", "max_cells")
        if type(value := claim.options.get(name)) is int and value >= 0
    }
    options = Options(
        **{"namespace": namespace, **limits, **order.options.chosen()},
        unit_spellings=order.options.unit_spellings,
    )
    graph = to_graph(Document(source, rebuilt.root, rebuilt.data), options)
    if order.strict and (error := refusal(graph)):
        raise error
    graph.warn_of_faults()
    for member, sha256 in claim.attachments.items():
        if not (order.attachments / sha256).exists():
            if not (folder / sha256).exists():
                raise InputError(source, f"its attachment {member} is damaged or gone; {_REMEDY}")
            with (
                (folder / sha256).open("rb") as data,
                write_whole(order.attachments / sha256) as to,
            ):
                shutil.copyfileobj(data, to)
    own_hash = hashlib.sha256(rebuilt.data).hexdigest()
    receipt = replace(
        claim,
        graph=graph.name,
        path=order.path,
        sha256=claim.sha256 or own_hash,
        document_sha256=claim.document_sha256 or own_hash,
        uuid=document_uuid(rebuilt.root),
        options=options.chosen(),
    )
    return receipt, Converted.of(graph, options)


def _rebuild(claim: Receipt, folder: Path, source: str) -> tuple[Rebuilt, str | None]:
    """With the namespace that was chosen for its unprefixed terms, if one was."""
    paths = {folder / f"{name}.nt" for name in (scratch_name(claim.graph), ELSEWHERE)}
    quads = chain.from_iterable(read_quads(p, "nt", source) for p in sorted(paths) if p.exists())
    index, root = GraphIndex(quads, source), NamedNode(claim.graph)
    if root not in index.files:
        raise InputError(source, f"is listed in the dump, but its graph is not there; {_REMEDY}")
    rebuilt = rebuild(index, root)
    if not rebuilt.is_unchanged:
        # With a receipt's name and hashes, a damaged document would pass for the original.
        if claim.sha256:
            cause = "its triples no longer give the XML that was dumped"
            raise InputError(source, f"{cause}; {_REMEDY}, or keep an edit with `to-maiml`")
        warn(source, "the graph was edited or cut short, so it is taken as a new document")
    namespace = index.text(root, index.descriptions[root], "termNamespace")
    return rebuilt, None if namespace == vendor_namespace(rebuilt.root) else namespace


def restore_additions(dump: Unpacked, ledger: Ledger) -> Iterator[InputError]:
    """Gives why each graph that could not be restored was not."""
    held = {each.graph: each.sha256 for each in ledger.manifest.additions}
    for claim in () if dump.error else dump.additions:
        path, source = (_under(top, claim.path) for top in (dump.file.identity(), dump.file.name))
        if held.get(claim.graph) == claim.sha256:
            continue
        try:
            if claim.graph in held:
                cause = f"the lake has another graph named {claim.name}, and keeps that one"
                raise InputError(source, f"{cause}; `lake remove` it to have this one")
            scratch = dump.scratch_of(additions.graph_named(claim.graph))
            quads = read_quads(scratch, "nt", source) if scratch.exists() else ()
            if len(triples := {quad.triple for quad in quads}) != claim.triples:
                cause = f"has {len(triples):,} of its {claim.triples:,} triples; {_REMEDY}"
                raise InputError(source, cause)
            additions.enter(ledger, claim.graph, path, triples)
        except InputError as error:
            yield error


def restore_thesaurus(dumps: Sequence[Unpacked], folder: Path | None) -> None:
    """Only into a lake that has no mappings of its own: two curators' work is never mixed."""
    for dump in dumps:
        present = {file.path.name: file.data for file in own_files(folder)}
        if dump.error or dump.thesaurus.items() <= present.items():
            continue
        source = dump.file.name
        if folder is None or present:
            why = "this lake has its own" if present else "no --thesaurus folder was given"
            remedy = "ingest the dump into a new lake, and `terms import` that one's files"
            warn(source, f"its thesaurus is left out, as {why}; to have it, {remedy}")
            continue
        try:
            files = _checked(dump)
        except InputError as error:
            warn(source, f"its thesaurus is left out: {Path(error.source).name}: {error.cause}")
            continue
        for name, data in files.items():
            with write_whole(folder / name) as stream:
                stream.write(data)


def _checked(dump: Unpacked) -> dict[str, bytes]:
    """The files that a thesaurus would read. Raises `InputError` if it could not."""
    trial = Thesaurus(folder := dump.folder / "thesaurus")
    folder.mkdir()
    for name, data in dump.thesaurus.items():
        (folder / name).write_bytes(data)
    triples_of(trial)
    trial.unit_spellings()
    return {file.path.name: file.data for file in own_files(folder)}
