import codecs
import csv
import io
import zipfile
from urllib.parse import urlsplit
from xml.sax.saxutils import escape

import pytest

from maiml_rdf import Lake
from tests.documents import EXAMPLES, canonical, column, document, prop
from tests.web.reading import link_to, parsed, rows, words

HIGH_VOLTAGE = [
    *(("concept", "SampleName"), ("unit", ""), ("concept", "AcceleratingVoltage"), ("unit", "V")),
    *(("name", "AcceleratingVoltage"), ("sign", ">"), ("value", "18 kV")),
]


def test_the_overview_counts_files_vendors_findings_and_coverage(client_for, own_lake):
    with Lake(own_lake) as lake:
        lake.ingest(EXAMPLES / "profiles" / "faulty.maiml")
        unmapped = len(lake.thesaurus.terms(unmapped=True))
    client = client_for(own_lake)
    while (page := parsed(client.get("/"))).xpath("//*[@data-unfinished]"):
        pass
    figures = words(page.get_element_by_id("figures"))
    assert figures.startswith("5files")
    assert "4 of 5conform" in figures
    assert f"{unmapped} unmapped" in figures
    assert {"AobaInstruments", "AS-700"} <= set(map(words, page.find_class("value")))
    assert [row[0] for row in rows(parsed(client.get("/?faulty")), "files")] == ["faulty.maiml"]
    assert "No file has these words" in client.get("/?words=nothing+like+it").text


def test_a_larger_lake_is_counted_behind_its_overview_and_paged(client_with):
    client = client_with({f"{n:02}.maiml": document(prop("v:A", n), number=n) for n in range(51)})
    page = parsed(client.get("/"))
    more = link_to(page, "51 still to check")
    assert [row[0] for row in rows(parsed(client.get(link_to(page, "Next"))), "files")] == [
        "50.maiml"
    ]
    while parsed(client.get(more)).xpath("//*[@data-unfinished]"):
        pass
    assert "0 of 51conform" in words(parsed(client.get("/")))


@pytest.mark.parametrize(
    ("path", "said"),
    [
        ("/", "This lake has no files yet"),
        ("/samples", "No run of this lake has a sample"),
        ("/find?words=steel", "No file has these words"),
        ("/search", "No term is mapped to a concept yet"),
        ("/search?concept=SampleName", "No run matches"),
        ("/query?example=accelerating-voltage", "Nothing matches"),
        ("/concept?name=SampleName", "No term of this lake is mapped to it"),
        ("/concepts?words=nothing+like+it", "No concept has these words"),
        ("/curation", "No term is left unmapped"),
        ("/curation/decisions", "No decision yet"),
        ("/node?iri=urn:example:none", "says nothing of this node"),
    ],
)
def test_an_empty_lake_says_what_to_do(client_with, tmp_path, path, said):
    client = client_with({"only.maiml": document()})
    with Lake(tmp_path / "made") as lake:
        lake.remove("only.maiml")
    assert said in words(parsed(client.get(path)))


@pytest.mark.parametrize(
    ("path", "status", "said"),
    [
        ("/nowhere", 404, "not found"),
        ("/documents/0123abcd", 404, "no such document"),
        ("/documents/a>b", 404, "no such document"),
        ("/concept?name=SampleNme", 404, "did you mean mc:SampleName"),
        ("/search?concept=AcceleratingVoltag", 400, "did you mean AcceleratingVoltage"),
        ("/search?concept=AcceleratingVoltage&unit=mm", 400, "cannot be given in mm"),
        ("/query?query=SELECT+*+{+?s+}", 400, "line 1, column 15"),
        ("/query?example=none", 404, "No such example"),
        ("/node?iri=no+iri", 400, "is not an IRI"),
    ],
)
def test_a_mistake_is_explained(client, path, status, said):
    assert said in words(parsed(client.get(path), status).find_class("problem")[0])


def test_search_gives_a_table_its_downloads_and_its_sparql(client):
    page = parsed(client.get("/search", query_string=HIGH_VOLTAGE))
    expected = [
        ["borealis-steel.maiml", "Steel coupon 7", "20000"],
        ["cassia-brass.maiml", "Brass fitting 1", "25000"],
    ]
    assert [row[:3] for row in rows(page, "table")] == expected

    sheet = client.get(link_to(page, "↓ CSV")).data.decode("utf-8-sig")
    found = csv.DictReader(io.StringIO(sheet))
    assert [[r["file"], r["SampleName"], r["AcceleratingVoltage [V]"]] for r in found] == expected

    bundle = zipfile.ZipFile(io.BytesIO(client.get(link_to(page, "↓ MaiML")).data))
    assert sorted(bundle.namelist()) == [row[0] for row in expected]
    for name in bundle.namelist():
        assert canonical(bundle.read(name)) == canonical((EXAMPLES / "lake" / name).read_bytes())

    answer = client.get(link_to(page, "Open in the editor"))
    assert [{"20000", "25000"} & set(row) for row in rows(parsed(answer), "answer")] == [
        {"20000"},
        {"25000"},
    ]


