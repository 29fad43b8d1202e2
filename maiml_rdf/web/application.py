"""The Flask application that each worker runs."""

from flask import Flask, Response, render_template
from jinja2 import StrictUndefined
from werkzeug.exceptions import HTTPException
from werkzeug.http import HTTP_STATUS_CODES

from maiml_rdf.errors import MaimlError
from maiml_rdf.web import endpoint, template_filters
from maiml_rdf.web.failures import status_of
from maiml_rdf.web.pages import (
    compare,
    concept_pages,
    curation,
    document_pages,
    node,
    overview,
    query_editor,
    sample_pages,
    search_page,
)
from maiml_rdf.web.settings import Settings

_SAFEGUARDS = {
    "Content-Security-Policy": (
        "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


def create_app(settings: Settings) -> Flask:
    app = Flask("maiml_rdf.web")
    app.config["SETTINGS"] = settings
    app.config["MAX_FORM_MEMORY_SIZE"] = None  # a query may be long, and the server has a limit
    app.jinja_options = {"undefined": StrictUndefined, "trim_blocks": True, "lstrip_blocks": True}
    app.jinja_env.globals["settings"] = settings
    app.jinja_env.filters.update(template_filters.FILTERS)
    for part in (
        *(endpoint, overview, search_page, sample_pages, compare, query_editor),
        *(node, document_pages, concept_pages, curation),
    ):
        app.register_blueprint(part.blueprint)
    app.register_error_handler(MaimlError, lambda error: _failure(status_of(error), str(error)))
    app.register_error_handler(HTTPException, _refusal)
    app.after_request(_safeguard)
    return app


def _failure(status: int, cause: str) -> tuple[str, int]:
    title = HTTP_STATUS_CODES[status].capitalize()
    return render_template("failure.html", title=title, cause=cause), status


def _refusal(error: HTTPException) -> tuple[str, int, list[tuple[str, str]]]:
    return *_failure(error.code or 500, error.description or ""), error.get_headers()


def _safeguard(response: Response) -> Response:
    for name, value in _SAFEGUARDS.items():
        response.headers.setdefault(name, value)
    return response
