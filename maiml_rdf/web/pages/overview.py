"""What the lake holds."""

from collections import Counter
from dataclasses import dataclass
from pathlib import PureWindowsPath

from flask import Blueprint, render_template, request

from maiml_rdf.lake.status import LakeFile
from maiml_rdf.lake.validating import Tally
from maiml_rdf.terms.concepts import hold_words
from maiml_rdf.terms.usage import coverage_of
from maiml_rdf.web.paging import page_of
from maiml_rdf.web.site import current_site

blueprint = Blueprint("overview", __name__)

_FILES_A_PAGE = 50
_FEW_FILES = 10
_SECONDS_VALIDATING = 1


@dataclass(frozen=True)
class FileRow:
    file: LakeFile
    instruments: list[str]
    date: str
    tally: Tally | None

    @property
    def name(self) -> str:
        return PureWindowsPath(self.file.path).name

    def mentions(self, words: str) -> bool:
        return hold_words((self.file.path, *self.file.vendors, *self.instruments, self.date), words)


@blueprint.get("/")
def show() -> str:
    """A large lake's page comes at once, and fetches itself again until all is counted."""
    site, words = current_site(), request.args.get("words", "")
    files = site.lake.files()
    may_take_time = len(files) <= _FEW_FILES or "more" in request.args
    tallies = site.tallies(_SECONDS_VALIDATING if may_take_time else 0)
    terms = site.thesaurus.terms()
    instruments, dates = (
        {f.graph: list(f.instruments) for f in files},
        {f.graph: f.date[:10] for f in files},
    )
    rows = [
        FileRow(
            file,
            instruments.get(file.graph, []),
            dates.get(file.graph, ""),
            tallies.get(file.graph),
        )
        for file in files
    ]
    only_faulty = "faulty" in request.args
    rows = [
        row
        for row in rows
        if row.mentions(words) and (not only_faulty or (row.tally and row.tally.violations))
    ]
    return render_template(
        "overview.html",
        files=len(files),
        vendors=Counter(
            v for own in {f.graph: f.vendors or ("",) for f in files}.values() for v in own
        ),
        instruments=Counter(name for names in instruments.values() for name in names),
        checked=[tally for tally in tallies.values() if tally is not None],
        documents=len(tallies),
        terms=terms,
        coverage=coverage_of(terms or ()),
        page=page_of(rows, _FILES_A_PAGE),
        words=words,
        only_faulty=only_faulty,
    )
