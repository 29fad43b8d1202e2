import os
import shutil

import pytest

from maiml_rdf import Lake
from maiml_rdf.web.application import create_app
from maiml_rdf.web.settings import Settings
from tests.documents import EXAMPLES
from tests.web.servers import serving


@pytest.fixture(scope="session")
def example_lake(tmp_path_factory):
    """Not to be changed; `own_lake` may be."""
    folder = tmp_path_factory.mktemp("web") / "lake"
    shutil.copytree(EXAMPLES / "thesaurus", folder / "thesaurus")
    with Lake(folder) as lake:
        lake.ingest(EXAMPLES / "lake")
    return folder


@pytest.fixture
def own_lake(example_lake, tmp_path):
    return shutil.copytree(example_lake, tmp_path / "lake")


@pytest.fixture(scope="session")
def server(example_lake):
    with serving("--lake", example_lake) as running:
        yield running


@pytest.fixture
def client_for(tmp_path):
    """The pages without a server: no gate, and no time-out."""

    def make(lake, **settings):
        app = create_app(Settings(str(lake), "lake", tmp_path / "scratch", **settings))
        app.testing = True
        return app.test_client()

    return make


@pytest.fixture
def client(client_for, example_lake):
    return client_for(example_lake)


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    if not chromium:
        pytest.skip("chromium is not on PATH, and CHROMIUM does not name it")
    with sync_playwright() as playwright:
        # Playwright itself switches off background networking, updates and sync.
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-quic"])


@pytest.fixture
def page(browser):
    """Fails the test on a script's error, a breach of the content policy, or an outside request."""
    faults = []
    context = browser.new_context()
    page = context.new_page()
    page.on("pageerror", faults.append)
    page.on("dialog", faults.append)
    page.on("console", lambda said: "Security Policy" in said.text and faults.append(said.text))
    page.on("request", lambda sent: "//127.0.0.1:" in sent.url or faults.append(sent.url))
    yield page
    context.close()
    assert not faults


@pytest.fixture
def client_with(client_for, tmp_path):
    """A client of a new lake, whose files are given by name and content."""

    def make(files, **settings):
        for name, data in files.items():
            (tmp_path / name).write_bytes(data)
        with Lake(tmp_path / "made") as lake:
            assert not lake.ingest(tmp_path / name for name in files).refused
        return client_for(tmp_path / "made", **settings)

    return make
