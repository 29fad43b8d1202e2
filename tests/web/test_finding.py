"""The search box, the facets, and the table of Search."""

import csv
import io
import shutil

import pytest

from maiml_rdf import Lake
from tests.documents import EXAMPLES, column, document, prop
from tests.web.reading import link_to, meaning, parsed, rows, words

PEAKS = column("v:PeakRetentionTime", "1.5 2.5 3.5", units="min") + column("v:PeakArea", "70 5 300")


def get(client, path, **parameters):
    return parsed(client.get(path, query_string=parameters))


def first_links(page, section):
    return [words(a) for a in page.xpath(f"//*[@id='{section}']//tbody/tr/td[1]//a")]


def facet_links(page):
    links = page.xpath("//*[@id='facets']//a[not(@aria-current)]")
    return {(a.xpath("string(ancestor::section/h3)"), words(a[0])): a for a in links}


def headings(page):
    return [words(each) for each in page.xpath("//*[@id='table']//th")]


@pytest.mark.parametrize(
    ("text", "samples", "files", "concept"),
    [
        ("steel COUPON ７", ["Steel coupon 7"], ["aoba-steel", "borealis-steel"], None),
        ("b86262f9", ["Steel coupon 7"], ["aoba-steel", "borealis-steel"], None),
        ("Polar-9", [], ["borealis-steel"], None),
        (
            "加速電圧",
            [],
            ["aoba-alumina", "aoba-steel", "borealis-steel", "cassia-brass"],
            "accelerating voltage",
        ),
        ("nothing like it", [], [], None),
    ],
)
def test_one_box_finds_samples_files_and_concepts(client, text, samples, files, concept):
    (box,) = get(client, "/query").xpath("//header//form[@role='search']")
    page = get(client, box.action, words=text)
    assert [words(a) for a in page.xpath("//*[@id='samples']//li/a")] == samples
    assert first_links(page, "files") == [f"{name}.maiml" for name in files]
    assert next(map(words, page.xpath("//*[@id='concepts']//li/a")), None) == concept


def test_a_found_file_shows_the_value_that_matched(client):
    assert "EHT: 20000 V" in rows(get(client, "/find", words="加速電圧"), "files")[2][0]


def test_the_very_name_comes_before_those_that_only_hold_it(client_with):
    files = {
        f"{name}.maiml": document(prop("v:Label", f"coupon {number}", "string"), number=number)
        for name, number in (("a", 17), ("b", 7))
    }
    page = get(client_with(files), "/find", words="Coupon 7")
    assert first_links(page, "files") == ["b.maiml", "a.maiml"]


@pytest.mark.parametrize(
    ("start", "section"),
    [
        ("/", "files"),
        ("/find?words=steel", "files"),
        ("/?date=2025&element=Cu", "files"),
        ("/search?concept=MassFraction&rows=record&filled=on", "table"),
        ("/search?concept=WorkingDistance&rows=sample", "table"),
    ],
)
def test_every_count_equals_the_list_that_it_opens(client, start, section):
    client.get("/?more")
    links = facet_links(parsed(client.get(start)))
    assert {facet for facet, _ in links} >= {"element", "vendor", "instrument", "date", "findings"}
    for link in links.values():
        assert len(rows(parsed(client.get(link.get("href"))), section)) == int(words(link[1]))


def test_a_vendor_is_not_found_in_paths_or_in_longer_names(client_with):
    files = {
        f"{name}.maiml": document(prop("v:A", 1), number=n).replace(b"v:Maker", vendor)
        for n, (name, vendor) in enumerate([("B1", b"v:AB"), ("two", b"v:B")])
    }
    client = client_with(files)
    for link in facet_links(get(client, "/"))["vendor", "B"].get("href"), "/?vendor=B":
        assert first_links(parsed(client.get(link)), "files") == ["two.maiml"]


def test_violations_are_not_denied_while_checking_and_outlive_a_restart(
    client_with, client_for, tmp_path
):
    client = client_with({f"{n}.maiml": document(prop("v:A", n), number=n) for n in range(11)})
    said = words(get(client, "/", faulty="").get_element_by_id("files"))
    assert "Checking is under way, with 11 documents to go" in said
    assert "No file" not in said
    while get(client, "/", more=1).xpath("//*[@data-unfinished]"):
        pass
    shutil.rmtree(tmp_path / "scratch")
    assert len(rows(get(client_for(tmp_path / "made"), "/", faulty=""), "files")) == 11


