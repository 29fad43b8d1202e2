"""Conditions such as ``AcceleratingVoltage > 10 kV``."""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from maiml_rdf.answers.table.columns import Column
from maiml_rdf.answers.table.runs import FACTS, instant
from maiml_rdf.answers.table.values import LONG_LIST, MALFORMED, Item
from maiml_rdf.errors import InputError
from maiml_rdf.xml.lexical import DECIMAL
from maiml_rdf.xml.schema import NUMERIC_TYPES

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
            is_text = sign == CONTAINS or _DAY.match(operand)
            quantity = None if is_text else _QUANTITY.fullmatch(operand)
        number, unit = quantity.group("number", "unit") if quantity else (None, "")
        if number and not 1e-300 < abs(float(number) or 1) < 1e300:
            raise InputError(text, f"{number} is beyond the numbers that can be compared")
        condition = cls(text.strip(), name, sign, operand, number, unit)
        if condition.is_ordering and not condition.is_time and name in FACTS:
            raise InputError(text, f"{sign} needs a time such as 2025-04-14 or 2025-04-14T09:30Z")
        if condition.is_ordering and not (number or condition.is_time):
            raise InputError(text, f"{sign} needs a number, or a time such as 2025-04-14")
        return condition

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
            return self.operand.lower() in text.lower()
        compare = _COMPARISONS[self.sign]
        if self.is_time and _DAY.match(text) and (time := instant(text)):
            # A day is the day where the measurement was made.
            if self.is_day:
                return compare(text[: len(self.operand)], self.operand)
            return compare(time, instant(self.operand))
        return None if self.is_ordering else compare(text, self.operand)


@dataclass(frozen=True)
class Filter:
    condition: Condition
    column: Column
    """In the unit of the condition's number."""

    def holds_for(self, item: Item) -> bool | None:
        """None if the two cannot be compared."""
        if item.type in (LONG_LIST, MALFORMED):
            return None
        if item.type not in NUMERIC_TYPES or self.condition.sign == CONTAINS:
            return self.condition.holds_for_text(item.text)
        number = self.column.convert(item)
        if number is None or self.condition.number is None:
            return None
        written = self.condition.number
        bound = (
            int(written) if written.lstrip("+-").isdigit() and len(written) < 30 else float(written)
        )
        return _COMPARISONS[self.condition.sign](number, bound)

    def obstacle(self, item: Item) -> str:
        """Why `holds_for` gives None."""
        if item.type in NUMERIC_TYPES and self.condition.number is None:
            return "a number, which the filter is not"
        if self.condition.is_time and item.type not in (LONG_LIST, MALFORMED):
            return "not a time"
        return self.column.obstacle(item)
