"""Verifying what a lake holds, without the files that it was filled from."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import IO

from maiml_rdf.base.files import digest
from maiml_rdf.base.options import Locations
from maiml_rdf.errors import InputError, LakeError
from maiml_rdf.integrity.audit import Audit
from maiml_rdf.integrity.cited_files import NotAtHandError, Opener
from maiml_rdf.integrity.links import Fingerprints
from maiml_rdf.integrity.verdicts import Check
from maiml_rdf.store.holdings import Holdings
from maiml_rdf.store.receipts import Receipt
from maiml_rdf.xml.insertions import find_member
from maiml_rdf.xml.parsing import Element


def verify_lake(holdings: Holdings, trust: Locations = ()) -> list[Check]:
    audit = Audit(trust)
    for graph, copies in holdings.manifest.graphs.items():
        try:
            rebuilt = holdings.restored(graph, copies[0].source).xml
            damage = (
                None if rebuilt.is_unchanged else "it no longer gives the XML that was ingested"
            )
        except (InputError, LakeError) as error:
            damage = f"it no longer gives any XML: {error}"
        # Copies share their graph, but each bundle brought its own attachments.
        for receipt in copies:
            file = receipt.source
            if damage:
                audit.record(Check(file, "graph", "", "changed", damage))
            else:
                audit.record(
                    Check(file, "graph", "", "intact", "it gives the XML that was ingested")
                )
                opener, fingerprints = _kept(holdings, receipt), _fingerprints(holdings, receipt)
                audit.add(file, rebuilt.root, rebuilt.data, opener, fingerprints)
    return audit.finish()


def _fingerprints(holdings: Holdings, receipt: Receipt) -> Fingerprints:
    def kept(sha256: str) -> Callable[[str], bytes | None]:
        return lambda method: bytes.fromhex(sha256) if method == "SHA-256" else None

    def read_again() -> tuple[Element, bytes]:
        rebuilt = holdings.restored(receipt.graph, receipt.source).xml
        return rebuilt.root, rebuilt.data

    def of_attachments() -> dict[bytes, str]:
        """Of what the lake holds now, which may have been damaged since."""
        digests = {}
        for member, key in receipt.attachments.items():
            with suppress(InputError, LakeError):
                digests[digest(holdings.attachment(key), "sha256")] = f"{receipt.path}/{member}"
        return digests

    return Fingerprints(
        of_bytes=kept(receipt.document_sha256),
        of_bundle=kept(receipt.sha256) if receipt.member else None,
        of_attachments=cache(of_attachments),
        read_again=read_again,
        is_regenerated=True,
    )


def _kept(holdings: Holdings, receipt: Receipt) -> Opener:
    def open_attachment(uri: str) -> IO[bytes]:
        member = find_member(uri, receipt.member or "", receipt.attachments)
        if member is None:
            raise NotAtHandError("the lake does not hold it")
        try:
            return holdings.attachment(receipt.attachments[member]).open("rb")
        except LakeError:
            raise NotAtHandError("the lake has lost it; remove its bundle and ingest it") from None

    return open_attachment
