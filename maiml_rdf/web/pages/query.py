"""The SPARQL editor."""

import time
from dataclasses import dataclass
from functools import cache, partial
from itertools import islice, takewhile

from flask import Blueprint, Response, abort, render_template, request
from pyoxigraph import QueryBoolean, QuerySolutions

from maiml_rdf.base.files import ONTOLOGY
from maiml_rdf.errors import MaimlError
from maiml_rdf.rdf.serialising import evaluating
from maiml_rdf.web.downloads import written_by
from maiml_rdf.web.failures import status_of
from maiml_rdf.web.formats import MediaType, formats_for
from maiml_rdf.web.site import current_site

blueprint = Blueprint("query", __name__)

_ROWS_SHOWN = 500


@dataclass(frozen=True)
class Example:
    name: str
    text: str

    @property
    def question(self) -> str:
        """The first sentence of its comment."""
        lines = takewhile(lambda line: line.startswith("#"), self.text.splitlines())
        question, mark, _ = " ".join(line.lstrip("# ") for line in lines).partition("?")
        return question + mark if mark else question.partition(". ")[0] or self.name


@dataclass(frozen=True)
class Preview:
    header: list[str]
    rows: list[tuple[object, ...]]
    has_more: bool
    formats: tuple[MediaType, ...]
    seconds: float


@blueprint.route("/query", methods=["GET", "POST"])
def editor() -> tuple[str, int]:
    examples = _examples()
    text, chosen = request.values.get("query"), request.args.get("example")
    if chosen is not None:
        text = examples[chosen].text if chosen in examples else abort(404, "No such example.")
    page = partial(render_template, "query.html", examples=examples.values(), chosen=chosen)
    try:
        return page(text=text or "", preview=None if text is None else _preview(text)), 200
    except MaimlError as error:
        return page(text=text, preview=None, error=error), status_of(error)


@blueprint.post("/query/answer.<extension>")
def download(extension: str) -> Response:
    snapshot = current_site().timed_snapshot()
    with evaluating():
        answer = snapshot.query(request.form["query"])
        offered = {each.extension: each for each in formats_for(answer)}
        chosen = offered.get(extension) or abort(404, "This answer has no such format.")
        return written_by(partial(chosen.write, answer), chosen.media_type, f"answer.{extension}")


@cache
def _examples() -> dict[str, Example]:
    paths = sorted((ONTOLOGY.parent / "examples" / "queries").glob("*.rq"))
    return {path.stem: Example(path.stem, path.read_text(encoding="utf-8")) for path in paths}


def _preview(text: str) -> Preview:
    snapshot = current_site().timed_snapshot()
    start = time.perf_counter()
    rows: list[tuple[object, ...]]
    with evaluating():
        answer = snapshot.query(text)
        if isinstance(answer, QueryBoolean):
            header, rows = ["answer"], [("true" if answer else "false",)]
        else:
            header = ["subject", "predicate", "object"]
            if isinstance(answer, QuerySolutions):
                header = [variable.value for variable in answer.variables]
            rows = [tuple(row) for row in islice(answer, _ROWS_SHOWN + 1)]
    seconds = time.perf_counter() - start
    return Preview(
        header, rows[:_ROWS_SHOWN], len(rows) > _ROWS_SHOWN, formats_for(answer), seconds
    )
