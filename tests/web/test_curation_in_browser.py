"""A curator's paths, in headless Chromium."""

import shutil

import pytest
from playwright.sync_api import expect

from maiml_rdf import Lake
from tests.documents import document, prop
from tests.web.servers import serving

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def lake(tmp_path_factory):
    folder = tmp_path_factory.mktemp("curating")
    keys = (
        prop("v:AcceleratingVoltage", 5, units="kV")
        + prop("v:Blip", 3, units="mm")
        + prop("v:WorkingDistance", 9, units="mm")
        + prop("v:Zap", 2, units="nanoamp")
        + prop("v:Gas", 2, "int")
        + prop("v:Tube", None, "propertyList", prop("v:Value", 50))
        + prop("v:Stage", None, "propertyList", prop("v:Value", 9))
    )
    (folder / "a.maiml").write_bytes(document(keys))
    with Lake(folder / "lake") as made:
        made.ingest(folder / "a.maiml", lean=True)
    return folder / "lake"


@pytest.fixture(scope="module")
def curating(lake):
    with serving("--lake", lake, "--curate") as running:
        yield running


@pytest.fixture
def queue(page, curating, lake):
    """The first page of terms, with nothing decided."""
    shutil.rmtree(lake / "thesaurus", ignore_errors=True)
    page.goto(curating.url + "curation")
    return page


def decided(lake):
    with Lake(lake) as opened:
        own = [row for row in opened.thesaurus.mappings() if not row.shipped]
    return {row.describe(lambda iri: iri.partition("#")[2]) for row in own}


def press(page, keys, said):
    for key in keys.split():
        page.keyboard.press(key)
    expect(page.get_by_role("status")).to_contain_text(said)


def click(card, button, outcomes):
    card.get_by_role("button", name=button).first.click()
    expect(card.locator(".outcome")).to_have_count(outcomes)


def card_of(page, name):
    return page.get_by_role("article", name=name, exact=True)


def test_by_keyboard_alone(queue, lake):
    names = queue.locator(".term h3").all_text_contents()
    assert names[:3] == ["AcceleratingVoltage", "Blip", "WorkingDistance"]
    press(queue, "a j r", "Not exactMatch mc:WorkingDistance")
    accepted = "AcceleratingVoltage exactMatch AcceleratingVoltage"
    rejected = "WorkingDistance Not exactMatch WorkingDistance"
    assert decided(lake) == {accepted, rejected}

    card_of(queue, "Blip").focus()
    queue.keyboard.press("c")
    queue.keyboard.type("TubeVoltage")
    press(queue, "Enter", "Nothing was changed")
    queue.keyboard.press("Control+a")
    queue.keyboard.type("WorkingDistance")
    press(queue, "Enter", "Blip exactMatch")
    assert decided(lake) == {accepted, rejected, "Blip exactMatch WorkingDistance"}

    press(queue, "1", "WorkingDistance exactMatch")
    press(queue, "s", "Zap has no concept")
    press(queue, "u u", "Undone: vendor:WorkingDistance exactMatch")
    assert rejected in decided(lake)
    press(queue, "u u u u", "Nothing to undo")
    assert decided(lake) == set()


def test_the_chosen_match_is_recorded_and_undo_restores_the_one_before(queue, lake):
    card = card_of(queue, "WorkingDistance")
    rejected, close, related = (
        f"WorkingDistance {verb}Match WorkingDistance" for verb in ("Not exact", "close", "related")
    )
    click(card, "Reject", 1)
    card.get_by_label("Kind of match").select_option("close")
    click(card, "Accept as close", 2)
    card.get_by_label("Kind of match").select_option("related")
    click(card, "Accept as related", 3)
    assert decided(lake) == {rejected, related}
    press(queue, "u", "relatedMatch")
    expect(card.locator(".outcome")).to_have_count(2)
    assert decided(lake) == {rejected, close}
    press(queue, "u", "closeMatch")
    assert decided(lake) == {rejected}


