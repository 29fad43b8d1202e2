"""The list of concepts, and the page of one."""

from flask import Blueprint, abort, render_template, request

from maiml_rdf.answers.concept_use import concept_use, terms_per_concept
from maiml_rdf.errors import InputError
from maiml_rdf.web.site import current_site

blueprint = Blueprint("concepts", __name__)


@blueprint.get("/concepts")
def index() -> str:
    thesaurus, words = current_site().thesaurus, request.args.get("words", "")
    used = terms_per_concept(thesaurus.terms())
    concepts = sorted(thesaurus.concepts(words), key=lambda concept: concept.iri not in used)
    return render_template("concepts.html", concepts=concepts, used=used, words=words)


@blueprint.get("/concept")
def show() -> str:
    thesaurus = current_site().thesaurus
    short = thesaurus.shortener()
    try:
        use = concept_use(thesaurus, request.args["name"])
    except InputError as error:
        abort(404, str(error))
    return render_template("concept.html", use=use, concept=use.concept, short=short)
