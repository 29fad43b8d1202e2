"""From the search box to a sample, a comparison and a plot, in headless Chromium."""

import pytest
from playwright.sync_api import expect

from maiml_rdf import Lake
from tests.documents import EXAMPLES
from tests.remote import servers
from tests.web.servers import serving

expect.set_options(timeout=30_000)


@pytest.fixture(params=["folder", "server lake"])
def site(request, tmp_path):
    if request.param == "folder":
        yield request.getfixturevalue("server")
        return
    with servers.oxigraph(tmp_path) as url:
        with Lake(url) as lake:
            lake.ingest(EXAMPLES / "lake")
            lake.thesaurus.import_file(EXAMPLES / "thesaurus" / "mappings.sssom.tsv")
        with serving("--lake", url) as running:
            yield running


def test_from_a_name_to_its_sample_a_comparison_and_a_document(page, site):
    page.goto(site.url + "query")
    page.get_by_label("Find a sample, file or concept").fill("Steel coupon 7")
    page.keyboard.press("Enter")
    expect(page.locator("#files tbody tr")).to_have_count(2)
    page.locator("#facets").get_by_role("link", name="BorealisOptics 1").click()
    expect(page.locator("#files tbody tr")).to_contain_text(["borealis-steel.maiml"])
    expect(page.locator("#files tbody tr")).to_have_count(1)

    page.locator("#samples").get_by_role("link", name="Steel coupon 7").click()
    expect(page.locator("#results")).to_contain_text("71.2")
    expect(page.get_by_role("img", name="Lineage of Steel coupon 7")).to_be_visible()
    for name in "aoba-steel", "borealis-steel":
        page.get_by_label(f"Compare {name}").check()
    page.get_by_role("button", name="Compare two").click()
    expect(page.get_by_role("row", name="AcceleratingVoltage [kV] 5 20")).to_be_visible()
    page.get_by_role("link", name="borealis-steel.maiml").click()
    expect(page.locator("#results").get_by_role("row", name="Fe 71.2")).to_be_visible()


def test_a_plot_of_two_columns_is_zoomed_and_survives_a_reload(page, server):
    page.goto(
        server.url + "search?concept=AcceleratingVoltage&unit=&concept=WorkingDistance&unit=m"
    )
    page.get_by_role("button", name="Plot").click()
    drawn = page.get_by_role("img", name="WorkingDistance [m] against AcceleratingVoltage [kV]")
    expect(drawn).to_be_visible()
    page.get_by_label("from", exact=True).fill("18")
    page.keyboard.press("Enter")
    expect(page.locator("#scatter")).to_contain_text("2 points")
    page.reload()
    expect(drawn).to_be_visible()
    expect(page.locator("#scatter")).to_contain_text("2 points")


def test_on_a_phone_a_table_comes_into_view_and_its_facets_wait(page, server):
    page.set_viewport_size({"width": 375, "height": 600})
    page.goto(server.url + "search?concept=SampleName")
    expect(page.locator("#table tbody tr").first).to_be_in_viewport()
    expect(page.locator("#facets a").first).to_be_hidden()
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    assert page.locator(".masthead nav").evaluate("nav => nav.scrollWidth <= nav.clientWidth")
