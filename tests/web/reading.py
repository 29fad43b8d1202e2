"""Reading the workbench's pages as a person would."""

import re

import numpy as np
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


def spots(path):
    """The end of each segment or stick."""
    found = re.findall(r"[ML](-?[\d.]+) (-?[\d.]+)(?:V(-?[\d.]+))?", path)
    return np.array([(float(x), float(top or y)) for x, y, top in found])


def meaning(data):
    """With the prefix ``v:`` bound to the concepts, so that each key means one."""
    return re.sub(rb'xmlns:v="[^"]*"', b'xmlns:v="https://w3id.org/maiml-rdf/concept#"', data)
