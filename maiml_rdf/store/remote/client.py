"""HTTP to one server: logging in, trying again, and saying what went wrong."""

import base64
import random
import re
import ssl
import threading
import time
from collections.abc import Iterable
from email.message import Message
from http.client import HTTPException, HTTPResponse
from typing import NamedTuple
from urllib import request as urllib
from urllib.error import HTTPError, URLError

from SPARQLWrapper import JSON, POST, SPARQLWrapper

from maiml_rdf.base.limits import Limit
from maiml_rdf.base.urls import shown
from maiml_rdf.errors import LakeError
from maiml_rdf.store.remote.address import Login

TIMEOUT = Limit("MAIML_RDF_TIMEOUT", 600, "the wait for the server, in seconds,")
PAUSES = (0.25, 0.5, 1, 2, 4, 8, 16)
"""Seconds before each further attempt."""
_PAUSES_FOR_A_STRANGER = 2  # a server that has never answered is more likely mistyped than busy
_LONGEST_PAUSE = 60
_PASSING = {408, 429, 502, 503, 504}
_DEADLOCK = b"Virtuoso 40001"


class Reply(NamedTuple):
    headers: Message
    body: bytes


class RefusalError(LakeError):
    """The server answered, and said no."""

    def __init__(self, url: str, status: int, cause: str) -> None:
        super().__init__(f"{shown(url)}: {cause}")
        self.status = status


class _Query(SPARQLWrapper):
    """SPARQLWrapper's own sending would install our password in the process's global opener."""

    def __init__(self, url: str, text: str, parameters: Iterable[tuple[str, str]]) -> None:
        super().__init__(url, returnFormat=JSON, agent="maiml-rdf")
        self.setMethod(POST)
        self.setOnlyConneg(True)
        self.queryString = text  # setQuery guesses at the form, and can take it for an update
        for name, value in parameters:
            self.addParameter(name, value)

    def request(self) -> urllib.Request:
        return self._createRequest()


class _NoRedirects(urllib.HTTPRedirectHandler):
    """Following one would drop the request's body, and show the login to another host."""

    def redirect_request(self, *arguments: object, **keywords: object) -> None:
        return None


class Client:
    def __init__(self, login: Login) -> None:
        self._login = login
        self._opener = urllib.build_opener(_NoRedirects)
        self._passwords = urllib.HTTPPasswordMgrWithDefaultRealm()
        self._digests = urllib.HTTPDigestAuthHandler(self._passwords)
        self._challenges: dict[str, str] = {}
        self._signing = threading.Lock()
        self._has_answered = False

    def query(self, url: str, text: str, parameters: Iterable[tuple[str, str]] = ()) -> Reply:
        return self._send(_Query(url, text, parameters).request())

    def send(self, method: str, url: str, body: bytes, media_type: str) -> Reply:
        """Only for requests that may be repeated without harm."""
        headers = {"Content-Type": media_type, "User-Agent": "maiml-rdf"}
        return self._send(urllib.Request(url, body, headers, method=method))

    def _send(self, request: urllib.Request) -> Reply:
        url, failures = request.full_url, 0
        while True:
            asked_pause = 0
            try:
                return self._attempt(request)
            except HTTPError as error:
                self._has_answered = True
                said = _body_of(error)
                failure: LakeError = RefusalError(url, error.code, self._explain(error, said))
                if error.code not in _PASSING and _DEADLOCK not in said:
                    raise failure from None
                if (seconds := error.headers.get("Retry-After", "")).isdecimal():
                    asked_pause = min(int(seconds), _LONGEST_PAUSE)
            except (OSError, HTTPException) as error:
                reason = error.reason if isinstance(error, URLError) else error
                if isinstance(reason, TimeoutError):
                    raise LakeError(str(TIMEOUT.exceeded(shown(url)))) from None
                cause = getattr(reason, "strerror", None) or reason
                failure = LakeError(f"{shown(url)}: the server cannot be reached: {cause}")
                if isinstance(reason, ssl.SSLCertVerificationError):
                    raise LakeError(f"{failure}; SSL_CERT_FILE names what to trust") from None
            if failures >= (len(PAUSES) if self._has_answered else _PAUSES_FOR_A_STRANGER):
                raise failure
            time.sleep(max(asked_pause, PAUSES[failures] * random.uniform(0.75, 1.25)))
            failures += 1

    def _attempt(self, request: urllib.Request) -> Reply:
        try:
            return self._open(request)
        except HTTPError as error:
            offers = error.headers.get_all("WWW-Authenticate", [])
            known = [offer for offer in offers if offer.lower().startswith(("digest ", "basic"))]
            if error.code != 401 or not known or not self._login.user:
                raise
            error.close()
            self._challenges[_service(request)] = max(known, key=str.lower)  # Digest before Basic
            return self._open(request)

    def _open(self, request: urllib.Request) -> Reply:
        if authorization := self._authorization(request):
            request.add_unredirected_header("Authorization", authorization)
        response: HTTPResponse
        with self._opener.open(request, timeout=TIMEOUT.value or None) as response:
            self._has_answered = True
            return Reply(response.headers, response.read())

    def _authorization(self, request: urllib.Request) -> str | None:
        """By the service's last challenge, so that a large body is not sent twice."""
        login = self._login
        scheme, _, challenge = self._challenges.get(_service(request), "").partition(" ")
        if scheme.lower() == "basic":
            return f"Basic {base64.b64encode(f'{login.user}:{login.password}'.encode()).decode()}"
        if not scheme:
            return f"Bearer {login.token}" if login.token else None
        with self._signing:
            self._passwords.add_password(None, _service(request), login.user, login.password)
            try:
                fields = urllib.parse_keqv_list(urllib.parse_http_list(challenge))
                return f"Digest {self._digests.get_authorization(request, fields)}"
            except (ValueError, URLError) as error:
                raise LakeError(f"{shown(request.full_url)}: cannot log in: {error}") from None

    def _explain(self, error: HTTPError, said: bytes) -> str:
        if error.code in (401, 403):
            if self._login.user or self._login.token:
                return "the server refuses this login; check the password and the user's rights"
            return "needs a login; set MAIML_RDF_USER and MAIML_RDF_PASSWORD, or MAIML_RDF_TOKEN"
        if 300 <= error.code < 400:
            return f"has moved to {shown(error.headers.get('Location', ''))}; give that URL"
        text = said.decode(errors="replace").partition("SPARQL query:")[0]
        if "html" in error.headers.get_content_type():
            text = "".join(re.findall(r"(?s)<xmp>(.*?)</xmp>", text))
        for secret in filter(None, (self._login.password, self._login.token)):
            text = text.replace(secret, "***")
        detail = " ".join(text.split())[:400]
        return f"the server answers {error.code} {error.reason}{detail and ': '}{detail}"


def _service(request: urllib.Request) -> str:
    return request.full_url.partition("?")[0]


def _body_of(error: HTTPError) -> bytes:
    try:
        with error:
            return error.read(1 << 16)
    except (OSError, HTTPException):
        return b""
