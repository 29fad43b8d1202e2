"""A column: which readings go into it, and in what unit."""

import shlex
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from maiml_rdf.answers.names import Topic
from maiml_rdf.answers.table.table_result import Scalar
from maiml_rdf.facts.model import LONG_LIST, MALFORMED, STRAY_TEXT, UNUSABLE, Spread
from maiml_rdf.readings.resolver import Reading, takes_bare_numbers
from maiml_rdf.terms.curies import local_name
from maiml_rdf.units.kinds import expectation, known_units, possible_units
from maiml_rdf.units.measures import UNSCALED, Measure, check_unit, scale_into, scaled
from maiml_rdf.units.scales import SiScale
from maiml_rdf.xml.schema import INTEGER_RANGES, NUMERIC_TYPES

_WHY_UNUSABLE = {
    LONG_LIST: "a long list, which `arrays` gives",
    MALFORMED: "not of its type",
    STRAY_TEXT: "text outside a value element",
}


@dataclass(eq=False)
class TableColumn:
    topic: Topic
    number: int
    """That of its topic in a line."""
    units: tuple[str, ...]
    """Each has a heading. There are several where units depend on the detector, as for an area."""
    taught: dict[str, str]
    _scales: dict[tuple[Measure, str, bool], SiScale | None] = field(default_factory=dict)
    _converted: dict[Reading, tuple[str, Scalar] | None] = field(default_factory=dict)

    @property
    def unit(self) -> str:
        """Empty for text, and for numbers that have no unit."""
        return self.units[0]

    def heading(self, unit: str | None = None, about: str = "") -> str:
        unit = self.unit if unit is None else unit
        name = f"{self.topic.name}[{about}]" if about else self.topic.name
        return f"{name} [{unit}]" if unit else name

    def aside_heading(self, about: str = "") -> str:
        return f"{self.heading('', about)} (not converted)"

    def scale(self, measure: Measure, unit: str, *, is_spread: bool = False) -> SiScale | None:
        key = measure, unit, is_spread
        if key not in self._scales:
            concept = self.topic.concept
            self._scales[key] = scale_into(measure, unit, self.taught, concept, is_spread=is_spread)
        return self._scales[key]

    def convert(self, reading: Reading) -> tuple[str, Scalar] | None:
        """The unit under which it stands, and its value there. None if it can stand under none."""
        if reading not in self._converted:
            self._converted[reading] = self._convert(reading)
        return self._converted[reading]

    def _convert(self, reading: Reading) -> tuple[str, Scalar] | None:
        if self.shows_name(reading):
            assert reading.controlled is not None
            return ("", reading.controlled.name) if "" in self.units else None
        if reading.is_number:
            for unit in self.units:
                if (number := self.number_in(reading, unit)) is not None:
                    return unit, number
            return None
        if "" not in self.units or reading.measure.units or reading.type in UNUSABLE:
            return None
        return "", reading.text == "true" if reading.type == "boolean" else reading.text

    def number_in(self, reading: Reading, unit: str) -> float | None:
        scale = self.scale(reading.measure, unit)
        return _number(reading.text, reading.type, scale) if scale else None

    def convert_spread(self, spread: Spread, unit: str) -> Scalar | None:
        if spread.type in NUMERIC_TYPES:
            scale = self.scale(spread.measure, unit, is_spread=True)
            return _number(spread.text, spread.type, scale) if scale else None
        return None if unit or spread.measure.units or spread.type in UNUSABLE else spread.text

    def shows_name(self, reading: Reading) -> bool:
        return shows_name(self.topic, reading)

    def obstacle(self, reading: Reading) -> tuple[str, str]:
        """Why `convert` gives nothing, and a command that would mend that, if there is one."""
        units, concept = reading.measure.units, reading.concept
        if reading.type in UNUSABLE:
            return _WHY_UNUSABLE[reading.type], ""
        if not reading.is_number:
            return "not typed as a number", ""
        if self.scale(Measure(units), self.unit):
            return "its scale factor is in doubt", ""
        if not units:
            return lack_of_unit(reading)
        if not known_units((units,), self.taught):
            return f"unknown unit {units}", shlex.join(("terms", "add-unit", units, "UNIT"))
        if concept and not possible_units(units, self.taught, concept):
            return f"{units} is no unit of {expectation(concept)}", _giving_unit(reading, "UNIT")
        return f"{units} does not convert to {self.unit or 'a bare number'}", ""


def lack_of_unit(reading: Reading) -> tuple[str, str]:
    if default := reading.value.default_units:
        return f"no unit; only its template has one, {default}", _giving_unit(reading, default)
    return "no unit", _giving_unit(reading, "UNIT")


def _giving_unit(reading: Reading, unit: str) -> str:
    concept = local_name(reading.concept.iri) if reading.concept else "CONCEPT"
    return shlex.join(("terms", "map", local_name(reading.term), concept, "--unit", unit))


def shows_name(topic: Topic, reading: Reading) -> bool:
    """A concept's column has ``Fe`` for ``Iron``, but an atomic number stays a number."""
    concept = topic.concept
    return bool(
        reading.controlled and concept and not (reading.is_number and concept.quantity_kind)
    )


def make_column(
    topic: Topic, number: int, unit: str | None, readings: Iterable[Reading], taught: dict[str, str]
) -> TableColumn:
    """Without ``unit``, in the one that most of the numbers have, a known one before others."""
    numbers = (each for each in readings if each.is_number and not shows_name(topic, each))
    used, concept = Counter(each.measure.units for each in numbers), topic.concept
    if unit:
        check_unit(topic.name, unit, used, taught, concept)
    if unit is not None:
        return TableColumn(topic, number, (unit,), taught)
    known = {each.written for each in known_units(tuple(used), taught)}
    fitting = {each for each in known if possible_units(each, taught, concept)}
    ranked = sorted(used.keys() - (known - fitting), key=lambda u: (u not in fitting, -used[u], u))
    units = ranked[:1] or [""]
    for other in ranked[1:]:
        is_welcome = concept and (
            not concept.quantity_kind if other else takes_bare_numbers(concept)
        )
        if is_welcome and not any(scale_into(Measure(other), u, taught, concept) for u in units):
            units.append(other)
    return TableColumn(topic, number, tuple(units), taught)


def _number(text: str, item_type: str, scale: SiScale) -> float:
    return int(text) if scale == UNSCALED and item_type in INTEGER_RANGES else scaled(text, scale)
