"""Any node of the graph, so that every IRI in an answer is a link."""

from flask import Blueprint, redirect, render_template, request, url_for
from werkzeug import Response

from maiml_rdf.rdf.sparql import iri
from maiml_rdf.web.site import current_site
from maiml_rdf.web.template_filters import document_url

blueprint = Blueprint("node", __name__)

_LINKS_SHOWN = 200


@blueprint.get("/node")
def show() -> Response | str:
    site, node = current_site(), request.args["iri"]
    if any(concept.iri == node for concept in site.thesaurus.concepts()):
        return redirect(url_for("concepts.show", name=node))
    file = next((each for each in site.lake.files() if each.graph == node.partition("#")[0]), None)
    if file and node == file.graph:
        return redirect(document_url(node))
    triples = site.lake.describe(node, limit=_LINKS_SHOWN + 1)
    ends = {
        f"{iri(node)} ?predicate ?other": [(p, o) for s, p, o in triples if str(s) == iri(node)],
        f"?other ?predicate {iri(node)}": [(p, s) for s, p, o in triples if str(o) == iri(node)],
    }
    uuid = node.removeprefix("urn:uuid:")
    return render_template(
        "node.html",
        node=node,
        file=file,
        sample=site.summary().sample(uuid) if uuid != node else None,
        is_lean=site.lake.is_lean,
        most=_LINKS_SHOWN,
        ends=[(pattern, sorted(pairs, key=str)) for pattern, pairs in ends.items()],
    )
