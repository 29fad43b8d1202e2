"""Writing a term's values in another unit: all of them in a document, or none."""

import math
from collections.abc import Callable

from maiml_rdf.export.editable import EditableXml
from maiml_rdf.export.targets import Target
from maiml_rdf.units.kinds import expectation, read_unit
from maiml_rdf.units.measures import UNSCALED, Measure, scale_into, scaled
from maiml_rdf.units.scales import SiScale
from maiml_rdf.units.spellings import find_unit, si_spelling
from maiml_rdf.xml.editing import set_text
from maiml_rdf.xml.lexical import normal_form
from maiml_rdf.xml.parsing import BLANKS, Element, local_name, text_of
from maiml_rdf.xml.schema import ELEMENT_TYPES, XSI_TYPE, ContainerType, Shape

_ATTRIBUTES = ELEMENT_TYPES["property"].attributes.keys()


class NotConvertibleError(Exception):
    """Says why converting could give a wrong value."""


def convert_units(
    tree: EditableXml, containers: list[Element], target: Target, taught: dict[str, str]
) -> bool:
    """Whether any was changed. Raises `NotConvertibleError` before changing any."""
    with_units = [container for container in containers if container.get("units", "").strip()]
    if target.unit is None and not (target.wants_si and with_units):
        return False
    edits = [edit for each in with_units if (edit := _plan(tree, each, target, taught))]
    # A reader takes a bare number to be in the unit that stands next to it.
    bare = set(containers).difference(with_units)
    if (edits or not with_units) and any(map(_has_value, bare)):
        raise NotConvertibleError("a value states no unit")
    for edit in edits:
        edit()
    return bool(edits)


def _plan(
    tree: EditableXml, container: Element, target: Target, taught: dict[str, str]
) -> Callable[[], None] | None:
    written, concept = container.get("units", ""), target.concept
    used = read_unit(written, taught, concept)
    if used is None:
        if find_unit(written, taught) is None:
            raise NotConvertibleError(f"{written} is not known")
        raise NotConvertibleError(f"{written} does not convert to a unit of {expectation(concept)}")
    spelling = target.unit or si_spelling(used.unit)
    if spelling is None:
        return None
    step = scale_into(Measure(written), spelling, taught, concept)
    if step is None:
        raise NotConvertibleError(f"{written} does not convert to {spelling}")
    if step == UNSCALED:
        return None if written == spelling else lambda: container.set("units", spelling)

    kind = tree.type_of(container)
    _require_plain_numbers(container, kind)
    measure = Measure(written, container.get("scaleFactor", "1"))
    is_spread = local_name(container) == "uncertainty"
    scale = scale_into(measure, spelling, taught, concept, is_spread=is_spread)
    if scale is None:
        raise NotConvertibleError("its scaleFactor is no number")
    texts = {
        value: " ".join(_converted(item, kind, scale) for item in text_of(value).split())
        for value in container.findall("{*}value")
    }

    def edit() -> None:
        for value, text in texts.items():
            set_text(value, text)
        prefix = f"{container.prefix}:" if container.prefix else ""
        container.set(XSI_TYPE, prefix + _double_type(kind))
        container.set("units", spelling)
        for stale in ("scaleFactor", "formatString"):
            container.attrib.pop(stale, None)

    return edit


def _require_plain_numbers(container: Element, kind: ContainerType) -> None:
    if not kind.is_numeric:
        raise NotConvertibleError("its type is not numeric")
    if unknown := [name for name in container.attrib if name not in _ATTRIBUTES and name[0] != "{"]:
        raise NotConvertibleError(f"it has the unknown attribute {unknown[0]}")
    known = {"", "description", "value", "uncertainty", "property", "content"}
    if any(local_name(child) not in known for child in container):
        raise NotConvertibleError("it is encrypted, or holds an unknown element")
    if any(not each.get("units") for each in container.iterfind("{*}uncertainty")):
        raise NotConvertibleError("its uncertainty states no unit")


def _has_value(container: Element) -> bool:
    return any(text_of(value).strip(BLANKS) for value in container.iterfind("{*}value"))


def _converted(item: str, kind: ContainerType, scale: SiScale) -> str:
    if normal_form(kind.item_type, item) is None:
        raise NotConvertibleError(f"a value is not of the type {kind.item_type}")
    number = scaled(item, scale)
    if item in ("NaN", "INF", "-INF"):
        return "NaN" if math.isnan(number) else "INF" if number > 0 else "-INF"
    if not math.isfinite(number):
        raise NotConvertibleError("a value would be too large for a double")
    return repr(number).removesuffix(".0")


def _double_type(kind: ContainerType) -> str:
    if kind.is_content:
        return "contentDoubleListType"
    return "doubleListType" if kind.shape is Shape.LIST else "doubleType"
