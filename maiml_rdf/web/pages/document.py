"""One document. What is slow to make has a page of its own, which the main one fetches."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from urllib.parse import parse_qsl

from flask import Blueprint, Response, abort, render_template, request, url_for

from maiml_rdf import Arrays, FileReport
from maiml_rdf.authoring.times import UNDATED
from maiml_rdf.base.namespaces import FILE
from maiml_rdf.lake.status import StoredDocument
from maiml_rdf.web.downloads import as_spreadsheet, copy_of
from maiml_rdf.web.drawing.figures import figure_of
from maiml_rdf.web.drawing.nets import draw_net
from maiml_rdf.web.outline.compact import compact_table, is_key_result
from maiml_rdf.web.outline.document import Outline, events
from maiml_rdf.web.outline.in_force import values_in_force
from maiml_rdf.web.outline.same_sample import same_sample
from maiml_rdf.web.outline.series import Series
from maiml_rdf.web.paging import page_of
from maiml_rdf.web.pictures import as_png, is_picture
from maiml_rdf.web.site import current_site

blueprint = Blueprint("document", __name__, url_prefix="/documents/<digest>")

_INSTANCES_A_PAGE = 60
_SAME_SAMPLE_SHOWN = 30
_MANY_ITEMS = 5_000
_ROWS_BESIDE_A_PLOT = 30


@blueprint.get("")
def show(digest: str) -> str:
    outline = _outline(digest)
    series = outline.series_in_force()
    plots = outline.plots(series)
    tables = [
        each
        for each in series
        if not each.is_grid
        and (not each.is_worth_a_plot or each.is_peak_table or each.rows <= _ROWS_BESIDE_A_PLOT)
    ]
    key_tables = [each for each in tables if is_key_result([c.concept for c in each.columns])]
    is_light = sum(each.rows * len(each.columns) for each in series) < _MANY_ITEMS
    attachments = outline.attachments()
    return _render(
        "page.html",
        outline,
        undated=UNDATED,
        key_tables=key_tables,
        plots=plots,
        tables=[each for each in tables if each not in key_tables],
        attachments=attachments,
        pictures=[each for each in attachments if each.member and is_picture(each.member)],
        choices_for=_choices_for,
        holders=page_of(outline.holders, _INSTANCES_A_PAGE),
        values_in_force=values_in_force,
        nets=[(net, draw_net(net)) for net in outline.root.down("protocol", "method", "pnml")],
        events=events(outline.root),
        report=_findings(outline.document) if is_light else None,
        same_sample=same_sample(
            outline.document.holdings.store(), outline.root, _SAME_SAMPLE_SHOWN
        ),
    )


@blueprint.get("/plots/<int:number>")
def plot(digest: str, number: int) -> str:
    outline = _outline(digest)
    series = _one_series(outline, number)
    if not series.y_choices:
        abort(404, "This table has no numbers to plot.")
    return _render("part.html", outline, figure=figure_of(series, request.args))


@blueprint.get("/tables/<int:number>")
def table(digest: str, number: int) -> str:
    outline = _outline(digest)
    return _render("part.html", outline, table=_one_series(outline, number))


@blueprint.get("/tables/<int:number>.csv")
def table_as_csv(digest: str, number: int) -> Response:
    columns = _one_series(_outline(digest), number).columns
    return as_spreadsheet(Arrays(column.array for column in columns).to_table())


@blueprint.get("/findings")
def findings(digest: str) -> str:
    outline = _outline(digest)
    return _render("part.html", outline, report=_findings(outline.document))


@blueprint.get("/maiml")
def as_maiml(digest: str) -> Response:
    document = _stored(digest)
    with TemporaryDirectory() as folder:
        (exported,) = current_site().lake.export(folder, files=document.graph)
        path = Path(folder, exported.path)
        media_type = "application/zip" if exported.attachments else "application/xml"
        return copy_of(path, media_type, path.name)


@blueprint.get("/attachment")
def attachment(digest: str) -> Response:
    """Whatever it holds, a browser only ever saves it."""
    name, path = _attached(digest)
    response = copy_of(path, "application/octet-stream", PurePosixPath(name).name or "attachment")
    response.headers["Content-Security-Policy"] = "sandbox; default-src 'none'"
    return response


@blueprint.get("/picture")
def picture(digest: str) -> Response:
    name, path = _attached(digest)
    return Response(as_png(path, name), mimetype="image/png")


def _stored(digest: str) -> StoredDocument:
    document = current_site().document(FILE + digest) if digest.isalnum() else None
    missing = "The lake has no such document. Its file may have been replaced or removed."
    return document or abort(404, missing)


def _outline(digest: str) -> Outline:
    return Outline(current_site().lake, _stored(digest))


def _one_series(outline: Outline, number: int) -> Series:
    found = (each for each in outline.series if each.number == number)
    return next(found, None) or abort(404, "This document has no such table.")


def _attached(digest: str) -> tuple[str, Path]:
    name = request.args["name"]
    path = _stored(digest).attachments.get(name)
    return name, path or abort(404, "This document has no such attachment.")


def _findings(document: StoredDocument) -> FileReport:
    return current_site().lake.validate(document.graph).files[0]


def _choices_for(series: Series) -> Mapping[str, str]:
    """The page's address keeps each plot's form, so that a reload or a bookmark shows the same."""
    return dict(parse_qsl(request.args.get(f"plot-{series.number}", "")))


def _render(template: str, outline: Outline, **context: object) -> str:
    return render_template(
        f"document/{template}",
        outline=outline,
        root=outline.root,
        receipts=outline.document.receipts,
        url=partial(url_for, digest=outline.graph.removeprefix(FILE)),
        figure_of=figure_of,
        compact_table=compact_table,
        **context,
    )
