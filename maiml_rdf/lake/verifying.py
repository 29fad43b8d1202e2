"""Verifying what a lake holds, without the files that it was filled from."""

from collections import defaultdict
from typing import IO

from maiml_rdf.base.namespaces import FILE
from maiml_rdf.base.options import Locations
from maiml_rdf.errors import InputError, LakeError
from maiml_rdf.integrity.attachments import NotAtHandError, Opener
from maiml_rdf.integrity.audit import Audit, Fingerprints
from maiml_rdf.integrity.checks import Check
from maiml_rdf.store.backend import Snapshot
from maiml_rdf.store.catalogue import Receipt, read_receipts
from maiml_rdf.store.documents import rebuild_document
from maiml_rdf.xml.insertions import find_member


def verify_lake(snapshot: Snapshot, trust: Locations = ()) -> list[Check]:
    audit = Audit(trust)
    by_graph = defaultdict(list)
    for receipt in read_receipts(snapshot):
        by_graph[receipt.graph].append(receipt)
    for graph, copies in by_graph.items():
        try:
            rebuilt = rebuild_document(snapshot, graph, _name(copies[0]))
            damage = (
                None if rebuilt.is_unchanged else "it no longer gives the XML that was ingested"
            )
        except (InputError, LakeError) as error:
            damage = f"it no longer gives any XML: {error}"
        # Copies share their graph, but each bundle brought its own attachments.
        for receipt in copies:
            file = _name(receipt)
            if damage:
                audit.record(Check(file, "graph", "", "changed", damage))
            else:
                audit.record(
                    Check(file, "graph", "", "intact", "it gives the XML that was ingested")
                )
                audit.add(file, rebuilt.root, _kept(snapshot, receipt), _fingerprints(receipt))
    return audit.finish()


def _name(receipt: Receipt) -> str:
    return f"{receipt.path}/{receipt.member}" if receipt.member else receipt.path


def _fingerprints(receipt: Receipt) -> Fingerprints:
    return Fingerprints(
        lambda method: bytes.fromhex(receipt.document_sha256) if method == "SHA-256" else None,
        lambda: bytes.fromhex(receipt.graph.removeprefix(FILE)),
    )


def _kept(snapshot: Snapshot, receipt: Receipt) -> Opener:
    def open_attachment(uri: str) -> IO[bytes]:
        member = find_member(uri, receipt.member or "", receipt.attachments)
        if member is None:
            raise NotAtHandError("the lake does not hold it")
        try:
            return snapshot.attachment(receipt.attachments[member]).open("rb")
        except LakeError:
            raise NotAtHandError("the lake has lost it; remove its bundle and ingest it") from None

    return open_attachment
