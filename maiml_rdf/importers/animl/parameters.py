"""AnIML's value elements and their types."""

from lxml import etree

from maiml_rdf.authoring.steps_and_parts import Item, Property, ValueType
from maiml_rdf.importers.elements import (
    as_written,
    attribute,
    attribute_items,
    children,
    own_text,
    tag,
    text,
    unset,
)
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
_NO_TEXT = ("null", "n_a", "n/a")


def stated(words: str | None) -> str | None:
    """None for what writers put where they have no value."""
    return None if words and words.lower() in _NO_TEXT else words


def unset_placeholders(items: list[Item]) -> None:
    """Set such words aside at any depth, be they attributes, tags or the text of an element."""
    for index, item in enumerate(items):
        unset_placeholders(item.children)
        if isinstance(item, Property) and stated(item.value) != item.value:
            items[index] = unset(item)


def value_elements(element: Element | None) -> list[Element]:
    return [child for child in children(element) if tag(child) in VALUE_TYPES]


def wrapped_value(wrapper: Element, key: str) -> Property:
    """The one value in a StartValue or the like, with all else that it holds."""
    values = value_elements(wrapper)[:1]
    others = [child for child in children(wrapper) if child not in values]
    details = [*attribute_items(wrapper, key), *(as_written(child, key) for child in others)]
    if not values:
        return Property(key, text(wrapper), children=details)
    details += own_text(wrapper, key) + value_details(values)
    return Property(key, value_text(values[0]), children=details)


def value_details(values: list[Element]) -> list[Item]:
    """Attributes and children of value elements, which AnIML gives none but some writers do."""
    details: list[Item] = []
    for value in values:
        if value.attrib:
            details += attribute_items(value, "Value", ["nil"])
        if len(value) and not _embeds_xml(value):
            details += [as_written(child, "Value") for child in children(value)]
    return details


def _embeds_xml(value: Element) -> bool:
    """As it is, not escaped."""
    return VALUE_TYPES[tag(value)] == "string" and bool(children(value))


def value_text(value: Element) -> str | None:
    if value.attrib and attribute(value, "nil") in ("true", "1"):
        return None
    if len(value) and _embeds_xml(value):
        inner = "".join(etree.tostring(child, encoding="unicode") for child in value)
        return ((value.text or "") + inner).strip()
    return text(value)
