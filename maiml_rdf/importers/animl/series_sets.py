"""A series set as a table, from individual, encoded and auto-incremented value sets."""

import base64
from dataclasses import replace
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from maiml_rdf.authoring.steps_and_parts import Column, Item, Property, ValueType
from maiml_rdf.importers.animl.keys_and_units import NamePath, term_of
from maiml_rdf.importers.animl.parameters import (
    VALUE_TYPES,
    value_details,
    value_elements,
    value_text,
    wrapped_value,
)
from maiml_rdf.importers.elements import (
    as_written,
    attribute,
    attribute_items,
    children,
    own_text,
    remainder,
    tag,
    text,
)
from maiml_rdf.importers.numbers import apparent_type, as_decimal, evenly_spaced, number
from maiml_rdf.importers.source import XmlSource
from maiml_rdf.xml.parsing import Element, local_name

_Values: TypeAlias = list[str | None] | NDArray[Any]
_VALUE_SETS = ("IndividualValueSet", "EncodedValueSet", "AutoIncrementedValueSet")
_PACKED = {"int32": "<i4", "int64": "<i8", "float32": "<f4", "float64": "<f8", "double": "<f8"}
_UNSTATED_WIDTHS = {"float": ("<f4", "<f8"), "int": ("<i4", "<i8")}


def series_set(source: XmlSource, element: Element, path: NamePath) -> Property:
    stated = attribute(element, "length")
    length = source.count(stated, element, "the length of a series set") if stated else None
    columns = series_columns(source, children(element, "Series"), path, length)
    found = max((len(column.values) for column in columns), default=0)
    if length is not None and found not in (0, length):
        message = f"a series set declares {length} rows and holds {found}; the values were kept"
        source.warn(element, message, kind="length")
    details = remainder(element, "SeriesSet", attributes=["name"], elements=["Series"])
    return Property("SeriesSet", attribute(element, "name"), children=[*details, *columns])


def series_columns(
    source: XmlSource, all_series: list[Element], path: NamePath, length: int | None
) -> list[Column]:
    # Series that spell out their values go first: they tell how long a generated one is.
    generated = {each for each in all_series if children(each, "AutoIncrementedValueSet")}
    values = {each: _values(source, each, length) for each in all_series if each not in generated}
    longest = max(map(len, values.values()), default=0)
    rows = longest if length is None else length
    values |= {each: _values(source, each, rows) for each in all_series if each in generated}
    rows = max(map(len, values.values()), default=0)
    return [
        _column(source, each, _padded(source, each, values[each], rows, length), path)
        for each in all_series
    ]


def _value_sets(series: Element) -> list[Element]:
    """One writer puts its individual values inside an otherwise empty encoded set."""
    outer = children(series, *_VALUE_SETS)
    return [inner for each in outer for inner in children(each, *_VALUE_SETS) or [each]]


def _column(source: XmlSource, series: Element, values: _Values, path: NamePath) -> Column:
    term = term_of(series, path, "Series")
    sets = _value_sets(series)
    read = ["Unit", *_VALUE_SETS, *VALUE_TYPES]
    details = remainder(series, "Series", attributes=["name"], elements=read)
    details += [as_written(unit, "Series") for unit in children(series, "Unit")[1:]]
    details += value_details(value_elements(series))
    if sets:
        details += _contradicting_values(source, series, values)
    for value_set in dict.fromkeys([*children(series, *_VALUE_SETS), *sets]):
        details += _value_set_details(value_set)
    for value_set in sets:
        if tag(value_set) == "encodedvalueset" and not len(values) and (packed := text(value_set)):
            details.append(Property("EncodedValueSet", packed, type="base64Binary"))
    kind = _declared_type(series)
    if kind == "string" and isinstance(values, list) and term.units and any(values):
        kind = "double" if all(apparent_type(v) == "double" for v in values if v) else kind
    return Column(
        term.key,
        values,
        type=kind,
        units=term.units,
        axis="x" if attribute(series, "dependency") == "independent" else None,
        description=term.name,
        children=[*term.details, *details],
    )


def _value_set_details(value_set: Element) -> list[Item]:
    details = attribute_items(value_set, "ValueSet")
    is_listed = tag(value_set) == "individualvalueset"
    if tag(value_set) != "encodedvalueset" or children(value_set, *_VALUE_SETS):
        details += own_text(value_set, "ValueSet")
    for child in children(value_set):
        if is_listed and tag(child) in VALUE_TYPES:
            details += value_details([child])
        elif tag(child) in ("startvalue", "increment"):
            details.append(
                replace(wrapped_value(child, f"ValueSet.{local_name(child)}"), type="double")
            )
        elif local_name(child) not in _VALUE_SETS:
            details.append(as_written(child, "ValueSet"))
    return details


def _contradicting_values(source: XmlSource, series: Element, values: _Values) -> list[Item]:
    """One writer repeats the values beside their value set. They count once, if they agree."""
    loose = [value_text(value) for value in value_elements(series)]
    if not loose or list(map(_comparable, loose)) == list(map(_comparable, _as_text(values))):
        return []
    message = "a series holds loose values that differ from its value sets; both were kept"
    source.warn(series, message)
    return [Column("Series.otherValues", loose, type=_declared_type(series))]


def _comparable(value: str | None) -> object:
    amount = number(value)
    return (value or "nan").lower() if amount is None else amount