def test_a_double_click_counts_once(queue, lake, curating):
    card = card_of(queue, "WorkingDistance")
    card.get_by_role("button", name="Reject").first.dblclick(delay=100)
    click(card_of(queue, "AcceleratingVoltage"), "Accept", 1)
    expect(card.locator(".outcome")).to_have_count(1)
    queue.get_by_role("link", name="Decisions", exact=True).click()
    queue.get_by_role("button", name="Undo").first.dblclick(delay=100)
    expect(queue.locator(".outcome")).to_contain_text("Undone: vendor:AcceleratingVoltage")
    assert decided(lake) == {"WorkingDistance Not exactMatch WorkingDistance"}


def test_a_parent_a_unit_a_code_and_a_spelling(queue, lake):
    card = card_of(queue, "Value")
    card.get_by_text("Under a parent").click()
    card.get_by_label("Only under").select_option(label="vendor:Tube")
    card.get_by_label("Concept for").fill("管電圧")
    card.get_by_label("Unit of its values").fill("kV")
    press(queue, "Enter", "under vendor:Tube, in kV")

    card = card_of(queue, "Gas")
    card.get_by_label("Concept for").fill("carrier gas")
    click(card, "Map", 1)
    card.get_by_text("Map one of its values").click()
    card.get_by_label("Value as the files write it").fill("2")
    card.get_by_label("What the value stands for").fill("helium")
    click(card, "Map value", 2)

    card = card_of(queue, "Zap")
    card.get_by_label("Concept for").fill("TubeVoltage")
    click(card, "Map", 1)
    expect(card.locator(".notice")).to_contain_text("nanoamp is not known")
    card.get_by_label("Read “nanoamp” as").fill("nA")
    click(card, "Teach", 1)
    expect(card.get_by_role("alert")).to_contain_text("mc:TubeVoltage is Voltage")
    click(card, "Undo", 0)
    click(card, "Teach", 1)
    with Lake(lake) as opened:
        assert opened.thesaurus.unit_spellings() == {"nanoamp": "nA"}
        assert list(opened.table(["TubeVoltage:V", "CarrierGas"]).rows[0][-2:]) == [50000, "He"]


def test_on_a_phone_a_concept_is_added_for_a_term_and_errors_come_into_view(queue, lake):
    queue.set_viewport_size({"width": 375, "height": 600})
    card = card_of(queue, "Blip")
    card.get_by_role("link", name="Add a concept").click()
    queue.get_by_label("Name, in one word").fill("Blip Length")
    queue.get_by_label("Quantity kind").select_option("Length")
    queue.get_by_role("button", name="Add").click()
    expect(queue.get_by_role("alert")).to_be_in_viewport()
    queue.get_by_label("Name, in one word").fill("BlipLength")
    queue.get_by_role("button", name="Add").click()
    expect(queue.get_by_text("Recorded: added the concept lab:BlipLength")).to_be_in_viewport()
    expect(card).to_be_in_viewport()
    card.get_by_label("Concept for").fill("BlipLength")
    click(card, "Map", 1)
    expect(card.locator(".outcome")).to_be_in_viewport()
    assert decided(lake) == {"Blip exactMatch BlipLength"}
    assert queue.evaluate("document.documentElement.scrollWidth") == 375


def test_sure_suggestions_are_accepted_in_bulk(queue, lake):
    queue.get_by_role("link", name="Sure suggestions").click()
    queue.get_by_label("vendor:WorkingDistance").uncheck()
    queue.get_by_role("button", name="Accept the ticked ones").click()
    expect(queue.locator(".outcome")).to_contain_text("accepted 1 suggestion")
    assert decided(lake) == {"AcceleratingVoltage exactMatch AcceleratingVoltage"}
    queue.get_by_role("button", name="Undo").click()
    expect(queue.locator(".outcome")).to_contain_text("Undone")
    assert decided(lake) == set()


def test_another_origins_form_cannot_decide(queue, lake, server, curating):
    form = f"""<form method="post" action="{curating.url}curation/decisions">
        <input name="term" value="Blip"><input name="target" value="WorkingDistance">
        <button name="action" value="accept">Go</button></form>"""
    queue.route(server.url, lambda route: route.fulfill(body=form, content_type="text/html"))
    queue.goto(server.url)
    queue.get_by_role("button").click()
    expect(queue.locator("body")).to_contain_text("other sites")
    assert decided(lake) == set()
