"""The key and the unit of a parameter or series."""

import re
from dataclasses import dataclass

from maiml_rdf.authoring.steps_and_parts import Item, Property
from maiml_rdf.importers.elements import (
    as_written,
    attribute,
    attribute_items,
    children,
    find,
    remainder,
    text,
)
from maiml_rdf.units.spellings import find_unit
from maiml_rdf.xml.parsing import Element

NamePath = tuple[str, ...]
SUPPORTING_SAMPLE = "SupportingSample"

# A name made only of these says nothing without its category.
_GENERIC_WORDS = frozenset(
    """amount area change comment components concentration control data date delay density
    description details diameter direction duration end event height hold id identifier index
    intensity length limit lower manufacturer mass maximum minimum mode model name number offset
    order percent position potential pressure purpose range rate resolution serial settings signal
    size start state status step stop table target temperature time type unit upper value vendor
    version voltage volume width""".split()  # noqa: SIM905
)
# A peak's retention time is not a time axis, nor a splitter's ratio the inlet's.
_ALWAYS_NAMED = ("Peak Table", "Post-column Splitter")
_UNIT_IN_NAME = re.compile(r"(.*\S)\s*\[([^\[\]]+)\]")
# Labels with two readings, which the SI unit, the quantity or the name beside them settles.
_SETTLED_LABELS = {
    ("C", "K"): "°C",
    ("C", "temperature"): "°C",
    ("degrees", "K"): "degrees (temperature)",
    ("F", "K"): "°F",
    ("F", "temperature"): "°F",
    ("A", "m"): "Å",
    ("A", "length"): "Å",
    ("A", "1"): "AU",
    ("A", "absorbance"): "AU",
    ("T", "1"): "transmittance",
    ("T", "transmittance"): "transmittance",
    ("u", "kg"): "Da",
    ("N", "N"): "newton",
    ("N", "force"): "newton",
}


@dataclass
class KeyAndUnit:
    key: str
    name: str | None
    """As written, where the key differs from it."""
    units: str | None
    details: list[Item]


def qualified(name: str, path: NamePath) -> str:
    """``name``, preceded by as much of its ``path`` as it takes to mean something."""
    steps = [name]
    for outer in reversed(path):
        if not _needs_context(steps[0], outer):
            break
        steps.insert(0, outer)
    if path[:1] == (SUPPORTING_SAMPLE,) and steps[0] != SUPPORTING_SAMPLE:
        steps.insert(0, SUPPORTING_SAMPLE)  # a mobile phase's molar mass is not the sample's
    return ".".join(steps)


def _needs_context(name: str, outer: str) -> bool:
    generic = _GENERIC_WORDS.issuperset(re.findall(r"\w+", name.lower()))
    return generic or outer in _ALWAYS_NAMED


def term_of(element: Element, path: NamePath, fallback: str) -> KeyAndUnit:
    written = attribute(element, "name")
    name = written or fallback
    unit = find(element, "Unit")
    units, details = _unit(unit, name) if unit is not None else (None, [])
    bracketed = _UNIT_IN_NAME.fullmatch(name)
    if bracketed and units in (None, bracketed[2]) and find_unit(bracketed[2]):
        name, units = bracketed[1], bracketed[2]
    key = qualified(name, path)
    if key == "Wavelength" and fallback == "Parameter":  # a laser's, say, and not a spectrum's axis
        key = f"{path[-1]}.{key}"
    return KeyAndUnit(key, written if written != key else None, units, details)


def _unit(unit: Element, name: str) -> tuple[str | None, list[Item]]:
    """By its label: writers disagree on what the factors of the SI parts mean."""
    label = attribute(unit, "label") or text(unit)
    details = remainder(unit, "Unit", attributes=["label"], elements=["SIUnit"])
    parts = children(unit, "SIUnit")
    if parts:
        details.append(Property("Unit.SIUnit", "; ".join(map(_si_part, parts))))
    details += [as_written(child, "SIUnit") for part in parts for child in children(part)]
    hints = [text(parts[0]) if len(parts) == 1 else "", (attribute(unit, "quantity") or "").lower()]
    hints += [word for word in ("absorbance", "transmittance") if word in name.lower()]
    for hint in hints:
        if label and hint and (settled := _SETTLED_LABELS.get((label, hint))):
            return settled, [Property("Unit.label", label), *details]
    return label, details


def _si_part(part: Element) -> str:
    numbers = [item for item in attribute_items(part, "") if isinstance(item, Property)]
    return " ".join([text(part) or "", *(f"{item.key[1:]}={item.value}" for item in numbers)])
