"""Any node of the graph, so that every IRI in an answer is a link."""

from flask import Blueprint, redirect, render_template, request, url_for
from werkzeug import Response

from maiml_rdf.answers.neighbours import links_from, links_to
from maiml_rdf.base.namespaces import FILE
from maiml_rdf.store.catalogue import read_receipts
from maiml_rdf.web.site import current_site
from maiml_rdf.web.wording import document_url

blueprint = Blueprint("node", __name__)

_LINKS_SHOWN = 200


@blueprint.get("/node")
def show() -> Response | str:
    site, node = current_site(), request.args["iri"]
    snapshot = site.snapshot()
    if any(concept.iri == node for concept in site.thesaurus.concepts()):
        return redirect(url_for("concepts.show", name=node))
    graph = node.partition("#")[0]
    receipts = read_receipts(snapshot, graph) if graph.startswith(FILE) else []
    if receipts and node == graph:
        return redirect(document_url(graph))
    return render_template(
        "node.html",
        node=node,
        receipt=next(iter(receipts), None),
        outgoing=links_from(snapshot, node, _LINKS_SHOWN),
        incoming=links_to(snapshot, node, _LINKS_SHOWN),
    )
