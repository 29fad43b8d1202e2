"""The dimensions of a dataset, and the calibrated value at each of their indices."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from maiml_rdf.authoring.steps_and_parts import Column
from maiml_rdf.importers.elements import attribute, children, find, find_all, tag, text
from maiml_rdf.importers.hmsa.header_parameters import classes, list_items
from maiml_rdf.importers.numbers import as_decimal, evenly_spaced, number
from maiml_rdf.importers.source import XmlSource
from maiml_rdf.xml.parsing import Element, local_name

DIMENSION_LISTS = ("Dimensions", "DatumDimensions", "CollectionDimensions")
LAYOUT = ("DataOffset", "DataLength", "DatumType", "IncludeConditions")
_X_RAY_SIGNALS = {"EDS", "XEDS", "WDS", "XRF", "PIXE", "SXES"}


@dataclass(frozen=True)
class Dimension:
    name: str
    size: int
    element: Element


def dimensions(source: XmlSource, dataset: Element) -> list[Dimension]:
    """The first varies fastest."""
    lists = [each for name in DIMENSION_LISTS for each in children(dataset, name)]
    elements = [element for each in lists for element in children(each)]
    if not lists:  # as some of the standard's own examples have them
        layout = children(dataset, *LAYOUT)
        elements = [e for e in children(dataset) if e not in layout and (text(e) or "").isdecimal()]
    found = []
    for element in elements:
        named = attribute(element, "Name") if tag(element) == "dimension" else None
        name = named or local_name(element)
        size = source.count(text(element), element, f"the size of the dimension {name}")
        found.append(Dimension(name, size, element))
    return found


def axis(
    source: XmlSource, dimension: Dimension, included: Sequence[Element], all_: Sequence[Element]
) -> Column:
    """The calibrated values of ``dimension``, or else its indices."""
    source.reserve(dimension.size, dimension.element)
    calibration = _calibration(source, dimension, included, all_)
    column = None if calibration is None else _calibrated(source, dimension, calibration)
    column = column or _rastered(dimension, included)
    column = column or Column(f"{dimension.name}.index", np.arange(dimension.size, dtype=np.int64))
    column.axis = dimension.name
    if column.key == "Channel.Energy" and _detects_x_rays(included):  # not an energy loss, say
        column.key = "Channel.XRayEnergy"
    return column


def _detects_x_rays(included: Sequence[Element]) -> bool:
    signals = [
        stated.split("/") if (stated := text(each, "SignalType")) else classes(each)
        for each in included
        if tag(each) == "detector"
    ]
    return bool(signals) and all(map(_X_RAY_SIGNALS.intersection, signals))


def _calibration(
    source: XmlSource, dimension: Dimension, included: Sequence[Element], all_: Sequence[Element]
) -> Element | None:
    stated = attribute(dimension.element, "ConditionID", "CondtionID")  # sic, in the standard
    wanted = (stated or dimension.name).lower()
    named = [each for each in all_ if (attribute(each, "ID") or "").lower() == wanted]
    if stated and not named:
        source.warn(dimension.element, f"no condition has the ID {stated!r}")
    for condition in named:
        if tag(condition) == "calibration":
            return condition
    if dimension.name != "Channel":
        return None
    # Version 1.0 nests it in the spectrometer; in the ISO layout a nested one scales intensity.
    nested = [
        calibration
        for detector in named or included
        if text(detector, "ChannelCount") == str(dimension.size)
        or (tag(dimension.element) == "dimension" and find(detector, "ChannelCount") is None)
        for calibration in children(detector, "Calibration")
    ]
    if len(nested) > 1:
        message = "several detectors could calibrate the channels, which were left as indices"
        source.warn(dimension.element, message)
    return nested[0] if len(nested) == 1 else None


def _calibrated(source: XmlSource, dimension: Dimension, calibration: Element) -> Column | None:
    quantity = text(calibration, "Quantity")
    key = f"{dimension.name}.{quantity[0].upper() + quantity[1:] if quantity else 'Position'}"
    units = text(calibration, "Unit")
    family = (attribute(calibration, "Class") or "").lower()
    for listed in children(calibration, "Values", "Labels"):
        values = list_items(source, listed)
        if len(values) != dimension.size:
            cause = (
                f"{len(values)} values cannot calibrate the {dimension.size} of {dimension.name}"
            )
            raise source.error(listed, cause)
        return Column(
            key, values, type="string" if tag(listed) == "labels" else "double", units=units
        )
    if family.startswith("linear"):
        start = text(calibration, "Intercept") or text(calibration, "Offset") or "0"
        written = [start, text(calibration, "Gradient") or text(calibration, "Gain")]
    elif family.startswith("constant"):
        written = [text(calibration, "Value"), "0"]
    else:
        written = [c for e in children(calibration, "Coefficients") for c in list_items(source, e)]
    coefficients = [value for each in written if (value := number(each)) is not None]
    if not written or len(coefficients) < len(written):
        message = f"the calibration of {dimension.name} cannot be read, so its axis holds indices"
        source.warn(calibration, message)
        return None
    if family.startswith("polynomial") and not _constant_is_first(
        source, calibration, coefficients
    ):
        return None
    if len(coefficients) == 2:
        first, step = map(as_decimal, coefficients)
        return Column(key, evenly_spaced(first, step, dimension.size), units=units)
    source.reserve(dimension.size * len(coefficients), calibration)
    with np.errstate(all="ignore"):
        curve = np.polyval(coefficients[::-1], np.arange(dimension.size, dtype=np.float64))
    return Column(key, curve, units=units)


def _constant_is_first(source: XmlSource, calibration: Element, coefficients: list[float]) -> bool:
    """So the ISO layout has it. In version 1.0 pyHMSA writes it last, and nothing tells."""
    if tag(calibration.getparent()) != "detector":
        return True
    if 0 < abs(coefficients[0]) < abs(coefficients[-1]):
        message = "the constant of the polynomial seems to come last, so its axis holds indices"
        source.warn(calibration, message)
        return False
    message = "polynomial coefficients were read with the constant first, as in ISO 5820"
    source.warn(calibration, f"{message}; pyHMSA writes it last, so check the axis")
    return True


def _rastered(dimension: Dimension, included: Sequence[Element]) -> Column | None:
    """Version 1.0 gives the step of a map or a line scan with its acquisition."""
    name = "StepSize" if dimension.name == "Analysis" else f"{dimension.name}StepSize"
    steps = [each for condition in included for each in find_all(condition, name)]
    if len(steps) != 1 or (step := number(text(steps[0]))) is None:
        return None
    values = evenly_spaced(as_decimal(0.0), as_decimal(step), dimension.size)
    return Column(f"{dimension.name}.Position", values, units=attribute(steps[0], "Unit"))
