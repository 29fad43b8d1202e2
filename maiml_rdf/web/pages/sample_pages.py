"""The list of samples, and the page of one."""

from flask import Blueprint, abort, render_template, request

from maiml_rdf import InputError, Lineage
from maiml_rdf.web.drawing.figures import figure_of
from maiml_rdf.web.outline.file_outline import Outline
from maiml_rdf.web.outline.results import results_of
from maiml_rdf.web.paging import page_of
from maiml_rdf.web.site import current_site
from maiml_rdf.web.summary import ListedSample

blueprint = Blueprint("samples", __name__, url_prefix="/samples")

_SAMPLES_A_PAGE, _RUNS_A_PAGE = 100, 40
_FILES_AT_ONCE = 6  # the results and history of a sample with more are fetched as they are seen


@blueprint.get("")
def index() -> str:
    words = request.args.get("words", "")
    samples = [
        each
        for each in current_site().summary().samples.values()
        if not words.strip() or each.is_called(words)
    ]
    samples.sort(key=lambda each: (not each.names, each.title.casefold()))
    return render_template(
        "samples/index.html", page=page_of(samples, _SAMPLES_A_PAGE), words=words
    )


@blueprint.get("/<uuid>")
def show(uuid: str) -> str:
    site, sample = current_site(), _sample(uuid)
    runs = [(name, each) for name, own in sample.runs_by_technique().items() for each in own]
    page, files = page_of(runs, _RUNS_A_PAGE), sample.files()
    at_once = list(dict.fromkeys(each.run.graph for _, each in page.items))[:_FILES_AT_ONCE]
    outlines = {graph: Outline(site.lake, graph) for graph in at_once}
    return render_template(
        "samples/page.html",
        figure_of=figure_of,
        sample=sample,
        summary=site.summary(),
        page=page,
        files=[each for each in site.summary().files if each.file.graph in files],
        results={
            each: results_of(outlines[each.run.graph], each.run.iri)
            for _, each in page.items
            if each.run.graph in outlines
        },
        lineage=_lineage(sample) if len(files) <= _FILES_AT_ONCE else None,
    )


@blueprint.get("/<uuid>/history")
def history(uuid: str) -> str:
    sample = _sample(uuid)
    return render_template("samples/part.html", sample=sample, lineage=_lineage(sample))


@blueprint.get("/<uuid>/results")
def results(uuid: str) -> str:
    sample, wanted = _sample(uuid), request.args["run"]
    listed = next((each for each in sample.runs if each.run.iri == wanted), None)
    listed = listed or abort(404, "This sample has no such run.")
    outline = Outline(current_site().lake, listed.run.graph)
    found = results_of(outline, wanted)
    return render_template(
        "samples/part.html",
        sample=sample,
        listed=listed,
        results=found,
        figure_of=figure_of,
        summary=current_site().summary(),
    )


def _sample(uuid: str) -> ListedSample:
    missing = "No run of this lake has that sample. Its files may have been replaced or removed."
    return current_site().summary().sample(uuid) or abort(404, missing)


def _lineage(sample: ListedSample) -> Lineage | InputError:
    try:
        return current_site().timed().lineage(sample.uuid)
    except InputError as error:  # a file may give anything as a UUID
        return error
