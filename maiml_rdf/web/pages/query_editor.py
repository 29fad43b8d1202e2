"""The SPARQL editor."""

import re
import time
from dataclasses import dataclass
from functools import cache, partial
from itertools import islice, takewhile

from flask import Blueprint, Response, abort, jsonify, render_template, request
from pyoxigraph import QueryBoolean, QuerySolutions

from maiml_rdf.base.files import ONTOLOGY
from maiml_rdf.base.namespaces import ONTOLOGY_GRAPH, PREFIXES, THESAURUS_GRAPH
from maiml_rdf.errors import MaimlError
from maiml_rdf.rdf.labels import short_iri
from maiml_rdf.web.asking import asking
from maiml_rdf.web.downloads import MediaType, formats_for, written_by
from maiml_rdf.web.failures import status_of
from maiml_rdf.web.site import current_site

blueprint = Blueprint("query", __name__)

_ROWS_SHOWN = 500
_PLACE = re.compile(r"at line (\d+), column (\d+)")
_VOCABULARY = f"""SELECT ?term ?meaning {{
  {{ GRAPH <{ONTOLOGY_GRAPH}> {{ ?term rdfs:comment ?meaning }} }}
  UNION {{ GRAPH <{THESAURUS_GRAPH}> {{ ?term skos:prefLabel ?meaning }} }}
  FILTER (LANG(?meaning) = "en")
}}"""
# The terms of other vocabularies that readings, concepts and provenance use.
_BORROWED = (
    *("qudt:numericValue", "qudt:hasUnit", "rdf:value", "rdf:type", "rdfs:label"),
    *("skos:prefLabel", "skos:altLabel", "skos:broader", "skos:exactMatch", "skos:closeMatch"),
    *("prov:used", "prov:wasGeneratedBy", "prov:wasDerivedFrom", "prov:wasAssociatedWith"),
    *("prov:startedAtTime", "prov:endedAtTime", "xsd:dateTime", "xsd:double", "xsd:integer"),
)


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
    notes: list[str]


@blueprint.route("/query", methods=["GET", "POST"])
def editor() -> tuple[str, int]:
    text, chosen = request.values.get("query"), request.args.get("example")
    if chosen is not None:
        text = (_examples().get(chosen) or abort(404, "No such example.")).text
    try:
        return _page(text, chosen=chosen, preview=None if text is None else _preview(text)), 200
    except MaimlError as error:
        return _refusal(text, error)


@blueprint.post("/query/answer.<extension>")
def download(extension: str) -> Response | tuple[str, int]:
    """The query may have been edited since it was run, so it may fail, or give another kind."""
    text = request.form["query"]
    try:
        with current_site().timed_for_sparql().stream(text) as answer:
            offered = {each.extension: each for each in formats_for(answer)}
            if extension not in offered:
                cause = f"This query's answer cannot be saved as {extension.upper()}"
                return _page(text, error=f"{cause}. Run it to see its formats."), 404
            chosen = offered[extension]
            write = partial(chosen.write, answer)
            return written_by(write, chosen.media_type, f"answer.{extension}")
    except MaimlError as error:
        return _refusal(text, error)


@blueprint.get("/query/vocabulary.json")
def vocabulary() -> Response:
    """What the editor completes: each prefixed name, with a few words on what it means."""
    with current_site().lake.stream(_VOCABULARY) as rows:
        assert isinstance(rows, QuerySolutions)
        meanings = {short_iri(term.value): meaning.value for term, meaning in rows}
    own = {name: text for name, text in meanings.items() if name.partition(":")[0] in PREFIXES}
    return jsonify(dict.fromkeys(_BORROWED, "") | own)


def _page(text: str | None, **context: object) -> str:
    defaults = {"chosen": None, "preview": None, "error": None, "place": None}
    return render_template(
        "query.html",
        text=text or "",
        examples=_examples().values(),
        prefixes=PREFIXES,
        is_lean=current_site().lake.is_lean,
        **defaults | context,
    )


def _refusal(text: str | None, error: MaimlError) -> tuple[str, int]:
    place = _PLACE.search(str(error))
    return _page(text, error=error, place=place and place.groups()), status_of(error)


@cache
def _examples() -> dict[str, Example]:
    paths = sorted((ONTOLOGY.parent / "examples" / "queries").glob("*.rq"))
    return {path.stem: Example(path.stem, path.read_text(encoding="utf-8")) for path in paths}


def _preview(text: str) -> Preview:
    lake = current_site().timed_for_sparql()
    start = time.perf_counter()
    rows: list[tuple[object, ...]]
    with asking(lake, text) as (answer, notes):
        if isinstance(answer, QueryBoolean):
            header, rows = ["answer"], [("true" if answer else "false",)]
        else:
            header = ["subject", "predicate", "object"]
            if isinstance(answer, QuerySolutions):
                header = [variable.value for variable in answer.variables]
            rows = [tuple(row) for row in islice(answer, _ROWS_SHOWN + 1)]
    seconds = time.perf_counter() - start
    return Preview(
        header, rows[:_ROWS_SHOWN], len(rows) > _ROWS_SHOWN, formats_for(answer), seconds, notes
    )
