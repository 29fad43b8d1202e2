"""The pages on which a curator says what the lake's terms and units mean."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from functools import partial
from typing import Literal
from urllib.parse import urlencode

from flask import Blueprint, Response, abort, render_template, request
from flask.blueprints import BlueprintSetupState

from maiml_rdf import Match, Term
from maiml_rdf.terms.suggestions.ranking import HIGH_CONFIDENCE
from maiml_rdf.terms.usage import awaits_decision, term_mentions
from maiml_rdf.web.pages.deciding import decide
from maiml_rdf.web.paging import Page, page_of
from maiml_rdf.web.site import current_site

blueprint = Blueprint("curation", __name__)
blueprint.post("/curation/decisions")(decide)

_TERMS_A_PAGE, _DECISIONS_A_PAGE = 50, 100
_EXPORTS: dict[str, tuple[Literal["sssom", "skos", "owl"], str]] = {
    "sssom.tsv": ("sssom", "text/tab-separated-values"),
    "ttl": ("skos", "text/turtle"),
    "owl": ("owl", "application/rdf+xml"),
}


@blueprint.record_once
def _allow_flashing(state: BlueprintSetupState) -> None:
    """The cookie carries nothing but a message, and its key must be the same in every worker."""
    config = state.app.config
    config.update(SECRET_KEY=bytes(config["SETTINGS"].scratch), SESSION_COOKIE_NAME="maiml_rdf")


@blueprint.get("/curation")
def unmapped() -> str:
    site, words = current_site(), request.args.get("words", "")
    thesaurus, wanted = site.thesaurus, request.args.get("term")
    show_all, only_suggested = "all" in request.args or bool(wanted), "suggested" in request.args
    suggestions = {each.term.iri: each for each in site.suggestions()}
    terms = [
        t for t in site.terms() if term_mentions(t, words) and (show_all or awaits_decision(t))
    ]
    if wanted:
        terms = [term for term in terms if term.iri == wanted]
    if only_suggested:
        terms = [t for t in terms if t.iri in suggestions and suggestions[t.iri].candidates]
    return render_template(
        "curation/terms.html",
        page=_queue_page(sorted(terms, key=_place)),
        words=words,
        show_all=show_all,
        only_suggested=only_suggested,
        suggestions=suggestions,
        concepts={concept.iri: concept for concept in thesaurus.concepts()},
        values=thesaurus.values(),
        matches=list(Match),
        short=thesaurus.shortener(),
    )


def _place(term: Term) -> tuple[str, str]:
    """The most used first, then those with a unit. No decision changes a term's place."""
    return f"{10**9 - term.files:010}{not term.units:d}", term.iri


def _queue_page(terms: list[Term]) -> Page[Term]:
    """Next goes on after the last term shown, however many have left the queue meanwhile."""
    places = [" ".join(_place(term)) for term in terms]
    if after := request.args.get("after"):
        start = bisect_right(places, after)
    elif before := request.args.get("before"):
        start = max(0, bisect_left(places, before) - _TERMS_A_PAGE)
    else:
        start = page_of(terms, _TERMS_A_PAGE).first - 1
    start = start if start < len(terms) else 0
    end = start + _TERMS_A_PAGE
    kept = [pair for pair in request.args.items() if pair[0] not in ("page", "after", "before")]

    def url(way: str, place: str) -> str:
        return f"{request.path}?{urlencode([*kept, (way, place)])}"

    previous = url("before", places[start]) if start else None
    following = url("after", places[end - 1]) if end < len(terms) else None
    return Page(terms[start:end], start + 1, len(terms), previous, following)


@blueprint.get("/curation/accept")
def sure() -> str:
    site, words = current_site(), request.args.get("words", "")
    thesaurus = site.thesaurus
    least = request.args.get("min_confidence", HIGH_CONFIDENCE, type=float)
    if not 0 <= least <= 1:
        abort(400, "A confidence is a number from 0 to 1.")
    try_out = partial(thesaurus.accept, words, min_confidence=least, dry_run=True)
    return render_template(
        "curation/accept.html",
        offer=site.remembered("sure suggestions", try_out, words, str(least)),
        least=least,
        words=words,
        terms={term.iri: term for term in site.terms()},
        concepts={concept.iri: concept for concept in thesaurus.concepts()},
        short=thesaurus.shortener(),
    )


@blueprint.get("/curation/units")
def units() -> str:
    site, unknown = current_site(), defaultdict(list)
    for term in site.terms():
        for spelling in term.unknown_units:
            unknown[spelling].append(term)
    return render_template(
        "curation/units.html",
        unknown=sorted(unknown.items(), key=lambda item: (-len(item[1]), item[0])),
        taught=site.thesaurus.unit_spellings(),
    )


@blueprint.get("/curation/decisions")
def decisions() -> str:
    thesaurus, words = current_site().thesaurus, request.args.get("words", "")
    standing = "standing" in request.args
    found = [d for d in thesaurus.history(words) if not (standing and (d.undone or d.undoes))]
    return render_template(
        "curation/decisions.html",
        page=page_of(found, _DECISIONS_A_PAGE),
        words=words,
        standing=standing,
        short=thesaurus.shortener(),
    )


@blueprint.get("/curation/exchange")
def exchange() -> str:
    return render_template("curation/exchange.html", findings=current_site().thesaurus.check())


@blueprint.get("/curation/thesaurus.<extension>")
def export(extension: str) -> Response:
    if extension not in _EXPORTS:
        abort(404)
    format, media_type = _EXPORTS[extension]
    text = current_site().thesaurus.export(format, own="all" not in request.args)
    disposition = f"attachment; filename=thesaurus.{extension}"
    return Response(text, mimetype=media_type, headers={"Content-Disposition": disposition})