def _declared_type(series: Element) -> ValueType:
    if declared := VALUE_TYPES.get((attribute(series, "seriesType") or "").lower()):
        return declared
    first = next((each for each in series.iterdescendants() if tag(each) in VALUE_TYPES), None)
    return VALUE_TYPES.get(tag(first), "string")


def _values(source: XmlSource, series: Element, length: int | None) -> _Values:
    sets = _value_sets(series)
    if not sets:
        return [value_text(value) for value in value_elements(series)]
    blocks: list[tuple[int, _Values]] = []
    end = 0
    for value_set in sets:
        start = _index(source, value_set, "startIndex")
        start = end if start is None else start
        block = _block(source, series, value_set, start, length)
        end = start + len(block)
        blocks.append((start, block))
    return _joined(source, series, blocks)


def _index(source: XmlSource, value_set: Element, name: str) -> int | None:
    written = attribute(value_set, name)
    return source.count(written, value_set, name) if written else None


def _block(
    source: XmlSource, series: Element, value_set: Element, start: int, length: int | None
) -> _Values:
    last = _index(source, value_set, "endIndex")
    stated = None if last is None else last - start + 1
    expected = stated if stated is not None or length is None else length - start
    if tag(value_set) == "autoincrementedvalueset":
        return _incremented(source, series, value_set, expected or 0)
    block: _Values
    if tag(value_set) == "encodedvalueset":
        block = _decoded(source, series, value_set, expected)
    else:
        block = [value_text(value) for value in value_elements(value_set)]
    if stated is not None and len(block) < stated:
        cause = f"the value set is cut short: it holds {len(block)} of {stated} values"
        raise source.error(value_set, f"{cause}; export the file again")
    if stated is not None and len(block) > stated:
        message = f"a value set declares {stated} values and holds {len(block)}; all were kept"
        source.warn(value_set, message, kind="endIndex")
    return block


def _wrapped(value_set: Element, name: str) -> str | None:
    return next((wrapped_value(each, name).value for each in children(value_set, name)), None)


def _incremented(source: XmlSource, series: Element, value_set: Element, count: int) -> _Values:
    written = [_wrapped(value_set, name) for name in ("StartValue", "Increment")]
    start, step = map(number, written)
    if start is None or step is None:
        cause = f"StartValue and Increment must be numbers with a decimal point, not {written}"
        raise source.error(value_set, cause)
    if count <= 0 and attribute(series.getparent(), "length") != "0":
        raise source.error(
            value_set, "the number of values in this set is not stated; give an endIndex"
        )
    count = max(count, 0)
    source.reserve(count, value_set)
    if _declared_type(series) == "long" and all(w and w.lstrip("-").isdecimal() for w in written):
        first, stride = (int(Decimal(str(w))) for w in written)
        if abs(first) + abs(stride) * max(count, 1) < 2**63:
            return first + stride * np.arange(count, dtype=np.int64)
    return evenly_spaced(as_decimal(start), as_decimal(step), count)


def _decoded(
    source: XmlSource, series: Element, value_set: Element, expected: int | None
) -> _Values:
    declared = attribute(series, "seriesType") or ""
    try:
        packed = base64.b64decode("".join((text(value_set) or "").split()), validate=True)
    except ValueError:
        cause = "the encoded values are cut short or are not base64; export the file again"
        raise source.error(value_set, cause) from None
    fitting = (
        candidate
        for candidate in _UNSTATED_WIDTHS.get(declared.lower(), ())
        if np.dtype(candidate).itemsize * (expected or 0) == len(packed)
    )
    item = _PACKED.get(declared.lower()) or next(fitting, None)
    if item is None:
        message = f"encoded values of type {declared!r} cannot be decoded and were kept as base64"
        source.warn(value_set, message)
        return []
    if len(packed) % np.dtype(item).itemsize:
        cause = f"{len(packed)} bytes are no whole number of {declared} values"
        raise source.error(value_set, f"the encoded values are cut short: {cause}")
    return np.frombuffer(packed, item)


def _joined(source: XmlSource, series: Element, blocks: list[tuple[int, _Values]]) -> _Values:
    if len(blocks) == 1 and blocks[0][0] == 0:
        return blocks[0][1]
    values: list[str | None] = []
    for start, block in sorted(blocks, key=lambda placed: placed[0]):
        if start < len(values):
            cause = f"two value sets both give row {start}; correct their startIndex and endIndex"
            raise source.error(series, cause)
        source.reserve(start - len(values), series)
        values += [None] * (start - len(values)) + _as_text(block)
    return values


def _as_text(values: _Values) -> list[str | None]:
    return values if isinstance(values, list) else [repr(value) for value in values.tolist()]


def _padded(
    source: XmlSource, series: Element, values: _Values, rows: int, length: int | None
) -> _Values:
    """Rows after an endIndex are missing values. Without one, nothing says which rows are."""
    sets = _value_sets(series)
    if len(values) in (0, rows):
        return values
    if rows != length or not any(attribute(each, "startIndex", "endIndex") for each in sets):
        name = attribute(series, "name")
        message = f"the series {name!r} has {len(values)} values where another has {rows}"
        if rows == length and sets and tag(sets[-1]) == "encodedvalueset":
            raise source.error(series, f"{message}; it is cut short, so export the file again")
        source.warn(series, f"{message}; it was left out of their table", kind="ragged")
        return values
    source.reserve(rows - len(values), series)
    return _as_text(values) + [None] * (rows - len(values))
