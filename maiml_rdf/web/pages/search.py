"""A table by concepts, units and filters, for people who write no SPARQL."""

from dataclasses import dataclass
from functools import partial
from itertools import zip_longest

from flask import Blueprint, Response, render_template, request

from maiml_rdf.answers.concept_use import units_per_concept
from maiml_rdf.answers.table.filters import USUAL_FACTS as FACTS
from maiml_rdf.answers.table.model import Table
from maiml_rdf.errors import MaimlError
from maiml_rdf.terms.concepts import Concept
from maiml_rdf.terms.thesaurus import Thesaurus
from maiml_rdf.web.downloads import as_spreadsheet, written_by
from maiml_rdf.web.failures import status_of
from maiml_rdf.web.paging import page_of
from maiml_rdf.web.site import current_site

blueprint = Blueprint("search", __name__)

_ROWS_A_PAGE = 100
_SIGNS = {"=": "=", "!=": "≠", "<": "<", "<=": "≤", ">": ">", ">=": "≥", "~": "contains"}


@dataclass(frozen=True)
class Offer:
    """A concept that some term of the lake means."""

    name: str
    concept: Concept
    units: list[str]


@blueprint.get("/search")
def show() -> tuple[str, int]:
    site = current_site()
    columns, filters = _entries("concept", "unit"), _entries("name", "sign", "value")
    page = partial(
        render_template,
        "search.html",
        columns=columns,
        filters=filters,
        offers=_offers(site.thesaurus),
        facts=FACTS,
        signs=_SIGNS,
    )
    if not columns and not filters:
        return page(table=None), 200
    try:
        table = _table()
    except MaimlError as error:
        return page(table=None, error=error), status_of(error)
    rows = list(zip(table.rows, table.graphs, strict=True))
    names = site.lake._repository.holdings().manifest.file_names
    return page(table=table, names=names, page=page_of(rows, _ROWS_A_PAGE)), 200


@blueprint.get("/search/table.csv")
def as_csv() -> Response:
    return as_spreadsheet(_table())


@blueprint.get("/search/documents.maiml.zip")
def as_maiml() -> Response:
    site = current_site()
    graphs = {graph for graphs in _table().graphs for graph in graphs}
    write = partial(site.lake.export, files=sorted(graphs))
    return written_by(write, "application/zip", "documents.maiml.zip")


def _entries(*fields: str) -> list[list[str]]:
    """The form's rows whose first field is filled in."""
    rows = zip_longest(*map(request.args.getlist, fields), fillvalue="")
    return [[text.strip() for text in row] for row in rows if row[0].strip()]


def _table() -> Table:
    columns = [f"{name}:{unit}" if unit else name for name, unit in _entries("concept", "unit")]
    return (
        current_site()
        .timed()
        .table(
            [*FACTS, *columns],
            where=[" ".join(parts) for parts in _entries("name", "sign", "value")],
            long="long" in request.args,
            defaults="no-defaults" not in request.args,
            by_sample="by-sample" in request.args,
            empty_rows="filled" not in request.args,
        )
    )


def _offers(thesaurus: Thesaurus) -> list[Offer]:
    units, short = units_per_concept(thesaurus.terms()), thesaurus.shortener()
    return [
        Offer(short(each.iri).removeprefix("mc:"), each, units[each.iri])
        for each in sorted(thesaurus.concepts(), key=lambda each: each.label.casefold())
        if each.iri in units
    ]
