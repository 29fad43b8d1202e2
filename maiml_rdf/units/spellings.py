"""Unit spellings to SI. What is not in ``ontology/units.tsv``, or built from it, is unknown.

A general unit library would read ``ms%``, ``AU`` or ``m/z`` as something; a closed table cannot.
"""

import csv
import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, lru_cache
from typing import NamedTuple

from maiml_rdf.base.files import ONTOLOGY
from maiml_rdf.base.namespaces import UNIT

_BASE_UNITS = ("rad", "kg", "mol", "m", "s", "A", "K")
_PRODUCT_SIGN = re.compile(r"\s*[*·⋅・•×]\s*|(?<!\d)\.|\.(?!\d)")
_GAP = re.compile(r"\s+|(?<=[^\W\d])-(?=[^\W\d])")
_STRAY_BLANK = re.compile(r"(?<=°)\s+(?=[CKF]\b)|\s+(?=%)|(?<=%)\s+(?=[TR]$)")
_POWER = re.compile(r"(.*?[^\d^+-])\^?([+-]?[1-9])?")
# These would work out, in any spelling, to what their writers seldom mean.
_MISLEADING = (
    *("ms-1", "ms-2"),  # metres per second
    *("A-1", "A-2", "A-3", "A2", "A3", "A/s", "A/min"),  # ångströms
    *("d/s", "d/min"),  # degrees
    *("kg/cm2", "kg/mm2"),  # kilograms-force
    *("mM/L", "uM/L", "nM/L", "mM/mL", "uM/mL", "nM/mL"),  # moles, not molar
    *("L/m", "mL/m"),  # per minute
    *("W/V", "m/V"),  # weight per volume
    *("°.K", "%.T"),  # one unit each
)
# A blank or a hyphen multiplies only these kinds of unit. Elsewhere it may be a slip ("m V"), a
# lost slash ("mg L") or the start of a remark ("bar g", "mg K L-1").
_CUSTOMARY_PRODUCTS = ("newton·m", "Ω·m", "Pa·s", "A·s", "W·s", "V·s", "J·s", "kg·m")
# These also mean nitrogen, normal, signal or seconds, except beside a length: N/A, S/N.
_BESIDE_A_LENGTH = {"N": "newton", "S": "siemens", "mS": "millisiemens"}
_BESIDE_A_LENGTH |= dict.fromkeys(("μS", "uS"), "microsiemens")


@dataclass(frozen=True)
class Unit:
    symbol: str
    si: str
    """The coherent SI unit in base units, such as ``kg m-3``: equal for units that convert."""
    factor: Fraction
    offset: Fraction = Fraction(0)
    iri: str | None = None

    def per(self, other: "Unit") -> "Unit":
        """This unit with ``other`` in the place of SI, so that its scale converts to ``other``."""
        factor = self.factor / other.factor
        return Unit(self.symbol, self.si, factor, self.offset - other.offset / factor)

    def to_si(self, value: Fraction) -> float:
        return _nearest_float((value + self.offset) * self.factor)

    def as_difference(self) -> "Unit":
        """The unit of a spread: half a degree Celsius is half a kelvin."""
        return replace(self, offset=Fraction(0))


def find_unit(spelling: str, taught: Mapping[str, str] | None = None) -> Unit | None:
    """The unit that ``spelling`` most often means. ``taught`` maps more spellings to known ones."""
    if taught:
        spelling = taught.get(spelling.strip(), spelling)
    return _find(normal_spelling(spelling))


def si_spelling(unit: Unit) -> str | None:
    """How to write its SI unit. None for counts and fractions, whose spelling says what of."""
    if unit.si == "1":
        return None
    named = (symbol for symbol in ("V", "J", "W", "Pa") if _table()[symbol].si == unit.si)
    return next(named, unit.si.replace(" ", "."))


def _nearest_float(exact: Fraction) -> float:
    try:
        return float(exact)
    except OverflowError:
        return math.inf if exact > 0 else -math.inf


def normal_spelling(spelling: str) -> str:
    """Folds ``℃``, ``㎜``, ``cm⁻¹``, full-width letters and the two forms of µ."""
    spelling = spelling.replace("º", "°").replace("˚", "°")
    spelling = unicodedata.normalize("NFKC", spelling).replace("−", "-").replace("∕", "/")
    return _STRAY_BLANK.sub("", spelling.replace("**", "^").strip())