def test_a_peaks_time_stands_beside_its_own_area_and_is_plotted_against_it(client_with):
    client = client_with({"a.maiml": meaning(document(PEAKS))})
    asked = {"concept": ["PeakRetentionTime", "PeakArea"], "x": "PeakRetentionTime [min]"}
    asked |= {"y": "PeakArea", "name": "PeakArea", "sign": ">", "value": "10"}
    page = get(client, "/search", rows="record", **asked)
    assert [row[1:3] for row in rows(page, "table")] == [["1.5", "70"], ["3.5", "300"]]
    assert "2 points" in words(page.get_element_by_id("scatter"))

    page = get(client, "/search", rows="run", **asked)
    cells = page.xpath("//*[@id='table']//tbody/tr/td")[1:3]
    assert [list(map(words, cell)) for cell in cells] == [["1.5", "3.5"], ["70", "300"]]
    assert "Left out for holding several values: 1 row" in words(page)


def test_a_row_for_each_sample_and_a_column_for_each_element(client):
    page = get(client, "/search", concept="MassFraction", unit="%", pivot="Element", rows="sample")
    found = {row[headings(page).index("sample")]: row for row in rows(page, "table")}
    assert found["Steel coupon 7"][headings(page).index("MassFraction[Fe] [%]")] == "71.2"
    assert found["Brass fitting 1"][headings(page).index("MassFraction[Fe] [%]")] == ""

    narrowed = parsed(client.get(facet_links(page)["element", "Zn"].get("href")))
    sheet = list(csv.DictReader(io.StringIO(client.get(link_to(narrowed, "↓ CSV")).text)))
    assert [(row["MassFraction[Zn] [%]"], "MassFraction[Fe] [%]" in row) for row in sheet] == [
        ("35.5", False)
    ]
    assert "The query gives more rows than the table" in words(narrowed)


def test_the_values_that_passed_a_filter_are_shown(client):
    page = get(client, "/search", name="accelerating voltage", sign=">", value="18000 V")
    assert headings(page)[1] == "accelerating voltage [V]"
    assert [row[1] for row in rows(page, "table")] == ["20000", "25000"]
    page = get(
        client, "/search", concept="LiveTime", filled="on", name="加速電圧", sign=">", value="1 kV"
    )
    assert first_links(page, "table") == ["cassia-brass.maiml"]


@pytest.mark.parametrize(
    "label",
    ["AcceleratingVoltage [V]", "accelerating voltage · 加速電圧 [V]", "Accelerating voltage [V]"],
)
def test_search_takes_the_labels_that_it_shows(client, label):
    page = get(client, "/search", concept=label, name=label, sign="<", value="6000")
    assert [row[:2] for row in rows(page, "table")] == [["aoba-steel.maiml", "5000"]]


def test_older_addresses_of_a_search_still_work(client):
    assert len(rows(parsed(client.get("/search?concept=SampleName&by-sample=on")), "table")) == 3
    assert "written" in headings(parsed(client.get("/search?concept=SampleName&long=on")))


@pytest.mark.parametrize(
    ("address", "status", "said"),
    [
        ("concept=Viscosity&filled=on", 200, "No run has a value in these columns"),
        ("concept=SampleName&vendor=Nobody", 200, "Loosen a filter"),
        ("concept=MassFraction&pivot=Element&rows=record", 400, "choose a row for each run"),
        ("name=file&sign=~&value=a&rows=value", 400, "A row for each value shows values"),
        ("name=Technique&sign==&value=Zork", 400, "Zork is no technique"),
        ("concept=Zork", 400, "neither a concept nor a term"),
    ],
)
def test_a_message_is_true_and_names_no_command(client, address, status, said):
    page = parsed(client.get(f"/search?{address}"), status)
    messages = " ".join(
        words(e) for c in ("problem", "notice", "empty") for e in page.find_class(c)
    )
    assert said in messages
    assert "`" not in messages
    assert "--" not in messages


def test_a_lean_lake_gives_the_same_pages(client, client_for, tmp_path):
    shutil.copytree(EXAMPLES / "thesaurus", tmp_path / "lean" / "thesaurus")
    with Lake(tmp_path / "lean") as lake:
        lake.ingest(EXAMPLES / "lake", lean=True)
    lean = client_for(tmp_path / "lean")
    waiting = ["/", "/samples", "/find?words=steel", "/search?concept=MassFraction&pivot=Element"]
    waiting.append("/node?iri=urn:uuid:b86262f9-bc89-4590-bb31-dfa5a4ee870d")
    waiting.append("/node?iri=https://cassia.example/ns/加速電圧")
    for address in waiting:
        pages = [parsed(each.get(address)) for each in (client, lean)]
        full_text, lean_text = (words(page.get_element_by_id("main")) for page in pages)
        full_text = full_text.replace(" Query them all", "")  # which a lean store could not
        assert lean_text.partition(" This lake is lean")[0] == full_text, address
        links = pages[0].xpath("//main//a[not(@aria-label)]/@href")
        starts = ("/documents/", "/samples/", "/compare", "/node?iri=urn:maiml")
        if not address.startswith("/node"):
            waiting += dict.fromkeys(e for e in links if e.startswith(starts) and e not in waiting)
    assert {"documents", "samples", "compare?run=", "node?iri="} <= {
        each[1:].partition("/")[0].partition("urn")[0] for each in waiting
    }
