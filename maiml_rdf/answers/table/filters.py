"""Conditions such as ``AcceleratingVoltage > 10 kV``."""

import operator
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from maiml_rdf.answers.names import Topic
from maiml_rdf.answers.table.columns import TableColumn, make_column, shows_name
from maiml_rdf.base.wording import searchable
from maiml_rdf.errors import InputError
from maiml_rdf.facts.model import UNUSABLE
from maiml_rdf.facts.run_elements import instant
from maiml_rdf.readings.resolver import Reading, Resolver
from maiml_rdf.readings.techniques import TECHNIQUE
from maiml_rdf.xml.lexical import DECIMAL

USUAL_FACTS = ("file", "results", "vendor", "instrument", "time", "sample")
FACTS = (*USUAL_FACTS, "owner")
CONTAINS = "~"
_COMPARISONS: dict[str, Callable[[Any, Any], bool]] = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_SYNONYMS = {"==": "=", "<>": "!=", "≠": "!=", "≤": "<=", "≥": ">=", "=<": "<=", "=>": ">="}
_SYNONYMS |= {"＝": "=", "＜": "<", "＞": ">", "≦": "<=", "≧": ">=", "～": CONTAINS}
_HALF_WIDTH = str.maketrans("０１２３４５６７８９．，＋－−", "0123456789.,+--")
_MORE_DIGITS = re.compile(r"[,.'_]\d|\d\d")
_SIGNS = "|".join(sorted((*_COMPARISONS, *_SYNONYMS, CONTAINS), key=len, reverse=True))
_CONDITION = re.compile(rf"\s*(<[^<>\s]+>|.+?)\s*({_SIGNS})\s*(\S.*?)\s*", re.DOTALL)
_QUANTITY = re.compile(rf"(?P<number>{DECIMAL}(?:[Ee][+-]?[0-9]+)?)\s*(?P<unit>.*)")
_DAY = re.compile(r"\d{4}-\d\d-\d\d")
_SECOND_CONDITION = re.compile(rf"(\s(and|or)\s|&&|\|\|).*({_SIGNS})", re.IGNORECASE)


@dataclass(frozen=True)
class Condition:
    text: str
    name: str
    sign: str
    operand: str
    number: str | None
    """If the operand can be read as a quantity."""
    unit: str

    @classmethod
    def parse(cls, text: str) -> "Condition":
        parts = _CONDITION.fullmatch(text)
        if parts is None or parts[3][0] in "<>=":
            example = "write NAME, one of = != < <= > >= ~, and a value: TubeVoltage > 10 kV"
            raise InputError(text or "''", f"is not a filter; {example}")
        name, sign, operand = parts[1], _SYNONYMS.get(parts[2], parts[2]), parts[3]
        if len(operand) > 1 and operand[0] == operand[-1] in "\"'":
            operand, quantity = operand[1:-1], None
        elif _SECOND_CONDITION.search(operand):
            raise InputError(text, "holds two conditions; give each as a filter of its own")
        else:
            narrow = operand.translate(_HALF_WIDTH)
            operand = narrow if _DAY.match(narrow) else operand
            is_text = sign == CONTAINS or _DAY.match(narrow)
            quantity = None if is_text else _QUANTITY.fullmatch(narrow)
        number, unit = quantity.group("number", "unit") if quantity else (None, "")
        if number and not 1e-300 < abs(float(number) or 1) < 1e300:
            raise InputError(text, f"{number} is beyond the numbers that can be compared")
        condition = cls(text.strip(), name, sign, operand, number, unit)
        if condition.is_ordering and not (number or condition.is_time):
            raise InputError(text, f"{sign} needs a number, or a time such as 2025-04-14")
        return condition

    def of_fact(self) -> "Condition":
        if self.is_ordering and not self.is_time:
            cause = f"{self.sign} needs a time such as 2025-04-14 or 2025-04-14T09:30Z"
            raise InputError(self.text, cause)
        return self

    @property
    def is_ordering(self) -> bool:
        return self.sign not in ("=", "!=", CONTAINS)

    @property
    def is_time(self) -> bool:
        return self.sign != CONTAINS and bool(_DAY.match(self.operand) and instant(self.operand))

    @property
    def is_day(self) -> bool:
        return self.is_time and bool(_DAY.fullmatch(self.operand))

    def holds_for_text(self, text: str) -> bool | None:
        """None if the two cannot be compared."""
        if self.sign == CONTAINS:
            return searchable(self.operand) in searchable(text)
        compare = _COMPARISONS[self.sign]
        if self.is_time and _DAY.match(text) and (time := instant(text)):
            # A day is the day where the measurement was made.
            if self.is_day:
                return compare(text[: len(self.operand)], self.operand)
            return compare(time, instant(self.operand))
        return None if self.is_ordering else compare(text, self.operand)


