"""ChemStation's elements as properties. The files state no types, so the names decide."""

import re

from maiml_rdf.authoring.steps_and_parts import Item, Property, ValueType
from maiml_rdf.importers.elements import (
    attribute,
    attribute_items,
    children,
    own_text,
    tag,
    text,
    unset,
)
from maiml_rdf.importers.numbers import apparent_type, number, undeclared_type
from maiml_rdf.importers.repeated_elements import table
from maiml_rdf.importers.source import XmlSource
from maiml_rdf.xml.parsing import Element, local_name

VENDOR = "Agilent Technologies"

# Text, even when it happens to be all digits.
_TEXT = re.compile(
    "name|desc|info|lims|title|path|file|method|operator|version|revision|location|barcode|well"
    "|serialnumber|partnumber|buildnumber|signalid|peaktype|detector|study|text|item"
)
_WHOLE_NUMBERS = re.compile("number.*|.*id|inj|seqline|istdnum|derivorder|datapoints|callevel")
_MINUS_ONE_IS_UNSET = ("dilution", "multiplier", "sampleamount", "internalstandardamount")
_INJECTION_VOLUMES = ("injvolume", "actinjvolume", "injectionvolume")
_IN_MINUTES = ("exprettime", "rtwindowlow", "rtwindowhigh")
_TABLE_ROWS = ("noiseperiod", "level", "fraction", "recoverylocation")


def field(source: XmlSource, element: Element, parent: str | None) -> Property:
    """``element`` under the key ``parent.name``, or its name alone."""
    name = local_name(element)
    if tag(element) in ("customfield", "commoninformation", "info", "criteria"):
        return _named_pair(source, element)
    key = f"{parent}.{name}" if parent else name
    value = text(element)
    details = [*attribute_items(element, key, ["Unit"]), *fields(source, element, name)]
    units = attribute(element, "Unit")
    item = Property(key, value, type=_type(tag(element), value), units=units, children=details)
    amount = number(value)
    if tag(element) in _MINUS_ONE_IS_UNSET and amount == -1:
        return unset(item)
    if tag(element) in _INJECTION_VOLUMES:
        if amount is not None and amount < 0:
            return unset(item)
        if item.type == "double" and not units:
            item.units, item.supplied = "µL", "units"
    if tag(element) in _IN_MINUTES and item.type == "double" and not units:
        item.units, item.supplied = "min", "units"
    return item


def fields(source: XmlSource, element: Element, parent: str | None) -> list[Item]:
    """The children of ``element``; those that are the rows of a table become its columns."""
    rows = children(element, *_TABLE_ROWS)
    items: list[Item] = [
        field(source, child, parent) for child in children(element) if tag(child) not in _TABLE_ROWS
    ]
    return items + table(source, element, [[field(source, row, None)] for row in rows])


def section(source: XmlSource, element: Element) -> list[Item]:
    name = local_name(element)
    return [
        *attribute_items(element, name),
        *own_text(element, name),
        *fields(source, element, name),
    ]


def _type(name: str, value: str | None) -> ValueType:
    if name.endswith("datetime"):
        return "dateTime"
    if _TEXT.search(name) or apparent_type(value) == "string":
        return "string"
    return "long" if _WHOLE_NUMBERS.fullmatch(name) else "double"


def _named_pair(source: XmlSource, element: Element) -> Property:
    """A field that a site defined, keyed by the name that it was given."""
    kind = "CustomResult" if tag(element) == "info" else local_name(element)
    names, values = children(element, "Name", "Item")[:1], children(element, "Value", "Text")[:1]
    name = attribute(element, "name") or next(map(text, names), None)
    value = next(map(text, values), None) or text(element)
    types: dict[str, ValueType] = {"NUMERIC": "double", "DATETIME": "dateTime"}
    declared = attribute(element, "type")
    others = [child for child in children(element) if child not in (*names, *values)]
    details = attribute_items(element, kind, ["name"])
    details += [field(source, child, kind) for child in others]
    details += own_text(element, kind) if value != text(element) else []
    for half in (*names, *values):
        details += attribute_items(half, kind, ["Unit"] if half in values else [])
        details += fields(source, half, kind)
    return Property(
        f"{kind}.{name}" if name else kind,
        value,
        type=types.get(declared, "string") if declared else undeclared_type(name or "", value),
        units=next((attribute(each, "Unit") for each in values), None),
        description=name,
        children=details,
    )
