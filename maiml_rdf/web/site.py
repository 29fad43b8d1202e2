"""The lake as a request reaches it."""

from flask import current_app, request

from maiml_rdf import Lake
from maiml_rdf.lake.repository import Repository
from maiml_rdf.lake.status import StoredDocument
from maiml_rdf.lake.validating import Tally, tallies
from maiml_rdf.store.backend import Snapshot
from maiml_rdf.terms.suggestions.ranking import Suggestion
from maiml_rdf.terms.thesaurus import fingerprint_of
from maiml_rdf.web.memo import Memo
from maiml_rdf.web.settings import Settings

CLOCK_KEY = "maiml_rdf.start_clock"
"""In a request's environment: what to call when its time limit is to begin."""


class Site:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._memo = Memo(settings.scratch / "memo")
        self._repository = Repository(settings.lake, settings.thesaurus)
        self.lake = Lake(settings.lake, thesaurus=settings.thesaurus)
        self.thesaurus = self._repository.thesaurus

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
        return self.lake._document(graph)

    def tallies(self, seconds: float) -> dict[str, Tally | None]:
        return tallies(self._repository.holdings(), seconds)

    def suggestions(self) -> list[Suggestion]:
        version = self._repository.holdings().manifest.edition, fingerprint_of(self.thesaurus)
        return self._memo.get("suggestions", version, self.thesaurus.suggest)


def current_site() -> Site:
    """Opened on first use, so that a lake which has gone is told of on a page."""
    if "site" not in current_app.extensions:
        current_app.extensions["site"] = Site(current_app.config["SETTINGS"])
    site: Site = current_app.extensions["site"]
    return site
