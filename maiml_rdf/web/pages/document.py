"""One document. What is slow to make has a page of its own, which the main one fetches."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial

from flask import Blueprint, Response, abort, render_template, request, url_for

from maiml_rdf.answers.arrays import Arrays
from maiml_rdf.authoring.times import UNDATED
from maiml_rdf.base.namespaces import FILE
from maiml_rdf.export.exporting import prepared
from maiml_rdf.export.request import Request
from maiml_rdf.lake.validating import validate_document
from maiml_rdf.store.backend import Snapshot
from maiml_rdf.store.catalogue import Receipt, read_receipts
from maiml_rdf.web.downloads import as_spreadsheet, written_by
from maiml_rdf.web.drawing.figures import figure_of, first_rows
from maiml_rdf.web.drawing.nets import draw_net
from maiml_rdf.web.outline.document import events, holders, meanings
from maiml_rdf.web.outline.in_force import lists_in_use, values_in_force
from maiml_rdf.web.outline.nodes import LinkedNode, read_nodes
from maiml_rdf.web.outline.same_sample import same_sample
from maiml_rdf.web.outline.series import Series, find_series
from maiml_rdf.web.paging import page_of
from maiml_rdf.web.site import current_site

blueprint = Blueprint("document", __name__, url_prefix="/documents/<digest>")

_INSTANCES_A_PAGE = 60
_SAME_SAMPLE_SHOWN = 30
_MANY_ITEMS = 5_000


@dataclass(frozen=True)
class _Opened:
    snapshot: Snapshot
    receipts: list[Receipt]
    meanings: dict[str, str]

    @property
    def graph(self) -> str:
        return self.receipts[0].graph

    @cached_property
    def series(self) -> list[Series]:
        return find_series(self.snapshot, self.receipts[0], self.meanings)

    def one_series(self, number: int) -> Series:
        found = (each for each in self.series if each.number == number)
        return next(found, None) or abort(404, "This document has no such table.")

    def render(self, template: str, **context: object) -> str:
        digest = self.graph.removeprefix(FILE)
        return render_template(
            f"document/{template}",
            receipts=self.receipts,
            url=partial(url_for, digest=digest),
            figure_of=figure_of,
            first_rows=first_rows,
            **context,
        )


def _used_by(series: list[Series], instances: Iterable[LinkedNode]) -> list[Series]:
    in_use = lists_in_use(instances)
    return [each for each in series if any(column.iri in in_use for column in each.columns)]


def _open(digest: str) -> _Opened:
    return _opened_in(current_site().snapshot(), digest)


@lru_cache(maxsize=1)  # a page's plots and tables are fetched one by one
def _opened_in(snapshot: Snapshot, digest: str) -> _Opened:
    receipts = read_receipts(snapshot, FILE + digest) if digest.isalnum() else []
    if not receipts:
        abort(404, "The lake has no such document. Its file may have been replaced or removed.")
    return _Opened(snapshot, receipts, meanings(snapshot))


@blueprint.get("")
def show(digest: str) -> str:
    opened = _open(digest)
    root = read_nodes(opened.snapshot, opened.graph)
    held = holders(root)
    found = _used_by(opened.series, (holder.node for holder in held if holder.kind == "result"))
    others = _used_by(opened.series, (holder.node for holder in held if holder.kind != "result"))
    series = list(dict.fromkeys(found + others))
    is_light = sum(each.rows * len(each.columns) for each in series) < _MANY_ITEMS
    return opened.render(
        "page.html",
        root=root,
        undated=UNDATED,
        series=series,
        holders=page_of(held, _INSTANCES_A_PAGE),
        values_in_force=values_in_force,
        meanings=opened.meanings,
        concepts={concept.iri: concept for concept in current_site().thesaurus.concepts()},
        nets=[(net, draw_net(net)) for net in root.down("protocol", "method", "pnml")],
        events=events(root),
        report=validate_document(opened.snapshot, opened.receipts[0]) if is_light else None,
        same_sample=same_sample(opened.snapshot, root, _SAME_SAMPLE_SHOWN),
    )


@blueprint.get("/plots/<int:number>")
def plot(digest: str, number: int) -> str:
    opened = _open(digest)
    series = opened.one_series(number)
    if not series.y_choices:
        abort(404, "This table has no numbers to plot.")
    x, y = (request.args.get(name, 0, type=int) for name in ("x", "y"))
    low, high = (request.args.get(name, type=float) for name in ("low", "high"))
    return opened.render("part.html", figure=figure_of(series, x, y, low, high))


@blueprint.get("/tables/<int:number>")
def table(digest: str, number: int) -> str:
    opened = _open(digest)
    return opened.render("part.html", table=opened.one_series(number))


@blueprint.get("/tables/<int:number>.csv")
def table_as_csv(digest: str, number: int) -> Response:
    return as_spreadsheet(Arrays(_open(digest).one_series(number).columns).to_table())


@blueprint.get("/findings")
def findings(digest: str) -> str:
    opened = _open(digest)
    return opened.render("part.html", report=validate_document(opened.snapshot, opened.receipts[0]))


@blueprint.get("/maiml")
def as_maiml(digest: str) -> Response:
    opened = _open(digest)
    wanted = Request(files=[opened.graph])
    with prepared(opened.snapshot, current_site().thesaurus, wanted) as (parcel,):
        media_type = "application/zip" if parcel.attachments else "application/xml"
        return written_by(parcel.write, media_type, parcel.stem + parcel.suffix)
