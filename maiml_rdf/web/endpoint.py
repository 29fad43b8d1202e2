"""``/sparql``: the query operation of the SPARQL 1.1 Protocol."""

import json
from collections.abc import Iterator, Sequence
from functools import partial

from flask import Blueprint, abort, redirect, request, url_for
from pyoxigraph import RdfFormat, Triple, parse
from werkzeug import Response
from werkzeug.datastructures import MIMEAccept
from werkzeug.exceptions import HTTPException

from maiml_rdf.errors import MaimlError
from maiml_rdf.rdf.serialising import Answer
from maiml_rdf.rdf.sparql import iri
from maiml_rdf.web.asking import asking
from maiml_rdf.web.downloads import (
    GRAPH_FORMATS,
    RESULT_FORMATS,
    MediaType,
    formats_for,
    written_by,
)
from maiml_rdf.web.failures import status_of
from maiml_rdf.web.site import current_site

blueprint = Blueprint("endpoint", __name__)

_FORM, _QUERY = "application/x-www-form-urlencoded", "application/sparql-query"
_UPDATE = "application/sparql-update"
_RDFLIB_DEFAULT = "urn:x-rdflib:default"  # how its Dataset asks for the default graph


@blueprint.route("/sparql", methods=["GET", "POST"])
def sparql() -> Response:
    if "update" in request.values or request.mimetype == _UPDATE:
        abort(403, "this endpoint takes no updates; a lake changes by `ingest` and `lake remove`")
    if request.method == "POST" and request.mimetype not in (_FORM, _QUERY):
        abort(415, f"post a query as {_QUERY} or as {_FORM}")
    queries = request.values.getlist("query")
    if request.method == "POST" and request.mimetype == _QUERY:
        queries.append(_body_as_text())
    if request.method != "POST" and not request.args:
        if request.accept_mimetypes.best == "text/html":
            return redirect(url_for("query.editor"))
        return _send(_service_description())
    if len(queries) != 1:
        abort(400, f"give exactly one `query` parameter, not {len(queries)}")
    default, named = (
        [name for name in request.values.getlist(f"{kind}-graph-uri") if name]
        for kind in ("default", "named")
    )
    if _RDFLIB_DEFAULT in default and not named:
        default = []
    lake = current_site().timed_for_sparql()
    with asking(lake, queries[0], default, named) as (answer, notes):
        response = _send(answer)
    for note in notes:
        response.headers.add("Warning", f"299 maiml-rdf {json.dumps(note)}")
    return response


@blueprint.errorhandler(MaimlError)
def _tell_error(error: MaimlError) -> Response:
    return Response(f"{error}\n", status_of(error))


@blueprint.errorhandler(HTTPException)
def _tell_refusal(error: HTTPException) -> Response:
    return Response(f"{error.description}\n", error.code)


def _body_as_text() -> str:
    try:
        return request.get_data().decode("utf-8-sig")
    except UnicodeDecodeError:
        abort(400, "the query is not in UTF-8")


def _send(answer: Answer) -> Response:
    chosen = _negotiate(formats_for(answer))
    response = written_by(partial(chosen.write, answer), chosen.media_type)
    response.vary.add("Accept")
    return response


def _negotiate(formats: Sequence[MediaType]) -> MediaType:
    if not request.accept_mimetypes:
        return formats[0]
    # Werkzeug would hold a parameter such as `charset` against a match.
    accepted = MIMEAccept([(kind.partition(";")[0], q) for kind, q in request.accept_mimetypes])
    offered = {each.media_type: each for each in formats}
    known = offered | {alias: each for each in formats for alias in each.aliases}
    best = accepted.best_match(known)
    if best is None:
        abort(406, f"this answer can be sent as {', '.join(offered)}")
    return known[best]


def _service_description() -> Iterator[Triple]:
    formats = ", ".join(f"formats:{each.name}" for each in (*RESULT_FORMATS, *GRAPH_FORMATS))
    address = iri(request.base_url)
    turtle = f"""
        PREFIX sd: <http://www.w3.org/ns/sparql-service-description#>
        PREFIX formats: <http://www.w3.org/ns/formats/>
        {address} a sd:Service ;
            sd:endpoint {address} ;
            sd:supportedLanguage sd:SPARQL11Query ;
            sd:feature sd:UnionDefaultGraph ;
            sd:resultFormat {formats} ;
            sd:defaultDataset [ a sd:Dataset ; sd:defaultGraph [ a sd:Graph ] ] .
    """
    return (quad.triple for quad in parse(turtle, RdfFormat.TURTLE))
