"""What the PNML and the XES of a document share, so that the one can be replayed on the other."""

from lxml import etree

from maiml_rdf.xml.citations import child_text
from maiml_rdf.xml.lexical import collapse
from maiml_rdf.xml.parsing import BLANKS, Element


def attribute(element: Element, name: str) -> str:
    return element.get(name, "").strip(BLANKS)


def by_id(root: Element, path: str) -> dict[str, Element]:
    """The first of each id, among the elements at a path of local names."""
    found = reversed(find_all(root, path))
    return {attribute(element, "id"): element for element in found if attribute(element, "id")}


def find_all(element: Element, path: str) -> list[Element]:
    return element.findall("/".join(f"{{*}}{name}" for name in path.split("/")))


def label(element: Element) -> str:
    name = child_text(element, "{*}name")
    return (
        name.partition(":")[2]
        or name
        or collapse(child_text(element, "{*}description"))
        or attribute(element, "id")
    )


def as_file(root: Element) -> bytes:
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)
