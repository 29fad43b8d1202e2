"""Reading the workbench's pages as a person would."""

from lxml import html


def parsed(response, status=200):
    assert response.status_code == status, response.text
    return html.fromstring(response.text)


def words(element):
    return " ".join(element.text_content().split())


def rows(page, section):
    found = page.xpath(f"//*[@id='{section}']//tbody/tr")
    return [[words(cell) for cell in row] for row in found]


def link_to(page, text):
    return page.xpath("//a[normalize-space() = $text]/@href", text=text)[0]


def open_document(client, name):
    overview = parsed(client.get("/", query_string={"words": name}))
    return parsed(client.get(link_to(overview, name)))
