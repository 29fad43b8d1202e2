"""Categories, parameters and tags, wherever they stand."""

from collections.abc import Collection
from dataclasses import replace

from maiml_rdf.authoring.steps_and_parts import Item, Property
from maiml_rdf.importers.animl.keys_and_units import NamePath, qualified, term_of
from maiml_rdf.importers.animl.parameters import (
    VALUE_TYPES,
    value_details,
    value_elements,
    value_text,
    wrapped_value,
)
from maiml_rdf.importers.animl.series_sets import series_columns, series_set
from maiml_rdf.importers.elements import (
    as_written,
    attribute,
    attribute_items,
    children,
    find_all,
    own_text,
    remainder,
    tag,
    text,
    unset,
)
from maiml_rdf.importers.numbers import apparent_type, number, undeclared_type
from maiml_rdf.importers.source import XmlSource
from maiml_rdf.xml.parsing import Element, local_name

_ENDS = ("StartValue", "EndValue")


def contents(
    source: XmlSource, element: Element, path: NamePath, without: Collection[str] = ()
) -> list[Item]:
    """What ``element`` holds, less the children named in ``without`` in lower case."""
    parent = local_name(element)
    items = own_text(element, parent)
    for child in children(element):
        match tag(child):
            case name if name in without or name == "series":
                pass
            case "parameter":
                items.append(_parameter(child, path))
            case "category":
                items.append(_category(source, child, path))
            case "seriesset":
                # Technique definitions fix the name of a result, and writers vary its table's.
                own = None if tag(element) == "result" else attribute(child, "name")
                items.append(series_set(source, child, (*path, own) if own else path))
            case "tagset" | "categoryset" | "parameterset":
                items += attribute_items(child, local_name(child)) + contents(source, child, path)
            case "tag":
                key = f"Tag.{attribute(child, 'name') or ''}"
                details = remainder(child, "Tag", attributes=["name", "value"])
                items.append(Property(key, attribute(child, "value"), children=details))
            case "author":
                items.append(_author(child, parent))
            case "timestamp":
                items.append(replace(as_written(child, parent), type="dateTime"))
            case "parentdatapointreference":
                items.append(data_point_reference(child))
            case _ if children(child):  # perhaps a writer's own wrapper around what we know
                key = f"{parent}.{local_name(child)}"
                inner = [*attribute_items(child, key), *contents(source, child, path)]
                items.append(Property(key, children=inner))
            case _:
                items.append(as_written(child, parent))
    return [*items, *series_columns(source, children(element, "Series"), path, None)]


def _author(author: Element, parent: str) -> Property:
    """Neither a program nor whoever edited the file later is an operator, so their keys differ."""
    role = "Author" if parent == "Method" else "Editor"
    if attribute(author, "userType") not in (None, "human"):
        role = "AutomaticAuthor"
    return Property(f"{parent}.{role}", children=remainder(author, role))


def _parameter(element: Element, path: NamePath) -> Property:
    term = term_of(element, path, "Parameter")
    values = value_elements(element)
    value = value_text(values[0]) if values else text(element)
    declared = (attribute(element, "parameterType") or "").lower()
    kind = VALUE_TYPES.get(tag(values[0]) if values else declared, "string")
    if kind == "string" and (term.units or VALUE_TYPES.get(declared) in ("long", "double")):
        kind = apparent_type(value)
    elif not values and not declared:
        kind = undeclared_type(term.key, value)
    others = [
        as_written(child, "Parameter")
        for child in children(element)
        if child not in (*values[:1], *children(element, "Unit")[:1])
    ]
    details = attribute_items(element, "Parameter", ["name", "parameterType"])
    details += value_details(values[:1])
    parameter = Property(
        term.key,
        value,
        type=kind,
        units=term.units,
        description=term.name,
        children=[*term.details, *details, *others, *own_text(element, "Parameter")[: len(values)]],
    )
    return unset(parameter) if value and value.lower() == "nan" else parameter


def _category(source: XmlSource, element: Element, path: NamePath) -> Property:
    name = attribute(element, "name")
    inner = (*path, name) if name else path
    items = [*attribute_items(element, "Category", ["name"]), *contents(source, element, inner)]
    # One writer spreads a setting over a category, with units such as k_V and -1 for no value.
    spread = {
        attribute(parameter, "name"): _parameter(parameter, inner).value
        for parameter in children(element, "Parameter")
        if attribute(parameter, "name") in ("value", "unit")
    }
    if name and (unit := spread.get("unit")) and number(spread.get("value")) not in (None, -1):
        return Property(
            qualified(name, path),
            spread["value"],
            type="double",
            units=unit.replace("_", "") if unit.find("_") == 1 else unit,
            description=name,
            children=items,
        )
    return Property("Category", name, children=items)


def data_point_reference(reference: Element) -> Property:
    """Its ends take the unit and the name of the series that they lie on."""
    series = _series(reference)
    units = None if series is None else term_of(series, (), "Series").units
    items = remainder(reference, "ParentDataPoint", elements=_ENDS)
    for wrapper in children(reference, *_ENDS):
        end = wrapped_value(wrapper, f"ParentDataPoint.{local_name(wrapper)}")
        end.type, end.units = apparent_type(end.value), units
        end.description = attribute(series, "name")
        items.append(end)
    return Property("ParentDataPoint", children=items)


def _series(reference: Element) -> Element | None:
    result = next((each for each in reference.iterancestors() if tag(each) == "result"), None)
    wanted = attribute(reference, "seriesID")
    all_series = find_all(result, "SeriesSet", "Series")
    found = [each for each in all_series if wanted and attribute(each, "seriesID", "id") == wanted]
    return found[0] if len(found) == 1 else None
