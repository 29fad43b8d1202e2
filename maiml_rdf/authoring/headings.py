"""What a column's heading says: a name, perhaps a unit, and perhaps a shipped concept."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal, TypeAlias

from maiml_rdf.base.namespaces import CONCEPT
from maiml_rdf.terms.concepts import Concept, folded
from maiml_rdf.terms.contents import Contents
from maiml_rdf.terms.thesaurus_files import shipped_files
from maiml_rdf.units.kinds import possible_units

Role: TypeAlias = Literal["material", "condition", "result"]

_IN_SQUARE_BRACKETS = re.compile(r"(?P<name>.+?)\s*\[(?P<unit>[^][]*)\]")
_IN_OTHER_WAYS = (
    re.compile(r"(?P<name>.+?)\s*\((?P<unit>(?:[^()]|\([^()]*\))*)\)"),
    re.compile(r"(?P<name>.+?) / (?P<unit>.+)"),
    re.compile(r"(?P<name>.+?) (?P<unit>\S*%)"),
)
_ABOUT = re.compile(r"(?P<name>.*\S)\[(?P<about>[^][]+)\]")
_NO_UNIT = ("", "-")
_NARROW_BRACKETS = str.maketrans("（）［］", "()[]")
_ROLE_OF_BRANCH: dict[str, Role] = {
    "Sample": "material",
    "ChromatographyCondition": "condition",
    "ElectronBeam": "condition",
    "Environment": "condition",
    "Instrument": "condition",
    "MassSpectrometryCondition": "condition",
    "MeasurementRecord": "condition",
    "XRaySource": "condition",
}


@dataclass(frozen=True)
class Heading:
    text: str
    name: str
    """The text without its unit."""
    unit: str | None = None
    concept: Concept | None = None
    about: str | None = None
    """The element or compound in a heading such as ``MassFraction[Fe]``."""

    @property
    def concept_name(self) -> str | None:
        return self.concept.iri.removeprefix(CONCEPT) if self.concept else None

    @property
    def value_type(self) -> str | None:
        """The XML Schema type that its concept demands, such as ``string``."""
        return ((self.concept and self.concept.value_type) or "").rpartition("#")[2] or None

    @property
    def usual_role(self) -> Role:
        branches = _branch(self.concept) if self.concept else ()
        return next((_ROLE_OF_BRANCH[b] for b in branches if b in _ROLE_OF_BRANCH), "result")

    def is_called(self, name: str) -> bool:
        return folded(name) in (folded(self.text), folded(self.name))

    def as_term(self) -> "Heading":
        return replace(self, concept=None, about=None)


def is_unit(text: str) -> bool:
    return bool(possible_units(text, {}))


def read_heading(text: str) -> Heading:
    """Square brackets always hold a unit. Round ones do only if it is known: see ``Mass (dry)``."""
    text = " ".join(text.split())
    if concept := _concept_called(text, None):
        return Heading(text, text, concept=concept)
    name, unit = _without_unit(text.translate(_NARROW_BRACKETS))
    concept = _concept_called(name, unit)
    if concept and (unit is None or is_unit(unit)):
        return Heading(text, name, unit, concept)
    for whole, its_unit in ((name, unit), (text, None)):
        parts = _ABOUT.fullmatch(whole)
        if parts and (meant := _concept_called(parts["name"], its_unit)) and _is_of_a_part(meant):
            return Heading(text, whole, its_unit, meant, parts["about"].strip())
    return Heading(text, name, unit, concept)


def read_headings(texts: Sequence[str]) -> list[Heading]:
    """The headings of one sheet, kept apart where they would otherwise become one key."""
    headings = [read_heading(text) for text in texts]
    units = defaultdict(list)
    for heading in headings:
        units[heading.name].append(heading.unit)
    for index, heading in enumerate(headings):
        alike = units[heading.name]
        if len(alike) > 1 and not all(unit and is_unit(unit) for unit in alike):  # Peak [2]
            headings[index] = Heading(heading.text, heading.text) if heading.unit else heading
    return headings


def shipped_concept(name: str) -> Concept:
    return _shipped().concepts[CONCEPT + name]


def _without_unit(text: str) -> tuple[str, str | None]:
    if parts := _IN_SQUARE_BRACKETS.fullmatch(text):
        unit = parts["unit"].strip()
        return parts["name"], None if unit in _NO_UNIT else unit
    for pattern in _IN_OTHER_WAYS:
        if (parts := pattern.fullmatch(text)) and is_unit(parts["unit"].strip()):
            return parts["name"], parts["unit"].strip()
    return text, None


def _concept_called(name: str, unit: str | None) -> Concept | None:
    """The only concept of that name or label that has values, and that the unit suits."""
    spaced = unicodedata.normalize("NFKC", name).replace("_", " ")
    named = _shipped().concepts_named(name.removeprefix("mc:")) or _shipped().concepts_named(spaced)
    found = [
        concept
        for concept in named
        if _has_values(concept)
        if not (unit and is_unit(unit)) or possible_units(unit, {}, concept)
    ]
    return found[0] if len(found) == 1 else None


def _has_values(concept: Concept) -> bool:
    """A column called ``Sample`` or ``XRF`` holds no values of the concept with that label."""
    _, *broader = _branch(concept)
    is_a_heading = not (broader or concept.value_type or concept.quantity_kind)
    return not is_a_heading and "Technique" not in broader


def _is_of_a_part(concept: Concept) -> bool:
    return not {"Composition", "Peak"}.isdisjoint(_branch(concept))


def _branch(concept: Concept) -> Iterator[str]:
    """Its name, and those of all broader concepts."""
    yield concept.iri.removeprefix(CONCEPT)
    for iri in concept.broader:
        yield from _branch(_shipped().concepts[iri])


@cache
def _shipped() -> Contents:
    """Never a lake's own concepts, so that a sheet gives the same MaiML wherever it is read."""
    return Contents(tuple(shipped_files()))
