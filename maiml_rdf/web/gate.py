"""Who may talk to the server: the checks of token, host and origin."""

import hmac
import ipaddress
from collections.abc import Iterable
from urllib.parse import urlsplit
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug import Request, Response

_ASK_FOR_TOKEN = {"WWW-Authenticate": 'Basic realm="maiml-rdf", charset="UTF-8"'}


def is_loopback(host: str) -> bool:
    """By its spelling alone: what a name resolves to is for its owner to choose."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


class Gate:
    """With a ``token`` the server may go by any name; without one, only by a loopback name."""

    def __init__(self, application: WSGIApplication, token: str | None) -> None:
        self._application = application
        self._token = token

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        refusal = self._refusal(Request(environ, shallow=True))
        return (refusal or self._application)(environ, start_response)

    def _refusal(self, request: Request) -> Response | None:
        if self._token:
            if not hmac.compare_digest(_offered_token(request).encode(), self._token.encode()):
                cause = "give this server's token as the password (any user name), or as a Bearer"
                return Response(f"{cause} token\n", 401, _ASK_FOR_TOKEN)
        elif not is_loopback(_host_name(request)):
            return Response("open this server as localhost, or start it with --token\n", 403)
        if _is_from_another_site(request):
            return Response("the pages of other sites may not use this server\n", 403)
        return None


def _offered_token(request: Request) -> str:
    credentials = request.authorization
    return (credentials.token or credentials.password or "") if credentials else ""


def _host_name(request: Request) -> str:
    try:
        return urlsplit(f"//{request.headers.get('Host', '')}").hostname or ""
    except ValueError:
        return ""


def _is_from_another_site(request: Request) -> bool:
    """Following a link to here does not count."""
    headers = request.headers
    if origin := headers.get("Origin"):
        return origin.partition("://")[2].lower() != headers.get("Host", "").lower()
    is_link = request.method == "GET" and headers.get("Sec-Fetch-Dest") == "document"
    return headers.get("Sec-Fetch-Site") in ("cross-site", "same-site") and not is_link
