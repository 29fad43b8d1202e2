"""The main paths, in headless Chromium."""

import pytest
from playwright.sync_api import expect

from maiml_rdf import Lake
from tests.documents import column, document, prop
from tests.web.servers import serving

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def new_lake(tmp_path_factory):
    folder = tmp_path_factory.mktemp("browser")
    settings = prop("v:AcceleratingVoltage", 5, units="kV") + prop("v:Zork", 3, units="mm")
    for number in range(12):
        extra = prop("v:WorkingDistance", 9, units="mm") if number else ""
        (folder / f"{number}.maiml").write_bytes(document(settings + extra, number=number))
    times = " ".join(map(str, range(30_000)))
    (folder / "long.maiml").write_bytes(
        document(
            prop("v:AcceleratingVoltage", 5, units="kV")
            + column("v:T", times, axis="x")
            + column("v:S", times),
            number=99,
        )
    )
    with Lake(folder / "lake") as lake:
        lake.ingest(folder.glob("*.maiml"))
    return folder / "lake"


@pytest.fixture(scope="module")
def curating(new_lake):
    with serving("--lake", new_lake, "--curate") as running:
        yield running


def test_search_by_keyboard_and_on_to_a_document(page, server):
    page.goto(server.url)
    page.get_by_role("link", name="Search").click()
    expect(page.get_by_label("Concept", exact=True)).to_be_focused()
    page.wait_for_load_state()
    page.keyboard.type("AcceleratingVoltage")
    page.keyboard.press("Tab")
    assert page.locator("#units option").all_text_contents() == ["V", "kV"]
    page.keyboard.type("V")
    page.get_by_label("Concept", exact=True).last.fill("SampleName")
    page.get_by_label("What to filter by").fill("SampleName")
    page.get_by_label("Comparison").first.select_option("contains")
    page.get_by_label("Value", exact=True).first.fill("brass")
    page.keyboard.press("Enter")
    expect(page.locator("#table tbody tr")).to_contain_text(["25000"])
    with page.expect_download() as download:
        page.get_by_label("Download as CSV").click()
    assert download.value.suggested_filename == "table.csv"
    page.get_by_role("link", name="cassia-brass.maiml").click()
    expect(page.get_by_role("img", name="強度 [counts] against エネルギー [keV]")).to_be_visible()


def write_query(page, text):
    page.locator(".CodeMirror").click()
    page.keyboard.press("Control+a")
    page.keyboard.insert_text(text)


def test_the_editor_marks_an_error_completes_a_name_and_runs_on_a_key(page, server):
    page.goto(server.url + "query")
    write_query(page, "SELECT ?g {\n  ?g oops ?name }")
    page.keyboard.press("Control+Enter")
    expect(page.get_by_role("alert")).to_contain_text("line 2")
    expect(page.locator(".faulty")).to_have_text("oops")
    expect(page.locator(".CodeMirror-gutter-wrapper")).to_have_text(["1", "2"])

    write_query(page, "SELECT ?g { ?g ")
    page.keyboard.type("maiml:fileN")
    expect(page.locator(".CodeMirror-hint").first).to_contain_text("maiml:fileName")
    page.keyboard.press("Enter")
    page.keyboard.insert_text(' "aoba-steel.maiml" }')
    page.keyboard.press("Control+Enter")
    page.locator("#answer td a").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("aoba-steel.maiml")


def test_a_download_is_of_the_query_on_screen(page, server):
    page.goto(server.url + "query?query=SELECT+(1+AS+?before)+{}")
    write_query(page, "SELECT (2 AS ?after) {}")
    with page.expect_download() as download:
        page.get_by_label("Download as CSV").click()
    assert download.value.path().read_text().split() == ["after", "2"]
    write_query(page, "SELECT (2 AS ?after) { oops }")
    page.get_by_label("Download as CSV").click()
    expect(page.locator(".faulty")).to_have_text("oops")


def test_on_a_phone_answers_and_errors_come_into_view(page, server):
    page.set_viewport_size({"width": 375, "height": 600})
    page.goto(server.url + "query?example=instruments")
    expect(page.locator("#answer tbody tr").first).to_be_in_viewport()
    page.goto(server.url + "query?query=SELECT+*+{+oops+}")
    expect(page.get_by_role("alert")).to_be_in_viewport()


def test_the_overview_fills_itself_in_and_a_long_plot_loads_and_zooms(page, curating):
    page.goto(curating.url)
    expect(page.locator("#figures")).to_contain_text("0 of 13")
    page.get_by_role("link", name="long.maiml").click()
    plot = page.locator("form.plot")
    expect(plot).to_contain_text("30,000 points")
    box = plot.locator(".frame").bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + 20)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] * 0.6, box["y"] + 20)
    page.mouse.up()
    expect(plot.get_by_role("button", name="Show all")).to_be_visible()
    limits = [float(plot.get_by_label(name, exact=True).input_value()) for name in ("from", "to")]
    assert limits == pytest.approx([15_000, 18_000], abs=100)
    plot.get_by_label("from", exact=True).fill("20,000")
    plot.get_by_label("to", exact=True).fill("19,001")
    page.keyboard.press("Enter")
    expect(plot).to_contain_text("1,000 points")
    page.reload()
    expect(plot).to_contain_text("1,000 points")
    plot.get_by_role("button", name="Show all").click()
    expect(plot).to_contain_text("30,000 points")
    page.get_by_role("link", name="Findings").click()
    expect(page.locator("#report")).to_contain_text("does not conform")
