"""The lake as a request reaches it."""

from collections.abc import Callable

from flask import current_app, request

from maiml_rdf import Lake, Suggestion, Term
from maiml_rdf.web.finding.summary import LakeSummary
from maiml_rdf.web.memo import Memo, Value
from maiml_rdf.web.settings import Settings

CLOCK_KEY = "maiml_rdf.start_clock"
"""In a request's environment: what to call when its time limit is to begin."""


class Site:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._memo = Memo(settings.scratch / "memo")
        self._summary: tuple[str, LakeSummary] | None = None
        self.lake = Lake(settings.lake, thesaurus=settings.thesaurus)
        self.thesaurus = self.lake.thesaurus

    def timed(self) -> Lake:
        """For work of the client's own making: from here on, ``--timeout`` applies."""
        if start_clock := request.environ.pop(CLOCK_KEY, None):
            start_clock()
        return self.lake

    def timed_for_sparql(self) -> Lake:
        self.lake.query("ASK {}")  # the store's catching up is not the client's work
        return self.timed()

    def remembered(self, name: str, make: Callable[[], Value], *arguments: str) -> Value:
        """Made again only when the files, the thesaurus or ``arguments`` have changed."""
        return self._memo.get(name, (self.lake.edition, arguments), make)

    def summary(self) -> LakeSummary:
        """Most pages use it, so each worker keeps the last one at hand."""
        edition = self.lake.edition
        if self._summary is None or self._summary[0] != edition:
            self._summary = edition, self.remembered("summary", lambda: LakeSummary(self.lake))
        return self._summary[1]

    def terms(self) -> list[Term]:
        return self.remembered("terms", self.thesaurus.terms)

    def suggestions(self) -> list[Suggestion]:
        return self.remembered("suggestions", self.thesaurus.suggest)


def current_site() -> Site:
    """Opened on first use, so that a lake which has gone is told of on a page."""
    if "site" not in current_app.extensions:
        current_app.extensions["site"] = Site(current_app.config["SETTINGS"])
    site: Site = current_app.extensions["site"]
    return site