def test_search_can_leave_out_rows_without_a_value(client):
    assert len(rows(parsed(client.get("/search?concept=LiveTime")), "table")) == 4
    page = parsed(client.get("/search?concept=LiveTime&unit=s&filled=on"))
    assert [row[:2] for row in rows(page, "table")] == [["cassia-brass.maiml", "60"]]
    answer = client.post("/query", data={"query": page.xpath("string(//details//pre)")})
    assert len(rows(parsed(answer), "answer")) == 1


def test_a_japanese_table_opens_in_a_spreadsheet(client):
    assert client.get("/search/table.csv?concept=試料名").data.startswith(codecs.BOM_UTF8)


def test_every_example_is_offered_and_runs(client):
    links = parsed(client.get("/query")).xpath("//nav[@aria-labelledby='examples']//a/@href")
    assert len(links) == len(list((EXAMPLES / "queries").glob("*.rq")))
    assert all(parsed(client.get(link)).xpath("//*[@id='answer']") for link in links)


def test_nodes_in_an_answer_lead_to_their_pages(client):
    query = """SELECT ?g ?concept ?p { ?term maiml:means ?concept ; maiml:localName "加速電圧" .
        GRAPH ?g { ?p maiml:key ?term } }"""
    links = parsed(client.get("/query", query_string={"query": query})).xpath("//td/a/@href")
    file, concept, node = (parsed(client.get(link, follow_redirects=True)) for link in links)
    assert words(file.find(".//h1")) == "cassia-brass.maiml"
    assert words(concept.find(".//h1")) == "accelerating voltage 加速電圧"
    assert ["maiml:siValue", "25000.0"] in rows(node, "main")


def test_a_long_answer_says_that_it_is_cut_and_downloads_whole(client):
    query = {"query": f"SELECT ?n {{ VALUES ?n {{ {' '.join(map(str, range(700)))} }} }}"}
    assert "The first 500 rows" in words(parsed(client.post("/query", data=query)))
    assert len(client.post("/query/answer.csv", data=query).text.split()) == 701


def test_a_concept_shows_its_hierarchy_and_each_vendors_terms_and_units(client):
    page = parsed(client.get("/concept?name=AcceleratingVoltage"))
    assert sorted(row[1:4] for row in rows(page, "terms")) == [
        ["AccVoltage", "exact", "kV"],
        ["EHT", "exact", "V"],
        ["加速電圧", "exact", "kV"],
    ]
    broad = parsed(client.get("/concept?name=RetentionTime"))
    assert link_to(parsed(client.get(link_to(broad, "peak retention time"))), "retention time")


def test_text_from_files_stays_text_on_every_page(client_with):
    markup = "\"'><blink onclick=x>&amp;</svg></textarea>"
    text = escape(markup, {'"': "&quot;"})
    remark = f"<description>{text}</description>"
    data = document(
        prop(text, text, "string", remark, units=text)
        + prop("v:Link", "javascript:x", "uri")
        + column(f"v:x{text}", "1 2 3 4 5", axis=text, units=text)
        + column("v:y", "1 4 9 16 25", units=text),
        more_instances=f"""<material id="s"><uuid>00000000-0000-4000-a000-000000000001</uuid>
            {remark}</material>""",
        more_templates=f"""<method id="m"><pnml id="n">{remark}<place id="{text}">{remark}</place>
            <transition id="tr"><name>{text}</name></transition></pnml></method>""",
    ).replace(b"v:Maker", text.encode())
    client = client_with({"'&amp;.maiml": data}, curate=True)
    waiting = [
        "/",
        "/samples",
        "/compare",
        "/find?words=blink",
        "/curation",
        "/search?name=file&sign=~&value=m",
        "/query?example=faults",
    ]
    seen, shown = set(waiting), set()
    for address in waiting:
        response = client.get(address)
        if response.mimetype != "text/html" or response.status_code == 302:
            continue
        assert "default-src 'self'" in response.headers["Content-Security-Policy"]
        page = parsed(response)
        assert not page.xpath("//blink | //@onclick"), address
        links = page.xpath("//main//a/@href")
        assert not any(urlsplit(link).scheme for link in links)
        shown |= {each.tag for each in page.iter() if markup in (each.text or "")}
        fresh = {
            link for link in links if link.startswith(("/doc", "/samples/", "/node?iri=urn:m"))
        } - seen
        waiting += fresh
        seen |= fresh
    assert {"div", "title", "option", "td", "h1", "h3", "a"} <= shown
