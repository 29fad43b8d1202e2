"""A dataset as a result: its shape, its axes, and its values unless they are too many."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from maiml_rdf.authoring.steps_and_parts import Column, Item, Part, Property, ValueType
from maiml_rdf.importers.elements import (
    attribute,
    attribute_items,
    children,
    find,
    own_text,
    tag,
    text,
)
from maiml_rdf.importers.hmsa.axes import DIMENSION_LISTS, Dimension, axis, dimensions
from maiml_rdf.importers.hmsa.binary import UID_BYTES, Binary
from maiml_rdf.importers.hmsa.header_parameters import classes, parameter, parameters
from maiml_rdf.importers.source import XmlSource
from maiml_rdf.xml.parsing import Element, local_name

MOST_VALUES_INLINE = 1_000_000
_VALUES = "Dataset.Values"
_DATUM_TYPES = {
    "byte": "u1",
    "int16": "<i2",
    "uint16": "<u2",
    "int64": "<i8",
    "uint64": "<u8",
    "int": "<i4",
    "int32": "<i4",
    "uint": "<u4",
    "uint32": "<u4",
    "float": "<f4",
    "float32": "<f4",
    "float64": "<f8",
    "double": "<f8",
}


@dataclass(frozen=True)
class DatasetLayout:
    """Where a dataset lies in the binary file."""

    dataset: Element
    shape: list[Dimension]
    item: np.dtype[Any]
    offset: int
    count: int

    @property
    def end(self) -> int:
        return self.offset + self.count * self.item.itemsize


def layout_of(source: XmlSource, dataset: Element, *, is_first: bool) -> DatasetLayout:
    datum_type = text(dataset, "DatumType") or ""
    if datum_type.lower() not in _DATUM_TYPES:
        known = ", ".join(_DATUM_TYPES)
        raise source.error(dataset, f"unknown DatumType {datum_type!r}; it must be one of {known}")
    shape = dimensions(source, dataset)
    offset = text(dataset, "DataOffset") or (str(UID_BYTES) if is_first else None)
    layout = DatasetLayout(
        dataset,
        shape,
        np.dtype(_DATUM_TYPES[datum_type.lower()]),
        source.count(offset, dataset, "DataOffset"),
        min(math.prod(dimension.size for dimension in shape), 2**64),
    )
    if layout.offset < UID_BYTES:
        raise source.error(
            dataset, f"DataOffset {layout.offset} lies within the file's UID, its first 8 bytes"
        )
    stated, needed = text(dataset, "DataLength"), layout.end - layout.offset
    if stated and source.count(stated, dataset, "DataLength") != needed:
        cause = f"DataLength is {stated}, but {layout.count} values of {datum_type} take {needed}"
        raise source.error(dataset, f"{cause} bytes; correct the length, type or dimensions")
    return layout


def dataset_result(
    source: XmlSource,
    binary: Binary,
    layout: DatasetLayout,
    included: Sequence[Element],
    conditions: Sequence[Element],
) -> Part:
    items = _description(source, layout)
    values = _values(source, binary, layout, _value_units(included))
    axes: list[Item] = []
    for dimension in layout.shape:
        details = attribute_items(dimension.element, "Dimension", ["Name", "DataType"])
        details += parameters(source, dimension.element, "Dimension")
        details.append(Property("Dimension.size", str(dimension.size), type="long"))
        items.append(Property("Dimension", dimension.name, children=details))
        if dimension.size <= MOST_VALUES_INLINE:
            # Beside the values and slowest first, the axes make MaiML's table or grid.
            is_beside = len(layout.shape) == 1 or layout.count <= MOST_VALUES_INLINE
            (axes if is_beside else details).append(axis(source, dimension, included, conditions))
    description = attribute(layout.dataset, "Name")
    items += *reversed(axes), *values
    return Part(items, description=description, files=[binary.path])


def _description(source: XmlSource, layout: DatasetLayout) -> list[Item]:
    dataset = layout.dataset
    items = attribute_items(dataset, "Dataset")
    if tag(dataset) != "dataset":
        items.append(Property("Dataset.template", local_name(dataset)))
    if text(dataset, "DataOffset") is None:
        items.append(Property("Dataset.DataOffset", str(layout.offset), type="long"))
    for holder in children(dataset, *DIMENSION_LISTS):
        items += attribute_items(holder, "Dimensions") + own_text(holder, "Dimensions")
    read = {*children(dataset, *DIMENSION_LISTS), *(each.element for each in layout.shape)}
    others = [child for child in children(dataset) if child not in read]
    return items + [parameter(source, child, "Dataset") for child in others]


def _values(
    source: XmlSource, binary: Binary, layout: DatasetLayout, units: str | None
) -> list[Item]:
    inline = text(layout.dataset)
    if layout.end > binary.size:
        if inline and not layout.shape:  # one writer puts a single value in the XML instead
            return [Property(_VALUES, inline, type="double", units=units)]
        cause = (
            f"{binary.path.name} is cut short: the dataset ends at byte {layout.end:,} "
            f"and the file at {binary.size:,}; copy it again"
        )
        raise source.error(layout.dataset, cause)
    items: list[Item] = [Property("Dataset.text", inline)] if inline else []
    if layout.count > MOST_VALUES_INLINE:
        return [*items, Property("Dataset.Unit", units)] if units else items
    source.reserve(layout.count, layout.dataset)
    array = binary.read(layout.offset, layout.count, layout.item)
    if not layout.shape:
        single = repr(array.item())
        kind: ValueType = "double" if array.dtype.kind == "f" else "long"
        return [*items, Property(_VALUES, single, type=kind, units=units)]
    return [*items, Column(_VALUES, array, units=units)]


def _value_units(included: Sequence[Element]) -> str | None:
    """The unit that the conditions agree on. A detector that states none counts."""
    intensities = {
        text(each, "Unit")
        for each in included
        if tag(each) == "calibration" and "Intensity" in classes(each)
    }
    detectors = [each for each in included if tag(each) == "detector"]
    units = intensities or {text(find(each, "MeasurementUnit")) or "counts" for each in detectors}
    return units.pop() if len(units) == 1 else None
