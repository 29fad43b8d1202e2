"""Deciding what the unmapped terms mean."""

from flask import Blueprint, abort, jsonify, redirect, render_template, request, url_for
from werkzeug import Response

from maiml_rdf.errors import MaimlError
from maiml_rdf.terms.mappings import Match
from maiml_rdf.terms.thesaurus import Thesaurus
from maiml_rdf.web.failures import status_of
from maiml_rdf.web.paging import page_of
from maiml_rdf.web.site import current_site

blueprint = Blueprint("curation", __name__)

_TERMS_A_PAGE = 50


@blueprint.get("/curation")
def unmapped() -> str:
    site, words = current_site(), request.args.get("words", "")
    thesaurus = site.thesaurus
    suggestions = {each.term.iri: each for each in site.suggestions()}
    terms = thesaurus.terms(words, unmapped=True)
    only_suggested = "suggested" in request.args
    if only_suggested:
        terms = [t for t in terms if t.iri in suggestions and suggestions[t.iri].candidates]
    # The sort is stable, and the suggestions come surest first.
    rank = {iri: place for place, iri in enumerate(suggestions)}
    terms.sort(key=lambda term: (-term.files, rank.get(term.iri, len(rank))))
    return render_template(
        "curation.html",
        page=page_of(terms, _TERMS_A_PAGE),
        words=words,
        only_suggested=only_suggested,
        suggestions=suggestions,
        concepts={concept.iri: concept for concept in thesaurus.concepts()},
        matches=list(Match),
        short=thesaurus.shortener(),
    )


@blueprint.get("/curation/decisions")
def decisions() -> str:
    thesaurus = current_site().thesaurus
    own = [row for row in reversed(thesaurus.mappings()) if not row.shipped]
    own.sort(key=lambda row: row.details.get("mapping_date", ""), reverse=True)
    return render_template("decisions.html", page=page_of(own, 200), short=thesaurus.shortener())


@blueprint.post("/curation/decisions")
def decide() -> Response | tuple[Response, int]:
    site = current_site()
    if not site.settings.curate:
        abort(403, "This server is read-only. Start it with --curate to record decisions.")
    if request.origin is None:  # the gate has refused any origin but our own
        abort(403, "A decision must come from the Curation page, and name its Origin.")
    if request.accept_mimetypes.best != "application/json":
        _record(site.thesaurus)
        return redirect(url_for(".decisions"), 303)
    try:
        return jsonify(_record(site.thesaurus))
    except MaimlError as error:
        return jsonify(message=str(error)), status_of(error)


def _record(thesaurus: Thesaurus) -> dict[str, str]:
    action, term, target = (request.form[name] for name in ("action", "term", "target"))
    if action == "accept":
        row = thesaurus.map(term, target, request.form.get("match", Match.exact))
    elif action == "reject":
        row = thesaurus.reject(term, target)
    elif action == "undo":
        row = thesaurus.unmap(term, target)[0]
    else:
        abort(400, "The action is accept, reject or undo.")
    short = thesaurus.shortener()
    message = f"{'Removed' if action == 'undo' else 'Recorded'}: {row.describe(short)}"
    url = url_for("node.show", iri=row.target)
    return {"message": message, "target": row.target, "name": short(row.target), "url": url}