@dataclass(frozen=True, eq=False)
class Filter:
    condition: Condition
    column: TableColumn
    """In the unit of the condition's number."""
    equals: frozenset[str] = frozenset()
    """The controlled values that its operand stands for."""

    def holds_for(self, reading: Reading) -> bool | None:
        """None if the two cannot be compared."""
        condition, controlled = self.condition, reading.controlled
        if reading.type in UNUSABLE:
            return None
        if controlled and self.equals:
            return (controlled.iri in self.equals) == (condition.sign == "=")
        if controlled and condition.sign == CONTAINS:
            texts = reading.text, controlled.name, *controlled.labels.values()
            return any(map(condition.holds_for_text, texts))
        if not reading.is_number or condition.sign == CONTAINS:
            return condition.holds_for_text(reading.text)
        number = self.column.number_in(reading, self.column.unit)
        if number is None or condition.number is None:
            return None
        written = condition.number
        bound = (
            int(written) if written.lstrip("+-").isdigit() and len(written) < 30 else float(written)
        )
        return _COMPARISONS[condition.sign](number, bound)

    def obstacle(self, reading: Reading) -> tuple[str, str]:
        """Why `holds_for` gives None, as `Column.obstacle` says it."""
        if reading.is_number and self.condition.number is None:
            return "a number, which the filter is not", ""
        if self.condition.is_time and reading.type not in UNUSABLE:
            return "not a time", ""
        return self.column.obstacle(reading)


def make_filter(
    condition: Condition,
    topic: Topic,
    number: int,
    usual_unit: str,
    readings: Sequence[Reading],
    resolver: Resolver,
) -> Filter:
    """``usual_unit`` is that of a bare number."""
    taught = resolver.thesaurus.spellings
    equals = _controlled_values(condition, topic, readings, resolver)
    units = {each.measure.units for each in readings if each.is_number}
    has_text = any(not each.is_number or shows_name(topic, each) for each in readings)
    if _MORE_DIGITS.match(condition.unit) and (condition.is_ordering or (units and not has_text)):
        cause = f'cannot read "{condition.operand}" as a number'
        raise InputError(condition.text, f"{cause}; write it as in 1000 or 0.5")
    if not units:
        return Filter(condition, TableColumn(topic, number, ("",), taught), equals)
    unit = condition.unit or usual_unit
    if condition.number and not unit and "" not in units:
        raise InputError(condition.text, f"needs a unit, as in {condition.text} {min(units)}")
    if has_text and not condition.is_ordering:  # "7 days" may be a name
        return Filter(condition, TableColumn(topic, number, (unit,), taught), equals)
    return Filter(condition, make_column(topic, number, unit, readings, taught), equals)


def _controlled_values(
    condition: Condition, topic: Topic, readings: Sequence[Reading], resolver: Resolver
) -> frozenset[str]:
    """A technique stands for the narrower ones too."""
    if condition.sign not in ("=", "!="):
        return frozenset()
    thesaurus, concept = resolver.thesaurus, topic.concept and topic.concept.iri
    if concept == TECHNIQUE:
        named = [
            each.iri for each in thesaurus.concepts_named(condition.operand.removeprefix("mc:"))
        ]
        techniques = set(resolver.under(TECHNIQUE)).intersection(named)
        if not techniques:
            cause = f"{condition.operand} is no technique; `terms concepts WORD` finds their names"
            raise InputError(condition.text, cause)
        return frozenset(iri for each in techniques for iri in resolver.under(each))
    meant = {each.concept.iri if each.concept else None for each in readings if each.controlled}
    values = (thesaurus.values.named(condition.operand, each) for each in meant)
    return frozenset(value.iri for value in values if value)
