"""Arrays and matrices, listed or generated, and the axes of a spectrum."""

import numpy as np

from maiml_rdf.authoring.steps_and_parts import Column, Item, Property, ValueType
from maiml_rdf.importers.cmlspect.dictionary import (
    local_part,
    unit_in_title,
    unit_of,
    x_quantity,
    y_quantity,
)
from maiml_rdf.importers.elements import attribute, children, remainder, tag, text
from maiml_rdf.importers.numbers import apparent_type, as_decimal, evenly_spaced, number
from maiml_rdf.importers.source import XmlSource
from maiml_rdf.xml.parsing import Element, local_name

_LISTS = ("array", "matrix")
_NUMERIC_TYPES = ("double", "float", "decimal", "integer", "int", "long", "nonnegativeinteger")


def declares_numbers(element: Element) -> bool:
    return local_part(attribute(element, "dataType") or "").lower() in _NUMERIC_TYPES


def array_column(source: XmlSource, element: Element, key: str) -> Column:
    name = local_name(element)
    details = [item for item in remainder(element, name) if item.key != f"{name}.text"]
    column = Column(key, [], units=unit_of(attribute(element, "units")), children=details)
    listed, size = _split(element), _size(source, element)
    if not listed and attribute(element, "start"):
        column.values = _generated(source, element, size)
        return column
    if size is not None and size != len(listed):
        cause = f"<{name}> declares {size} values and holds {len(listed)}"
        raise source.error(element, f"{cause}; it is cut short, or its size or delimiter is wrong")
    kinds: set[ValueType] = {apparent_type(item) for item in listed if item}
    column.values = listed
    column.type = "double" if declares_numbers(element) or "double" in kinds else "string"
    return column


def _split(element: Element) -> list[str]:
    written, delimiter = text(element), attribute(element, "delimiter")
    if written is None or delimiter is None:
        return (written or "").split()
    inner = written.removeprefix(delimiter).removesuffix(delimiter)
    return [item.strip() for item in inner.split(delimiter)]


def _size(source: XmlSource, element: Element) -> int | None:
    rows, columns, size = (attribute(element, name) for name in ("rows", "columns", "size"))
    if rows and columns:
        return source.count(rows, element, "rows") * source.count(columns, element, "columns")
    return source.count(size, element, "size") if size else None


def _generated(source: XmlSource, element: Element, size: int | None) -> np.ndarray:
    start, end, step = (number(attribute(element, name)) for name in ("start", "end", "stepSize"))
    if start is not None and end is not None and size is None and step:
        size = max(round((as_decimal(end) - as_decimal(start)) / as_decimal(step)) + 1, 0)
    unreadable_end = end is None and attribute(element, "end")
    if start is None or size is None or unreadable_end or (end is None and step is None):
        cause = "an array without values needs start, end and size, as numbers with a decimal point"
        raise source.error(element, cause)
    source.reserve(size, element)
    if end is None:
        return evenly_spaced(as_decimal(start), as_decimal(step or 0.0), size)
    if number(repr(end - start)) is None:
        raise source.error(element, "start and end are too far apart to compute an axis")
    span = as_decimal(end) - as_decimal(start)
    values = evenly_spaced(as_decimal(start), span / max(size - 1, 1), size)
    values[1:][-1:] = end
    return values


def spectrum_data(source: XmlSource, data: Element, spectrum: Element) -> list[Item]:
    items = remainder(data, "spectrumData", elements=["xaxis", "yaxis", *_LISTS])
    curves: list[Column] = []
    for child in children(data, "xaxis", "yaxis", *_LISTS):
        if tag(child) in _LISTS:
            column = array_column(source, child, "spectrum.values")
            items.append(Property("spectrumData.list", children=[column]))
            continue
        items += remainder(child, tag(child), elements=_LISTS)
        for values in children(child, *_LISTS):
            column = _axis(source, child, values, spectrum)
            if tag(values) == "matrix":
                items.append(Property("spectrumData.list", children=[column]))
            else:
                curves.append(column)
    lengths = sorted({len(column.values) for column in curves})
    if any(tag(each) == "matrix" for each in data.iter("*")):  # two axes, not two columns
        return items + [Property("spectrumData.list", children=[each]) for each in curves]
    if len(lengths) > 1:
        cause = f"the axes have {lengths[0]} and {lengths[-1]} values; one of them is cut short"
        raise source.error(data, cause)
    return [*items, *curves]


def _axis(source: XmlSource, axis: Element, values: Element, spectrum: Element) -> Column:
    column = array_column(source, values, "")
    titles = (unit_in_title(attribute(each, "title")) for each in (axis, values))
    column.units = column.units or next(filter(None, titles), None)
    column.axis = tag(axis)[0]
    if column.axis == "x":
        quantity = x_quantity(attribute(spectrum, "type") or "", column.units)
    else:
        quantity = y_quantity(column.units, attribute(spectrum, "measurement"))
    column.key = f"spectrum.{quantity}"
    multiplier = number(attribute(axis, "multiplierToData") or "1")
    constant = number(attribute(axis, "constantToData") or "0")
    if multiplier is None or constant is None:
        cause = "multiplierToData and constantToData must be numbers with a decimal point"
        raise source.error(axis, cause)
    if constant:  # MaiML has a factor and no offset, so the values are worked out here
        column.children.append(Column("spectrum.stored", column.values))
        stored = [number(v) if isinstance(v, str) else v for v in column.values]
        with np.errstate(all="ignore"):
            column.values = np.array(stored, dtype=np.float64) * multiplier + constant
    elif multiplier != 1:
        column.scale_factor = multiplier
    return column
