"""The lake as a request reaches it."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from flask import current_app, request
from pyoxigraph import Quad

from maiml_rdf import Lake
from maiml_rdf.answers.inventory import list_terms
from maiml_rdf.lake.repository import Repository
from maiml_rdf.lake.validating import Tallies
from maiml_rdf.store.backend import Snapshot
from maiml_rdf.store.catalogue import Receipt, read_receipts
from maiml_rdf.terms.suggestions.ranking import Suggestion
from maiml_rdf.terms.thesaurus import fingerprint_of
from maiml_rdf.terms.usage import Term
from maiml_rdf.web.memo import Memo
from maiml_rdf.web.settings import Settings

CLOCK_KEY = "maiml_rdf.start_clock"
"""In a request's environment: what to call when its time limit is to begin."""


@dataclass(frozen=True)
class StoredDocument:
    snapshot: Snapshot
    graph: str
    receipts: list[Receipt]

    def quads(self) -> Iterable[Quad]:
        return self.snapshot.quads(self.graph)

    @property
    def attachments(self) -> dict[str, Path]:
        kept = self.receipts[0].attachments
        return {name: self.snapshot.attachment(sha256) for name, sha256 in kept.items()}


class Site:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._memo = Memo(settings.scratch / "memo")
        self._repository = Repository(settings.lake, settings.thesaurus, inventory=self._terms)
        self.lake = Lake(settings.lake, thesaurus=settings.thesaurus)
        self.thesaurus = self._repository.thesaurus
        self.tallies = Tallies(self._repository)

    def snapshot(self) -> Snapshot:
        return self._repository.snapshot()

    def timed_snapshot(self) -> Snapshot:
        """For work of the client's own making: from here on, ``--timeout`` applies."""
        snapshot = self.snapshot()
        if start_clock := request.environ.get(CLOCK_KEY):
            start_clock()
        return snapshot

    def timed(self) -> Lake:
        """For work of the client's own making: from here on, ``--timeout`` applies."""
        self.lake.query("ASK {}")  # catching up with the thesaurus is not the client's work
        if start_clock := request.environ.get(CLOCK_KEY):
            start_clock()
        return self.lake

    def document(self, graph: str) -> StoredDocument | None:
        snapshot = self.snapshot()
        receipts = read_receipts(snapshot, graph)
        return StoredDocument(snapshot, graph, receipts) if receipts else None

    def suggestions(self) -> list[Suggestion]:
        version = _edition(self._repository.backend.snapshot()), fingerprint_of(self.thesaurus)
        return self._memo.get("suggestions", version, self.thesaurus.suggest)

    def knows_terms(self) -> bool:
        """Whether the thesaurus can list the lake's terms without reading the lake."""
        return self._memo.recall("terms", _edition(self._repository.backend.snapshot())) is not None

    def _terms(self, *, detailed: bool) -> list[Term]:
        """Read again only when the files change, and not after each of a curator's decisions."""
        snapshot = self._repository.backend.snapshot()
        read = partial(list_terms, snapshot, detailed=True)
        return self._memo.get("terms", _edition(snapshot), read)


def _edition(snapshot: Snapshot) -> str:
    return hashlib.sha256(ascii(read_receipts(snapshot)).encode()).hexdigest()


def current_site() -> Site:
    """Opened on first use, so that a lake which has gone is told of on a page."""
    if "site" not in current_app.extensions:
        current_app.extensions["site"] = Site(current_app.config["SETTINGS"])
    site: Site = current_app.extensions["site"]
    return site
