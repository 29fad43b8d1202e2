"""Where a server takes queries, updates and graphs, and who we say we are."""

import os
from dataclasses import dataclass, field
from urllib.parse import SplitResult, unquote, urlsplit

from maiml_rdf.base.urls import shown
from maiml_rdf.errors import LakeError


@dataclass(frozen=True)
class Login:
    user: str = ""
    password: str = field(default="", repr=False)
    token: str = field(default="", repr=False)


class Address:
    def __init__(self, url: str, update_url: str | None, graph_store_url: str | None) -> None:
        update_url = update_url or os.environ.get("MAIML_RDF_UPDATE_URL")
        graph_store_url = graph_store_url or os.environ.get("MAIML_RDF_GRAPH_STORE_URL")
        given = [_parsed(each) for each in (url, update_url, graph_store_url) if each]
        named = next((each for each in given if each.username), given[0])
        self.name = shown(url)
        self.login = Login(
            unquote(named.username or "") or os.environ.get("MAIML_RDF_USER", ""),
            unquote(named.password or "") or os.environ.get("MAIML_RDF_PASSWORD", ""),
            os.environ.get("MAIML_RDF_TOKEN", "").strip(),
        )
        if not (self.login.token.isascii() and self.login.token.isprintable()):
            raise LakeError("MAIML_RDF_TOKEN holds characters that no token has")
        self.query_url = _without_login(url)
        self._update_url = update_url and _without_login(update_url)
        self._graph_store_url = graph_store_url and _without_login(graph_store_url)

    def update_url(self, sibling: str) -> str:
        return self._update_url or self._beside(sibling, rdf4j="statements")

    def graph_store_url(self, sibling: str) -> str:
        return self._graph_store_url or self._beside(sibling, rdf4j="rdf-graphs/service")

    def _beside(self, sibling: str, *, rdf4j: str) -> str:
        """A URL that ends in no usual way is taken to serve every protocol itself."""
        parts = urlsplit(self.query_url)
        parent, _, last = parts.path.rstrip("/").rpartition("/")
        if parent.endswith("/repositories"):  # RDF4J's layout, which GraphDB shares
            return parts._replace(path=f"{parent}/{last}/{rdf4j}").geturl()
        if last not in ("query", "sparql", "sparql-auth"):
            return self.query_url
        return parts._replace(path=f"{parent}/{sibling}").geturl()


def _parsed(url: str) -> SplitResult:
    try:
        parts = urlsplit(url)
        is_sound = parts.hostname and parts.port != 0 and "@" not in parts.path + parts.fragment
    except ValueError:
        is_sound = False
    if not is_sound or not url.isascii() or not url.isprintable() or " " in url:
        # Not shown: where the URL cannot be divided, any part of it may be the password.
        raise LakeError(
            "the server's URL is malformed; percent-encode special characters, "
            "and give a login in MAIML_RDF_USER and MAIML_RDF_PASSWORD"
        )
    if parts.scheme not in ("http", "https"):
        raise LakeError(f"{shown(url)}: a lake is a folder, or a SPARQL endpoint's http(s) URL")
    return parts


def _without_login(url: str) -> str:
    parts = urlsplit(url)
    return parts._replace(netloc=parts.netloc.rpartition("@")[2], fragment="").geturl()