def table_rows(name: str) -> Iterable[dict[str, str]]:
    """The rows of one of the shipped tables about units."""
    lines = (ONTOLOGY / name).read_text(encoding="utf-8").splitlines()
    return csv.DictReader((line for line in lines if line[:2] != "# "), delimiter="\t", restval="")


@cache
def _table() -> dict[str, Unit]:
    units: dict[str, Unit] = {}
    for row in table_rows("units.tsv"):
        spellings = row["spellings"].split("|")
        iri = UNIT + row["qudt"] if row["qudt"] else None
        unit = Unit(spellings[0], row["si"], Fraction(row["factor"]), Fraction(row["offset"]), iri)
        units |= {normal_spelling(spelling): unit for spelling in spellings}
    return units


@lru_cache(maxsize=4096)
def _find(spelling: str) -> Unit | None:
    if spelling in _table():
        return _table()[spelling]
    parts = _parts(spelling)
    if not parts or parts in map(_parts, _MISLEADING):
        return None
    for known_parts, unit in _compounds():
        if known_parts == parts:
            return unit
    exponents: Counter[str] = Counter()
    factor = Fraction(1)
    for unit, power in parts.items():
        factor *= unit.factor**power
        for term in unit.si.split():
            if base := _POWER.fullmatch(term):
                exponents[base[1]] += int(base[2] or 1) * power
    terms = [
        base if exponents[base] == 1 else f"{base}{exponents[base]}"
        for base in _BASE_UNITS
        if exponents[base]
    ]
    return Unit(spelling, " ".join(terms) or "1", factor)


@cache
def _compounds() -> list[tuple[dict[Unit, int] | None, Unit]]:
    """The table's own units by their parts, so that ``ml min-1`` finds the IRI of ``mL/min``."""
    return [
        (_parts(normal_spelling(unit.symbol)), unit) for unit in dict.fromkeys(_table().values())
    ]


@lru_cache(maxsize=4096)
def _parts(spelling: str) -> dict[Unit, int] | None:
    """Each named unit in a product or quotient, with its power."""
    factors = _factors(spelling)
    if not factors:
        return None
    parts: dict[Unit, int] = {}
    for symbol, power, follows_gap in factors:
        unit = _table().get(symbol)
        if symbol in _BESIDE_A_LENGTH and power == 1 and _has_one_length(factors):
            unit = _table()[_BESIDE_A_LENGTH[symbol]]
        if unit is None or unit in parts:
            return None
        is_bare_pair = follows_gap and power > 0 and [*parts.values()][-1:] == [1]
        if is_bare_pair and not _is_customary([*parts][-1], unit):
            return None
        parts[unit] = power
    if list(parts.values()) == [1]:  # "V1" or "°C^1" is a label, not a power
        return None
    return parts


class _Factor(NamedTuple):
    symbol: str
    power: int
    follows_gap: bool
    """Only a blank or a hyphen joins it to the factor before."""


def _factors(spelling: str) -> list[_Factor] | None:
    above, *below = (side.strip() for side in spelling.split("/"))
    sides = [(above, 1)] if above not in ("", "1") else []
    factors = []
    for side, sign in [*sides, *((side, -1) for side in below)]:
        is_bracketed = side.startswith("(") and side.endswith(")")
        words = [
            (word, index > 0)
            for group in _PRODUCT_SIGN.split(side[1:-1] if is_bracketed else side)
            for index, word in enumerate(_GAP.split(group))
        ]
        if sign < 0 and len(words) > 1 and not is_bracketed:  # J/g.K has two readings
            return None
        for word, follows_gap in words:
            if not (match := _POWER.fullmatch(word)):
                return None
            factors.append(_Factor(match[1], sign * int(match[2] or 1), follows_gap))
    return factors


def _has_one_length(factors: list[_Factor]) -> bool:
    """Not a volume, since ``N/cm3`` is a number of particles."""
    lengths = [each for each in factors if (unit := _table().get(each.symbol)) and unit.si == "m"]
    return len(lengths) == 1 and abs(lengths[0].power) < 3


def _is_customary(first: Unit, second: Unit) -> bool:
    products = (product.split("·") for product in _CUSTOMARY_PRODUCTS)
    return any((_table()[a].si, _table()[b].si) == (first.si, second.si) for a, b in products)
