"""From a request to finished documents, and from those to a folder, a file or a stream."""

import hashlib
import os
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import IO, TYPE_CHECKING
from urllib.parse import quote

from maiml_rdf.base.files import write_whole
from maiml_rdf.base.namespaces import VENDOR
from maiml_rdf.errors import InputError, MaimlError, warn, warn_of_refusals
from maiml_rdf.export.dropping import Dropper
from maiml_rdf.export.export_request import Exported, Request
from maiml_rdf.export.harmonizing import harmonize
from maiml_rdf.export.merging import merge
from maiml_rdf.export.outgoing import Outgoing
from maiml_rdf.export.parcels import Parcel, Stems, write_alone, write_folder, write_zip
from maiml_rdf.export.selection import select
from maiml_rdf.export.targets import Targets
from maiml_rdf.graph.naming import split_term, term_base
from maiml_rdf.integrity.cited_files import AttachmentFilter
from maiml_rdf.integrity.signatures import signs_text
from maiml_rdf.integrity.signing import load_signer
from maiml_rdf.store.archive import DamagedEntryError
from maiml_rdf.store.holdings import Holdings
from maiml_rdf.store.receipts import Receipt
from maiml_rdf.terms.thesaurus import Thesaurus
from maiml_rdf.xml.bundle import MAIML_SUFFIXES
from maiml_rdf.xml.citations import NO_UUID, document_uuid, make_revision, signatures
from maiml_rdf.xml.editing import all_declarations, serialise, set_text
from maiml_rdf.xml.insertions import insertions

if TYPE_CHECKING:
    from maiml_rdf.integrity.signer import Signer

Output = str | os.PathLike[str] | IO[bytes]

_SIGNED_AS_TEXT = (
    "its signature does not survive regenerating, because an older MaiML Studio signed the "
    "file's text and not its XML; send the original, or sign this copy with --sign"
)


def export(
    holdings: Holdings, thesaurus: Thesaurus, request: Request, output: Output
) -> list[Exported]:
    """Nothing is written until every document is ready."""
    path = Path(output) if isinstance(output, str | os.PathLike) else None
    name = path.name.lower() if path and not path.is_dir() else ""
    is_folder = path is not None and not name.endswith((".zip", *MAIML_SUFFIXES))
    if path and path.is_dir() and request.merge:
        raise InputError(str(path), "is a folder, but --merge writes one file; name a .maiml")
    if path and is_folder and not request.merge and path.is_file():
        raise InputError(str(path), "is a file; name a folder, a .zip or a .maiml")
    if path and os.path.realpath(path) in {each.path for each in holdings.manifest.receipts}:
        raise InputError(str(path), "is a file that the lake was filled from; name another")
    with prepared(holdings, thesaurus, request) as parcels:
        if path and is_folder and not request.merge:
            return write_folder(parcels, path)
        if not parcels:
            raise MaimlError("no document matches, so nothing was written")
        if not isinstance(output, str | os.PathLike):
            return (
                write_alone(parcels[0], output, "-")
                if request.merge
                else write_zip(parcels, output)
            )
        if len(parcels) > 1 and not name.endswith(".zip"):
            cause = f"is one file, and {len(parcels):,} documents match"
            raise InputError(str(path), f"{cause}; name a folder or a .zip, or add --merge")
        with write_whole(Path(output)) as stream:
            if name.endswith(".zip"):
                return write_zip(parcels, stream, f"{path}/")
            return write_alone(parcels[0], stream, str(path))


@contextmanager
def prepared(holdings: Holdings, thesaurus: Thesaurus, request: Request) -> Iterator[list[Parcel]]:
    """The finished documents, which last until the block ends."""
    signer = _signer(request)
    with tempfile.TemporaryDirectory(prefix="maiml-rdf-") as scratch:
        drafts = _drafts(holdings, thesaurus, request)
        if request.merge:
            together = list(drafts)
            yield [_merged(together, Path(scratch, "merged"), signer)] if together else []
        else:
            yield _separate(drafts, Path(scratch), signer)


def _signer(request: Request) -> "Signer | None":
    if request.sign is not None:
        return load_signer(request.sign, request.cert, request.passphrase)
    if request.cert is not None:
        raise InputError("--cert", "is the certificate of a signing key; give that with --sign")
    return None


