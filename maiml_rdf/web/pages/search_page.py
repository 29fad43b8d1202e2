"""A table by concepts, units and filters, for people who write no SPARQL."""

from functools import partial

from flask import Blueprint, Response, render_template, request

from maiml_rdf import MaimlError
from maiml_rdf.web.downloads import as_spreadsheet, written_by
from maiml_rdf.web.drawing.scatter import scatter_of
from maiml_rdf.web.failures import status_of
from maiml_rdf.web.finding.facets import chosen_facets
from maiml_rdf.web.finding.question import FACTS, ROW_KINDS, Question
from maiml_rdf.web.outline.compact import rounded_cells
from maiml_rdf.web.paging import page_of
from maiml_rdf.web.site import current_site

blueprint = Blueprint("search", __name__)

_ROWS_A_PAGE = 100
_SIGNS = {"=": "=", "!=": "≠", "<": "<", "<=": "≤", ">": ">", ">=": "≥", "~": "contains"}


@blueprint.get("/search")
def show() -> tuple[str, int]:
    site = current_site()
    question, chosen = Question(site), chosen_facets()
    page = partial(
        render_template,
        "search.html",
        question=question,
        chosen=chosen,
        facts=FACTS,
        signs=_SIGNS,
        row_kinds=ROW_KINDS,
    )
    if not (question.columns or question.filters or question.words or question.pivot or chosen):
        return page(answer=None), 200
    try:
        answer = question.answer()
    except MaimlError as error:
        return page(answer=None, error=error), status_of(error)
    table = answer.table
    shown = page_of(range(len(table)), _ROWS_A_PAGE)
    columns = {
        heading: rounded_cells([table.rows[place][number] for place in shown.items], heading)
        for number, heading in enumerate(table.columns)
    }
    scatter = scatter_of(table, request.args)
    context = {"page": shown, "columns": columns, "scatter": scatter, "summary": site.summary()}
    return page(answer=answer, **context), 200


@blueprint.get("/search/table.csv")
def as_csv() -> Response:
    return as_spreadsheet(Question(current_site()).answer().table)


@blueprint.get("/search/documents.maiml.zip")
def as_maiml() -> Response:
    site = current_site()
    graphs = {graph for graphs in Question(site).answer().table.graphs for graph in graphs}
    write = partial(site.lake.export, files=sorted(graphs))
    return written_by(write, "application/zip", "documents.maiml.zip")
