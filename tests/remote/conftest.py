from contextlib import closing

import pytest

from maiml_rdf.store.remote import client, lease
from tests.remote import servers
from tests.remote.proxy import Proxy


@pytest.fixture(scope="package")
def oxigraph(tmp_path_factory):
    with servers.oxigraph(tmp_path_factory.mktemp("oxigraph")) as url:
        yield url


@pytest.fixture(scope="package")
def virtuoso(tmp_path_factory):
    with servers.virtuoso(tmp_path_factory.mktemp("virtuoso")) as url:
        yield url


@pytest.fixture(params=["oxigraph", "virtuoso"])
def url(request):
    """Of each server, with no lake on it."""
    return servers.emptied(request.getfixturevalue(request.param))


@pytest.fixture
def proxy(url):
    with closing(Proxy(url)) as proxy:
        yield proxy


@pytest.fixture
def oxigraph_proxy(oxigraph):
    with closing(Proxy(servers.emptied(oxigraph))) as proxy:
        yield proxy


@pytest.fixture(autouse=True)
def _logged_in_and_quick(monkeypatch):
    monkeypatch.setenv("MAIML_RDF_USER", servers.VIRTUOSO_LOGIN)
    monkeypatch.setenv("MAIML_RDF_PASSWORD", servers.VIRTUOSO_LOGIN)
    monkeypatch.setattr(client, "PAUSES", (0.001, 0.002, 0.004))
    monkeypatch.setattr(lease, "BEAT_SECONDS", 0.25)