def _drafts(holdings: Holdings, thesaurus: Thesaurus, request: Request) -> Iterator[Outgoing]:
    targets = Targets(thesaurus, request) if request.harmonizes else None
    private = request.drop_namespaces
    dropper = Dropper(private, thesaurus.terms()) if private else None
    receipts = list(holdings.manifest.receipts)
    documents_at = Counter(receipt.path for receipt in receipts)
    namespace_of = cache(lambda term: _as_declared(holdings, term) if request.to else None)
    chosen = select(holdings, receipts, request)

    def load(receipt: Receipt) -> Outgoing:
        return Outgoing.load(holdings, receipt, shares_bundle=documents_at[receipt.path] > 1)

    if chosen[1:] and not request.merge:
        chosen = list(_undamaged(holdings, chosen))
    # One document may show what another keeps private, so all are read before any is written.
    everywhere = [dropper.words_in(load(r).tree for r in chosen)] if dropper and chosen[1:] else []
    wanted = AttachmentFilter(request.attachments)
    for receipt in chosen:
        draft = load(receipt)
        missing = [uri for uri, found in draft.cited_attachments().items() if found is None]
        if missing and request.attachments is None:
            warn(receipt.path, f"the lake does not hold what it cites: {', '.join(missing)}")
        draft.attachments = {n: path for n, path in draft.attachments.items() if wanted.keeps(n)}
        # Dropping comes first, or a private key would leave under its concept's name.
        if dropper and (traces := dropper.drop(draft.tree)):
            draft.unchanged = None
            draft.hide([*everywhere, traces])
        elif everywhere:
            draft.hide(everywhere)
        if targets:
            is_changed, draft.untranslated = harmonize(draft.tree, targets, namespace_of)
            draft.unchanged = None if is_changed else draft.unchanged
        if draft.citation is None and (request.merge or draft.unchanged is None):
            warn(receipt.path, NO_UUID)
        yield draft
    if dropper and chosen:
        dropper.require_matches()
    if chosen:
        wanted.require_matches()


def _undamaged(holdings: Holdings, receipts: Iterable[Receipt]) -> Iterator[Receipt]:
    """Only an archive can be checked without fetching every graph twice."""
    for receipt in receipts:
        try:
            if holdings.home.has_archive:
                holdings.entry(receipt.graph)
            yield receipt
        except DamagedEntryError as error:
            warn_of_refusals([error.as_refusal(receipt.source)])


def _as_declared(holdings: Holdings, term: str) -> str | None:
    """Its namespace as a file writes it, since other software compares it letter by letter."""
    base = split_term(term)[0]
    if base.startswith(VENDOR):
        return None
    with holdings.index() as index:
        graphs = index.graphs_using([term]).get(term, ())
    for graph in sorted(graphs)[:1]:
        root = holdings.restored(graph).xml.root
        return next((ns for _, ns in all_declarations(root) if term_base(ns) == base), None)
    return None


def _separate(drafts: Iterable[Outgoing], scratch: Path, signer: "Signer | None") -> list[Parcel]:
    parcels = []
    resaved: list[Receipt] = []
    cited: set[str] = set()
    for number, draft in enumerate(drafts):
        root, receipt = draft.tree.root, draft.receipt
        if draft.unchanged is None:
            make_revision(root, draft.citation)
        data = draft.unchanged or serialise(root)
        is_resaved = hashlib.sha256(data).hexdigest() != receipt.document_sha256
        if draft.unchanged and not signatures(root) and (is_resaved or signer):
            resaved.append(receipt)
        if signer:
            data = signer.sign(root, data, receipt.path, is_regenerated=True)
        elif is_resaved and any(map(signs_text, signatures(root))):
            warn(receipt.path, _SIGNED_AS_TEXT)
        for path in ("chain", "parent", "insertion"):
            links = root.iterfind(f".//{{*}}{path}/{{*}}uuid")
            cited.update((link.text or "").strip().lower() for link in links)
        file = scratch / str(number)
        file.write_bytes(data)
        report = Exported(
            "",
            (receipt.path,),
            document_uuid(root),
            is_changed=draft.unchanged is None,
            untranslated=tuple(draft.untranslated),
        )
        parcels.append(Parcel(draft.stem, file, draft.member, draft.attachments, report))
    for receipt in resaved:
        if receipt.uuid in cited:
            cause = "another document cites the hash of its bytes, which regenerating does not keep"
            warn(receipt.path, f"{cause}; send the original if that link is to verify")
    return parcels


def _merged(drafts: list[Outgoing], file: Path, signer: "Signer | None") -> Parcel:
    stems = Stems()
    attachments: dict[str, Path] = {}
    for draft in drafts:
        folder = f"{stems.claim(draft.stem)}.files/"
        attachments |= {folder + name: path for name, path in draft.attachments.items()}
        cited = draft.cited_attachments()
        for insertion in insertions(draft.tree.root):
            if member := cited.get(insertion.target):
                set_text(insertion.uri, quote(folder + member))
    root = merge([(draft.tree, draft.citation) for draft in drafts])
    data = serialise(root)
    file.write_bytes(signer.sign(root, data, "the merger") if signer else data)
    report = Exported(
        "",
        tuple(draft.receipt.path for draft in drafts),
        document_uuid(root),
        is_changed=True,
        untranslated=tuple(dict.fromkeys(each for d in drafts for each in d.untranslated)),
    )
    return Parcel("merged", file, "merged.maiml", attachments, report)
