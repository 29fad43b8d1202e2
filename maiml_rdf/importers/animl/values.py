"""AnIML's value elements and their types."""

from lxml import etree

from maiml_rdf.importers.elements import attribute, children, tag, text
from maiml_rdf.importers.model import ValueType
from maiml_rdf.xml.parsing import Element

# Both the names of types and the names of value elements, which older drafts spell out.
VALUE_TYPES: dict[str, ValueType] = {
    **dict.fromkeys(("i", "l", "int", "int32", "int64", "integer", "long"), "long"),
    **dict.fromkeys(("f", "d", "float", "float32", "float64", "double"), "double"),
    **dict.fromkeys(("s", "string", "svg", "embeddedxml"), "string"),
    "boolean": "boolean",
    "datetime": "dateTime",
    "png": "base64Binary",
}


def value_elements(element: Element | None) -> list[Element]:
    return [child for child in children(element) if tag(child) in VALUE_TYPES]


def value_text(value: Element) -> str | None:
    if value.attrib and attribute(value, "nil") in ("true", "1"):
        return None
    if len(value) and children(value):  # XML embedded as it is, not escaped
        inner = "".join(etree.tostring(child, encoding="unicode") for child in value)
        return ((value.text or "") + inner).strip()
    return text(value)
