"""The parameters of the header and of conditions, which all follow one pattern."""

import re

from maiml_rdf.authoring.steps_and_parts import Column, Item, Property, ValueType
from maiml_rdf.importers.elements import (
    attribute,
    attribute_items,
    children,
    find,
    own_text,
    tag,
    text,
)
from maiml_rdf.importers.numbers import apparent_type, undeclared_type
from maiml_rdf.importers.source import XmlSource
from maiml_rdf.xml.parsing import Element, local_name

# The ISO layout states no types; these are numbers even when they are miswritten.
_COUNTED = ("count", "magnification", "gain", "gradient", "intercept", "offset", "length")
_ELECTRON_PROBES = ("EM", "SEM", "TEM")
_COMPOSITIONS = ("Composition", "Components")


def list_items(source: XmlSource, element: Element) -> list[str]:
    written = text(element)
    items = [item.strip() for item in written.rstrip(",").split(",")] if written else []
    stated = attribute(element, "Count")
    if stated and source.count(stated, element, "Count") != len(items):
        cause = f"<{local_name(element)}> declares {stated} values and holds {len(items)}"
        raise source.error(element, f"{cause}; it is cut short, or has decimal commas")
    if not stated and written and re.search(r",\s+\S", written) and re.search(r"\d,\d", written):
        cause = f"<{local_name(element)}> seems to have decimal commas; write points, or give Count"
        raise source.error(element, cause)
    return items


def parameters(source: XmlSource, element: Element, parent: str) -> list[Item]:
    return [parameter(source, child, parent) for child in children(element)]


def parameter(source: XmlSource, element: Element, parent: str) -> Item:
    name = local_name(element)
    in_composition = parent in _COMPOSITIONS
    key = f"{'Composition' if in_composition else parent}.{name}"
    # The amounts of a composition take their unit from it.
    holder = element.getparent() if in_composition else None
    units = attribute(element, "Unit") or attribute(holder, "Unit")
    declared = attribute(element, "ArrayType", "DataType") or ""
    details = attribute_items(element, key, ["Unit", "DataType", "ArrayType", "Count"])
    for detail in details:
        if isinstance(detail, Property) and detail.key == f"{key}.Z":  # an atomic number
            detail.type = "long" if (detail.value or "").isdecimal() else "string"
    details += parameters(source, element, name)
    if attribute(element, "Count", "ArrayType") or declared.startswith("array"):
        values = list_items(source, element)
        column = Column(key, values, type=_type(declared) or "string", units=units)
        # In a group of its own: two lists of one length are not therefore a table.
        return Property(f"{key}.list", children=[*details, column])
    if in_composition and units:
        key += f".{units}"  # mass and atom fractions are different quantities
    if key == "Acquisition.DateTime":
        details += own_text(element, key) if children(element) else []
        return Property(key, date_and_time(element.getparent()), type="dateTime", children=details)
    value = text(element)
    numeric = units or tag(element).endswith(_COUNTED)
    is_free_text = parent == "Header" or "string" in declared
    untyped = "string" if is_free_text else undeclared_type(name, value)
    kind = _type(declared) or (apparent_type(value) if numeric else untyped)
    return Property(key, value, type=kind, units=units, children=details)


def _type(declared: str) -> ValueType | None:
    if "float" in declared or "double" in declared:
        return "double"
    return "long" if "int" in declared or "byte" in declared else None


def classes(condition: Element) -> list[str]:
    """Its class and those above it: an ``XEDS/SDD`` is also an ``XEDS``."""
    return [step.strip() for step in (attribute(condition, "Class") or "").split("/")]


def condition_key(condition: Element) -> str:
    """The beam voltage of an ion probe must not pass for an electron beam's."""
    family = classes(condition)[0] or "EM"
    if tag(condition) == "probe" and family.upper() not in _ELECTRON_PROBES:
        return f"Probe.{family}"
    return local_name(condition)


def date_and_time(holder: Element | None) -> str | None:
    wrapper = find(holder, "DateTime")
    if wrapper is not None and not children(wrapper):
        return text(wrapper)
    holder = holder if wrapper is None else wrapper
    day, clock, zone = (text(holder, name) for name in ("Date", "Time", "Timezone"))
    return f"{day} {clock} {zone or ''}".strip() if day and clock else None
